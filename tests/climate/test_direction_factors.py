"""He, Quan and Gu (2024)."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import dad_opensees as dad

SECTORS = 45.0 * np.arange(8)
SHAPE = np.array([1, 0.6, 0.5, 0.5, 0.7, 0.5, 0.5, 0.9])


def storms(together):
    draws = np.random.default_rng(0).exponential(size=(200_000, 1 if together else 8))
    return dad.Storms(SHAPE * (10 + 2 * draws), SECTORS, rate=10)


@pytest.mark.parametrize("together, independent", [(True, 1), (False, 8)])
def test_sector_speeds_meet_the_joint_probability(together, independent):
    """Equations 1 and 2, for sectors that always rise together and for sectors that never do."""
    expected = SHAPE * (10 + 2 * np.log(10 * independent / -np.log(1 - 1 / 50)))
    assert_allclose(dad.direction_factors(storms(together), mri=50)["speed"], expected, rtol=0.015)


@pytest.mark.parametrize(
    "veering, expected",
    [
        (45, [1, 1, 0.6, 0.5, 0.7, 0.7, 0.5, 0.9]),
        (-45, [1, 0.6, 0.5, 0.7, 0.7, 0.5, 0.9, 1]),
        (22.5, [1, 0.8, 0.55, 0.5, 0.7, 0.6, 0.5, 0.9]),
    ],
)
def test_the_corrected_factor_is_the_largest_over_the_height(veering, expected):
    assert_allclose(dad.direction_factors(storms(True), veering=veering, floor=0)["corrected"], expected)
    assert_allclose(dad.direction_factors(storms(True), veering=veering)["corrected"], np.maximum(expected, 0.85))


def test_davenports_peak_of_a_sine():
    root = np.sqrt(2 * np.log(0.2 * 600))
    found = dad.base_moment_peaks(-3 + np.sin(2 * np.pi * 0.2 * np.arange(0, 500, 0.05)), 0.05)
    assert found == pytest.approx(3 + (root + 0.5772 / root) / np.sqrt(2), rel=1e-4)


def test_delta_applies_the_factor_squared_once():
    """Only a wind on the building's 0° matters. Turned to the north-east, it meets the veered north wind."""
    peaks = xr.DataArray(np.eye(8)[0], {"direction": SECTORS})
    found = dad.twist_influence(peaks, dad.direction_factors(storms(True), veering=45), [0, 45, 315])
    assert_allclose(found["plain"], [1, 0.85**2, 0.9**2])
    assert_allclose(found["delta"], [1, 1 / 0.85**2, 1])
