"""Signs that a record was not read as it was meant."""

import numpy as np
from scipy import fft

from loadgen.angles import CONVENTIONS, Convention, direction_towards, to_direction
from loadgen.loads import FloorLoads

# A long plan is pushed well off the wind's line: by 50° at 4:1.
_ROUGHLY = 55


def pushed_from(loads: FloorLoads) -> float | None:
    """The direction that the mean force suggests, if there is a clear one."""
    shear = loads.forces[:, :2].sum(axis=0)
    mean = shear.mean(axis=1)
    return direction_towards(mean) if np.hypot(*mean) > 0.2 * np.hypot(*shear.std(axis=1)) else None


def is_downwind(direction: float, suggested: float | None) -> bool:
    return suggested is None or abs((direction - suggested + 180) % 360 - 180) <= _ROUGHLY


def fitting_conventions(suggested: dict[float, float | None]) -> list[Convention]:
    """The conventions that put the force downwind at every angle, given the direction that each suggests."""
    return [
        name
        for name in CONVENTIONS
        if all(is_downwind(to_direction(angle, name), found) for angle, found in suggested.items())
    ]


def highest_frequency(loads: FloorLoads) -> float:
    """The frequency in Hz above which the record holds nothing, be it for its step or for a filter."""
    totals = loads.forces.sum(axis=0)
    samples = totals.shape[1]
    tapered = (totals - totals.mean(axis=1, keepdims=True)) * np.kaiser(samples, 14)
    above = np.cumsum(abs(fft.rfft(tapered)[:, ::-1]) ** 2, axis=1)[:, ::-1]
    held = np.flatnonzero((above > 1e-10 * above[:, :1]).any(axis=0))
    return float(held[-1] / loads.duration) if held.size else 0.0
