import pandas as pd

from dad_opensees.results.grid import Grid


def test_members_are_named_by_the_lines_through_the_columns_and_along_the_beams():
    plans = [(x, y, x, y) for x in (-4, 0, 4.01) for y in (0, 5)] + [(4, 0, 4, 0)]
    plans += [(0, 5, -4, 5), (4, 0, 4, 5), (-4, 0, 0, 5), (0, 2, 1.5, 2), (-6, 0, -4, 0)]
    members = pd.DataFrame(plans, columns=["x_start", "y_start", "x_end", "y_end"])
    members["kind"] = ["column"] * 7 + ["beam"] * 5
    columns = ["A/1", "A/3", "B/1", "B/3", "C/1", "C/3", "C/1"]
    beams = ["A–B/3", "C/1–3", "A/1–B/3", "B–B+1.5/2", "A-2–A/1"]
    assert Grid.of(members).places(members) == columns + beams


def test_the_tables_and_the_verdict_say_where_a_member_and_a_corner_are(small):
    assert small.members["grid"].iloc[0] == "A/1" and small.names[1] == "corner column A/1, storey 1"
    assert set(small.serviceability.query("corner == 'SE'")["place"]) == {"(+x, −y)"}
    assert "x, " in repr(small).split("Acceleration")[1] and "SE" not in repr(small)
