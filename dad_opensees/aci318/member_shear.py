"""Shear and torsion in a beam or column, by the code's own rules."""

from dataclasses import dataclass
from functools import lru_cache, reduce
from math import isclose, pi, sqrt
from typing import Any

import numpy as np

from dad_opensees.aci318.editions import Edition, root
from dad_opensees.aci318.flexure import PHI_TENSION
from dad_opensees.aci318.polygon import TOUCHING, AnySection, PolygonSection, integrals
from dad_opensees.aci318.section import MPA, Array, SectionError, Stirrups
from dad_opensees.aci318.shear import HIGHEST_FY, PHI_SHEAR, effective_depth
from dad_opensees.aci318.surface import design_surface
from dad_opensees.formulas import named

NEXT_TO_NOTHING = 1e-6


@dataclass(frozen=True)
class Web:
    """What carries the shear in one direction."""

    axis: str
    breadth: float  # bw
    depth: float  # d
    steel_ratio: float  # ρw, of the face that has less


@dataclass(frozen=True)
class Cage:
    """The closed stirrups, and what they go round."""

    ties: Stirrups
    webs: tuple[Web, ...]  # along y and z; a circle has one, for the resultant
    area: float  # of the concrete
    enclosed: float  # Aoh
    perimeter: float  # ph

    @property
    def leg(self) -> float:
        """One leg's yield force for each m of the member, N/m."""
        area, fy = named("At", self.ties.area, "m²"), named("fyt", min(self.ties.fy, HIGHEST_FY), "Pa")
        return area * fy / named("s", self.ties.spacing, "m")

    def has_least_steel(self, web: Web, fc: float) -> bool:
        """Av,min."""
        return self.ties.legs * self.leg >= max(0.062 * sqrt(fc / MPA), 0.35) * MPA * web.breadth

    def is_within(self, spacing: float) -> bool:
        return self.ties.spacing <= spacing + 1e-9


@lru_cache(maxsize=4096)
def cage_of(section: AnySection) -> Cage:
    ties = section.stirrups
    if ties is None:
        raise SectionError("the shear index needs stirrups. Give the section stirrups=Stirrups(...), or a wall's legs.")
    if isinstance(section, PolygonSection) and section.diameter and not section.web:
        (y, z, areas), size = section.steel.T, section.diameter
        steel = min(
            _tension_steel(size, y * np.cos(turn) + z * np.sin(turn), areas) for turn in np.arange(12) * pi / 12
        )
        width = depth = size
        webs, roundness = [Web("", size, 0.8 * size, steel / (0.8 * size**2))], pi / 4
    else:
        low, high = _web_corners(section)
        y, z, areas = (section.steel - (*(low + high) / 2, 0)).T
        width, depth = map(float, high - low)
        inside = (np.abs(y) < width / 2) & (np.abs(z) < depth / 2)
        if not inside.any():
            raise SectionError("the web holds no bars. Give the rectangle that the stirrups go round.", "web")
        webs, roundness = [], 1
        for axis, breadth, height, offsets in (("y", depth, width, y[inside]), ("z", width, depth, z[inside])):
            d = effective_depth(height, offsets, areas[inside])
            webs.append(Web(axis, breadth, d, _tension_steel(height, offsets, areas[inside]) / (breadth * d)))
    across, up = width - 2 * ties.edge, depth - 2 * ties.edge
    if min(across, up) <= 0:
        raise SectionError(f"stirrups {ties.edge:g} m from the faces enclose nothing. Reduce edge.", "stirrups")
    return Cage(ties, tuple(webs), roundness * width * depth, roundness * across * up, roundness * 2 * (across + up))


def _web_corners(section: AnySection) -> tuple[Array, Array]:
    if isinstance(section, PolygonSection) and section.web:
        corners = np.subtract(section.web, section.centroid)
    elif isclose(section.area, section.width * section.depth, rel_tol=TOUCHING):
        corners = section.rings[0]
    else:
        raise SectionError(
            "ACI 318 has no rule for shear on this outline as a whole. "
            "Give web, the rectangle that the stirrups go round, or give it a wall's legs."
        )
    return corners.min(axis=0), corners.max(axis=0)


def _tension_steel(height: float, offsets: Array, areas: Array) -> float:
    """The bars in the outer third of the height, on the side that has less."""
    return float(min(areas[side * offsets > height / 6].sum() for side in (1, -1)))


def member_index(
    section: AnySection, code: Edition, axial: Any, shear_y: Any, shear_z: Any, torsion: Any,
    moment_y: Any, moment_z: Any, is_beam: bool, compatibility_torsion: bool,
) -> Any:  # fmt: skip
    cage, fc = cage_of(section), section.fc
    stress = named("Nu/Ag", axial * (1 / named("Ag", section.area, "m2")), "Pa")
    if len(cage.webs) == 1:
        shears = {cage.webs[0]: named("Vu", np.hypot(shear_y, shear_z), "N")}
    elif is_beam and isinstance(shear_y, float) and shear_y == 0:
        shears = {cage.webs[1]: abs(shear_z)}
    else:
        shears = dict(zip(cage.webs, (abs(shear_y), abs(shear_z)), strict=True))
    sides = [_Side(section, code, cage, web, shear, stress, is_beam) for web, shear in shears.items()]
    rules = [each for side in sides for each in side.rules]
    if code.biaxial_shear and len(sides) == 2:
        both = (sides[0].ratio + sides[1].ratio) * (1 / code.biaxial_shear)
        rules.append(named("biaxial shear", both, source=code.clause("biaxial shear")))

    threshold, usual, cracking = torsion_threshold(section, code, stress, cage.area**2 / _outer_perimeter(cage))
    twist = abs(torsion)
    if compatibility_torsion:
        twist = named("Tu cut to φTcr", np.minimum(twist, cracking * threshold), "N·m", code.clause("compatibility"))
    main = sides[-1:] if is_beam else sides
    if cage.is_within(min(cage.perimeter / 8, 0.3)) and all(cage.has_least_steel(each.web, fc) for each in main):
        with_stirrups = _torsion_rules(section, code, cage, sides, is_beam, twist, (axial, moment_y, moment_z))
        # Torsion passes if it may be neglected, or if it is provided for. The lesser ratio says so without a step.
        rules.append(named("torsion", np.minimum(twist / threshold, with_stirrups), source=code.clause("threshold")))
    else:
        why = f"{code.clause('torsion stirrups')}: the stirrups are too light or too far apart to count"
        rules.append(named("torsion", over_fading(twist, threshold, usual), source=why))
    return largest(rules)


class _Side:
    """The rules for shear along one axis, without torsion."""

    def __init__(
        self, section: AnySection, code: Edition, cage: Cage, web: Web, shear: Any, stress: Any, is_beam: bool
    ) -> None:
        self.web, self.shear, self.suffix = web, shear, f" along {web.axis}" if web.axis else ""
        fc, at, has_least = section.fc, self.suffix, cage.has_least_steel(web, section.fc)
        bare_depth, area = 0 if has_least else web.depth, PHI_SHEAR * web.breadth * web.depth
        breadth, depth = named(f"bw{at}", web.breadth, "m"), named(f"d{at}", web.depth, "m")
        vc = code.concrete_shear(fc, stress, web.steel_ratio, bare_depth)
        self.vc = named(f"vc{at}", vc, "Pa", code.clause("concrete shear"))
        self.concrete = named(f"φVc{at}", PHI_SHEAR * breadth * depth * self.vc, "N")
        steel = PHI_SHEAR * named("legs", cage.ties.legs) * cage.leg * depth
        self.steel = named(f"φVs{at}", steel, "N", code.clause("stirrups"))

        is_close = cage.is_within(min(web.depth / 4, 0.3))
        most, counted = (0.66 if is_close else 0.33) * root(fc) * area, self.steel
        if steel > most:
            rule = "shear limit" if is_close else "stirrup spacing"
            counted = named(f"counted φVs{at}", most, "N", code.clause(rule))
        strength = self.concrete + counted
        if is_beam and steel > 0.33 * root(fc) * area:  # a deep beam's limit, which a slender one barely passes
            strength = np.minimum(
                strength, named(f"φVn,max{at}", 0.83 * root(fc) * area, "N", code.clause("deep beam"))
            )
        self.ratio = named(f"shear{at}", shear / strength, source=code.clause("shear"))
        self.rules = [self.ratio]

        if not (has_least and cage.is_within(min(web.depth / 2, 0.6))):
            if is_beam and code.bare_beam_shear:
                limit = np.minimum(self.concrete, code.bare_beam_shear * root(fc) * area)
            else:
                limit = 0.5 * self.concrete
            fault = ("stirrup spacing", "too far apart") if has_least else ("least stirrups", "too light")
            why = f"{code.clause(fault[0])}: the stirrups are {fault[1]} to count"
            ratio = over_fading(shear, limit, 0.085 * root(fc) * area)
            self.rules.append(named(f"shear{at} without stirrups", ratio, source=why))


def _torsion_rules(
    section: AnySection, code: Edition, cage: Cage, sides: list[_Side], is_beam: bool, twist: Any, loads: Any
) -> Any:
    enclosed, perimeter = named("Aoh", cage.enclosed, "m2"), named("ph", cage.perimeter, "m")
    strength = named("φTn", PHI_SHEAR * enclosed * 1.7 * cage.leg, "N·m", code.clause("torsion"))
    outer_legs = named("outer legs", twist / strength, source=code.clause("torsion"))
    stress = named("torsional stress", twist * (perimeter / (1.7 * enclosed**2)), "Pa")
    rules = [outer_legs]
    for side in sides:
        demand = side.shear + outer_legs * (2 / cage.ties.legs * side.steel)
        ratio = demand / (side.concrete + side.steel)
        rules.append(named(f"stirrups{side.suffix}", ratio, source=code.clause("added steel")))
        limit = PHI_SHEAR * ((sides[-1] if is_beam else side).vc + 0.66 * root(section.fc))
        ratio = np.hypot(side.shear * (1 / (side.web.breadth * side.web.depth)), stress) / limit
        rules.append(named(f"section limit{side.suffix}", ratio, source=code.clause("torsion limit")))

    # The bars serve bending too. Al, spread round the section, takes from them what an axial tension would.
    bars = named("Al", torsion_bars(section, twist), "m²", code.clause("torsion bars"))
    axial, moment_y, moment_z = loads
    pulled = named("Pu less φ Al fy", axial - PHI_TENSION * named("fy", section.fy, "Pa") * bars, "N")
    ratio = design_surface(section, code).gauge(pulled, moment_y, moment_z)
    ratio = named("longitudinal bars", ratio, "", code.clause("added steel"), lambda _: (pulled, moment_y, moment_z))
    return largest([*rules, ratio])


def torsion_bars(section: AnySection, twist: Any) -> Any:
    """Al, or Al,min if that is more, m²."""
    cage, fy = cage_of(section), named("fy in torsion", min(section.fy, HIGHEST_FY), "Pa")
    perimeter, area = named("ph", cage.perimeter, "m"), named("Acp", cage.area, "m2")
    per_torque = perimeter / (PHI_SHEAR * named("Aoh", cage.enclosed, "m2") * 1.7 * fy)
    needed = named("Al for Tu", twist * per_torque, "m²")
    least_taken = 0.175 * MPA * named("least bw", min(web.breadth for web in cage.webs), "m") * perimeter / fy
    whole = 0.42 * named("√f'c, uncapped", sqrt(section.fc * MPA), "Pa") * area / fy
    return np.maximum(needed, named("Al,min", whole - np.maximum(needed, least_taken), "m²"))


def _outer_perimeter(cage: Cage) -> float:
    return cage.perimeter + cage.ties.edge * (2 * pi if len(cage.webs) == 1 else 8)


def torsion_threshold(section: AnySection, code: Edition, stress: Any, of_web: float = 0) -> tuple[Any, float, float]:
    """φTth; the same without axial load; and Tcr over Tth. `of_web` is Acp²/pcp without the flanges."""
    outline = section.rings[0]
    perimeter = float(np.hypot(*(outline - np.roll(outline, 1, axis=0)).T).sum())
    size, solid = (max(area**2 / perimeter, of_web) for area in (section.area, integrals([outline])[0]))
    usual = PHI_SHEAR * root(section.fc) * 0.083 * named("Acp²/pcp", size, "m³")
    gain = np.sqrt(np.maximum(1 + stress * (1 / (0.33 * root(section.fc))), NEXT_TO_NOTHING**2))
    return named("φTth", usual * gain, "N·m", code.clause("threshold")), usual, 4 * solid / size


def over_fading(demand: Any, limit: Any, usual: float) -> Any:
    """`demand` over a `limit` that tension can bring to 0. Past 1 it is held to 1 + demand/usual, so stays finite."""
    return np.minimum(demand / np.maximum(limit, NEXT_TO_NOTHING * usual), 1 + demand * (1 / usual))


def largest(ratios: list[Any]) -> Any:
    return reduce(np.maximum, ratios)
