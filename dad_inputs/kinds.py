"""Kinds of argument, for `arguments.checked`. A value that has no meaning is refused, and an unlikely one warned of."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Set, ValuesView
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dad_inputs.arguments import Read, Unfit, instance, without_units
from dad_inputs.errors import InputError
from dad_inputs.remarks import note

Rule = Callable[[str, Any], None]


def holds(test: Callable[[Any], Any], wanted: str) -> Rule:
    def rule(_: str, value: Any) -> None:
        if not np.all(test(value)):
            raise Unfit(wanted)

    return rule


def between(low: float, high: float, what: str) -> Rule:
    return holds(lambda value: (low <= value) & (value <= high), f"{what}, from {low:g} to {high:g}")


def usually(low: float, high: float, unit: str) -> Rule:
    def rule(name: str, value: Any) -> None:
        for odd in np.extract((value < low) | (value > high), value)[:1]:
            note(f"{name} is {odd:g}, where {low:g} to {high:g} is usual. Check that it is {unit}.")

    return rule


def in_degrees(name: str, value: Any) -> None:
    """Radians give themselves away: they come to round numbers of degrees."""
    angles = np.unique(np.abs(value))
    if angles.size and 0.01 < angles[-1] < 6.3:
        quarters = 4 * np.degrees(angles)
        if np.abs(quarters - quarters.round()).max() < 1e-6:
            note(f"{name} has {angles[-1]:g}, which is {quarters[-1] / 4:g}° in radians. Give it in degrees.")


def array_of(value: Any, gaps: bool = False) -> NDArray[np.float64]:
    """With `gaps`, NaN may mark a value that is missing."""
    try:
        array = np.asarray(list(value) if isinstance(value, Iterator | Set | ValuesView) else without_units(value))
        if array.dtype.kind not in "biufUO" or value is None:
            raise TypeError
        array = array.astype(float, copy=False)
    except (TypeError, ValueError):
        raise Unfit("a number, or an array of them whose rows are of one length") from None
    if np.ma.is_masked(value):
        array = np.where(value.mask, np.nan, array)
    if not (gaps or np.isfinite(array).all()):
        raise Unfit("finite numbers, with no NaN")
    return array


def _numbers(value: Any) -> Any:
    """Labelled arrays keep their labels, and a formula's stand-in for an array, which has no shape, passes."""
    if hasattr(value, "__array_function__") and not hasattr(value, "shape"):
        return value
    if isinstance(value, bool):
        raise Unfit("a number")
    array = array_of(value)
    if array.ndim and (hasattr(value, "isna") or hasattr(value, "coords")):
        return value.astype(float)
    return array if array.ndim else float(array)


def _row(value: Any) -> Any:
    """A table of one column, or of one row, is that list."""
    array = array_of(value := _numbers(value))
    if not array.size or np.squeeze(array).ndim > 1:
        raise Unfit("a number, or a list of them that is not empty")
    return array.ravel() if array.ndim > 1 else value


def together(**arrays: Any) -> tuple[Any, ...]:
    """In one shape."""
    labels = {name: own for name, each in arrays.items() if (own := _labels(each))}
    if len(set(labels.values())) > 1:
        note(f"{' and '.join(labels)} have different labels, and are paired by their order. Check that it is the same.")
    try:
        return tuple(np.broadcast_arrays(*arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {np.shape(each)}" for name, each in arrays.items())
        raise InputError(
            f"these shapes do not match: {shapes}. Give each one number, or as many as the rest."
        ) from None


def _labels(value: Any) -> tuple[Any, ...]:
    if hasattr(value, "coords"):
        return tuple((dim, *value[dim].values) for dim in value.dims)
    return tuple(map(tuple, value.axes)) if hasattr(value, "isna") and hasattr(value, "axes") else ()


def plain(value: Any) -> Any:
    """Tables as a study file would hold them, from numpy's numbers and from any kind of list."""
    if hasattr(value, "__array__"):
        value = np.asarray(value).tolist()
    if isinstance(value, Mapping):
        return {plain(key) if isinstance(key, np.generic) else key: plain(each) for key, each in value.items()}
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e6:
        return int(value)  # which serves as a count too
    is_list = isinstance(value, Iterable) and not (isinstance(value, str | bytes) or hasattr(value, "model_dump"))
    return [plain(each) for each in value] if is_list else value


positive = holds(lambda value: value > 0, "a positive number")
a_step = usually(0, 5, "in s, and not a rate")
not_negative = holds(lambda value: value >= 0, "a number from 0")

Numbers = Annotated[ArrayLike, Read(_numbers)]
Row = Annotated[ArrayLike, Read(_row)]
Values = Annotated[NDArray[np.float64], Read(array_of)]
Positive = Annotated[float, positive]
FromZero = Annotated[float, not_negative]
Count = Annotated[int, positive]
Seed = Annotated[int, holds(lambda value: value >= 0, "a whole number from 0")]
Label = Annotated[Any, Read(lambda value: str(instance(value, str | int | np.integer, "a name or a whole number")))]
Length = Annotated[Positive, usually(0.05, 3000, "in m")]
Lengths = Annotated[Numbers, positive, usually(0.05, 3000, "in m")]
Heights = Annotated[Numbers, between(0, 3000, "the height above the ground in m")]
Height = Annotated[float, between(0, 3000, "the height above the ground in m")]
Offsets = Annotated[Numbers, usually(-200, 200, "in m")]
Speed = Annotated[Positive, usually(0, 200, "in m/s")]
TimeStep = Annotated[Positive, a_step]
Masses = Annotated[Numbers, positive, usually(1e3, 1e10, "in kg")]
Density = Annotated[Positive, usually(0.5, 2, "in kg/m³")]
Densities = Annotated[Numbers, positive, usually(0.5, 2, "in kg/m³")]
Frequency = Annotated[float, between(1e-3, 1e4, "it in Hz"), usually(0.02, 100, "in Hz")]
_RATIO = "the ratio to critical, as in 0.02 for 2 %"
Damping = Annotated[float, holds(lambda value: 0 <= value < 0.5, _RATIO), usually(0, 0.2, _RATIO)]
Factor = Annotated[Positive, usually(0.1, 5, "a plain factor")]
Scale = Annotated[Positive, usually(0.5, 5000, "building over model, as in 400 for 1:400")]
Angle = Annotated[float, in_degrees]
Angles = Annotated[Row, in_degrees]
Veering = Annotated[Angle, usually(-90, 90, "the turn from 10 m to the roof, in degrees")]
