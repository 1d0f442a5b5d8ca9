"""Long synthetic records must give back the measured and published statistics that they are built on."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import signal
from support import public_data

import loadgen

Q = 1.225 * 40**2 / 2


def base(width, depth, height, direction=0, **options):
    """Shears, moments of the x and y forces, and torque, [5, time]; and the step."""
    levels = np.linspace(0, height, 31)[1:]
    options = {"speed": 40, "duration": 40_000, "highest_frequency": 0.5} | options
    loads = loadgen.synthetic_loads(levels, width, depth, direction=direction, **options)
    fx, fy, mz = loads.forces.transpose(1, 0, 2)
    return np.array([fx.sum(0), fy.sum(0), levels @ fx, levels @ fy, mz.sum(0)]), loads.time_step


def test_a_square_tower_gives_the_force_balances_figures():
    """Tokyo Polytechnic University, slenderness 8. The model's terrain is not stated, hence 12 %."""
    (drag, _, along, across, _), step = base(25, 25, 200, terrain="open")
    moment = Q * 25 * 200**2
    found = [-drag.mean() / (Q * 25 * 200), drag.std() / (Q * 25 * 200), -along.mean() / moment, along.std() / moment]
    assert_allclose(found, [1.20, 0.15, 0.65, 0.085], rtol=0.12)
    frequency, density = signal.welch(across, 1 / step, nperseg=512)
    # The wake follows AIJ, whose peak for a square is at 0.09.
    assert frequency[(frequency * density).argmax()] * 25 / 40 == pytest.approx(0.10, abs=0.02)


@pytest.mark.parametrize(
    "ratio, across, shedding, torque",
    [(2 / 3, 0.1175, 0.1044, 0.0343), (1, 0.1572, 0.0901, 0.0502), (1.5, 0.1979, 0.0692, 0.0818)],
)
def test_the_wake_gives_the_aij_values(ratio, across, shedding, torque):
    (*_, moment, twist), step = base(30 * ratio, 30, 150)
    assert moment.std() / (Q * 30 * 150**2) == pytest.approx(across, rel=0.04)
    assert twist.std() / (Q * 30**2 * 150) == pytest.approx(torque, rel=0.05)
    frequency, density = signal.welch(moment, 1 / step, nperseg=256)
    assert frequency[(frequency * density).argmax()] * 30 / 40 == pytest.approx(shedding, rel=0.12)


@pytest.mark.parametrize("angle", [0, 20, 30, 45])
def test_mean_forces_follow_the_measured_face_pressures(angle):
    """TPU's 1:1:5 tower. The ground takes a little of our load, and their faces are not quite symmetric."""
    table = pd.read_csv(public_data("tpu-statistics/face_mean_std.csv"), index_col=[0, 1]).loc["1_1_5", angle]
    measured = (table["Windward_mean"] - table["Leeward_mean"], table["SideRight_mean"] - table["SideLeft_mean"])
    assert_allclose(
        abs(base(30, 30, 150, angle, duration=600)[0][:2].mean(axis=1)) / (Q * 30 * 150), measured, atol=0.05
    )


@pytest.mark.parametrize("direction, signs", [(0, (-1, 0)), (90, (0, 1)), (180, (1, 0)), (315, (-1, -1))])
def test_the_wind_pushes_away_from_where_it_comes_from(direction, signs):
    shear = base(30, 30, 150, direction, duration=600)[0][:2].mean(axis=1)
    assert_allclose(np.sign(shear.round(-3)), signs)


def test_the_mean_load_and_the_coherence_vary_with_height():
    levels = np.arange(5.0, 155, 5)
    along = loadgen.synthetic_loads(levels, 30, 30, direction=180, speed=40).forces[:, 0]
    assert (np.diff(along.mean(axis=1)[:-1]) > 0).all()
    near, middle, far = np.corrcoef(along)[10, [11, 16, 28]]
    assert 1 > near > middle > far > 0


def test_a_seed_repeats_and_another_differs():
    one, again, other = (base(30, 30, 150, duration=100, seed=seed)[0] for seed in (1, 1, 2))
    assert np.array_equal(one, again) and not np.allclose(one, other)


def test_in_twisted_wind_each_floor_has_the_mean_load_of_its_own_angle():
    def mean(direction, veering=0):
        return loadgen.synthetic_loads(
            [50, 100, 150], 40, 30, direction=direction, speed=40, duration=100, veering=veering
        ).forces.mean(axis=2)

    assert_allclose(mean(30, [0, 10, 20]), [mean(10)[0], mean(20)[1], mean(30)[2]], rtol=1e-4)
