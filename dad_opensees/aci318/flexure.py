"""Strength under axial load and bending, by strain compatibility (ACI 318-08, 10.2)."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from dad_inputs.errors import InputError
from dad_opensees.aci318.polygon import AnySection
from dad_opensees.aci318.section import MPA, STEEL_MODULUS, Array, Section
from dad_opensees.formulas import Curve, named

Face = Literal["+z", "-z", "+y", "-y"]

CRUSHING_STRAIN = 0.003
TENSION_CONTROLLED_STRAIN = 0.005
PHI_COMPRESSION, PHI_TENSION = 0.65, 0.90
TIED_COLUMN_CAP = 0.80
TABLE_CELLS = 2048


def stress_block_factor(fc: float) -> float:
    """β1, the stress block's depth over the neutral axis depth (10.2.7.3); `fc` in Pa."""
    return min(0.85, max(0.65, 0.85 - 0.05 * (fc - 28 * MPA) / (7 * MPA)))


def strength_reduction(net_tensile_strain: ArrayLike, fy: float) -> Array:
    """φ of a tied member (9.3.2), from the strain of the bar farthest from the compressed face."""
    strains = [fy / STEEL_MODULUS, TENSION_CONTROLLED_STRAIN]
    return np.interp(np.asarray(net_tensile_strain, float), strains, [PHI_COMPRESSION, PHI_TENSION])


def bar_forces(section: AnySection, bar_depths: Array, neutral_axis: Array) -> Array:
    """Compression in each bar less that of the concrete that it displaces, N [neutral axis, bar]."""
    area = np.array(section.bars)[:, 2]
    axis = neutral_axis[:, None]
    stress = np.clip(STEEL_MODULUS * CRUSHING_STRAIN * (1 - bar_depths / axis), -section.fy, section.fy)
    # The stress block's edge crosses a round bar gradually, which keeps the diagram continuous.
    cut = np.clip((stress_block_factor(section.fc) * axis - bar_depths) / np.sqrt(area / np.pi), -1, 1)
    share_in_block = 0.5 + (np.arcsin(cut) + cut * np.sqrt(1 - cut**2)) / np.pi
    return area * (stress - 0.85 * section.fc * share_in_block)


def design_point(section: Section, face: Face, neutral_axis: ArrayLike) -> tuple[Array, Array]:
    """φPn (N, uncapped) and φMn (N·m) with `face` crushing, for each depth of the neutral axis."""
    breadth, height, bar_depths = _seen_from(section, face)
    axis = np.atleast_1d(np.asarray(neutral_axis, float))
    block = np.minimum(stress_block_factor(section.fc) * axis, height)
    concrete = 0.85 * section.fc * breadth * block
    bars = bar_forces(section, bar_depths, axis)
    phi = strength_reduction(CRUSHING_STRAIN * (bar_depths.max() / axis - 1), section.fy)
    moment = concrete * (height - block) / 2 + bars @ (height / 2 - bar_depths)
    return phi * (concrete + bars.sum(axis=1)), phi * moment


def design_diagram(section: Section, face: Face) -> tuple[Array, Array]:
    """φPn and φMn from pure tension to pure compression."""
    _, height, _ = _seen_from(section, face)
    yield_strain = section.fy / STEEL_MODULUS
    kinks = [_axis_at(section, face, e) for e in (TENSION_CONTROLLED_STRAIN, yield_strain, -yield_strain)]
    kinks.append(height / stress_block_factor(section.fc))
    sweep = np.geomspace(1e-4 * height, max(kinks), 3000)
    return design_point(section, face, np.union1d(sweep, kinks))


def moment_strength(diagram: tuple[Array, Array], axial: Array) -> Array:
    """φMn at each load in `axial`: the smallest, where the diagram meets a load more than once."""
    loads, moments = diagram
    strength = np.full(len(axial), np.inf)
    turns = np.flatnonzero(np.diff(np.diff(loads) > 0)) + 1
    for first, last in zip([0, *turns], [*turns, len(loads) - 1], strict=True):
        run = first + np.argsort(loads[first : last + 1])
        strength = np.minimum(strength, np.interp(axial, loads[run], moments[run], np.inf, np.inf))
    return strength


@lru_cache(maxsize=4096)
def beam_strength(section: Section) -> tuple[float, float]:
    """φMn in sagging and in hogging, N·m."""
    sagging, hogging = (moment_strength(design_diagram(section, face), np.zeros(1)) for face in ("+z", "-z"))
    return float(sagging[0]), float(hogging[0])


def squash_load(section: AnySection, highest_fy: float = np.inf) -> Any:
    """Po, N."""
    steel, fy = named("Ast", section.steel_area, "m²"), named("fy", min(section.fy, highest_fy), "Pa")
    concrete = 0.85 * named("f'c", section.fc, "Pa") * (named("Ag", section.area, "m2") - steel)
    return named("Po", concrete + fy * steel, "N")


def design_squash(section: Section) -> Any:
    """φPo of a tied member, N."""
    return named("φPo", named("φ in compression", PHI_COMPRESSION) * squash_load(section), "N", "R10.3.6")


def tied_cap(section: Section) -> Any:
    """φPmax, N, in Yeo's indexes. Unlike `pmm.axial_cap`, it counts all of fy."""
    return named("φPmax", TIED_COLUMN_CAP * design_squash(section), "N", "10.3.6.2")


def tension_strength(section: Section) -> Any:
    """φPt, N."""
    return named("φPt", PHI_TENSION * named("fy", section.fy, "Pa") * named("Ast", section.steel_area, "m²"), "N")


@dataclass(frozen=True)
class ColumnStrength:
    """A column's design diagrams as even tables. The first axis of each array is bending about y, then z."""

    balanced: float  # φPb, the smaller of the two, N; barely above 0 if that is negative
    balance: tuple[float, ...]  # that point of the design surface: φPb, φMby and φMbz
    lever: Array  # [axis] a length that makes an eccentricity e the fraction e / (e + lever)
    ray: tuple[Curve, ...]  # [axis] of that fraction: Pu/φPn at that eccentricity, for Pu + Mu/lever = 1 N
    moment: tuple[Curve, ...]  # [axis] of Pu/φPb: φMn at that axial load, N·m

    def moment_at(self, axis: int, axial: Any) -> Any:
        """φMn at an axial load; that at 0 in tension."""
        return self.moment[axis](axial / self.balanced)

    def axial_at(self, axis: int, eccentricity: Any) -> Any:
        """φPn."""
        size = 1 + eccentricity / self.lever[axis]
        return 1 / (size * self.ray[axis](1 - 1 / size))


@lru_cache(maxsize=1024)
def column_strength(section: Section) -> ColumnStrength:
    if not section.is_doubly_symmetric:
        raise InputError("Bresler's and the PCA's formulas need bars that are symmetric about both axes. Use dci_pmm.")
    faces: tuple[Face, Face] = ("+z", "+y")
    yield_strain = section.fy / STEEL_MODULUS
    (on_y, about_y), (on_z, about_z) = (
        np.ravel(design_point(section, face, _axis_at(section, face, yield_strain))).tolist() for face in faces
    )
    balance = (on_y, about_y, 0.0) if on_y <= on_z else (on_z, 0.0, about_z)
    balanced = max(balance[0], 1e-9 * float(design_squash(section)))
    lever = np.array([section.depth, section.width]) / 3
    diagrams = [design_diagram(section, face) for face in faces]
    return ColumnStrength(
        balanced=balanced,
        balance=balance,
        lever=lever,
        ray=tuple(Curve(_ray_table(diagram, arm)) for diagram, arm in zip(diagrams, lever, strict=True)),
        moment=tuple(Curve(_moment_table(diagram, balanced)) for diagram in diagrams),
    )


def _ray_table(diagram: tuple[Array, Array], lever: float) -> Array:
    loads, moments = diagram
    pure_bending = moment_strength(diagram, np.zeros(1))
    size = np.append(pure_bending / lever, (loads + moments / lever)[loads > 0])
    fraction = np.append(pure_bending, moments[loads > 0]) / lever / size
    order = np.argsort(fraction)
    return np.interp(np.linspace(0, 1, TABLE_CELLS + 1), fraction[order], 1 / size[order])


def _moment_table(diagram: tuple[Array, Array], balanced: float) -> Array:
    table = moment_strength(diagram, np.linspace(0, balanced * (1 - 1e-12), TABLE_CELLS + 1))
    # Where the diagram's shelf makes the strength drop within one cell, that cell takes the lower value.
    drops = np.flatnonzero(table[1:] < 0.995 * table[:-1])
    table[drops] = table[drops + 1]
    return table


def _seen_from(section: Section, face: Face) -> tuple[float, float, Array]:
    """The section's breadth and height, and the depth of each bar, from the compressed face."""
    y, z, _ = np.array(section.bars).T
    sign = 1 if face[0] == "+" else -1
    if face[1] == "z":
        return section.width, section.depth, section.depth / 2 - sign * z
    return section.depth, section.width, section.width / 2 - sign * y


def _axis_at(section: Section, face: Face, net_tensile_strain: float) -> float:
    farthest = _seen_from(section, face)[2].max()
    return float(farthest * CRUSHING_STRAIN / (CRUSHING_STRAIN + net_tensile_strain))
