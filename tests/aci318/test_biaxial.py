import numpy as np
import pytest
from independent import concrete_properties
from support import small_study

import dad_opensees as dad

KIP, INCH = 4448.2216, 0.0254


def test_the_published_biaxial_column():
    """StructurePoint's 24 × 24 in column: a point of the exact surface, and our own figure on another ray."""
    bars = [(y * 10 * INCH, z * 10 * INCH, 1.56 * INCH**2) for y in (-1, 1) for z in (-1, 1)]
    section = dad.Section(24 * INCH, 24 * INCH, 5 * KIP / INCH**2, 60 * KIP / INCH**2, bars)
    units = np.array([KIP, KIP * 12 * INCH, KIP * 12 * INCH])
    assert dad.exact_biaxial_ratio(section, *0.65 * units * [1846, 608, 245.4]) == pytest.approx(1, abs=0.005)
    assert dad.exact_biaxial_ratio(section, *units * [1200, 300, 125]) == pytest.approx(1846 / 2065.4, abs=0.005)


@pytest.mark.parametrize("angle", [0, 0.3, 0.8, 1.3])
@pytest.mark.parametrize("axial", [2.5e6, 8e5, 0, -5e5])
def test_a_point_of_concreteproperties_surface_has_the_ratio_one(angle, axial):
    section = small_study().sections["C"].section
    point = concrete_properties(section).ultimate_bending_capacity(theta=angle, n=axial)
    phi = np.interp(0.003 * (1 / point.k_u - 1), [420 / 200e3, 0.005], [0.65, 0.9])
    forces = phi * np.array([axial, point.m_x / 1e3, point.m_y / 1e3])
    assert dad.exact_biaxial_ratio(section, *0.7 * forces) == pytest.approx(0.7, rel=0.005)
    if axial >= 0:
        assert dad.exact_biaxial_ratio(section, *forces * [1, 0.9, 0.9], same_axial_load=True) == pytest.approx(
            0.9, rel=0.005
        )
