"""Drift, roof acceleration and base loads, which follow from the floors' motion alone."""

import numpy as np

from dad_opensees.structure.model import Array, Floors

CORNERS = ("SW", "SE", "NE", "NW")
COMPONENTS = ("x", "y", "resultant")
BASE_ACTIONS = ("shear_x", "shear_y", "moment_x", "moment_y", "torque")


def point_motion(floors: Floors, floor: int, points: Array) -> Array:
    """How plan points [point, (x, y)] move with a floor: [point, (x, y), coordinate]. Floor -1 is the ground."""
    motion = np.zeros((len(points), 2, floors.mass.size))
    if floor >= 0:
        arm_x, arm_y = (points - floors.centres[floor]).T
        motion[:, 0, 3 * floor] = motion[:, 1, 3 * floor + 1] = 1
        motion[:, 0, 3 * floor + 2], motion[:, 1, 3 * floor + 2] = -arm_y, arm_x
    return motion


def drift_matrix(floors: Floors) -> Array:
    """Drift over storey height at the corners of each storey's upper floor: [storey, corner, (x, y), coordinate]."""
    heights = np.diff(floors.levels, prepend=0)
    return np.array(
        [
            (point_motion(floors, floor, corners) - point_motion(floors, floor - 1, corners)) / heights[floor]
            for floor, corners in enumerate(floors.corners)
        ]
    )


def base_matrix(floors: Floors) -> Array:
    """Base loads from floor forces, about the ground below the lowest centre of mass: [action, coordinate]."""
    arm_x, arm_y = (floors.centres - floors.centres[0]).T
    base = np.zeros((len(BASE_ACTIONS), len(floors.levels), 3))
    base[0, :, 0] = base[1, :, 1] = base[4, :, 2] = 1
    base[2, :, 1], base[3, :, 0] = -floors.levels, floors.levels
    base[4, :, 0], base[4, :, 1] = -arm_y, arm_x
    return base.reshape(len(BASE_ACTIONS), -1)


def drift_peaks(floors: Floors, displacement: Array) -> Array:
    """[storey, corner, COMPONENTS], from displacements [coordinate, step]."""
    peaks = []
    for storey in drift_matrix(floors):
        x, y = np.abs(storey @ displacement).transpose(1, 0, 2)
        peaks.append(np.stack([x, y, np.hypot(x, y)], axis=1).max(axis=2))
    return np.array(peaks)


def acceleration_peaks(floors: Floors, roof: Array) -> Array:
    """The resultant at each roof corner, from the roof's accelerations [(x, y, rotation), step]."""
    corners = point_motion(floors, len(floors.levels) - 1, floors.corners[-1])[..., -3:]
    return np.sqrt([np.square(corner @ roof).sum(axis=0).max() for corner in corners])
