import concurrent.futures
import datetime
import json

import attrs
import numpy as np
import pytest

from ccts.cli import main
from ccts.domain.grid import Bus
from ccts.errors import DataWarning, InputError
from ccts.execution.tasks import Execution
from ccts.importers.rts_gmlc import import_rts_gmlc
from ccts.io.documents import load_result, save
from ccts.methods.solve import solve
from ccts.results.backtest import BacktestDay
from ccts.results.settings import Settings
from ccts.studies.backtest import backtest, summarised
from tests.made_up_history import history_table, made_up_history, wind_case
from tests.rts_folder import write_rts_folder

HISTORY = made_up_history(40)
CASE = wind_case(uncertainty=HISTORY)
DAYS = {"start": "2021-02-05", "end": "2021-02-08", "step_days": 3}  # At 35 and 38.


def run(source=CASE, settings=None, resume=None, progress=None, **keywords):
    with concurrent.futures.ThreadPoolExecutor(1) as executor:
        execution = Execution(executor=executor, resume=resume, progress=progress)
        return backtest(source, settings, execution, **(DAYS | keywords))


@pytest.fixture(scope="module")
def result():
    return run()


def test_scheduling_to_the_forecast_is_scored_as_the_closed_form_says(result):
    days = [day for day in result.days if day.method == "forecast"]
    for day, index in zip(days, (35, 38), strict=True):
        forecast, actual = HISTORY.forecast_mw[index], HISTORY.actual_mw[index]
        shortage = (forecast - actual).clip(0).sum()
        assert day.date == HISTORY.dates[index]
        assert day.shortage_mwh == pytest.approx(shortage)
        assert day.cost == pytest.approx(20 * (1200 - forecast.sum()) + 100 * shortage)
        assert day.utilization == pytest.approx(np.minimum(forecast, actual).sum() / actual.sum())
        assert day.broken == (forecast.sum(axis=0) < 0.8 * actual.sum(axis=0)).any()


def test_a_schedule_knows_neither_its_own_day_nor_later_ones():
    def scored(own_mw, later_mw):
        actual_mw = HISTORY.actual_mw.copy()
        actual_mw[35], actual_mw[36:] = own_mw, later_mw
        case = wind_case(uncertainty=attrs.evolve(HISTORY, actual_mw=actual_mw))
        return run(case, end=DAYS["start"]).days

    for calm, windy in zip(scored(0, 100), scored(100, 0), strict=True):
        # In a calm all committed wind is short, and in a gale all of it is used.
        assert calm.shortage_mwh == pytest.approx(windy.utilization * 800)
        assert (calm.broken, windy.broken) == (0, 1)


def test_an_interrupted_run_resumes_to_the_same_answer(result, tmp_path):
    def interrupt(progress):
        if progress.done >= 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(resume=tmp_path / "resume", progress=interrupt)
    seen = []
    assert run(resume=tmp_path / "resume", progress=seen.append) == result
    assert seen[0].done >= 2
    with pytest.raises(InputError, match="differs"):
        run(resume=tmp_path / "resume", risk=0.3)


def test_the_command_on_two_workers_gives_the_same_days(result, tmp_path, capsys):
    save(wind_case(), tmp_path / "case.json")
    (tmp_path / "wind.csv").write_text(history_table(HISTORY), encoding="utf-8")
    files = {"history": "wind.csv", "output": "out.json", "resume": "resume"}
    flags = [f"--{key}={tmp_path / name}" for key, name in files.items()]
    flags += [f"--{key.replace('_', '-')}={value}" for key, value in DAYS.items()]
    assert main(["backtest", str(tmp_path / "case.json"), *flags, "--workers=2", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["format"] == "ccts-backtest"
    assert load_result(tmp_path / "out.json") == result


def test_the_rts_gmlc_folder_and_days_left_out(tmp_path):
    with pytest.warns(DataWarning):
        found = run(write_rts_folder(tmp_path), start="2020-03-02", end="2020-03-09", risk=0.5)
    assert [(day.date.day, day.status) for day in found.days] == [(5, "optimal")] * 3
    assert found.notes == (
        "Left out, as the history lacks them: 2020-03-08.",
        "Left out, as too few days come before them: 2020-03-02.",
    )


def test_days_without_a_schedule_are_counted():
    grid = attrs.evolve(CASE.grid, buses=[Bus(name="b", load_mw=700)])
    found = run(attrs.evolve(CASE, grid=grid), end=DAYS["start"], risk=0.02)
    assert [(row.days, row.days_without_schedule) for row in found.summary] == [(0, 1)] * 3
    assert all(day.notes and day.cost is None for day in found.days)
    assert "too few to support a risk of 0.02" in found.notes[0]


def test_running_out_of_time_leaves_days_without_a_schedule():
    found = run(settings=Settings(time_limit=1e-9))
    assert {day.status for day in found.days} == {"no-solution"}


def test_the_summary_compares_costs_on_the_same_days():
    def day(number, method):
        date = datetime.date(2021, 1, number)
        if (number, method) == (10, "saa"):
            return BacktestDay(date=date, method=method, status="infeasible")
        broken = float(number == 1)
        return BacktestDay(date=date, method=method, status="optimal", broken=broken, cost=number)

    days = [day(n, method) for n in range(1, 11) for method in ("certified", "saa", "forecast")]
    certified, saa, _ = summarised(days, 0.95)
    assert (certified.days, saa.days, saa.days_without_schedule) == (10, 9, 1)
    assert (certified.broken_share, certified.cost) == (0.1, 5)
    assert certified.broken_interval == pytest.approx((0.0025, 0.4450), abs=1e-4)


@pytest.mark.parametrize(
    ("source", "keywords", "words"),
    [
        (wind_case(), {}, "--history"),
        (attrs.evolve(CASE, policy=None), {}, "needs a policy"),
        (CASE, {"step_days": 0}, "step"),
        (CASE, {"start": "2021-02-09"}, "after the end"),
        (CASE, {"start": "2022-01-01", "end": "2022-02-01"}, "runs from 2021-01-01 to 2021-02-09"),
        (CASE, {"end": "9999-01-01"}, "past the limit"),
        (CASE, {"end": "soon"}, "YYYY-MM-DD"),
    ],
)
def test_bad_requests_are_refused(source, keywords, words):
    with pytest.raises(InputError, match=words):
        run(source, **keywords)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::ccts.errors.DataWarning")
@pytest.mark.parametrize("date", ["2020-01-15", "2020-03-05", "2020-07-15", "2020-10-18"])
def test_rts_gmlc_is_certified_in_every_season(external_data, date):
    case = import_rts_gmlc(external_data / "data" / "rts-gmlc", date)
    assert solve(case, Settings(gap=0.01)).risk.certified
