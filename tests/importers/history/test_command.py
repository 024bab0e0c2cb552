"""`ccts import history`, on files that are easy to misread."""

import json

import numpy as np
import pytest

from ccts.io.documents import load_case
from tests.commands import run
from tests.importers.history.files import FILES, PLAIN, assert_right, text


@pytest.fixture
def imported(tmp_path):
    def imported(*arguments, case=FILES / "farm.json"):
        ran = run("import", "history", *arguments, "--case", case, "--output", tmp_path / "o.json")
        assert ran.code == 0, ran.err
        return load_case(tmp_path / "o.json").uncertainty, ran.err

    return imported


@pytest.mark.parametrize(
    ("name", "zone", "first", "days"),
    [
        ("hour-ending-clock", None, "2024-06-01", 4),
        ("publish-time", None, "2024-06-01", 4),
        ("utc-header", "America/Chicago", "2024-01-01", 4),
        ("hourly-then-quarter", None, "2025-09-21", 14),
        ("range", None, "2024-06-13", 4),
        ("time-range", None, "2024-06-13", 4),
        ("settlement", None, "2024-06-01", 4),
        ("not-expected", None, "2024-06-01", 3),
    ],
)
def test_each_hour_has_its_own_wind(imported, name, zone, first, days):
    history, said = imported(FILES / f"{name}.csv", *(["--time-zone", zone] if zone else []))
    assert str(history.dates[0]) == first
    assert history.actual_mw[:, 0].tolist() == [list(range(1, 25))] * days
    assert f"first interval {first} 00:00 to " in said
    gaps = [line.split()[-1] for line in said.splitlines() if line.startswith("warning")]
    assert ("2024-06-02" in gaps) == (name == "not-expected")


def test_a_day_of_25_hours(imported):
    history, _ = imported(FILES / "hour-25.csv", "--time-zone", "America/Chicago")
    hours = [*range(1, 25), *range(1, 25), *range(1, 26), *range(1, 25), *range(1, 25)]
    assert history.actual_mw.ravel().tolist() == hours[1:]  # Summer's midnight is 23:00.


def test_an_empty_row_for_the_skipped_hour(imported):
    history, _ = imported(FILES / "empty-skipped-hour.csv", "--time-zone", "Europe/Berlin")
    hours = [*range(1, 25), *range(1, 25), 1, 2, *range(4, 25), *range(1, 25), 1]
    assert history.actual_mw.ravel().tolist() == hours


def test_an_operators_headers_need_no_flags(imported):
    history, said = imported(FILES / "operator-headers.csv")
    assert len(history.dates) == 3
    assert (history.forecast_mw[0, 0, 0], history.actual_mw[0, 0, 0]) == (55.8275, 61.4038)
    assert "W1 forecast: 'Wind forecast (MW)', in MW" in said
    assert "interval starts in 'timestamp'" in said
    assert "last 2024-01-03 23:00 to 2024-01-04 00:00" in said


def test_every_flag_reaches_the_reader(imported, tmp_path):
    def lines(r):
        issues = [
            f"{r.start - n * (r.end - r.start) * 24:%F} {h}:00" for n, h in ((1, 10), (1, 18))
        ]
        return "\n".join(
            f"{made},{r.end:%F %R},{area},{mw * 500}"
            for made, mw in zip(issues, (r.f, 1), strict=True)
            for area in "NS"
        )

    (one := tmp_path / "1.csv").write_text(text("A,B,Area,X", lines))
    (two := tmp_path / "2.csv").write_text(text("B,X", lambda r: f"{r.end:%F %R},{r.a * 500}"))
    flags = "--column issued=A --column end=B --where Area=N --unit kW --issued-by 12:00"
    flags += " --installed 75 --scale capacity"
    history, said = imported(one, "--actuals", two, *flags.split())
    assert_right(history)
    assert "the last by 12:00 on the day before" in said


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--column forecast", "takes ROLE=NAME"),
        ("--column forcast=x", "did you mean 'forecast'"),
        ("--column actual=metered", "has no column 'metered'"),
        ("--where actual=x", "has no rows with 'x'"),
        ("--unit mph", "--unit must be one of"),
        ("--issued-by noon", "such as 12:00"),
        ("--issued-by 12:00", "--column issued=NAME"),
        ("--scale 0", "--scale must be above 0"),
        ("--scale nan", "finite"),
        ("--scale farm", "'capacity' or a number"),
        ("--installed absent.csv", "absent.csv: cannot be read"),
    ],
)
def test_bad_flags_are_named(tmp_path, flags, words):
    (path := tmp_path / "wind.csv").write_text(PLAIN)
    rest = ["--case", FILES / "farm.json", "--output", tmp_path / "o.json"]
    ran = run("import", "history", path, *flags.split(), *rest)
    assert (ran.code, words in ran.err) == (2, True), ran.err


@pytest.mark.parametrize("flag", ["--actuals", "--installed"])
def test_no_input_is_overwritten(tmp_path, flag):
    (path := tmp_path / "wind.csv").write_text(PLAIN)
    rest = ["--case", FILES / "farm.json", "--output", path]
    assert run("import", "history", FILES / "range.csv", flag, path, *rest).code == 2
    assert path.read_text() == PLAIN


def test_a_backtest_says_which_command_has_the_flags(tmp_path):
    (path := tmp_path / "wind.csv").write_text(PLAIN.replace("forecast,actual", "a,b"))
    assert "ccts import history" in run("backtest", FILES / "farm.json", "--history", path).err


def test_germanys_downloads_as_published(imported, external_data, tmp_path):
    folder, case = external_data / "data" / "wind", json.loads((FILES / "farm.json").read_text())
    del case["grid"]["wind_farms"][0]["capacity_mw"]
    (path := tmp_path / "germany.json").write_text(json.dumps(case))
    files = [folder / "smard-forecast.csv", folder / "smard-actual.csv"]
    flags = ["--column", "wind=Wind Onshore", "--time-zone", "Europe/Berlin"]
    history, _ = imported(*files, *flags, case=path)
    joined = np.loadtxt(folder / "germany-onshore.csv", delimiter=",", skiprows=1, usecols=(1, 2))
    assert (str(history.dates[0]), len(history.dates)) == ("2023-01-01", 731)
    assert history.forecast_mw.ravel().tolist() == joined[:, 0].tolist()
    assert history.actual_mw.ravel().tolist() == joined[:, 1].tolist()
