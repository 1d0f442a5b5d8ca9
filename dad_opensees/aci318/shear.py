"""Strength in shear and torsion (ACI 318-08, chapter 11)."""

from functools import lru_cache
from typing import Any

import numpy as np

from dad_inputs.errors import InputError
from dad_opensees.aci318.editions import root
from dad_opensees.aci318.section import MPA, Array, Section
from dad_opensees.formulas import named

PHI_SHEAR = 0.75
HIGHEST_FY = 420 * MPA  # that counts in shear and torsion
# The Nu/Ag that doubles Vc (equation 11-4), and the share of it lost for each Pa of tension (11-8).
DOUBLING_STRESS, TENSION_LOSS = 14 * MPA, 0.29 / MPA


def shear_strength(section: Section, direction: int, axial: Any) -> tuple[Any, Any]:
    """Along y (0) or z (1): φVc + φVs under an axial load, N; and what turns torsion into shear, 1/m."""
    if (ties := section.stirrups) is None:
        raise InputError("the shear index needs stirrups. Give the section stirrups=Stirrups(...).")
    axis, root_fc = "yz"[direction], root(section.fc)
    depth = named(f"d{axis}", _effective_depths(section)[direction], "m")
    breadth = named(f"bw{axis}", (section.depth, section.width)[direction], "m")
    stress = axial / named("Ag", section.area, "m2")
    gain = np.maximum(1 + np.minimum(stress / DOUBLING_STRESS, stress * TENSION_LOSS), 0)
    concrete = PHI_SHEAR * (0.17 * root_fc) * breadth * depth * gain
    concrete = named(f"φVc{axis}", concrete, "N", "11.2.1.2, 11.2.2.3")
    steel = named("Av", ties.legs * ties.area, "m²") * named("fyt", min(ties.fy, HIGHEST_FY), "Pa", "11.4.2")
    steel = np.minimum(steel * depth / named("s", ties.spacing, "m"), 0.66 * root_fc * breadth * depth)
    capacity = concrete + named(f"φVs{axis}", PHI_SHEAR * steel, "N", "11.4.7.2, 11.4.7.9")
    across, up = section.width - 2 * ties.edge, section.depth - 2 * ties.edge
    lever = named("ph", 2 * (across + up), "m") * breadth * depth / (1.7 * named("Aoh", across * up, "m2") ** 2)
    return named(f"C{axis}", capacity, "N", "11.1.1"), named(f"k{axis}", lever, "1/m", "equation 11-18")


@lru_cache(maxsize=4096)
def _effective_depths(section: Section) -> tuple[float, float]:
    y, z, areas = np.array(section.bars).T
    return effective_depth(section.width, y, areas), effective_depth(section.depth, z, areas)


def effective_depth(height: float, offsets: Array, areas: Array) -> float:
    """d, to the centroid of the tension steel of the face that gives less.

    A face's steel is its outer layer, and any further layer of three bars or more in the outer quarter;
    bars in twos are side bars. A face with no bars in its half is left out.
    """
    depths = []
    for towards_face in (offsets.round(6), -offsets.round(6)):
        layers, counts = np.unique(towards_face, return_counts=True)
        in_tension = (layers == layers[-1]) | ((counts > 2) & (layers > height / 4))
        steel = np.isin(towards_face, layers[in_tension])
        if layers[-1] >= 0:
            depths.append(height / 2 + np.average(towards_face[steel], weights=areas[steel]))
    return float(min(depths))
