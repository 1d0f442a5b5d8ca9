"""A generalised Pareto tail over the largest storms, for MRIs beyond the record."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import boxcox, inv_boxcox

_SHAPES = (-1.0, 0.8)  # every shape that a wind effect could have, and more
_SAMPLES, _BINS = 20_000, 20


def tail_size(count: int) -> int:
    """How many of `count` storms are fitted. It grows with the record, as its share of the record shrinks."""
    return min(count - 1, max(30, round(3 * count**0.5)))


@dataclass(frozen=True)
class Tail:
    """Arrays are [series]; the scale and shape are those of `scipy.stats.genpareto`."""

    threshold: NDArray[np.float64]
    scale: NDArray[np.float64]
    shape: NDArray[np.float64]
    size: int  # storms above the threshold
    threshold_mri: float

    @classmethod
    def fit(cls, effects: NDArray, size: int, reach: float) -> "Tail":
        """By L-moments, to the `size` largest `effects` [series, rank] of a record of `reach` years."""
        excess = effects[:, :size] - effects[:, size, None]
        mean, spread = excess.mean(axis=1), (excess * np.linspace(1, -1, size)).mean(axis=1)
        # Equal excesses, or a single one, have no fit: their tail stays at the largest storm.
        fits = (spread > 1e-9 * mean) & (spread < (1 - 1e-9) * mean)
        shape = 2 - np.divide(mean, spread, out=np.full_like(mean, 2), where=fits)
        return cls(effects[:, size], np.where(fits, (1 - shape) * mean, 0), shape, size, reach / (size + 1))

    def excess(self, mri: ArrayLike) -> NDArray[np.float64]:
        return self.scale * boxcox(np.asarray(mri) / self.threshold_mri, self.shape)

    def frequency(self, effect: NDArray) -> NDArray[np.float64]:
        """Exceedances a year of an `effect` above the threshold."""
        with np.errstate(all="ignore"):
            longer = inv_boxcox((effect - self.threshold) / self.scale, self.shape)
            return np.nan_to_num(1 / longer, posinf=0) / self.threshold_mri

    def bound(self, mri: float, level: float) -> NDArray[np.float64]:
        """The effect that the true one at `mri` stays below with probability `level`."""
        shapes, errors = _errors(self.size, mri / self.threshold_mri)
        return self.threshold + self.excess(mri) * np.interp(self.shape, shapes, np.quantile(errors, level, 1))


@lru_cache(maxsize=32)
def _errors(size: int, extrapolation: float) -> tuple[NDArray, NDArray]:
    """True over fitted excess [bin, sample] in simulated records, binned by their fitted shapes [bin].

    The ratio depends on neither threshold nor scale, so one simulation serves every series.
    """
    rng = np.random.default_rng(0)
    fitted, ratios = [], []
    for _ in range(_BINS):  # in parts, to keep memory small
        shape = rng.uniform(*_SHAPES, _SAMPLES // _BINS)
        # The frequencies of a record's largest storms are the arrivals of a Poisson process.
        frequency = rng.standard_exponential((len(shape), size + 1)).cumsum(axis=1) / (size + 1)
        effects = boxcox(1 / frequency, shape[:, None])
        tail = Tail.fit(effects, size, reach=size + 1)
        fitted.append(tail.shape)
        ratios.append((boxcox(extrapolation, shape) - tail.threshold) / tail.excess(extrapolation))
    rising = np.argsort(np.concatenate(fitted)).reshape(_BINS, -1)
    return np.median(np.concatenate(fitted)[rising], axis=1), np.concatenate(ratios)[rising]
