"""36 directions × 500 taps × 32,768 synthetic samples, from compressed TPU files to loads on 60 floors.

python benchmarks/pressures.py        It needs 2.3 GB of temporary disk.
"""

import tempfile
import tracemalloc
from pathlib import Path

import numpy as np
from measure import show, timed
from scipy import io

import loadgen


def write(path, angle):
    along, height = np.meshgrid(np.arange(0.01, 0.4, 0.02), np.arange(0.01, 0.5, 0.02))
    taps = np.array([along.ravel(), height.ravel(), np.arange(1, 501), along.ravel() // 0.1 + 1])
    cp = np.random.default_rng(angle).standard_normal((32_768, 500), np.float32)
    facts = {"Building_breadth": 0.1, "Building_depth": 0.1, "Building_height": 0.5, "Sample_frequency": 1000}
    facts |= {"Wind_direction_angle": angle, "Uh_AverageWindSpeed": 11}
    io.savemat(
        path, {"Wind_pressure_coefficients": cp, "Location_of_measured_points": taps, **facts}, do_compression=True
    )
    return path


def convert(path):
    return loadgen.from_pressures(loadgen.read_tpu(path), np.linspace(0, 200, 61)[1:], scale=400, speed=40)


def each(function, paths):
    for path in paths:
        function(path)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        paths = [write(Path(folder, f"{angle}.mat"), angle) for angle in range(0, 360, 10)]
        reading = timed(each, io.loadmat, paths)[0]
        show("Reading alone, s", reading)
        show("Reading and converting, over reading", timed(each, convert, paths)[0] / reading, "at most 3")
        tracemalloc.start()
        each(convert, paths[:3])
        show("Peak memory, GB", tracemalloc.get_traced_memory()[1] / 1e9, "one direction's Cp is 0.13")
