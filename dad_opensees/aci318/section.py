"""What every reinforced-concrete section has, and the rectangular one."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import pi, sqrt
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from dad_inputs.arguments import called_by_user, checked, worded
from dad_inputs.errors import InputError
from dad_inputs.kinds import together
from dad_inputs.remarks import note

Array = NDArray[np.float64]
Point = tuple[float, float]
Bar = tuple[float, float, float]
Bars = Annotated[Sequence[Bar], worded(Sequence[Bar], "a list of bars, each as (y, z, area)")]

MPA = 1e6
STEEL_MODULUS = 200e9

# Wide enough for any real member, and narrow enough to catch MPa, mm and mm².
RANGES = {
    "width": (0.05, 30.0, "m"),
    "depth": (0.05, 30.0, "m"),
    "diameter": (0.05, 30.0, "m"),
    "thickness": (0.05, 5.0, "m"),
    "fc": (10 * MPA, 200 * MPA, "Pa"),
    "fy": (200 * MPA, 700 * MPA, "Pa"),
    "area": (5e-6, 0.05, "m²"),
    "spacing": (0.02, 1.5, "m"),
    "edge": (0.005, 0.5, "m"),
}


class SectionError(InputError):
    """Names the argument at fault, so that a study file's message can give its line."""

    def __init__(self, message: str, key: str = "") -> None:
        super().__init__(message)
        self.key = key


def check_ranges(**values: float) -> None:
    for name, value in values.items():
        low, high, unit = RANGES[name]
        if not low <= value <= high:
            raise SectionError(f"{name} = {value:g} is outside {low:g} to {high:g}. Give it in {unit}.", name)


def check_bars(bars: Sequence[Bar]) -> None:
    """All that can be told without the concrete."""
    if not bars:
        raise SectionError("the section has no bars. Give each as (y, z, area).", "bars")
    y, z, area = np.array(bars).T
    try:
        check_ranges(area=area.min())
        check_ranges(area=area.max())
    except SectionError as error:
        raise SectionError(str(error), "bars") from None
    radius = np.sqrt(area / pi) * (1 - 1e-9)
    overlap = np.triu(np.hypot(y - y[:, None], z - z[:, None]) < radius + radius[:, None], 1)
    for one, other in np.argwhere(overlap)[:1]:
        raise SectionError(
            f"the bars at ({y[one]:.4g}, {z[one]:.4g}) and ({y[other]:.4g}, {z[other]:.4g}) m overlap. "
            "Use fewer bars, or a larger section.",
            "bars",
        )


def is_the_users(force: Any) -> bool:
    """A run's are terms, or have four axes. Its threads do not know that they are inside a checked call."""
    return called_by_user() and isinstance(force, np.ndarray) and force.ndim < 4


def forces_on(section: Any, **forces: Any) -> tuple[Any, ...]:
    """In one shape. Those that the concrete would bear a thousand times over are more likely in kN."""
    arrays = together(**forces)
    if is_the_users(arrays[0]):
        largest = np.abs(arrays).max(initial=0)
        if 0 < largest < section.fc * section.area / 1000:
            note(f"the largest force or moment is {largest:g}, which is slight here. Check that they are in N and N·m.")
    return arrays


@checked
@dataclass(frozen=True)
class Stirrups:
    """Closed stirrups. `area` is one leg's, `legs` counts them in each direction, and `edge` is from a
    face to the centre of the stirrup."""

    area: float
    spacing: float
    legs: int
    edge: float
    fy: float

    def __post_init__(self) -> None:
        check_ranges(area=self.area, spacing=self.spacing, edge=self.edge, fy=self.fy)
        if self.legs < 2:
            raise InputError(f"legs = {self.legs:g} is not a closed stirrup. Give a whole number from 2.")


@dataclass(frozen=True)
class Leg:
    """A wall's straight part. Its centre line runs from `start` to `end`: to the wall's tip, or to the centre line
    of a leg that it joins. `length` is overall (lw), and `steel_ratio` (ρt) and `fy` are its horizontal bars'."""

    start: Point
    end: Point
    thickness: float
    length: float
    steel_ratio: float
    fy: float


class Reinforced:
    """What follows from a section's concrete and bars, whatever its shape."""

    fc: float
    bars: Sequence[Bar]

    @property
    def centroid(self) -> Point:
        """Of the gross concrete, in the coordinates that the section was given in."""
        return (0.0, 0.0)

    @property
    def legs(self) -> tuple[Leg, ...]:
        """A wall's legs, from the centroid."""
        return ()

    @property
    def is_wall(self) -> bool:
        return bool(self.legs)

    @property
    def steel(self) -> Array:
        """[bar, (y, z, area)] from the centroid."""
        return np.array(self.bars) - (*self.centroid, 0)

    @property
    def steel_area(self) -> float:
        return sum(area for _, _, area in self.bars)

    @property
    def modulus(self) -> float:
        """Ec of normal-weight concrete (ACI 318-08, 8.5.1), in Pa."""
        return 4700 * sqrt(self.fc / MPA) * MPA


@checked
@dataclass(frozen=True)
class Section(Reinforced):
    """Lengths in m and strengths in Pa. A bar is (y, z, area), from the centre of the section, with y
    across the width and z up the depth."""

    width: float
    depth: float
    fc: float
    fy: float
    bars: Bars  # which become tuples, so that the section can be hashed
    stirrups: Stirrups | None = None

    def __post_init__(self) -> None:
        check_ranges(width=self.width, depth=self.depth, fc=self.fc, fy=self.fy)
        for y, z, area in self.bars:
            radius = sqrt(area / pi) if 0 < area <= RANGES["area"][1] else 0
            if not (abs(y) + radius <= self.width / 2 and abs(z) + radius <= self.depth / 2):
                raise SectionError(
                    f"the bar at y = {y:.4g}, z = {z:.4g} m reaches outside the concrete. "
                    "Measure from the centre of the section, or increase edge.",
                    "bars",
                )
        check_bars(self.bars)
        if self.stirrups and 2 * self.stirrups.edge >= min(self.width, self.depth):
            raise InputError(f"stirrups {self.stirrups.edge:g} m from the faces enclose nothing. Reduce edge.")

    @property
    def spiral(self) -> bool:
        return False

    @property
    def area(self) -> float:
        return self.width * self.depth

    @property
    def rings(self) -> tuple[Array, ...]:
        """The outline [corner, (y, z)], anticlockwise."""
        return (np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * (self.width / 2, self.depth / 2),)

    @property
    def inertia(self) -> tuple[float, float, float]:
        """Iy = ∫z², Iz = ∫y² and Iyz of the gross concrete, m⁴."""
        return self.area * self.depth**2 / 12, self.area * self.width**2 / 12, 0.0

    @cached_property
    def is_doubly_symmetric(self) -> bool:
        def mirrored(across: int, up: int) -> set[tuple[float, float, float]]:
            return {(round(across * y, 6), round(up * z, 6), round(area, 9)) for y, z, area in self.bars}

        return mirrored(1, 1) == mirrored(-1, 1) == mirrored(1, -1)
