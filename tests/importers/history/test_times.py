"""Ways to give the time: each must put every value into its own hour, or stop."""

import datetime

import attrs
import pytest

from ccts.errors import DataWarning, InputError
from tests.importers.history.files import CASE, HOUR, PLAIN, assert_right, load, rows, text

pytestmark = pytest.mark.filterwarnings("ignore::ccts.errors.DataWarning")

CHANGES = {
    "Europe/Berlin": (datetime.datetime(2024, 3, 29), datetime.datetime(2024, 10, 25)),
    "Europe/London": (datetime.datetime(2024, 3, 29), datetime.datetime(2024, 10, 25)),
    "America/Chicago": (datetime.datetime(2025, 3, 7), datetime.datetime(2024, 11, 1)),
}


def table(header, stamp, *args, **kwargs):
    return text(f"{header},forecast,actual", lambda r: f"{stamp(r)},{r.f},{r.a}", *args, **kwargs)


def closing(r):
    return f"{r.end:%R}".replace("00:00", "24:00")


@pytest.mark.parametrize(
    ("header", "stamp", "minutes"),
    [
        ("Interval End", lambda r: f"{r.end:%F %R}", 15),
        ("time", lambda r: f"{r.start:%F} {closing(r)}", 60),
        ("Date,Time", lambda r: f"{r.start:%F},{closing(r)}", 30),
        ("Date,Period ending", lambda r: f"{r.start:%F},{r.end:%R}", 30),
        ("Date,HE", lambda r: f"{r.start:%F},{r.end.hour}", 60),
        ("Date,Hour Ending", lambda r: f"{r.start:%F},HE{r.number:02}", 60),
        ("Date,Hours", lambda r: f"{r.start:%F},{r.start:%H} - {r.end:%H}", 60),
        ("Date,Hour,Minute", lambda r: f"{r.start:%F},{r.start.hour},{r.start.minute}", 15),
        (
            "Date,Hour,Minute",
            lambda r: f"{r.start:%F},{r.start.hour + 1},{r.start.minute + 15}",
            15,
        ),
        (
            "Date,Hour,Interval",
            lambda r: f"{r.start:%F},{r.start.hour + 1},{r.start.minute // 5 + 1}",
            5,
        ),
        ("Year,Month,Day,Period", lambda r: f"{r.start:%Y,%m,%d},{r.number}", 5),
        ("Date,Period", lambda r: f"{r.start:%F},{r.number - 1}", 15),
        ("Period", lambda r: f"{r.utc:%FT%RZ}/{r.utc_end:%FT%RZ}", 60),
        ("Period", lambda r: f"{r.start:%F %R}-{r.end:%R}", 60),
        ("time", lambda r: f"{r.start:%FT%T}-05:00", 60),
        ("To,From", lambda r: f"{r.end:%F %R},{r.start:%F %R}", 60),
        ("Start date,Start time,End date,End time", lambda r: f"{r.start:%F,%R},{r.end:%F,%R}", 60),
        ("Forecast time,Valid time", lambda r: f"{r.start - 30 * HOUR:%F %R},{r.start:%F %R}", 60),
        ("timestamp,date,hour", lambda r: f"{r.start:%F %R,%F},{r.start.hour}", 15),
        ("timestamp,date,hour", lambda r: f"{r.start:%F %R,%F},{r.number}", 60),
        ("time,updated", lambda r: f"{r.start:%F %R},{'2024-02-01 09:00' * (r.number > 3)}", 60),
        ("n,when", lambda r: f"{r.number},{r.start:%F %R}", 60),
        ("t", lambda r: f"{r.utc.timestamp():.0f}", 60),
        ("t", lambda r: f"{r.utc.timestamp() / 86400 + 25569:.6f}", 60),
    ],
)
def test_spellings(tmp_path, header, stamp, minutes):
    assert_right(load(tmp_path, table(header, stamp, minutes)))


@pytest.mark.parametrize("season", [0, 1])
@pytest.mark.parametrize(
    ("header", "stamp", "minutes", "zone"),
    [
        ("Interval End", lambda r: f"{r.end:%F %R}", 15, "Europe/Berlin"),
        (
            "Interval End",
            lambda r: f"{r.start.replace(tzinfo=None) + HOUR:%F %R}",
            60,
            "America/Chicago",
        ),
        (
            "Date,Hour Ending",
            lambda r: f"{r.start:%F},{r.start.hour + 1}:00",
            60,
            "America/Chicago",
        ),
        (
            "Date,Hour Ending",
            lambda r: f"{r.start:%F},{r.start.hour + 1}{'X' * r.start.fold}",
            60,
            "America/Chicago",
        ),
        (
            "Date,Hour Ending",
            lambda r: f"{r.start:%F},{25 if r.start.fold else r.start.hour + 1}",
            60,
            "America/Chicago",
        ),
        ("Date,Hour", lambda r: f"{r.start:%F},{r.number}", 60, "America/Chicago"),
        ("Date,Hour", lambda r: f"{r.start:%F},{r.number - 1}", 60, "Europe/Berlin"),
        ("Date,Hour", lambda r: f"{r.start:%F},{r.start.hour}", 60, "Europe/Berlin"),
        ("Date,Settlement Period", lambda r: f"{r.start:%F},{r.number}", 30, "Europe/London"),
        ("Date,Time", lambda r: f"{r.start:%F,%R}-{r.end:%R}", 15, "Europe/Berlin"),
        (
            "Published,Time",
            lambda r: f"{r.start - 30 * HOUR:%F} 12:{r.number:02},{r.start:%F %R}",
            60,
            "Europe/Berlin",
        ),
        ("GMTIntervalEnd", lambda r: f"{r.utc_end:%F %R}", 60, "America/Chicago"),
        ("Time (UTC+3)", lambda r: f"{r.utc + 3 * HOUR:%F %R}", 60, "Europe/Berlin"),
    ],
)
def test_days_of_23_and_25_hours(tmp_path, header, stamp, minutes, zone, season):
    first = CHANGES[zone][season]
    assert_right(load(tmp_path, table(header, stamp, minutes, first, zone), time_zone=zone), first)


@pytest.mark.parametrize("first", CHANGES["Europe/Berlin"])
@pytest.mark.parametrize(
    ("header", "stamp"),
    [
        ("MTU (CET/CEST)", lambda r: f"{r.start:%F %R} - {r.end:%F %R}"),
        ("MTU", lambda r: f"{r.start:%F %R} - {r.end:%F %R} (CET/CEST)"),
        ("MTU", lambda r: f"{r.start:%F %R (%Z)} - {r.end:%F %R (%Z)}"),
        ("Time,Time zone", lambda r: f"{r.start:%F %R,%Z}"),
        ("HourUTC,HourDK", lambda r: f"{r.utc:%F %R},{r.start:%F %R}"),
    ],
)
def test_a_file_that_names_its_clock_needs_no_flag(tmp_path, header, stamp, first):
    assert_right(load(tmp_path, table(header, stamp, 60, first, "Europe/Berlin")), first)


@pytest.mark.parametrize(
    ("header", "stamp", "settled"),
    [
        ("time", lambda r: f"{r.end:%F %R}", {"end": "time"}),
        ("Date,Time", lambda r: f"{r.start:%F},{r.end:%R}", {"end": "Time"}),
        ("a,b", lambda r: f"{r.start - 6 * HOUR:%F %R},{r.start:%F %R}", {"start": "b"}),
        ("Publish Time", lambda r: f"{r.start:%F %R}", {"start": 1}),
        ("a,b,Hour", lambda r: f"{r.start - 24 * HOUR:%F},{r.start:%F},{r.number}", {"date": "b"}),
    ],
)
def test_ambiguous_times_stop_and_name_the_flag(tmp_path, header, stamp, settled):
    with pytest.raises(InputError, match=f"--column '?{next(iter(settled))}="):
        load(tmp_path, table(header, stamp))
    assert_right(load(tmp_path, table(header, stamp), columns=settled))


@pytest.mark.parametrize(
    ("content", "zone", "words"),
    [
        (
            table(
                "Date,Hour",
                lambda r: f"{r.start:%F},{r.number}",
                60,
                CHANGES["America/Chicago"][1],
                "America/Chicago",
            ),
            None,
            "2024-11-03 has more than 24 hours: give --time-zone",
        ),
        (
            table("time", lambda r: f"{r.start:%F %R}", 60, CHANGES["Europe/Berlin"][0]),
            "Europe/Berlin",
            "line 52.*skip '2024-03-31 02:00'",
        ),
        (
            table("Date,Hour", lambda r: f"{r.start:%F},{r.number % 6 + 1}"),
            None,
            "neither an hour 0",
        ),
        (table("Date,Period", lambda r: f"{r.start:%F},{r.number % 6}"), None, "length open"),
        (table("time", lambda r: "soon"), None, "line 2, column 'time': 'soon' is not a date"),
    ],
    ids=range(5),
)
def test_faulty_times_are_named(tmp_path, content, zone, words):
    with pytest.raises(InputError, match=words):
        load(tmp_path, content, time_zone=zone)


@pytest.mark.parametrize("marks", ["start", "end"])
@pytest.mark.parametrize(("before", "after"), [(60, 15), (15, 60), (30, 5)])
def test_energy_at_a_resolution_that_changes_within_a_day(tmp_path, before, after, marks):
    mixed = [(r, before) for r in rows(before) if r.a < 40] + [
        (r, after) for r in rows(after) if r.a >= 40
    ]
    lines = [f"{getattr(r, marks):%F %R},{r.f * n / 60},{r.a * n / 60}" for r, n in mixed]
    assert_right(load(tmp_path, "\n".join([f"{marks},forecast (MWh),actual [MWh]", *lines])))


def test_missing_values_are_no_coarser_resolution(tmp_path):
    lines = table("time", lambda r: f"{r.start:%F %R}", 15).splitlines()
    thinned = [line for n, line in enumerate(lines) if not (100 < n < 121 and n % 4 != 1)]
    with pytest.warns(DataWarning, match="gaps.*: 2024-01-14$"):
        assert len(load(tmp_path, "\n".join(thinned)).dates) == 3


def test_files_on_different_clocks(tmp_path):
    forecasts = text("time,forecast", lambda r: f"{r.start.isoformat()},{r.f}", zone="Asia/Tokyo")
    actuals = text("time (UTC),actual", lambda r: f"{r.utc:%F %R},{r.a}", zone="Asia/Tokyo")
    assert_right(load(tmp_path, forecasts, actuals))
    with pytest.raises(InputError, match=r"states its clock.*--time-zone"):
        load(tmp_path, PLAIN, actuals=actuals)


def vintages(r):
    midnight = r.start.replace(hour=0)
    issues = ((-38, r.f + 2), (-14, r.f), (-4, r.f + 1), (3, r.f + 3))
    return "\n".join(f"{midnight + n * HOUR:%F %R},{r.start:%F %R},{mw},{r.a}" for n, mw in issues)


def test_a_forecast_from_within_its_day_is_never_chosen(tmp_path):
    content = text("Issued,Time,forecast,actual", vintages)
    by_noon = load(tmp_path, content, issued_by="12:00")
    assert_right(by_noon)
    assert (load(tmp_path, content).forecast_mw == by_noon.forecast_mw + 1).all()
    assert (load(tmp_path, content, issued_by="9:00").forecast_mw == by_noon.forecast_mw + 2).all()
    with pytest.raises(InputError, match="--column 'issued=Cycle'"):
        load(tmp_path, content.replace("Issued,Time", "Cycle,Start"))


def test_a_long_horizon_takes_what_was_issued_before_its_first_day(tmp_path):
    content = text("Issued,Time,forecast,actual", vintages)
    daily = load(tmp_path, content, issued_by="12:00").forecast_mw.reshape(2, 48)
    found = load(tmp_path, content, case=attrs.evolve(CASE, periods=48)).forecast_mw[:, 0]
    assert (found - daily).tolist() == [[1] * 24 + [2] * 24] * 2
