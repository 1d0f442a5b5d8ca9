"""Analysis settings. They are always ours: several of OpenSees' choices give wrong answers in silence."""

from collections.abc import Callable

from dad_opensees.structure.engine import ops

CUTS = 6  # a step is halved down to 1/64
ITERATIONS = 25


def static(linear: bool, step: float, length: float = 1.0) -> None:
    """`length` is the model's unit, in m."""
    _settings(linear, length)
    ops.integrator("LoadControl", step)
    ops.analysis("Static")


def dynamic(linear: bool, length: float) -> None:
    _settings(linear, length)
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")


def _settings(linear: bool, length: float) -> None:
    ops.wipeAnalysis()
    ops.constraints("Transformation")
    ops.numberer("RCM")
    try:
        ops.system("Mumps", "-ICNTL14", 100)
    except ops.OpenSeesError:  # some builds lack it
        ops.system("UmfPack")
    ops.test("NormDispIncr", 1e-10 / length, ITERATIONS)
    ops.algorithm(*(("Linear", "-factorOnce") if linear else ("Newton",)))


def static_step(step: float) -> int:
    ops.integrator("LoadControl", step)
    return int(ops.analyze(1))


def dynamic_step(step: float) -> int:
    return int(ops.analyze(1, step))


def advance(attempt: Callable[[float], int], step: float, cuts: int = CUTS) -> int:
    """Move a nonlinear analysis on by `step`, halving it as needed. Returns the steps taken, or 0 if it fails."""
    if attempt(step) == 0:
        return 1
    if not cuts:
        ops.algorithm("KrylovNewton")  # Newton can hop for ever across a kink
        failed = attempt(step)
        ops.algorithm("Newton")
        return 0 if failed else 1
    first = advance(attempt, step / 2, cuts - 1)
    second = first and advance(attempt, step / 2, cuts - 1)
    return second and first + second
