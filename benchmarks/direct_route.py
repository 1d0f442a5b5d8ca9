"""The direct route on the tower: two workers against one, and our work against a bare OpenSees loop.

python benchmarks/direct_route.py
"""

import numpy as np
from measure import show, timed

import dad_opensees as dad
from dad_opensees.structure import frame_script


def bare_loop(study, steps):
    """Build the model, then step it and read every member's forces, with nothing else."""
    ops = dad.load_opensees()
    exec(frame_script(study.building, study.member_sections)[0], {})
    tags = ops.getEleTags()
    for pattern in (1, 2):
        ops.remove("loadPattern", pattern)
    ops.timeSeries("Path", 9, "-dt", 0.1, "-values", *np.sin(np.arange(steps + 2) / 9))
    ops.pattern("Plain", 9, 9)
    ops.load(max(ops.getRetainedNodes()), 1e6, 1e6, 0, 0, 0, 0)
    ops.constraints("Transformation")
    ops.numberer("RCM")
    ops.system("Mumps", "-ICNTL14", 100)
    ops.algorithm("Linear", "-factorOnce")
    ops.rayleigh(0.03, 0.01, 0, 0)
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    for _ in range(steps):
        assert ops.analyze(1, 0.1) == 0
        assert len([ops.eleResponse(tag, "localForce") for tag in tags]) == 7800


if __name__ == "__main__":
    tower = dad.load_study("caarc").changed(
        wind={"directions": [10, 60, 190, 240], "speeds": [50], "duration": 30}, climate=None
    )
    one, two = (dad.run(tower, route="direct", workers=workers).summary for workers in (1, 2))
    seconds, steps = one["seconds"]["response"], one["steps_analysed"]
    print(f"4 cases, {steps:,} steps: {seconds:.1f} s with one worker")
    show("One worker over two", seconds / two["seconds"]["response"], "at least 1.7")
    bare = timed(bare_loop, tower, steps // 4)[0]
    show("One worker over a bare loop", seconds / 4 / bare, "at most 1.25")
    show("Two workers, core seconds, over a bare loop", 2 * two["seconds"]["response"] / 4 / bare, "at most 1.25")
