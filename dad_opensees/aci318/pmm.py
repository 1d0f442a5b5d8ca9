"""Axial load with biaxial bending: the load over the design strength on its own ray."""

from typing import Any

import numpy as np

from dad_inputs.arguments import checked
from dad_inputs.kinds import Numbers
from dad_opensees.aci318.editions import ACI_318_08, Edition, edition
from dad_opensees.aci318.flexure import TIED_COLUMN_CAP, beam_strength, squash_load
from dad_opensees.aci318.polygon import AnySection, GivenSection
from dad_opensees.aci318.section import Section, forces_on
from dad_opensees.aci318.surface import design_surface, lowest_phi
from dad_opensees.formulas import named

SPIRAL_COLUMN_CAP = 0.85


@checked
def dci_pmm(
    section: GivenSection, axial: Numbers, moment_y: Numbers, moment_z: Numbers, code: str | Edition = "ACI 318-08"
) -> Any:
    """The load over the design strength on its own ray, on the exact axial and biaxial surface.

    Forces are scalars or arrays, in N and N·m about the gross concrete's centroid. Compression is positive, and so
    is a `moment_y` that compresses the +z side, or a `moment_z` the +y side.
    """
    rules = edition(code)
    rules.check(section)
    return pmm_index(section, rules, *forces_on(section, axial=axial, moment_y=moment_y, moment_z=moment_z))


def pmm_index(section: AnySection, code: Edition, axial: Any, moment_y: Any, moment_z: Any) -> Any:
    on_ray = design_surface(section, code).gauge(axial, moment_y, moment_z)
    on_ray = named("ray ratio", on_ray, source=code.clause("surface"), load=lambda _: (axial, moment_y, moment_z))
    return np.maximum(on_ray, axial / named("φPn,max", axial_cap(section, code), "N", code.clause("axial cap")))


def axial_cap(section: AnySection, code: Edition) -> float:
    """φPn,max, N."""
    share = SPIRAL_COLUMN_CAP if section.spiral else TIED_COLUMN_CAP
    return share * named("φ in compression", lowest_phi(section)) * squash_load(section, code.highest_fy_in_squash)


def bending_strengths(section: AnySection, code: Edition) -> tuple[float, float]:
    """φMn in sagging and in hogging, with no axial load or sideways moment, N·m."""
    surface = design_surface(section, code)
    if isinstance(section, Section) and code == ACI_318_08 and surface.mirrored[1]:
        return beam_strength(section)
    return 1 / float(surface.gauge(0.0, 1.0, 0.0)), 1 / float(surface.gauge(0.0, -1.0, 0.0))
