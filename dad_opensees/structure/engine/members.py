"""The checked elements, and their forces in the axes of their sections."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from dad_inputs.errors import AnalysisError, InputError
from dad_opensees.structure.building import UNITS, Building
from dad_opensees.structure.engine import free_tag, ops
from dad_opensees.structure.model import Array

# localForce is what the nodes put on an element: N, Vy, Vz, T, My, Mz at its first node, then at its second.
START_SIGNS = np.array([1, 1, 1, -1, 1, -1])
WIND_COLUMNS = [0, 1, 2, 3, 4, 5, 10, 11]


@dataclass(frozen=True)
class Members:
    name: str
    tags: list[int]
    ends: Array  # [member, (start, end), (x, y, z)] m
    is_column: NDArray[np.bool_]
    lengths: Array  # [member] between any rigid joint offsets, in the model's units
    turned: NDArray[np.intp]  # the beams whose local z is not up
    turns: Array  # [turned, 3, 3] from local axes to the section's
    scale: Array  # [12] from localForce to our signs, in SI

    def local_forces(self) -> Array:
        """[member, 12] now, as OpenSees has them."""
        return np.array([ops.eleResponse(tag, "localForce") for tag in self.tags])

    def wind_forces(self, local: Array) -> Array:
        """[..., member, WIND_FORCES] from local forces that come of no load along the members."""
        forces = self._turn(local).take(WIND_COLUMNS, axis=-1)
        forces *= self.scale[WIND_COLUMNS]
        return forces

    def station_forces(self, local: Array, spans: Array) -> Array:
        """[member, STATIONS, FORCES], with the loads along the members as `gravity.span_effects` gives them."""
        unbalanced = np.abs(local[:, :3] + local[:, 6:9] + spans[:, 0]).max(axis=1)
        size = np.abs(spans[:, 0]).max(axis=1)
        for row in np.flatnonzero((size > 0) & (unbalanced > 1e-3 * size + 1e-9 * np.abs(local).max())):
            raise InputError(
                f"{self.name}: element {self.tags[row]} does not carry the eleLoad that it was given. OpenSees "
                "ignores partial or sloping loads on some elements. Give the load as -beamPoint loads."
            )
        start, end = (self._turn(local) * self.scale).reshape(-1, 2, 6).transpose(1, 0, 2)
        _, first_half, moment = self._turn(spans.reshape(-1, 9)).reshape(-1, 3, 3).transpose(1, 0, 2)
        middle = (start + end) / 2
        middle[:, :3] = start[:, :3] + first_half * self.scale[0]
        middle[:, 4:] -= moment[:, [2, 1]] * self.scale[4]
        return np.stack([start, middle, end], axis=1)

    def _turn(self, local: Array) -> Array:
        if not len(self.turned):
            return local
        section = local.copy()
        chosen = local[..., self.turned, :]
        vectors = chosen.reshape(*chosen.shape[:-1], -1, 3)
        section[..., self.turned, :] = (vectors @ self.turns.transpose(0, 2, 1)).reshape(chosen.shape)
        return section

    @contextmanager
    def recording(self, folder: Path) -> Iterator[list[Array]]:
        """Gives a list that, after the block, holds the local forces [member, 12] of each converged step.

        A binary recorder is five times as quick as asking each element.
        """
        path, steps = folder / "forces.bin", list[Array]()
        ops.recorder("Element", "-binary", str(path), "-ele", *self.tags, "localForce")
        yield steps
        ops.remove("recorders")
        line = np.dtype([("forces", float, (len(self.tags), 12)), ("newline", "S1")])
        if not (size := path.stat().st_size) or size % line.itemsize:
            raise AnalysisError(f"OpenSees could not write its forces in {folder.parent}. Free some space there.")
        steps.extend(np.fromfile(path, line)["forces"])
        path.unlink()


def read_members(building: Building, base: float) -> Members:
    """The checked members of the model in OpenSees, which must hold no load."""
    force, length = UNITS[building.units]
    tags, present = [tag for tag, _ in building.members], set(ops.getEleTags())
    axes = []
    for tag, section in building.members:
        if tag not in present:
            raise InputError(f"{building.name}: there is no element {tag}. Remove it from members.{section}.")
        axes.append([ops.eleResponse(tag, axis) for axis in ("xaxis", "yaxis", "zaxis")])
        if len(ops.eleResponse(tag, "localForce")) != 12 or [len(axis) for axis in axes[-1]] != [3, 3, 3]:
            raise InputError(
                f"{building.name}: element {tag} is a {ops.eleType(tag)}, which does not give the 12 end forces "
                f"and the axes of a beam-column. Remove it from members.{section}; it stays in the model."
            )
    local = np.array(axes)  # [member, local axis, (x, y, z)]
    ends = np.array([[ops.nodeCoord(node) for node in ops.eleNodes(tag)] for tag in tags])
    is_column = np.abs(local[:, 0, 2]) > 0.5**0.5
    turned = np.flatnonzero(~is_column & ((np.abs(local[:, 1, 2]) > 1e-12) | (local[:, 2, 2] < 0)))
    angles = np.arctan2(local[turned, 1, 2], local[turned, 2, 2])  # from local z to up, towards local y
    turns = np.array([[[1, 0, 0], [0, c, -s], [0, s, c]] for c, s in zip(np.cos(angles), np.sin(angles), strict=True)])
    scale = np.concatenate([START_SIGNS, -START_SIGNS]) * np.tile(np.repeat([force, force * length], 3), 2)
    lengths = _clear_lengths(tags, np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1))
    return Members(building.name, tags, ends * length - (0, 0, base), is_column, lengths, turned, turns, scale)


def _clear_lengths(tags: list[int], between_nodes: Array) -> Array:
    """OpenSees does not report joint offsets, but a uniform load's end shears add up to the length."""
    pattern, load = free_tag(), 1e-6
    ops.timeSeries("Constant", pattern)
    ops.pattern("Plain", pattern, pattern)
    ops.eleLoad("-ele", *tags, "-type", "-beamUniform", -load, 0.0)
    ops.reset()
    lengths = np.array([sum(ops.eleResponse(tag, "localForce")[1::6]) for tag in tags]) / load
    ops.remove("loadPattern", pattern)
    ops.reset()
    return np.where(lengths > 1e-3 * between_nodes, lengths, between_nodes)
