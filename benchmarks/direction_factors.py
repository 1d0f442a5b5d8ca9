"""He, Quan and Gu's 50 × 50 × 450 m tower, under synthetic loads and Dublin Airport's record.

python benchmarks/direction_factors.py DATA/dublin-airport/dly532.csv
"""

import sys

import numpy as np
import xarray as xr

import dad_opensees as dad
import loadgen

LEVELS, ANGLES, SPEED = np.arange(15.0, 451, 15), np.arange(0.0, 360, 5), 50


def peaks(twist):
    """Coefficients of the base moment about x, by the wind's angle at 10 m, as in their tunnel."""
    found = []
    for angle in ANGLES:
        options = {"speed": SPEED, "duration": 36_000, "highest_frequency": 0.3, "terrain": "open", "veering": twist}
        loads = loadgen.synthetic_loads(LEVELS, 50, 50, direction=angle + twist[-1], **options)
        found.append(dad.base_moment_peaks(LEVELS @ loads.forces[:, 1], loads.time_step))
    return xr.DataArray(found, {"direction": ANGLES}) / (50 * 450**2 * 1.225 * SPEED**2 / 2)


if __name__ == "__main__":
    storms = dad.read_station(sys.argv[1], speed="hm", direction="ddhm", unit="knots", averaging=600, height=10)
    twist = np.array([dad.veering_angle("ekman", level, latitude=53.4) for level in LEVELS])
    factors = dad.direction_factors(storms, mri=50, veering=twist[-1])
    print(f"{len(storms):,} storms, {storms.rate:.1f} a year; veering {twist[-1]:.1f}° at the roof")
    print(factors.to_dataframe().round(2))
    straight, twisted = peaks(0 * twist), peaks(twist)
    print(f"Worst coefficient: {straight.max():.2f} in straight wind, {twisted.max():.2f} in twisted")
    method, truth = dad.twist_influence(straight, factors), dad.twist_influence(twisted, factors)["plain"]
    print(f"δ runs from {method['delta'].min():.2f} to {method['delta'].max():.2f}")
    for name in ("plain", "corrected"):
        cover = method[name] / truth
        short = f"short at {(cover < 1).sum():d} of {cover.size} orientations"
        print(f"{name} over twisted: {cover.min():.3f} to {cover.max():.3f}; {short}")
