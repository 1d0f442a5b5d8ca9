"""A beam under axial load and sideways bending too, whatever the layout of its bars."""

from functools import lru_cache
from typing import Any

import numpy as np

from dad_opensees.aci318.editions import ACI_318_08, Edition
from dad_opensees.aci318.flexure import Face, beam_strength, design_diagram, moment_strength, tied_cap
from dad_opensees.aci318.section import Array, Section
from dad_opensees.formulas import named

_FACES: tuple[Face, ...] = ("+z", "-z", "+y", "-y")


@lru_cache(maxsize=1024)
def beam_planes(section: Section) -> Array:
    """[plane, (axial, moment_y, moment_z)]: the index is the largest of these sums of the forces.

    With m = |Muy|/φMny + |Muz|/φMnz at zero axial load, they are m, m + a |Pu| in tension, and b m + c Pu in
    compression. a, b and c put each line inside all four design diagrams, and keep Pu within φPmax.
    """
    diagrams = [design_diagram(section, face) for face in _FACES]
    sideways = min(moment_strength(diagram, np.zeros(1))[0] for diagram in diagrams[2:])
    sagging, hogging = beam_strength(section)
    # Unequal bars carry a diagram's ends past zero moment, where the other sign's strength applies.
    strengths = [(sagging, hogging), (hogging, sagging), (sideways, sideways), (sideways, sideways)]
    axial = np.concatenate([loads for loads, _ in diagrams])
    m = np.concatenate(
        [np.maximum(at / own, -at / other) for (_, at), (own, other) in zip(diagrams, strengths, strict=True)]
    )
    cap = float(tied_cap(section))
    pulled, pushed = axial < -1e-3 * cap, (axial > 1e-3 * cap) & (m < 1)
    a = ((m - 1) / axial)[pulled].max()
    b = np.clip(((1 - axial / cap) / np.maximum(m, 1e-9))[pushed].max(), 0, 1)
    c = max(1 / cap, ((1 - b * m) / axial)[pushed].max())
    return np.array(
        [
            (on_axial, weight * on_y, weight * on_z)
            for on_axial, weight in ((0, 1), (-a, 1), (c, b))
            for on_y in (1 / sagging, -1 / hogging)
            for on_z in (1 / sideways, -1 / sideways)
        ]
    )


def beam_index(section: Section, axial: Any, moment_y: Any, moment_z: Any) -> Any:
    """It is |Mu|/φMn where there is no other force, and never less."""
    planes = beam_planes(section)
    sideways = abs(moment_z) / named("φMnz", 1 / planes[0, 2], "N·m")
    m = named("m", bending_ratio(moment_y, *beam_strength(section)) + sideways)
    inside = "a line inside the design diagrams"
    pulled = np.maximum(-axial, 0) / named("Pt", -1 / planes[4, 0], "N", inside)
    pushed = m * named("b", planes[8, 2] / planes[0, 2]) + axial / named("Pc", 1 / planes[8, 0], "N", inside)
    return np.maximum(m + pulled, pushed)


def bending_ratio(moment: Any, sagging: float, hogging: float, code: Edition = ACI_318_08) -> Any:
    """|Mu|/φMn, with the strength for that sign of moment."""
    clause = code.clause("surface")
    sagging = named("φMn⁺", sagging, "N·m", f"sagging; {clause}", lambda strength: (0, strength, 0))
    hogging = named("φMn⁻", hogging, "N·m", f"hogging; {clause}", lambda strength: (0, -strength, 0))
    return np.maximum(moment / sagging, -moment / hogging)
