"""A point of the design surface written out by strain compatibility, to check what was read from a table."""

from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from dad_opensees.aci318.editions import Edition
from dad_opensees.aci318.flexure import CRUSHING_STRAIN, PHI_TENSION, bar_forces, stress_block_factor
from dad_opensees.aci318.polygon import AnySection
from dad_opensees.aci318.section import STEEL_MODULUS, Array
from dad_opensees.aci318.surface import design_surface, lowest_phi
from dad_opensees.formulas.terms import Term, named, naming
from dad_opensees.formulas.working import deciding, working

LISTED_ROWS = 64
NEAR = 0.02  # a state's ratio must be to the table's, to stand for it
_RULES = (
    "What is read from a table can be checked by strain compatibility, with the neutral axis at the depth c.",
    "A bar's Fs is As times 200 GPa × 0.003 × (1 − depth/c) within ±fy, less 0.85 f'c inside the stress block.",
)


@dataclass(frozen=True)
class StrainState:
    """The concrete crushes at the point that lies furthest towards `angle`, from y to z."""

    section: AnySection
    code: Edition
    angle: float  # radians
    axis: float  # the neutral axis' depth, m

    @cached_property
    def _towards(self) -> Array:
        return np.array([np.cos(self.angle), np.sin(self.angle)])

    @cached_property
    def _top(self) -> float:
        return float((self.section.rings[0] @ self._towards).max())

    @cached_property
    def depths(self) -> Array:
        return self._top - self.section.steel[:, :2] @ self._towards

    @cached_property
    def bars(self) -> Array:
        return bar_forces(self.section, self.depths, np.array([self.axis]))[0]

    def strength(self) -> tuple[Any, Any, Any]:
        """φPn, φMny and φMnz, with the names that an explanation shows."""
        section, clause = self.section, self.code.clause("surface")
        axis, beta = named("c", self.axis, "m"), stress_block_factor(section.fc)
        area, *first = design_surface(section, self.code).beyond(self._towards, self._top - beta * self.axis)
        stress = named("f'c", section.fc, "Pa")
        concrete = named("Cc", 0.85 * stress * named("Ac", area, "m2", f"down to β1 c, with β1 = {beta:.4g}"), "N")
        y, z = (named(f"{name}c", each / (area or 1), "m") for name, each in zip("yz", first, strict=True))
        strain = named("εt", CRUSHING_STRAIN * (named("dt", self.depths.max(), "m") - axis) / axis)
        least, most = named("εty", section.fy / STEEL_MODULUS), self.code.tension_controlled_strain(section.fy)
        share = np.clip((strain - least) / (most - least), 0, 1)
        phi = named("φ", lowest_phi(section) + (PHI_TENSION - lowest_phi(section)) * share, source=clause)
        steel_y, steel_z = self.bars @ section.steel[:, :2]
        return (
            named("φPn", phi * (concrete + named("ΣFs", self.bars.sum(), "N")), "N"),
            named("φMny", phi * (concrete * z + named("ΣFs z", steel_z, "N·m")), "N·m"),
            named("φMnz", phi * (concrete * y + named("ΣFs y", steel_y, "N·m")), "N·m"),
        )


def table_checks(section: AnySection, code: Edition, index: Term) -> list[str]:
    """The sums behind each value that decides the `index`, and was read from a table of the section."""
    read = {term.operation.symbol: term for term in deciding(index) if term.load}
    lines = [line for term in read.values() for line in _check(section, code, term)]
    return lines and ["", *_RULES, *lines]


def _check(section: AnySection, code: Edition, read: Term) -> list[str]:
    symbol, is_ratio, load = read.operation.symbol, not read.operation.unit, np.array(read.load, float)
    if float(read) < 1e-6:
        return []
    if not (state := _state_at(section, code, load / float(read) if is_ratio else load)):
        return ["", f"{symbol} is read from a table, at a tip or a step of the surface that no one state gives."]
    sizes = np.abs(load * _weights(section))
    with naming():
        strengths = state.strength()
        steps = [step for each in compress(strengths, sizes > 1e-9 * sizes.max()) for step in working(each)]
        if is_ratio:
            steps += working(named(f"{symbol}, again", read.load[sizes.argmax()] / strengths[sizes.argmax()]))[-1:]
    angle = round(np.degrees(state.angle), 2) % 360
    heading = f"{symbol} is read from a table. The concrete crushes towards {angle:.2f}° from y to z."
    return ["", heading, *_bar_rows(state), *(f"  {step}" for step in dict.fromkeys(steps))]


def _bar_rows(state: StrainState) -> list[str]:
    """The bars at one depth are one row, at their centroid."""
    (y, z, areas), (depths, row) = state.section.steel.T, np.unique(state.depths.round(4), return_inverse=True)
    if len(depths) > LISTED_ROWS:
        return [f"Its {len(areas)} bars are too many to list."]
    area, first_y, first_z, force = (np.bincount(row, each) for each in (areas, areas * y, areas * z, state.bars))
    columns = (first_y / area).round(4) + 0, (first_z / area).round(4) + 0, area * 1e6, depths, force / 1e3
    return [
        "".join(f"{name:>12}" for name in ("y (m)", "z (m)", "As (mm²)", "depth (m)", "Fs (kN)")),
        *map("{:>12.4f}{:>12.4f}{:>12.0f}{:>12.4f}{:>12.2f}".format, *columns),
    ]


def _weights(section: AnySection) -> Array:
    """Which make the axial load and the two moments of one size."""
    return np.sqrt(section.area / np.array([section.area, *section.inertia[:2]]))


def _state_at(section: AnySection, code: Edition, point: Array) -> StrainState | None:
    """Of those on the point's ray, the nearest to it."""
    weights, size = _weights(section), max(section.width, section.depth)
    target = point * weights

    def state(place: Array) -> StrainState:
        return StrainState(section, code, place[0], size * np.exp(np.clip(place[1], -12, 6)))

    def miss(place: Array) -> Array:
        strength = state(place).strength() * weights
        return strength / np.linalg.norm(strength) - target / np.linalg.norm(target)

    starts = [np.array([angle, depth]) for angle in np.arange(16) * np.pi / 8 for depth in np.linspace(-4.5, 1, 12)]
    best, gap = None, NEAR
    for start in sorted(starts, key=lambda place: np.linalg.norm(miss(place)))[:6]:
        found = least_squares(miss, start, xtol=1e-12, ftol=1e-12, gtol=1e-12, max_nfev=100)
        off = abs(np.linalg.norm(state(found.x).strength() * weights) / np.linalg.norm(target) - 1)
        if np.linalg.norm(found.fun) < 1e-6 and off < gap:
            best, gap = state(found.x), float(off)
    return best
