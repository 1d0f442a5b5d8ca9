"""Files of floor loads: our CSV and binary form, WE-UQ's floor forces, and SimCenter's events."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from dad_inputs.arrays import ARRAY_SUFFIXES, Variables, read_variables
from dad_inputs.errors import InputError
from dad_inputs.limits import check_size
from dad_inputs.tables import name_key, read_table
from loadgen.angles import Array, Convention, to_direction
from loadgen.histories import (
    ForceUnit,
    check_length,
    check_values,
    even_step,
    force_factor,
    load_columns,
    settle,
    table_step,
)
from loadgen.loads import FloorLoads

_COMPONENTS = ("fx", "fy", "mz")
_VERSION = 1
_NOTE = re.compile(r"(synthetic )?floor loads at direction ([\d.e+-]+) and speed ([\d.e+-]+) m/s", re.IGNORECASE)
_SIMCENTER_DOFS = {1: 0, 2: 1, 6: 2}


@dataclass(frozen=True)
class FloorFile:
    """What a file holds, in N and N·m. What it does not state is None."""

    where: str
    forces: Array
    time_step: float
    direction: float | None = None
    speed: float | None = None
    height: float | None = None  # of the model
    synthetic: bool = False

    def loads(self, direction: float | None, speed: float | None) -> FloorLoads:
        return FloorLoads(
            settle("direction", direction, self.direction, self.where),
            self.time_step,
            self.forces,
            settle("reference_speed", speed, self.speed, self.where),
            self.synthetic,
        )


def read_floor_loads(
    path: str | Path,
    *,
    direction: float | None = None,
    reference_speed: float | None = None,
    convention: Convention = "from-clockwise",
    unit: ForceUnit | None = None,
    floors: int | None = None,
) -> FloorLoads:
    """Read a table, a .npz of ours, a WE-UQ file or a SimCenter event, at the file's own scale.

    Give the `direction`, in `convention`, and the roof speed of the record, unless the file states them.
    """
    direction = None if direction is None else to_direction(direction, convention)
    return read_floor_file(Path(path), unit, floors).loads(direction, reference_speed)


def write_floor_loads(path: str | Path, loads: FloorLoads) -> None:
    """Write a .npz, which is compact and quick, or else a CSV. Both read back to the same numbers."""
    floors, _, samples = loads.forces.shape
    if Path(path).suffix.lower() == ".npz":
        with Path(path).open("wb") as file:
            np.savez(file, loadgen_version=_VERSION, **vars(loads))
        return
    kind = "Synthetic floor" if loads.synthetic else "Floor"
    note = f"# {kind} loads at direction {loads.direction} and speed {loads.speed} m/s (s N N·m)"
    rows = np.column_stack([loads.time_step * np.arange(samples), loads.forces.reshape(-1, samples).T])
    header = f"{note}\n{','.join(['time', *_column_names(floors)])}"
    np.savetxt(path, rows, fmt="%.17g", delimiter=",", header=header, comments="", encoding="utf-8")


def read_floor_file(path: Path, unit: str | None, floors: int | None) -> FloorFile:
    if path.suffix.lower() not in ARRAY_SUFFIXES:
        content = _read_table(path, unit)
    elif "loadgen_version" in (variables := read_variables(path)):
        content = _read_binary(variables)
    elif "timeSeries" in variables or "Events" in variables:
        content = _read_simcenter(variables, unit)
    elif "Fx" in variables:
        content = _read_we_uq(variables, unit)
    else:
        raise InputError(
            f"{path}: these are not floor loads that we know. Give a CSV, a .npz that loadgen wrote, "
            "a WE-UQ file (with Fx, Fy and Tz) or a SimCenter event (with timeSeries)."
        )
    count, _, samples = content.forces.shape
    if floors is not None and count != floors:
        raise InputError(
            f"{path}: there are loads for {count} floors, but the building has {floors}. "
            f"Give {', '.join(_COMPONENTS)} for floors 1 to {floors}."
        )
    check_length(samples, str(path))
    check_values(
        content.forces.reshape(-1, samples),
        lambda row, at, text: InputError(f"{path}, {_column_names(count)[row]}, sample {at + 1}: {text}"),
    )
    return content


def _column_names(floors: int) -> list[str]:
    return [f"{component}_{floor + 1}" for floor in range(floors) for component in _COMPONENTS]


def _read_table(path: Path, unit: str | None) -> FloorFile:
    table = read_table(path, ("time", "fx_1"))
    numbers = {
        name: int(match[1])
        for name in table.columns
        if (match := re.fullmatch(r"(?:fx|fy|mz)([0-9]{1,9})", name_key(name)))
    }
    if 0 in numbers.values():
        raise table.error(None, min(numbers, key=numbers.__getitem__), "floors count from 1. Renumber them.")
    floors = max(numbers.values())
    check_size(floors, "storeys", str(path))
    forces = load_columns(table, _column_names(floors), unit).T.reshape(floors, 3, -1)
    note = _NOTE.search(table.notes)
    direction, speed = (float(note[2]), float(note[3])) if note else (None, None)
    return FloorFile(str(path), forces, table_step(table), direction, speed, None, bool(note and note[1]))


def _read_binary(file: Variables) -> FloorFile:
    if file.number("loadgen_version") > _VERSION:
        raise InputError(f"{file.where}: a newer loadgen wrote this file. Upgrade dad-opensees.")
    forces = file.array("forces")
    if forces.ndim != 3 or forces.shape[1] != 3:
        raise file.error("forces", f"its shape is {forces.shape}. Give [floor, (fx, fy, mz), time].")
    direction, synthetic = file.number("direction", positive=False), bool(file.array("synthetic").any())
    return FloorFile(file.where, forces, file.number("time_step"), direction, file.number("speed"), None, synthetic)


def _read_we_uq(file: Variables, unit: str | None) -> FloorFile:
    fx, fy, tz = (np.atleast_2d(file.array(name)) for name in ("Fx", "Fy", "Tz"))
    if not (fx.ndim == 2 and fx.shape == fy.shape == tz.shape):
        shapes = f"{fx.shape}, {fy.shape} and {tz.shape}"
        raise InputError(f"{file.where}: Fx, Fy and Tz have the shapes {shapes}. Give each as [floor, sample].")
    step = 1 / file.number("fs")
    if "t" in file:
        times = file.array("t").ravel()
        if not len(times) == fx.shape[1] > 1:
            raise file.error("t", f"{len(times)} times for forces of shape {fx.shape}. Give [floor, sample].")
        measured = even_step(times, lambda row, text: file.error("t", f"at sample {row + 1}, {text}"))
        if not np.isclose(measured, step, rtol=0.01):
            raise file.error("t", f"its step is {measured:g} s, but 1/fs is {step:g} s. Make them agree.")
    forces = np.stack([fx, fy, tz], axis=1) * force_factor(unit or "N", file.where)
    return FloorFile(file.where, forces, step, speed=file.number("Vref"), height=file.number("H"))


def _read_simcenter(file: Variables, unit: str | None) -> FloorFile:
    """A component that no pattern loads is zero, which is what the format means."""
    if "Events" in file:
        events = _entries(file, "Events")
        if len(events) != 1:
            raise file.error("Events", f"there are {len(events)} events. Give one event a file.")
        file = events[0]
    if unit is None:
        raise InputError(f'{file.where}: a SimCenter event does not fix its unit. Give unit = "kN" or "N".')
    series = {str(entry.get("name")): entry for entry in _entries(file, "timeSeries")}
    histories, steps = [], set()
    for pattern in _entries(file, "pattern"):
        floor, dof = pattern.number("floor"), pattern.number("dof")
        if dof not in _SIMCENTER_DOFS or not floor.is_integer():
            raise InputError(f"{pattern.where}: floor {floor:g}, dof {dof:g}. Load whole floors in 1, 2 or 6.")
        entry = series.get(str(pattern.get("timeSeries")))
        if entry is None:
            raise pattern.error("timeSeries", "no time series has that name. Correct it.")
        factor = force_factor(unit, file.where)
        for owner, key in ((pattern, "value"), (entry, "factor")):
            factor *= owner.number(key, positive=False) if key in owner else 1
        histories.append((int(floor) - 1, _SIMCENTER_DOFS[int(dof)], factor * entry.array("data").ravel()))
        steps.add((entry if "dT" in entry else file).number("dT"))
    lengths = {len(data) for *_, data in histories}
    if len(steps) > 1 or len(lengths) > 1:
        raise file.error("timeSeries", "the series differ in step or length. Give them all the same.")
    floors, samples = max(floor for floor, *_ in histories) + 1, lengths.pop()
    check_size(floors, "storeys", file.where)
    check_size(3 * floors * samples, "values in a record", file.where)
    forces = np.zeros((floors, 3, samples))
    for level, component, data in histories:
        forces[level, component] += data
    return FloorFile(file.where, forces, steps.pop())


def _entries(file: Variables, name: str) -> list[Variables]:
    entries: Any = file.get(name)
    if not (isinstance(entries, list) and entries and all(isinstance(entry, dict) for entry in entries)):
        raise file.error(name, "this is not a list of objects. Export the event again.")
    return [Variables(f"{file.where}, {name} {i + 1}", entry) for i, entry in enumerate(entries)]
