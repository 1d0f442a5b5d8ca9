"""An .xlsx sheet as the text of a table, so that the one reader of tables serves both."""

import datetime
import warnings
import zipfile
from functools import lru_cache
from io import BytesIO
from pathlib import Path

from dad_inputs.errors import InputError
from dad_inputs.limits import check_size
from dad_inputs.text import check_file, read_text

Rows = list[list[str]]


def table_text(path: Path) -> tuple[str, str | None]:
    """The text of a file or a sheet, whose rows are its lines; and its separator, if that is certain."""
    with check_file(path).open("rb") as file:
        if file.read(4) != b"PK\x03\x04":
            return read_text(path), None
    return _sheet_text(path, path.read_bytes())


@lru_cache(maxsize=1)  # a reader may look at a file more than once, and a workbook is slow to open
def _sheet_text(path: Path, raw: bytes) -> tuple[str, str | None]:
    try:
        check_size(
            sum(each.file_size for each in zipfile.ZipFile(BytesIO(raw)).infolist()), "bytes in a file", str(path)
        )
        sheets = _sheets(raw, formulas=True)
        if any(cell.startswith("=") for rows in sheets.values() for row in rows for cell in row):
            formulas, sheets = sheets, _sheets(raw, formulas=False)
            _check_calculated(path, formulas, sheets)
    except (InputError, MemoryError):
        raise
    except Exception:  # openpyxl passes on whatever its zip and XML readers raise
        raise InputError(
            f"{path}: this is an archive, or a damaged workbook. Unpack it, or save it as .xlsx."
        ) from None
    tables = [name for name, rows in sheets.items() if sum(map(_is_data, rows)) > 1]
    if len(tables) > 1:
        raise InputError(f"{path}: the sheets {', '.join(tables)} each hold a table. Hide or remove all but one.")
    rows = sheets[tables[0]] if tables else max(sheets.values(), key=len, default=[])
    width = max(map(len, rows), default=0)
    if width < 2:  # text that was pasted into one column
        return "\n".join(map("".join, rows)), None
    quoted = ([f'"{cell.replace(chr(34), 2 * chr(34))}"' if '"' in cell else cell for cell in row] for row in rows)
    return "\n".join("\t".join(row) + "\t" * (width - len(row)) for row in quoted), "\t"


def _sheets(raw: bytes, formulas: bool) -> dict[str, Rows]:
    """The visible ones, without empty cells at the end of a row."""
    from openpyxl import load_workbook

    sheets: dict[str, Rows] = {}
    with warnings.catch_warnings(action="ignore"):  # of styles and extensions, which hold no values
        for sheet in load_workbook(BytesIO(raw), read_only=True, data_only=not formulas).worksheets:
            if sheet.sheet_state == "visible":
                sheet.reset_dimensions()  # some programs state them wrongly, which would cut the table short
                sheets[sheet.title] = [_row(values) for values in sheet.iter_rows(values_only=True)]
    return sheets


def _row(values: tuple) -> list[str]:
    cells = list(map(_cell, values))
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _cell(value: object) -> str:
    if isinstance(value, datetime.date):
        return value.isoformat().removesuffix("T00:00:00")  # a date may have its time in another column
    if hasattr(value, "ref"):  # a formula over a range, which openpyxl gives as an object
        return "="
    return "" if value is None else " ".join(str(value).split())


def _is_data(row: list[str]) -> bool:
    return sum(letter.isdigit() for letter in "".join(row[:20])) * 3 > len("".join(row[:20]))


def _check_calculated(path: Path, formulas: dict[str, Rows], sheets: dict[str, Rows]) -> None:
    """A script writes formulas without their values, which would pass for blank cells."""
    for name, rows in formulas.items():
        values = [
            "".join(shown[place : place + 1])
            for row, shown in zip(rows, sheets[name], strict=True)
            for place, cell in enumerate(row)
            if cell.startswith("=")
        ]
        if values and not any(values):
            raise InputError(
                f"{path}: the formulas of sheet {name} have no values. Open it in a spreadsheet, and save it."
            )
