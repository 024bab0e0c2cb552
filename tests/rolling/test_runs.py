"""Progress, resuming, time limits, the command, and what it writes."""

import json
import signal
import time

import attrs
import jsonschema
import pytest

import ccts
from schemas.generate import schema
from tests.commands import finish, read_until, run, start
from tests.made_up_history import history_table, made_up_history, wind_case
from tests.reports.test_console import words
from tests.rolling.cases import given, plain, utility, windy
from tests.rolling.test_wind import Evening, Rising

CASE = windy(plain([120, 60, 70, 80], storage={"initial_mwh": 5}), 40)
HOURS = {"window_hours": 2, "step_hours": 1}
FLAGS = "--window-hours", 2, "--step-hours", 1


@pytest.fixture
def stored(tmp_path):
    ccts.save(CASE, tmp_path / "case.json")
    (tmp_path / "actual.csv").write_text("period,W\n1,0\n2,30\n3,90\n4,40\n")
    return tmp_path


@pytest.mark.parametrize("actual", [None, [[0, 30, 90, 40]]])
def test_an_interrupted_run_resumes_to_the_same_result(tmp_path, here, actual):
    def interrupt(progress):
        if progress.done == 2:
            raise KeyboardInterrupt

    def roll(**execution):
        return ccts.roll(
            CASE, given([40] * 4), attrs.evolve(here, **execution), **HOURS, actual=actual
        )

    with pytest.raises(KeyboardInterrupt):
        roll(resume=tmp_path, progress=interrupt)
    told = []
    assert roll(resume=tmp_path, progress=told.append) == roll()
    assert told[0] == ccts.Progress("Windows (resumed with 2 done)", 2, 4)
    assert (told[-1].done, list(tmp_path.iterdir())) == (4, [])


def test_other_actual_wind_is_another_run(tmp_path, here):
    execution = attrs.evolve(here, resume=tmp_path / "resume")
    ccts.roll(CASE, given([40] * 4), execution, actual=[[40] * 4])
    with pytest.raises(ccts.InputError, match="differs in actual"):
        ccts.roll(CASE, given([40] * 4), execution, actual=[[41] * 4])


@pytest.mark.slow
def test_a_time_limit_keeps_the_steps_before_it(here, monkeypatch):
    """The clock jumps past it as the third window begins."""
    told, now = [], time.time
    monkeypatch.setattr(time, "time", lambda: now() + 3600 * (len(told) > 2))
    execution = attrs.evolve(here, progress=told.append)
    found = ccts.roll(plain([50] * 4), ccts.Settings(time_limit=600), execution, **HOURS)
    assert (found.status, found.periods, found.cost) == ("no-solution", 2, pytest.approx(1000))
    assert found.explanation == ("The time limit came during the window of periods 3 to 4.",)
    assert ccts.check(found) == ()


@pytest.mark.slow
def test_ctrl_c_saves_the_finished_windows(tmp_path):
    ccts.save(utility(0, 240), tmp_path / "case.json")
    arguments = "roll", tmp_path / "case.json", "--window-hours", 24, "--step-hours", 12, "--json"
    process = start(*arguments)
    read_until(process, "2 of 20")
    process.send_signal(signal.SIGINT)
    assert finish(process).code == 130
    resumed = finish(start(*arguments))
    assert "resumed with" in resumed.err
    assert resumed.json["periods"] == 240


def test_the_command_writes_what_check_and_report_read(stored):
    actual, result = ("--actual", stored / "actual.csv"), stored / "roll.json"
    ran = run("roll", stored / "case.json", *FLAGS, *actual, "--certain-wind", "--output", result)
    data = json.loads(result.read_text())
    jsonschema.validate(data, schema("ccts-roll"))
    assert (ran.code, len(data["schedule"]["thermal_units"]["G"]["on"])) == (0, 4)
    assert data["operation"]["lost_load_mw"]["A"][0] == pytest.approx(15, abs=1e-4)
    assert "load was lost" in ran.out
    assert "4 periods hold as one schedule" in run("check", result).out
    assert run("report", result, "--tables", stored / "tables").code == 0
    assert "lost_load_mw" in (stored / "tables" / "buses.csv").read_text()
    assert ccts.load_result(result).cost == data["cost"]


def test_a_long_case_takes_a_daily_history(tmp_path):
    ccts.save(wind_case(periods=72), path := tmp_path / "case.json")
    (table := tmp_path / "past.csv").write_text(history_table(made_up_history(8, periods=24)))
    output = tmp_path / "with-history.json"
    assert run("import", "history", table, "--case", path, "--daily", "--output", output).code == 0
    assert ccts.load_case(output).uncertainty.actual_mw.shape == (8, 2, 24)


@pytest.mark.slow
def test_an_infeasible_window_exits_with_3(tmp_path):
    ccts.save(plain([50, 50, 150]), tmp_path / "case.json")
    ran = run("roll", tmp_path / "case.json", *FLAGS, "--json")
    assert (ran.code, ran.json["periods"], ran.json["cost"]) == (3, 1, pytest.approx(500))
    assert "periods 2 to 3" in ran.err


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--certain-wind", "--scenarios", 5], "--certain-wind and --scenarios exclude each other"),
        (["--imbalance-penalty", 5], "needs --recourse redispatch"),
        (["--replay"], "needs a history"),
    ],
)
def test_flags_that_do_not_fit_are_refused(stored, flags, said):
    ran = run("roll", stored / "case.json", *flags)
    assert (ran.code, said in ran.err) == (2, True)


def test_a_report_claims_only_what_each_window_showed(rolled):
    said = words(rolled(CASE, 2, 2, ccts.Settings()))
    assert "the wind promise is certified in 2 of 2 windows" in said
    assert "No risk is promised over the whole horizon" in said
    unknown = attrs.evolve(CASE, uncertainty=None)
    assert "certified in 0 of 2 windows" in words(rolled(unknown, 2, 2, given([40] * 4)))


@pytest.mark.parametrize("load_mw", [[150, 50], [50, 150]])
def test_a_run_that_stopped_has_a_report_and_tables(rolled, load_mw):
    found = rolled(plain(load_mw), 1, 1)
    assert "is infeasible" in words(found)
    assert ccts.to_arrays(found)["windows"]["status"][-1] == "infeasible"


@pytest.mark.slow
@pytest.mark.parametrize("actual", [None, [[0, 30, 90, 40]]])
def test_a_page(tmp_path, rolled, actual):
    ccts.save_report(rolled(CASE, 2, 1, given([40] * 4), actual=actual), tmp_path / "page.html")
    assert ("wind used" in (tmp_path / "page.html").read_text()) == (actual is not None)


def test_a_result_is_checked_without_its_plug_ins(tmp_path, rolled):
    case = windy(plain([80] * 6), uncertainty=Rising(), policy=Evening(utilization=1, risk=0.1))
    ccts.save(rolled(case, 4, 2, ccts.Settings(method="saa", scenarios=5)), tmp_path / "roll.json")
    assert ccts.check(ccts.load_result(tmp_path / "roll.json")) == ()


@pytest.mark.parametrize(
    ("path", "value", "said"),
    [
        (["cost"], 1.0, "cost: is 1.0"),
        (["windows", 1, "cost"], 1.0, "windows[].cost"),
        (["windows", 1, "first_period"], 3, "windows[1]: is not where"),
        (["periods"], 3, "periods: is 3"),
        (["status"], "infeasible", "status: is infeasible"),
        (["schedule", "storage_units", "S", "level_mwh", 1], 99, "storage unit S, period 2"),
        (["schedule", "wind_farms", "W", "shortage_mw", 2], 1, "shortage"),
        (["case", "policy", "utilization"], 1, "windows[1].policy"),
    ],
)
def test_an_edited_result_fails_the_check(tmp_path, rolled, path, value, said):
    settings = given([40] * 4, [30] * 4)
    case = attrs.evolve(CASE, shortage_penalty_per_mwh=[200, 200, 0, 200])
    ccts.save(rolled(case, 2, 1, settings), tmp_path / "roll.json")
    data = holder = json.loads((tmp_path / "roll.json").read_text())
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = value
    (tmp_path / "roll.json").write_text(json.dumps(data))
    ran = run("check", tmp_path / "roll.json")
    assert (ran.code, said in ran.out) == (4, True), ran.out
