"""History tables: layouts, resolutions, gaps, duplicates and clock changes."""

import contextlib
import datetime
import warnings
import zoneinfo

import attrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ccts.errors import DataWarning, InputError
from ccts.importers.history import load_history
from ccts.io.tables import TableOptions
from tests.made_up_history import history_table, made_up_history, wind_case

pytestmark = pytest.mark.filterwarnings("error::ccts.errors.DataWarning")

HISTORY = made_up_history(4, periods=24)
HEADER, *LINES = history_table(HISTORY).splitlines()
ROWS = [line.split(",") for line in LINES]
FARM_COLUMNS = HEADER.removeprefix("timestamp,")


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    path = tmp_path_factory.mktemp("history") / "history.csv"

    def load(lines, header=HEADER, case=None, **options):
        path.write_text("\n".join([header, *lines]), encoding="utf-8")
        return load_history(path, case or wind_case(24), TableOptions(**options))

    return load


def restamped(stamp):
    moments = (datetime.datetime.fromisoformat(row[0]) for row in ROWS)
    return [",".join([stamp(moment), *row[1:]]) for moment, row in zip(moments, ROWS, strict=True)]


def test_rows_may_come_in_any_order(load):
    assert load(LINES) == load(LINES[::-1]) == HISTORY


@pytest.mark.parametrize(
    ("header", "stamp"),
    [
        ("Date,Time", lambda t: f"{t:%d %b %Y,%I:%M %p}"),
        ("Date,Hour", lambda t: f"{t:%Y-%m-%d},{t.hour}"),
        ("Date,Hour Ending", lambda t: f"{t:%Y-%m-%d},{t.hour + 1}"),
        ("Year,Month,Day,Hour", lambda t: f"{t.year},{t.month},{t.day},{t.hour}"),
        ("", lambda t: t.isoformat()),
    ],
)
def test_ways_of_giving_the_time(load, header, stamp):
    assert load(restamped(stamp), f"{header},{FARM_COLUMNS}") == HISTORY


def test_ways_of_naming_the_columns(load):
    header = "Time,forecast_north,NORTH (actual),Süd_forecast_MW,Süd Actual [MW]"
    assert load(LINES, header) == HISTORY


def test_one_row_per_farm(load):
    lines = [f"{r[0]},north,{r[1]},{r[2]}\n{r[0]},Süd,{r[3]},{r[4]}" for r in ROWS]
    header = "time,farm,forecast,actual"
    assert load(lines, header) == HISTORY
    with pytest.warns(DataWarning, match="farms that the case lacks.*'East'"):
        assert load([*lines, "2021-01-01,East,1,1"], header) == HISTORY
    with pytest.raises(InputError, match="no rows for the farm 'North'"):
        load([line.replace("north", "Nord") for line in lines], header)


def test_a_single_farm_needs_no_name(load):
    case = wind_case(24)
    case = attrs.evolve(case, grid=attrs.evolve(case.grid, wind_farms=case.grid.wind_farms[:1]))
    history = load([",".join(row[:3]) for row in ROWS], "time,forecast,actual", case)
    assert (history.actual_mw == HISTORY.actual_mw[:, :1]).all()


def test_finer_actuals_are_averaged(load):
    lines = []
    for time, forecast, actual, *south in ROWS:
        lines.append(f"{time},{forecast},{float(actual) - 1},{','.join(south)}")
        lines.append(f"{time[:-2]}30,,{float(actual) + 1},,")
    assert load(lines).actual_mw == pytest.approx(HISTORY.actual_mw)


def test_the_case_decides_the_periods(load):
    hourly = HISTORY.actual_mw
    halves = load(LINES, case=wind_case(48, period_hours=0.5))
    assert halves.actual_mw == pytest.approx(hourly.repeat(2, axis=2))
    blocks = load(LINES, case=wind_case(2, period_hours=3))
    assert blocks.actual_mw == pytest.approx(hourly.reshape(4, 2, 8, 3).mean(axis=3)[..., :2])
    two_days = load(LINES, case=wind_case(48))
    assert two_days.dates == HISTORY.dates[::2]
    assert two_days.actual_mw[..., 24:] == pytest.approx(hourly[1::2])


@pytest.mark.parametrize(
    "lines",
    [
        LINES[:30] + LINES[31:],
        LINES[:24] + LINES[48:],
        [*LINES[:30], f"{ROWS[30][0]},1,n/a,1,1", *LINES[31:]],
    ],
)
def test_a_day_with_a_gap_is_left_out_by_name(load, lines):
    with pytest.warns(DataWarning, match="gaps.*: 2021-01-02$"):
        assert load(lines) == HISTORY._days([0, 2, 3])


def test_a_small_gap_within_a_period_is_bridged(load):
    with pytest.warns(DataWarning, match="lacks up to half.*2021-01-01"):
        history = load(LINES[1:], case=wind_case(6, period_hours=4))
    assert history.actual_mw[0, 0, 0] == pytest.approx(HISTORY.actual_mw[0, 0, 1:4].mean())


def test_duplicates_count_once_unless_they_disagree(load):
    with pytest.warns(DataWarning, match="count once: 2021-01-01 05:00"):
        assert load([*LINES, LINES[5]]) == HISTORY
    with pytest.raises(InputError, match=r"line 98.*duplicate time.*line 7.*--time-zone"):
        load([*LINES, f"{ROWS[5][0]},1,1,1,1"])


@pytest.mark.parametrize("first_day", [datetime.date(2021, 3, 27), datetime.date(2021, 10, 30)])
def test_clock_changes(load, first_day):
    def local(moment):
        universal = moment + (first_day - HISTORY.dates[0]) - datetime.timedelta(hours=1)
        return universal.replace(tzinfo=datetime.UTC).astimezone(zoneinfo.ZoneInfo("Europe/Berlin"))

    by_zone = load(restamped(lambda t: f"{local(t):%Y-%m-%d %H:%M}"), time_zone="Europe/Berlin")
    assert by_zone == load(restamped(lambda t: local(t).isoformat()))
    assert by_zone.dates[0] == first_day
    assert (by_zone.actual_mw == HISTORY.actual_mw).all()


@pytest.mark.parametrize(("value", "words", "read"), [(-0.5, "count as 0", 0), (140, "above", 100)])
def test_values_out_of_range_are_cut_aloud(load, value, words, read):
    with pytest.warns(DataWarning, match=words):
        assert load([f"{ROWS[0][0]},1,{value},1,1", *LINES[1:]]).actual_mw[0, 0, 0] == read


@pytest.mark.parametrize(
    ("lines", "header", "words"),
    [
        (LINES[:30], HEADER, "at least 2 days"),
        ([*LINES, "2021-01-05,1,-999,1,1"], HEADER, "line 98.*-999 MW is negative"),
        ([*LINES, "2021-01-02 03:10,1,1,1,1"], HEADER, "line 98.*must be regular"),
        (LINES, HEADER.replace("Süd actual", "Süd actul"), "did you mean 'Süd actul'"),
    ],
)
def test_bad_tables_are_named(load, lines, header, words):
    with pytest.raises(InputError, match=words):
        load(lines, header)


@given(st.data())
def test_damaged_tables_give_a_history_or_a_clear_error(load, data):
    rows = [HEADER.split(","), *map(list, ROWS)]
    cells = st.sampled_from(["", "0", "-1", "1e12", "1901-01-01", "2021-01-02 00:00Z", "farm"])
    for _ in range(data.draw(st.integers(1, 5))):
        row = rows[data.draw(st.integers(0, len(ROWS)))]
        row[data.draw(st.integers(0, 4))] = data.draw(cells | st.text("01:-/,", max_size=8))
    header, *lines = map(",".join, rows)
    with contextlib.suppress(InputError), warnings.catch_warnings(action="ignore"):
        case = wind_case(24, uncertainty=load(lines, header))
        assert np.isfinite(case.uncertainty.draw(case, 3, np.random.default_rng(0))).all()
