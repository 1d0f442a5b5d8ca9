"""StructurePoint's design examples, known second-hand and recomputed from first principles to 0.5 %.

They are in US units. The SI form of β1 moves their results by up to 0.6 %, hence a tolerance of 1 %.
"""

import numpy as np
import pytest

from dad_opensees.aci318 import Section, Stirrups, beam_dci_pm, column_dci_pm, dci_vt
from dad_opensees.aci318.flexure import beam_strength, column_strength, design_point, design_squash

INCH, KIP = 0.0254, 4448.2216
KSI, KIP_FT = KIP / INCH**2, KIP * 12 * INCH


def section(width, depth, fc, bars, stirrups=None):
    bars = [(y * INCH, z * INCH, area * INCH**2) for y, z, area in bars]
    return Section(width * INCH, depth * INCH, fc * KSI, 60 * KSI, bars, stirrups)


TIED = section(16, 16, 5, [(y, z, 1.0) for y in (-5.5, -2, 2, 5.5) for z in (-5.5, 5.5)])
BIAXIAL = section(24, 24, 5, [(y, z, 1.56) for y in (-10, 10) for z in (-10, 10)])


@pytest.mark.parametrize(
    ("axis", "axial", "moment"),
    [(13.5, 622.3, 169.86), (10.04, 421.9, 220.05), (7.99, 270.9, 250.77), (5.0625, 175.1, 288.06)],
)
def test_tied_column_diagram(axis, axial, moment):
    load, bending = design_point(TIED, "+z", axis * INCH)
    assert (load[0] / KIP, bending[0] / KIP_FT) == pytest.approx((axial, moment), rel=0.01)


@pytest.mark.parametrize(
    ("axial", "moment"), [(797.7, 0), (622.3, 169.86), (421.9, 220.05), (175.1, 288.06), (0, 213.96), (-432, 0)]
)
def test_tied_column_index_is_one_on_its_diagram(axial, moment):
    assert column_dci_pm(TIED, axial * KIP, moment * KIP_FT, 0) == pytest.approx(1, rel=0.01)


def test_tied_column_squash_load():
    assert design_squash(TIED) / KIP == pytest.approx(997.1, rel=1e-3)


def test_biaxial_column_by_bresler():
    assert column_dci_pm(BIAXIAL, 1200 * KIP, 300 * KIP_FT, 125 * KIP_FT) == pytest.approx(0.944, rel=0.003)


def test_biaxial_column_uniaxial_strength():
    assert column_dci_pm(BIAXIAL, 1200 * KIP, 0, 0.65 * 682.8 * KIP_FT) == pytest.approx(1, rel=0.005)


def test_contour_weighs_the_smaller_ratio_by_beta():
    """The PCA contour passes through m1 = m2 = β."""
    moment = 0.65 * column_strength(BIAXIAL).moment_at(0, np.array(200 * KIP))
    assert column_dci_pm(BIAXIAL, 200 * KIP, moment, -moment) == pytest.approx(1)


def test_tension_and_bending_add():
    assert column_dci_pm(TIED, -216 * KIP, 213.96 / 4 * KIP_FT, 0) == pytest.approx(0.75, rel=0.005)


def test_doubly_reinforced_beam():
    beam = section(14, 29, 5, [(-4, -11.5, 4.71), (4, -11.5, 4.71), (0, 11.5, 1.81)])
    assert beam_dci_pm(beam, 943 * KIP_FT) == pytest.approx(1, rel=0.005)
    assert beam_dci_pm(beam, -beam_strength(beam)[1]) == pytest.approx(1)
    assert beam_dci_pm(beam, -943 * KIP_FT) > 4


def test_beam_in_shear_and_torsion():
    """The combined stress is 325.55 psi, against φ(0.17 √f'c + Av fyt / (bw s))."""
    stirrups = Stirrups(0.2 * INCH**2, 6 * INCH, 2, 1.75 * INCH, 60 * KSI)
    beam = section(14, 24, 4, [(-4, -9.5, 1), (4, -9.5, 1)], stirrups)
    strength = 0.75 * (0.17e6 * (4 * KSI / 1e6) ** 0.5 + 0.4 * 60 * KSI / (14 * 6))
    assert dci_vt(beam, 0, 0, 57.14 * KIP, 28 * KIP_FT) == pytest.approx(0.32555 * KSI / strength, rel=1e-3)
