"""Yeo's indexes, by ACI 318-08. Forces are scalars or arrays, in N and N·m, with compression positive."""

from functools import reduce
from typing import Any, Literal, TypeGuard

import numpy as np

from dad_inputs.arguments import checked
from dad_inputs.errors import InputError
from dad_inputs.kinds import Numbers
from dad_inputs.remarks import note
from dad_opensees.aci318.beams import bending_ratio
from dad_opensees.aci318.editions import ACI_318_08
from dad_opensees.aci318.flexure import beam_strength, column_strength, design_squash, tension_strength, tied_cap
from dad_opensees.aci318.polygon import AnySection, GivenSection
from dad_opensees.aci318.section import Section, forces_on, is_the_users
from dad_opensees.aci318.shear import shear_strength
from dad_opensees.formulas import named

CONTOUR_BETA = 0.65
MINOR_MOMENT_WEIGHT = (1 - CONTOUR_BETA) / CONTOUR_BETA


@checked
def beam_dci_pm(section: GivenSection, moment: Numbers) -> Any:
    """|Mu|/φMn, with the strength for that sign of moment; sagging is positive."""
    return bending_ratio(forces_on(section, moment=moment)[0], *beam_strength(_rectangle(section)))


@checked
def column_dci_pm(section: GivenSection, axial: Numbers, moment_y: Numbers, moment_z: Numbers) -> Any:
    """Bresler's reciprocal load (R10.3.6) from the balanced load up, and the PCA load contour below it.

    `moment_y` bends the depth, and `moment_z` the width. In tension the contour runs straight to φPt.
    """
    axial, moment_y, moment_z = forces_on(section, axial=axial, moment_y=moment_y, moment_z=moment_z)
    section, moments = _rectangle(section), (abs(moment_y), abs(moment_z))
    strength = column_strength(section)
    balanced = named("φPb", strength.balanced, "N", "the smaller balanced load, 10.3.2", lambda _: strength.balance)
    high = np.maximum(axial, balanced)

    def axial_strength(axis: int, name: str) -> Any:
        arm = named(f"e{name}", moments[axis] / high, "m")
        value = strength.axial_at(axis, arm)
        return named(f"φPn{name}", value, "N", "at e; 10.2, 9.3.2", lambda own: _uniaxial(own, axis, own * arm))

    def moment_ratio(axis: int, name: str) -> Any:
        value, source = strength.moment_at(axis, axial), "at Pu, or 0 in tension; 10.2"
        value = named(f"φMn{name}", value, "N·m", source, lambda own: _uniaxial(np.maximum(axial, 0), axis, own))
        return named(f"m{name}", moments[axis] / value)

    bresler = high * (1 / axial_strength(0, "y") + 1 / axial_strength(1, "z") - 1 / design_squash(section))
    y, z = moment_ratio(0, "y"), moment_ratio(1, "z")
    contour = np.maximum(y, z) + named("(1 − β)/β", MINOR_MOMENT_WEIGHT) * np.minimum(y, z)
    contour += np.maximum(-axial, 0) / tension_strength(section)

    index = np.where(axial < balanced, named("PCA load contour", contour), named("Bresler", bresler, source="R10.3.6"))
    return np.maximum(index, axial / tied_cap(section))


def _uniaxial(axial: Any, axis: int, moment: Any) -> tuple[Any, ...]:
    return (axial, 0, moment) if axis else (axial, moment, 0)


@checked
def dci_vt(
    section: GivenSection,
    axial: Numbers,
    shear_y: Numbers,
    shear_z: Numbers,
    torsion: Numbers,
    *,
    kind: Literal["column", "beam"] | None = None,
) -> Any:
    """Shear and torsion together (equation 11-18, over the strength of the stirrups provided).

    A column's torsion is set against its weaker direction, and a beam's against its vertical one. Without
    `kind`, a section is a beam only if its bars rule out a column and it has no `shear_y`.
    """
    axial, shear_y, shear_z, torsion = forces_on(
        section, axial=axial, shear_y=shear_y, shear_z=shear_z, torsion=torsion
    )
    section = _rectangle(section)
    is_beam = kind == "beam" if kind else not (section.is_doubly_symmetric or np.any(shear_y))
    if is_beam and is_the_users(shear_y) and np.abs(shear_y).max(initial=0) > 0.01 * np.abs(shear_z).max(initial=0):
        note("a beam's dci_vt leaves out shear_y. Give its vertical shear as shear_z, or use dci_shear.")
    squares, twists = [], []
    for direction, axis, shear in [(0, "y", shear_y), (1, "z", shear_z)][is_beam:]:
        capacity, lever = shear_strength(section, direction, axial)
        squares.append(named(f"v{axis}", abs(shear) / capacity) ** 2)
        twists.append(named(f"t{axis}", abs(torsion) * lever / capacity))
    return np.sqrt(sum(squares) + reduce(np.maximum, twists) ** 2)


def fits_yeo(section: AnySection, kind: str) -> TypeGuard[Section]:
    """His formulas are for rectangles under ACI 318-08, and a column's bars are symmetric about both axes."""
    if not isinstance(section, Section) or section.fy > ACI_318_08.highest_fy:
        return False
    return kind == "beam" or section.is_doubly_symmetric


def _rectangle(section: AnySection) -> Section:
    if not isinstance(section, Section):
        raise InputError("Yeo's formulas are for a rectangular Section. Use dci_pmm and dci_shear.")
    ACI_318_08.check(section)
    return section
