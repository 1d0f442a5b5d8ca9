"""Synthetic hurricanes for Miami: a parametric vortex carried along straight tracks."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dad_inputs.errors import InputError
from dad_inputs.limits import check_size
from dad_opensees.climate.storms import KNOT, SECTORS, Storms, to_standard


@dataclass(frozen=True)
class Tracks:
    """Statistics of hurricanes where they pass nearest to a site."""

    radius: float  # km within which a pass counts
    rate: float  # passes a year
    wind_shape: float  # Weibull, of the strongest 1-minute wind's excess over hurricane force
    wind_scale: float  # m/s
    wind_limit: float  # m/s, the strongest in the basin, at which the Weibull is truncated
    travel_median: float  # m/s, lognormal
    travel_spread: float
    headings: tuple[float, ...]  # deciles, degrees from north that the storm moves towards


# Fitted to NOAA's HURDAT2, 1851 to 2015, by benchmarks/fit_hurricane_tracks.py.
MIAMI = Tracks(
    radius=250,
    rate=0.424,
    wind_shape=1.54,
    wind_scale=17.5,
    wind_limit=84.9,
    travel_median=5.6,
    travel_spread=0.47,
    headings=(-119, -87, -74, -62, -44, -24, -4, 22, 37, 47, 127),
)
HURRICANE = 63.5 * KNOT  # winds are recorded to 5 knots, so none lies on this threshold
DEFAULT_SEED = 1

_LATITUDE = 25.77
_HOLLAND_B = 1.3
_INFLOW = np.radians(20)
_EYE_SPREAD = 0.35  # of the logarithm of the radius of strongest wind
_CARRIED = 0.5  # share of the storm's travel in its surface wind
_LAND_OVER_SEA = 0.85  # the one figure that is set to meet the code's 700-year speed
_ALONG_TRACK = np.sinh(np.linspace(-3.2, 3.2, 161))  # in radii of strongest wind; finest at the eye
_BLOCK = 2000  # storms simulated at once


def simulate_hurricanes(storms: int = 999, seed: int = DEFAULT_SEED) -> Storms:
    """Synthetic hurricanes at Miami in 16 sectors. A longer record of one seed begins with the shorter."""
    if storms < 1 or seed < 0:
        raise InputError(f"storms = {storms}, seed = {seed}: give at least one storm, and a seed from 0 up.")
    check_size(storms, "storms", "synthetic hurricanes")
    draws = np.random.default_rng(seed).random((storms, 5))
    speeds = np.concatenate([_sector_speeds(draws[at : at + _BLOCK]) for at in range(0, storms, _BLOCK)])
    description = f"{storms:,} synthetic Miami hurricanes (seed {seed})"
    return Storms(speeds, SECTORS, MIAMI.rate, description=description, synthetic=True)


def _sector_speeds(draws: NDArray) -> NDArray:
    """Hourly m/s at 10 m [storm, sector], from uniform `draws` [storm, 5]."""
    from scipy.special import ndtri

    for_wind, for_eye, for_travel, for_heading, for_offset = draws.T[:, :, None]
    below_limit = -np.expm1(-(((MIAMI.wind_limit - HURRICANE) / MIAMI.wind_scale) ** MIAMI.wind_shape))
    strongest = HURRICANE + MIAMI.wind_scale * (-np.log1p(-for_wind * below_limit)) ** (1 / MIAMI.wind_shape)
    # The median radius of strongest wind, km, is that of Willoughby, Darling and Rahn (2006).
    eye = 46.4 * np.exp(-0.0155 * strongest + 0.0169 * _LATITUDE + _EYE_SPREAD * ndtri(for_eye))
    carried = _CARRIED * MIAMI.travel_median * np.exp(MIAMI.travel_spread * ndtri(for_travel))
    heading = np.interp(for_heading, np.linspace(0, 1, len(MIAMI.headings)), MIAMI.headings)

    # Complex plane, in radii of strongest wind: the storm moves along +1, with +i on its left.
    site = _ALONG_TRACK + 1j * (2 * for_offset - 1) * MIAMI.radius / eye
    distance = np.maximum(np.abs(site), 1e-3)
    closeness = distance**-_HOLLAND_B
    profile = np.sqrt(closeness * np.exp(1 - closeness))  # Holland's, 1 at the eye wall
    swirl = site / distance * 1j * np.exp(1j * _INFLOW)  # anticlockwise, and inwards
    wind = profile * ((strongest - carried) * swirl + carried)

    comes_from = heading - np.degrees(np.angle(wind)) + 180
    sector = (np.rint(comes_from / 22.5).astype(int) - 1) % len(SECTORS)
    speeds = np.zeros((len(draws), len(SECTORS)))
    np.maximum.at(speeds, (np.arange(len(draws))[:, None], sector), np.abs(wind))
    return np.round(speeds * _LAND_OVER_SEA * to_standard(averaging=60), 2)
