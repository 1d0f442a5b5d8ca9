"""The wall that each tap stands for: every point of a wall belongs to the nearest tap on that wall."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from loadgen.angles import Array

Polygon = list[tuple[float, float]]


def wall_areas(taps: Array, length: float, edges: Array) -> Array:
    """[(area, its first moment along the wall), band, tap] for `taps` [tap, (along, up)].

    The bands lie between the heights `edges`. The areas tile each band exactly.
    """
    result = np.zeros((2, len(edges) - 1, len(taps)))
    wall = [(0.0, edges[0]), (length, edges[0]), (length, edges[-1]), (0.0, edges[-1])]
    for tap, cell in enumerate(_nearest_cells(taps, [(float(s), float(z)) for s, z in wall])):
        heights = [z for _, z in cell] or [math.inf]
        for band in np.flatnonzero((edges[1:] > min(heights)) & (edges[:-1] < max(heights))):
            piece = _clip(_clip(cell, 0, 1, float(edges[band + 1])), 0, -1, -float(edges[band]))
            result[:, band, tap] = _area_and_moment(piece)
    return result


def _nearest_cells(taps: Array, wall: Polygon) -> Iterator[Polygon]:
    for tap in taps:
        cell, (s, z) = wall, tap.tolist()
        for other in taps[np.argsort(np.hypot(*(taps - tap).T))[1:]].tolist():
            if not cell or math.dist((s, z), other) > 2 * max(math.dist((s, z), point) for point in cell):
                break  # no tap further off can cut the cell
            ds, dz = other[0] - s, other[1] - z
            cell = _clip(cell, ds, dz, ds * (s + ds / 2) + dz * (z + dz / 2))
        yield cell


def _clip(polygon: Polygon, a: float, b: float, limit: float) -> Polygon:
    """The part of a convex polygon where a s + b z ≤ limit."""
    kept = []
    for (s0, z0), (s1, z1) in pairwise(polygon + polygon[:1]):
        over0, over1 = a * s0 + b * z0 - limit, a * s1 + b * z1 - limit
        if over0 <= 0:
            kept.append((s0, z0))
        if (over0 < 0 < over1) or (over1 < 0 < over0):
            share = over0 / (over0 - over1)
            kept.append((s0 + share * (s1 - s0), z0 + share * (z1 - z0)))
    return kept


def _area_and_moment(polygon: Polygon) -> tuple[float, float]:
    area = moment = 0.0
    for (s0, z0), (s1, z1) in pairwise(polygon + polygon[:1]):
        area += (z1 - z0) * (s0 + s1) / 2
        moment += (z1 - z0) * (s0 * s0 + s0 * s1 + s1 * s1) / 6
    return area, moment
