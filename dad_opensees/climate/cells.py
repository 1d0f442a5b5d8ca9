"""Speeds and directions as they stand in storm and station tables."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from dad_inputs.errors import InputError
from dad_inputs.tables import Column, Table
from dad_opensees.climate.storms import unit_in_m_s

Missing = float | str | Sequence[float | str]

FASTEST = 120.0  # m/s. No anemometer has measured more, so more is a code or a unit slip.
_POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
_COMPASS = {name.lower(): 22.5 * place for place, name in enumerate(_POINTS.split())}
_DEGREES = re.compile(r"(?:dir|deg|d|v)?([+-]?\d+(?:[.,]\d*)?)(?:°|º|deg|degrees)?")
_QUESTIONS = {
    "rate": "rate (storms a year)",
    "unit": "unit (m/s, knots, mph, km/h or ft/s)",
    "averaging": "averaging (seconds: 3 for gusts, 600 for 10-minute means, 3600 for hourly)",
    "height": "height (m, of the anemometer)",
}


def parse_direction(cell: str) -> float | None:
    """Degrees from "SSW", "south-southwest", "202.5" or "202,5°"; None for anything else."""
    text = re.sub(r"[\s_']", "", cell.lower()).replace("−", "-")
    if number := _DEGREES.fullmatch(text):
        return float(number[1].replace(",", "."))
    return _COMPASS.get(re.sub(r"orth|ast|outh|est|-", "", text))


def ask_for(path: Path, **facts: object) -> None:
    """Refuse, in one message, all the `facts` that were not given."""
    if wanted := [_QUESTIONS[name] for name, value in facts.items() if value is None]:
        raise InputError(f"{path}: the file does not say what its speeds are. Give {'; '.join(wanted)}.")


def speed_unit(table: Table, columns: Sequence[Column], unit: str | None) -> str | None:
    """The `unit` given, or else the one in the header's brackets. They must agree."""
    for column in columns:
        stated = table.unit(column) or ""
        try:
            size = unit_in_m_s(stated)
        except InputError:
            continue
        unit = unit or stated
        if size != unit_in_m_s(unit):
            raise table.error(None, column, f'the header says {stated}, but the unit is "{unit}". Make them agree.')
    return unit


def missing_codes(missing: Missing) -> tuple[list[float], bool]:
    """The numbers declared as missing, and whether blank cells are."""
    declared = [missing] if isinstance(missing, int | float | str) else list(missing)
    try:
        return [float(code) for code in declared if code != "blank"], "blank" in declared
    except ValueError:
        raise InputError(f'missing = {declared}: give numbers or "blank", as in [999, -9999].') from None


def read_speeds(table: Table, columns: Sequence[Column], unit: str, codes: list[float], blanks: bool) -> NDArray:
    """m/s [row, column]; NaN where a value is missing."""
    speeds = table.numbers(columns, blanks=blanks)
    speeds[np.isin(speeds, codes)] = np.nan
    size = unit_in_m_s(unit)
    # 99 could be a speed, but not when it towers over all the others.
    nines = np.isin(speeds, (99, 99.9, 99.99))
    lone = nines if nines.any() and 0 < np.nanmax(speeds[~nines], initial=0) < 75 else False
    for row, place in np.argwhere((speeds < 0) | (speeds * size > FASTEST) | lone)[:1]:
        speed = speeds[row, place]
        if speed < 0:
            fault = f"speed {speed:g} is negative. Use 0 for a calm"
        else:
            fault = f"speed {speed:g} {unit} is not credible. Check it and its unit"
        raise table.error(row, columns[place], f"{fault}, or declare a code with missing = [{speed:g}].")
    return speeds * size
