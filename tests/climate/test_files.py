"""Storm tables and station records."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from support import public_data

import dad_opensees as dad

FACTS = {"unit": "m/s", "averaging": 3600, "height": 10}


def saved(tmp_path, text):
    (tmp_path / "a.csv").write_text(text)
    return tmp_path / "a.csv"


@pytest.mark.parametrize(
    "text",
    [
        "storm,N,E,S,W\nA,1.5,2,3,4\nB,5,6,7,8",
        "Hurricanes near the site\n\nw;s;e;n\n4;3;2;1,5\n8;7;6;5",
        "90,180,270,360\n2,3,4,1.5\n6,7,8,5",
    ],
)
def test_storm_tables_read_alike(tmp_path, text):
    storms = dad.read_storms(saved(tmp_path, text), rate=0.5, unit="knots", averaging=3600)
    assert_allclose(storms.speeds[:, np.argsort(storms.directions % 360)] * 3600 / 1852, [[1.5, 2, 3, 4], [5, 6, 7, 8]])


@pytest.mark.parametrize(
    "cell, message", [("-3.2", "negative"), ("999", "missing = .999"), ("-9999", "missing = .-9999"), ("", "empty")]
)
def test_a_bad_speed_is_named_by_line_and_column(tmp_path, cell, message):
    with pytest.raises(dad.InputError, match=f'line 3, column "SSW".*{message}'):
        dad.read_storms(saved(tmp_path, f"N,SSW,E\n1,2,3\n3,{cell},4"), 0.5, "m/s", 3600)


def test_a_declared_code_is_accepted_with_a_warning(tmp_path):
    with pytest.warns(dad.InputWarning, match="1 missing"):
        assert dad.read_storms(saved(tmp_path, "N,S\n1,999"), 0.5, "m/s", 3600, missing=[999]).speeds.tolist() == [
            [1, 0]
        ]


def test_missing_facts_are_asked_for(tmp_path):
    with pytest.raises(dad.InputError, match="Give rate .*unit .*averaging"):
        dad.read_storms(saved(tmp_path, "N,S\n1,2"))


def station(tmp_path, spelling="%Y-%m-%d", days=None):
    """A storm every ten days, which blows from the west and then the north."""
    days = pd.date_range("2001-01-01", periods=730) if days is None else days
    phase = (days - days[0]).days % 10
    speed = np.select([phase == 4, phase == 5], [20, 15], 2)
    table = pd.DataFrame({"date": days.strftime(spelling), "speed": speed, "direction": np.where(phase == 5, "N", "W")})
    return saved(tmp_path, table.to_csv(index=False, sep=";"))


@pytest.mark.parametrize(
    "spelling", ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d-%b-%Y", "%d.%m.%Y 12:00", "%B %d, %Y", "%Y%m%d"]
)
def test_a_station_record_becomes_storms_by_sector(tmp_path, spelling):
    storms = dad.read_station(station(tmp_path, spelling), **FACTS, threshold=5)
    assert len(storms) == 73 and storms.rate == pytest.approx(36.525)
    assert (storms.speeds[:, np.isin(storms.directions, [270, 360])] == [20, 15]).all()


def test_a_gap_does_not_count_as_calm_years(tmp_path):
    days = pd.date_range("2001-01-01", periods=3000)
    assert dad.read_station(
        station(tmp_path, days=days[:500].append(days[2500:])), **FACTS, threshold=5
    ).rate == pytest.approx(36.525)


def test_an_ambiguous_date_order_is_asked_for(tmp_path):
    path = station(tmp_path, "%d/%m/%Y", pd.date_range("2001-01-01", periods=12))
    with pytest.raises(dad.InputError, match="Give date_order"):
        dad.read_station(path, **FACTS)
    assert dad.read_station(path, **FACTS, date_order="dmy").names[0] == "2001-01-05"


def test_dublins_storms_keep_the_annual_maxima():
    """The data's own notes: 73 nearly complete years, whose maxima average 41.96 knots."""
    storms = dad.read_station(
        public_data("dublin-airport/dly532.csv"), speed="hm", direction="ddhm", unit="knots", averaging=600, height=10
    )
    knots = pd.Series(storms.speeds.max(axis=1) * 1.07 * 3600 / 1852).groupby([name[:4] for name in storms.names]).max()
    assert knots.mean() == pytest.approx(41.96, rel=0.015)
    assert 73 <= len(storms) / storms.rate <= 77
    assert 200 <= storms.directions[storms.speeds.mean(axis=0).argmax()] <= 290
