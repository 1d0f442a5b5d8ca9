"""Floor loads: what every source gives."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from dad_inputs.errors import InputError
from loadgen.angles import Array, direction_towards, downwind, to_direction
from loadgen.geometry import check_positive, per_floor

AIR_DENSITY = 1.225  # kg/m³


@dataclass(frozen=True, eq=False)
class FloorLoads:
    """The loads of one wind direction at one speed. A single sample is a static load."""

    direction: float  # where the wind comes from, degrees clockwise from +x
    time_step: float  # s
    forces: Array  # [floor, (fx, fy, mz), time] in N and N·m, at each centre of mass, from the lowest floor up
    speed: float  # hourly mean at the roof, m/s
    synthetic: bool = False

    def __post_init__(self) -> None:
        forces = np.asarray(self.forces, dtype=np.float64)
        if forces.ndim != 3 or forces.shape[1] != 3 or forces.size == 0:
            raise InputError(f"forces has the shape {forces.shape}. Give [floor, (fx, fy, mz), time].")
        check_positive(time_step=self.time_step, speed=self.speed)
        object.__setattr__(self, "forces", forces)
        object.__setattr__(self, "direction", to_direction(self.direction))

    @property
    def duration(self) -> float:
        """Seconds, counting one step for each sample."""
        return self.forces.shape[-1] * self.time_step

    def at_speed(self, speed: float, *, scale: float = 1.0) -> "FloorLoads":
        """The same flow at another speed, round a building `scale` times as large."""
        check_positive(speed=speed, scale=scale)
        if (speed, scale) == (self.speed, 1):
            return self
        ratio = speed / self.speed
        factors = (ratio * scale) ** 2 * np.array([[1], [1], [scale]])
        return replace(self, time_step=self.time_step * scale / ratio, forces=self.forces * factors, speed=speed)

    def cut(self, duration: float) -> "FloorLoads":
        """The first `duration` seconds, or all there is. A history keeps two samples at least."""
        check_positive(duration=duration)
        samples = math.ceil(duration / self.time_step - 1e-6)
        return replace(self, forces=self.forces[..., : max(2, samples)])

    def about(self, points: ArrayLike) -> "FloorLoads":
        """The same loads with moments about `points`: (x, y) from the present point, once or a floor."""
        x, y = per_floor("centres", points, len(self.forces), 2).T[..., None]
        if not (x.any() or y.any()):
            return self
        forces = self.forces.copy()
        forces[:, 2] += y * forces[:, 0] - x * forces[:, 1]
        return replace(self, forces=forces)

    def transformed(self, matrix: Array) -> "FloorLoads":
        """Wind and loads under a 2 × 2 rotation or reflection of the plan. A reflection reverses torque."""
        if np.array_equal(matrix, np.eye(2)):
            return self
        mixing = np.zeros((3, 3))
        mixing[:2, :2], mixing[2, 2] = matrix, np.sign(np.linalg.det(matrix))
        direction = direction_towards(matrix @ downwind(self.direction))
        return replace(self, direction=direction, forces=mixing @ self.forces)
