"""A formula written out with its numbers, to be checked on a calculator. Sums are in SI: N, m and Pa."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from dad_opensees.formulas.terms import Name, Term

# A bar's area is in "m²", and a large one in "m2".
_UNITS = {"N": (3, "kN"), "N·m": (3, "kN·m"), "Pa": (6, "MPa"), "m²": (-6, "mm²"), "m2": (0, "m²")}
# Each operation's form, how tightly it binds, and how tightly each argument must.
_FORMS: dict[Any, tuple[str, int, tuple[int, ...]]] = {
    np.less: ("{} < {}", 0, (1, 1)),
    np.less_equal: ("{} ≤ {}", 0, (1, 1)),
    np.add: ("{} + {}", 1, (1, 1)),
    np.subtract: ("{} − {}", 1, (1, 2)),
    np.negative: ("−{}", 2, (3,)),
    np.multiply: ("{} × {}", 2, (2, 2)),
    np.divide: ("{}/{}", 2, (2, 3)),
    np.square: ("{}²", 3, (4,)),
    np.power: ("{}^{}", 3, (4, 4)),
    np.sqrt: ("√{}", 3, (4,)),
    np.absolute: ("|{}|", 4, (0,)),
    np.maximum: ("max({}, {})", 4, (0, 0)),
    np.minimum: ("min({}, {})", 4, (0, 0)),
    np.exp: ("exp({})", 4, (0,)),
    np.log: ("ln({})", 4, (0,)),
}
_DENIED = {np.less: "≥", np.less_equal: ">"}


def working(result: Term) -> list[str]:
    """A line for each named term that `result` rests on, and for each choice on the way. All have values."""
    return list(dict.fromkeys(_lines(result)))


def deciding(term: Any) -> Iterator[Term]:
    """The terms that this one's value rests on, and itself. What a max, a min or a choice passes over is left out."""
    if isinstance(term, Term):
        arguments: Any = [term.arguments[0], *_used(term)] if term.operation is np.where else term.arguments
        if term.operation in (np.maximum, np.minimum):
            arguments = [each for each in arguments if float(each) == float(term)][:1]
        for argument in arguments:
            yield from deciding(argument)
        yield term


def _lines(term: Any) -> Iterator[str]:
    if not isinstance(term, Term):
        return
    if term.operation is np.where and _is_a_sum(term):
        condition = term.arguments[0]
        yield from _lines(condition)
        if isinstance(condition, Term) and condition.operation in _DENIED:
            sign = _FORMS[condition.operation][0][3] if condition.value else _DENIED[condition.operation]
            sides = (
                f" {sign} ".join(_text(each, way, 1) for each in condition.arguments) for way in (_symbol, _number)
            )
            yield "Since {} ({}):".format(*sides)
    for argument in _used(term):
        yield from _lines(argument)
    if isinstance(name := term.operation, Name) and term.arguments:
        power, unit = _UNITS.get(name.unit, (0, name.unit))
        sums = [_text(term.arguments[0], way) for way in (_symbol, _number)] if _is_a_sum(term.arguments[0]) else []
        parts = dict.fromkeys([name.symbol, *sums, f"{digits(float(term) / 10**power)} {unit}".strip()])
        yield " = ".join(parts) + f"   [{name.source}]" * bool(name.source)


def _used(term: Term) -> Any:
    return [term.arguments[1 if term.arguments[0] else 2]] if term.operation is np.where else term.arguments


def _is_a_sum(term: Any, outermost: bool = True) -> bool:
    """Not a bare number, and not read from a table."""
    if not isinstance(term, Term) or isinstance(term.operation, Name):
        return not outermost or isinstance(term, Term)
    if term.operation is np.where:
        return _is_a_sum(_used(term)[0], outermost)
    return term.operation in _FORMS and all(_is_a_sum(each, False) for each in term.arguments)


def _text(term: Any, show: Callable[[Term], str], needed: int = 0) -> str:
    if isinstance(term, Term) and term.operation is np.where:
        return _text(_used(term)[0], show, needed)
    if isinstance(term, Term) and term.operation in _FORMS:
        form, binds, needs = _FORMS[term.operation]
        parts = [_text(each, show, need) for each, need in zip(term.arguments, needs, strict=True)]
        if term.operation is np.maximum and getattr(term.arguments[0], "operation", None) is np.maximum:
            parts[0] = parts[0].removeprefix("max(").removesuffix(")")
        text = form.format(*parts).replace("+ −", "− ")
    else:
        text = show(term) if isinstance(term, Term) and isinstance(term.operation, Name) else digits(float(term))
        binds = 2 if "/" in text or " " in text else 1 if text.startswith("−") else 4
    return f"({text})" if binds < needed else text


def _symbol(term: Term) -> str:
    return term.operation.symbol


def _number(term: Term) -> str:
    power = _UNITS.get(term.operation.unit, (0,))[0]
    text = digits(float(term) / 10**power)
    return text + f"e{power}" * bool(power and text != "0")


def digits(value: float) -> str:
    """Five of them. What is left of a sum that cancels is 0."""
    value *= abs(value) > 1e-9
    text = f"{value:.0f}" if 1e5 <= abs(value) < 1e6 else f"{value + 0.0:.5g}".replace("e+0", "e").replace("e-0", "e-")
    return text.replace("-", "−", text.startswith("-"))
