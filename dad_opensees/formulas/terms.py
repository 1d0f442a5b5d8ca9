"""A stand-in for an array, which records what is done to it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

MOST_PATHS = 64  # through a function that asks whether a term is true


class Untraceable(TypeError):
    """The function does something that terms cannot follow."""


class Name(NamedTuple):
    symbol: str
    unit: str = ""
    source: str = ""


class Term(NDArrayOperatorsMixin):
    """`operation` is a ufunc, np.where, a table, or a `Name`. A name with no `arguments` is an input."""

    load: tuple[Any, ...] = ()  # see `named`

    def __init__(self, operation: Any, *arguments: "Term | float", value: float | None = None) -> None:
        self.operation, self.arguments, self.value = operation, arguments, value
        values = [each.value if isinstance(each, Term) else each for each in arguments]
        if values and None not in values:
            with np.errstate(all="ignore"):
                self.value = float(values[0] if isinstance(operation, Name) else operation(*values))  # type: ignore[arg-type]
        # Truths are 0 and 1.
        self.is_truth: bool = operation in (np.less, np.less_equal) or (
            operation in (np.minimum, np.maximum) and all(getattr(each, "is_truth", False) for each in arguments)
        )

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *given: Any, out: Any = None, **options: Any) -> Any:
        if method != "__call__" or options or (out and out[0] is not given[0]):
            raise Untraceable(f"np.{ufunc.__name__}.{method} with {', '.join(options) or 'these arguments'}")
        arguments = [_plain(each) for each in given]
        if ufunc in _REWRITTEN:
            return _REWRITTEN[ufunc](*arguments)
        if ufunc not in _OPERATIONS:
            raise Untraceable(f"np.{ufunc.__name__}")
        return _simplified(ufunc, *arguments)

    def __array_function__(self, function: Any, _: Any, given: Any, options: Any) -> Any:
        if function not in _REWRITTEN:
            raise Untraceable(f"np.{function.__name__}")
        return _REWRITTEN[function](*given, **options)

    def __bool__(self) -> bool:
        if self.value is not None:
            return bool(self.value)
        answers, questions = _path.get()
        questions.append(self)
        return len(questions) <= len(answers) and answers[len(questions) - 1]

    def __float__(self) -> float:
        if self.value is None:
            raise Untraceable("a force as an array of numbers")
        return self.value

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"a force's .{name}")

    def clip(self, min: Any = None, max: Any = None) -> Any:
        return _clip(self, min, max)

    def sqrt(self) -> Any:  # numpy asks for these two in an array of objects
        return np.sqrt(self)

    def conjugate(self) -> "Term":
        return self


_path = ContextVar[tuple[tuple[bool, ...], list[Term]]]("path")
_naming = ContextVar("naming", default=False)


def named(symbol: str, value: Any, unit: str = "", source: str = "", load: Callable[[Any], tuple] | None = None) -> Any:
    """`value`, which an explanation shows on a line of its own. `unit` is its SI one, and `source` the clause.

    For one that is read from a table of the design surface, `load` takes it, and gives the axial load and the two
    moments at which to check it: the point that a strength stands for, or the load that a ratio is of.
    """
    if not _naming.get():
        return value
    term = Term(Name(symbol, unit, source), _plain(value))
    term.load = load(term) if load else ()
    return term


@contextmanager
def naming() -> Iterator[None]:
    token = _naming.set(True)
    try:
        yield
    finally:
        _naming.reset(token)


def trace(function: Callable[[], Any]) -> Term | float:
    """What `function` makes of its terms. Numpy's reductions over a list ask which is larger, so where it asks,
    it is run again for each answer."""
    runs = 0

    def follow(answers: tuple[bool, ...]) -> Term | float:
        nonlocal runs
        if (runs := runs + 1) > 2 * MOST_PATHS:
            raise Untraceable("too many choices")
        token = _path.set((answers, questions := list[Term]()))
        try:
            result = _plain(function())
        finally:
            _path.reset(token)
        if len(questions) <= len(answers):
            return result
        return _where(questions[len(answers)], follow((*answers, True)), follow((*answers, False)))

    return follow(())


def _plain(value: Any) -> Term | float:
    if isinstance(value, Term):
        return value
    if np.ndim(value):
        raise Untraceable("an array beside the forces")
    value = np.asarray(value).item()
    return value if isinstance(value, Term) else float(value)


def _simplified(ufunc: np.ufunc, a: Any, b: Any = None) -> Term | float:
    def is_number(value: Any, number: float) -> bool:
        return isinstance(value, float) and value == number

    truths = [getattr(each, "is_truth", False) for each in (a, b)]
    if ufunc is np.add and all(truths):  # + takes it for "or", and np.sum counts them; both arrive here alike
        raise Untraceable("a sum of comparisons")
    if ufunc is np.multiply and all(truths):
        return Term(np.minimum, a, b)
    if ufunc is np.multiply and (is_number(a, 0) or is_number(b, 0)):
        return 0.0
    if ufunc is np.multiply and a is b:
        return Term(np.square, a)
    neutral = {np.add: 0, np.subtract: 0, np.multiply: 1, np.divide: 1}.get(ufunc, np.nan)  # type: ignore[call-overload]
    if is_number(b, neutral) and not any(truths):  # 1.0 × a truth is a number
        return a
    if is_number(a, neutral) and not any(truths) and ufunc in (np.add, np.multiply):
        return b
    return Term(ufunc, a) if b is None else Term(ufunc, a, b)


def _truth(value: Any) -> Any:
    return value if getattr(value, "is_truth", False) else abs(value) > 0


def _where(condition: Any, then: Any, otherwise: Any) -> Term | float:
    condition, then, otherwise = _plain(condition), _plain(then), _plain(otherwise)
    if isinstance(condition, float):
        return then if condition else otherwise
    return Term(np.where, _truth(condition), then, otherwise)


def _clip(a: Any, a_min: Any = None, a_max: Any = None, *, min: Any = None, max: Any = None) -> Any:
    for limit, apply in ((a_min, np.maximum), (min, np.maximum), (a_max, np.minimum), (max, np.minimum)):
        a = a if limit is None else apply(a, limit)
    return a


def _power(base: Any, exponent: Any) -> Any:
    if isinstance(exponent, Term):
        return np.exp(exponent * np.log(base))
    if exponent < 0:
        return 1 / _power(base, -exponent)
    if exponent % 1:
        return np.sqrt(base) if exponent == 0.5 else Term(np.power, base, exponent)
    if exponent < 2:
        return base if exponent else 1.0
    return np.square(_power(base, exponent // 2)) * _power(base, exponent % 2)


def _interpolated(x: Any, xp: Any, fp: Any) -> Any:
    ramps = zip(xp[:-1], xp[1:], np.diff(fp) / np.diff(xp), strict=True)
    return sum((slope * (_clip(x, start, end) - start) for start, end, slope in ramps), fp[0])


def _selected(condlist: Any, choicelist: Any, default: Any = 0) -> Any:
    return reduce(lambda rest, pair: _where(*pair, rest), [*zip(condlist, choicelist, strict=True)][::-1], default)  # type: ignore[call-arg]


_OPERATIONS = {
    *(np.add, np.subtract, np.multiply, np.divide, np.negative, np.absolute, np.square, np.sqrt, np.exp, np.log),
    *(np.maximum, np.minimum, np.less, np.less_equal),
}
_REWRITTEN: dict[Any, Callable[..., Any]] = {
    np.positive: lambda a: a,
    np.fabs: abs,
    np.fmax: np.maximum,
    np.fmin: np.minimum,
    np.reciprocal: lambda a: 1 / a,
    np.hypot: lambda a, b: np.sqrt(a * a + b * b),
    np.cbrt: lambda a: np.sign(a) * abs(a) ** (1 / 3),
    np.log10: lambda a: np.log(a) / np.log(10),
    np.sign: lambda a: _where(a > 0, 1, _where(a < 0, -1, 0)),
    np.greater: lambda a, b: np.less(b, a),
    np.greater_equal: lambda a, b: np.less_equal(b, a),
    np.equal: lambda a, b: np.minimum(a <= b, b <= a),
    np.not_equal: lambda a, b: np.maximum(a < b, b < a),
    **dict.fromkeys((np.logical_and, np.bitwise_and), lambda a, b: np.minimum(_truth(a), _truth(b))),
    **dict.fromkeys((np.logical_or, np.bitwise_or), lambda a, b: np.maximum(_truth(a), _truth(b))),
    **dict.fromkeys((np.logical_not, np.invert), lambda a: _truth(a) < 0.5),
    **dict.fromkeys((np.power, np.float_power), _power),
    np.where: _where,
    np.select: _selected,
    np.clip: _clip,
    np.interp: _interpolated,
    np.zeros_like: lambda _: 0.0,
    np.ones_like: lambda _: 1.0,
    np.full_like: lambda _, fill_value: fill_value,
    np.broadcast_arrays: lambda *arrays: arrays,
    np.stack: lambda arrays, axis=0: np.array(arrays, object),
}
