"""A sheet is a table like any other."""

import datetime
import re
import zipfile

import openpyxl
import pytest
from openpyxl.worksheet.formula import ArrayFormula

import dad_opensees as dad
import loadgen
from dad_inputs.tables import read_table


def workbook(tmp_path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    return tmp_path / "a.xlsx"


def test_loads_storms_and_stations_are_read_from_a_sheet(tmp_path):
    rows = [["Tunnel, run 3"], [], ["time", "fx_1", "fy_1", "mz_1"], [0, 1.234, 2, 3], [0.5, 1e-7, "2", 3]]
    path = workbook(tmp_path, notes=[["About these loads"]], loads=rows)
    assert loadgen.read_floor_loads(path, direction=0, reference_speed=30).forces[0, 0] == pytest.approx([1.234, 1e-7])
    path = workbook(tmp_path, storms=[["name", 0, 180], ['"Big" one', 20, 30.5], ["Small one", 5, 6]])
    assert dad.read_storms(path, 1, "m/s", 3600).speeds.tolist() == [[20, 30.5], [5, 6]]
    rows = [[datetime.date(2021, 2, 1), datetime.time(hour), 20 - hour, "W"] for hour in range(3)]
    path = workbook(tmp_path, wind=[["date", "time", "speed", "direction"], *rows])
    storms = dad.read_station(path, date=["date", "time"], unit="m/s", averaging=3600, height=10)
    assert (storms.names.tolist(), storms.speeds.max()) == (["2021-02-01"], 20)


@pytest.mark.parametrize(
    "sheets, message",
    [
        ({"a": [["x", "y"], [], [1, 2], [3, None]]}, 'line 4, column "y": the cell is empty'),
        ({"a": [["x", "y"], [1, "=A2*2"]]}, "formulas of sheet a have no values"),
        ({name: [["x", "y"], [1, 2], [3, 4]] for name in "ab"}, "the sheets a, b each hold a table"),
        ({}, "holds no table"),
    ],
)
def test_a_sheet_that_could_be_misread_is_refused(tmp_path, sheets, message):
    with pytest.raises(dad.InputError, match=message):
        read_table(workbook(tmp_path, **sheets), ["x"]).numbers("y")


def test_a_formula_over_a_range_is_read_by_its_values(tmp_path):
    path = workbook(tmp_path, a=[["x", "y"], [1, ArrayFormula("B2:B3", "=A2:A3*2")], [3, 6]])
    with pytest.raises(dad.InputError, match="have no values"):
        read_table(path)
    with zipfile.ZipFile(path) as book, zipfile.ZipFile(tmp_path / "saved.xlsx", "w") as saved:
        for name in book.namelist():
            saved.writestr(name, re.sub(rb"</f><v ?(/>|></v>)", b"</f><v>2</v>", book.read(name)))
    assert read_table(tmp_path / "saved.xlsx").numbers("y").tolist() == [2, 6]


def test_another_archive_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.csv", "x\n1")
    with pytest.raises(dad.InputError, match="Unpack it"):
        read_table(tmp_path / "a.zip")
