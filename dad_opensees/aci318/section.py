"""A rectangular reinforced-concrete section."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from math import hypot, pi, sqrt

from dad_inputs.errors import InputError

MPA = 1e6
STEEL_MODULUS = 200e9

# Wide enough for any real member, and narrow enough to catch MPa, mm and mm².
RANGES = {
    "width": (0.05, 30.0, "m"),
    "depth": (0.05, 30.0, "m"),
    "fc": (10 * MPA, 200 * MPA, "Pa"),
    "fy": (200 * MPA, 700 * MPA, "Pa"),
    "area": (5e-6, 0.05, "m²"),
    "spacing": (0.02, 1.5, "m"),
    "edge": (0.005, 0.5, "m"),
}


def _check_ranges(**values: float) -> None:
    for name, value in values.items():
        low, high, unit = RANGES[name]
        if not low <= value <= high:
            raise InputError(f"{name} = {value:g} is outside {low:g} to {high:g}. Give it in {unit}.")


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
        _check_ranges(area=self.area, spacing=self.spacing, edge=self.edge, fy=self.fy)
        if self.legs < 2 or self.legs % 1:
            raise InputError(f"legs = {self.legs:g} is not a closed stirrup. Give a whole number from 2.")


@dataclass(frozen=True)
class Section:
    """Lengths in m and strengths in Pa. A bar is (y, z, area), from the centre of the section, with y
    across the width and z up the depth."""

    width: float
    depth: float
    fc: float
    fy: float
    bars: Sequence[tuple[float, float, float]]
    stirrups: Stirrups | None = None

    def __post_init__(self) -> None:
        # A tuple makes the section hashable, so that its strength is worked out once.
        object.__setattr__(self, "bars", tuple((float(y), float(z), float(a)) for y, z, a in self.bars))
        _check_ranges(width=self.width, depth=self.depth, fc=self.fc, fy=self.fy)
        if self.fy > 552 * MPA:
            raise InputError(f"fy = {self.fy:g} is past the 550 MPa (80 ksi) of ACI 318-08, 9.4. Use that.")
        self._check_bars()
        if self.stirrups and 2 * self.stirrups.edge >= min(self.width, self.depth):
            raise InputError(f"stirrups {self.stirrups.edge:g} m from the faces enclose nothing. Reduce edge.")

    def _check_bars(self) -> None:
        if not self.bars:
            raise InputError("the section has no bars. Give each as (y, z, area).")
        for y, z, area in self.bars:
            _check_ranges(area=area)
            radius = sqrt(area / pi)
            if not (abs(y) + radius <= self.width / 2 and abs(z) + radius <= self.depth / 2):
                raise InputError(
                    f"the bar at y = {y:.4g}, z = {z:.4g} m reaches outside the concrete. "
                    "Measure from the centre of the section, or increase edge."
                )
        for (y, z, area), (other_y, other_z, other_area) in combinations(self.bars, 2):
            if hypot(y - other_y, z - other_z) < (sqrt(area / pi) + sqrt(other_area / pi)) * (1 - 1e-9):
                raise InputError(
                    f"the bars at ({y:.4g}, {z:.4g}) and ({other_y:.4g}, {other_z:.4g}) m overlap. "
                    "Use fewer bars, or a larger section."
                )

    @property
    def area(self) -> float:
        return self.width * self.depth

    @property
    def steel_area(self) -> float:
        return sum(area for _, _, area in self.bars)

    @cached_property
    def is_doubly_symmetric(self) -> bool:
        def mirrored(across: int, up: int) -> set[tuple[float, float, float]]:
            return {(round(across * y, 6), round(up * z, 6), round(area, 9)) for y, z, area in self.bars}

        return mirrored(1, 1) == mirrored(-1, 1) == mirrored(1, -1)

    @property
    def modulus(self) -> float:
        """Ec of normal-weight concrete (ACI 318-08, 8.5.1), in Pa."""
        return 4700 * sqrt(self.fc / MPA) * MPA
