from dataclasses import replace

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import io
from support import public_data, small_study

import dad_opensees as dad
import loadgen

Q = 1.225 * 40**2 / 2
WIDTH, DEPTH, HEIGHT = 0.0762 * 400, 0.1143 * 400, 0.4572 * 400
LEVELS = np.r_[0, np.cumsum(np.linspace(1.5, 0.5, 37))] * HEIGHT / 37  # from 0, to keep the ground's share


@pytest.fixture(scope="module")
def caarc():
    return loadgen.read_taps(public_data("caarc-taps/tap_file.txt"), height=0.4572)


def floor_loads(taps, field, levels=LEVELS, **options):
    cp = np.tile(field(*np.array(taps.positions).T), (2, 1))
    record = loadgen.PressureRecord(taps, cp, direction=0, time_step=0.01, speed=10)
    return loadgen.from_pressures(record, levels, **{"scale": 400, "speed": 40} | options).forces[..., 0]


def windward(x, y, z):
    return np.isclose(x, x.min()) * 1.0


def test_uniform_pressure_gives_no_force_on_any_floor(caarc):
    assert_allclose(floor_loads(caarc, lambda x, y, z: 0 * x + 0.7), 0, atol=1e-6 * Q * DEPTH)


def test_pressure_on_one_wall_gives_its_area_floor_by_floor(caarc):
    bands = np.diff(np.r_[0, (LEVELS[1:] + LEVELS[:-1]) / 2, HEIGHT])
    expected = np.outer(Q * DEPTH * bands, [1, 0, 2.0])
    assert_allclose(floor_loads(caarc, windward, centres=(5, 2)), expected, atol=1e-6 * Q * DEPTH)


def test_a_linear_field_gives_the_buoyancy_of_the_prism(caarc):
    """By the divergence theorem, Cp = x gives a force of −q × volume along x."""
    total = floor_loads(caarc, lambda x, y, z: 400 * x / WIDTH).sum(axis=0)
    assert_allclose(total[:2], [-Q * DEPTH * HEIGHT, 0], atol=1e-3 * Q * DEPTH * HEIGHT)


def test_a_field_that_grows_across_a_wall_gives_its_torque(caarc):
    """Taps stand for patches, so ∫ y² dy is met only as closely as their spacing allows."""
    total = floor_loads(caarc, lambda x, y, z: windward(x, y, z) * (y - (y.max() + y.min()) / 2) * 400 / DEPTH).sum(
        axis=0
    )
    assert total[2] == pytest.approx(-Q * HEIGHT * DEPTH**2 / 12, rel=0.03)


def test_a_dead_taps_wall_goes_to_its_neighbours(caarc):
    dead = next(i for i, (x, *_) in enumerate(caarc.positions) if np.isclose(x, min(caarc.positions)[0]))

    def broken(x, y, z):
        return np.where(np.arange(len(x)) == dead, np.nan, windward(x, y, z))

    assert_allclose(floor_loads(caarc, broken, dead_taps=[caarc.names[dead]]), floor_loads(caarc, windward), atol=1e-3)
    with pytest.raises(loadgen.InputError, match=f"sample 1, column of tap {caarc.names[dead]}"):
        floor_loads(caarc, broken)


ELL = [(0, 0), (0.2, 0), (0.2, 0.1), (0.1, 0.1), (0.1, 0.3), (0, 0.3)]


def ell_taps(path):
    random, rows = np.random.default_rng(0), ["tap,x,y,z"]
    for start, end in zip(np.array(ELL), np.roll(ELL, -1, axis=0), strict=True):
        for along, z in random.uniform(0.1, 0.9, (5, 2)):
            rows.append(",".join(map(str, [f"T{len(rows)}", *(start + along * (end - start)), z * 0.5])))
    path.write_text("\n".join(rows))
    return loadgen.read_taps(path, plan=ELL, height=0.5)


def test_scattered_taps_tile_a_re_entrant_plan(tmp_path):
    taps, levels = ell_taps(tmp_path / "taps.csv"), [0, 13, 31, 50]
    assert_allclose(floor_loads(taps, lambda x, y, z: 1 + 0 * x, levels, scale=100), 0, atol=1e-3)
    inner = floor_loads(taps, lambda x, y, z: np.isclose(x, 0.1) & (y > 0.1), levels, scale=100).sum(axis=0)
    assert_allclose(inner, np.array([-1, 0, 20 - 15]) * Q * 20 * 50, atol=1e-3)


def test_a_tap_off_the_walls_is_named_by_line(tmp_path):
    taps = ell_taps(tmp_path / "taps.csv")
    astray = replace(taps, positions=((0.05, 0.05, 0.2), *taps.positions[1:]))
    with pytest.raises(loadgen.InputError, match="taps.csv, line 2: tap T1 .* not on a wall"):
        floor_loads(astray, lambda x, y, z: x, [25, 50], scale=100)


@pytest.mark.parametrize("form", ["csv", "npy", "mat", "v7.3.mat"])
def test_cp_tables_read_alike_in_every_form(tmp_path, form):
    taps, cp, path = (
        ell_taps(tmp_path / "taps.csv"),
        np.random.default_rng(1).normal(size=(7, 30)),
        tmp_path / f"cp.{form}",
    )
    if form == "csv":
        np.savetxt(path, cp[:, ::-1], delimiter=",", header=",".join(taps.names[::-1]), comments="")
    elif form == "v7.3.mat":
        with h5py.File(path, "w", userblock_size=512) as file:
            file["Cp"] = cp.T
    else:
        np.save(path, cp) if form == "npy" else io.savemat(path, {"Cp": cp})
    assert_allclose(loadgen.read_pressures(path, taps, direction=0, reference_speed=10, time_step=0.01).cp, cp)


def write_tpu(path, angle, face):
    """Breadth 0.08, depth 0.12 and height 0.15 m, with Cp near 1 on one face and 0 elsewhere."""
    starts = np.cumsum([0, 0.08, 0.12, 0.08, 0.12])
    rows = [
        (starts[f] + share * (starts[f + 1] - starts[f]), z, 0, f + 1)
        for f in range(4)
        for share in (0.25, 0.75)
        for z in (0.04, 0.11)
    ]
    taps = np.array(rows).T
    taps[2] = np.arange(1, 17)
    cp = (taps[3] == face) * (1 + 0.1 * np.sin(np.arange(400) * 2 * np.pi / 10))[:, None]
    sizes = {"Building_breadth": 0.08, "Building_depth": 0.12, "Building_height": 0.15, "Sample_frequency": 1000}
    facts = {"Wind_direction_angle": angle, "Uh_AverageWindSpeed": "11.0"}
    io.savemat(path, {"Wind_pressure_coefficients": cp, "Location_of_measured_points": taps} | sizes | facts)
    return path


@pytest.mark.parametrize("angle, face, direction, force", [(0, 1, 180, (8, 0)), (90, 2, 90, (0, 12))])
def test_tpu_angles_run_anticlockwise_and_records_scale(tmp_path, angle, face, direction, force):
    loads = loadgen.from_pressures(
        loadgen.read_tpu(write_tpu(tmp_path / "a.mat", angle, face)), [0, 7, 15], scale=100, speed=40
    )
    assert (loads.direction, loads.time_step) == (direction, pytest.approx(0.001 * 100 * 11 / 40))
    assert_allclose(loads.forces.mean(axis=2).sum(axis=0), [*np.multiply(force, Q * 15), 0], atol=1e-3)


def test_tpu_files_run_through_a_study(tmp_path):
    records = [{"file": write_tpu(tmp_path / f"{angle}.mat", angle, face)} for angle, face in ((0, 1), (90, 2))]
    wind = {"source": "pressures", "records": records, "symmetry": "rectangle", "speeds": [1], "duration": "record"}
    shear = dad.run(small_study(wind=wind, climate=None)).database["base_load"].sel(speed=1)
    expected = 1.1 * 1.225 / 2 * (15 - 4.5 / 2) * np.array([[8, 0], [0, 12]] * 2)
    assert list(shear["direction"]) == [0, 90, 180, 270]
    assert_allclose(shear.sel(action=["shear_x", "shear_y"]), expected, rtol=0.06, atol=1e-6)
