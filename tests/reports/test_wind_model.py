"""The page's account of a fitted wind model, and of a backtest's days."""

import re

import attrs
import numpy as np
import pytest

import ccts
from ccts import plots
from ccts.reports.backtest import backtest_verdict
from ccts.reports.sections import page_sections, sections
from ccts.reports.wind_model import WindHistory, wind_model_sections
from tests.made_up_history import made_up_history, wind_case


@pytest.fixture(scope="module")
def result():
    return ccts.solve(wind_case(uncertainty=made_up_history(200)))


def test_errors_by_level_are_those_of_the_history(result):
    levels, (low, _, median, _, high) = WindHistory.of(result).by_level()
    # Two farms' errors of 15%, correlated by 0.5, add up to about 13.5% of their total.
    assert np.mean((high - low) / levels) == pytest.approx(2 * 1.645 * 0.135, rel=0.15)
    assert np.abs(median / levels).max() < 0.06


def test_the_observed_risk_is_the_one_that_the_verdict_quotes(result):
    own = next(each for each in WindHistory.of(result).observed()[0] if each.promised == 0.2)
    quoted = int(re.search(r"(\d+) of the last 200 days", result.risk.basis)[1])
    assert own.calibrated * own.days == pytest.approx(quoted, abs=2)


def test_under_redispatch_the_plan_does_not_shape_the_observed_risk(result):
    case = attrs.evolve(result.case, recourse=ccts.RedispatchRecourse())
    planned = attrs.evolve(result, case=case)
    evenly = WindHistory.of(attrs.evolve(planned, schedule=None)).observed()
    assert WindHistory.of(planned).observed() == evenly != WindHistory.of(result).observed()
    assert "not the commitment" in next(wind_model_sections(planned)).footnotes[-1]


def test_the_page_has_the_wind_model_and_its_doubts(result, tmp_path):
    history = made_up_history(2)
    history = attrs.evolve(history, forecast_mw=history.forecast_mw / 100)
    ccts.save_report(attrs.evolve(result, case=wind_case(uncertainty=history)), tmp_path / "r.html")
    section = (tmp_path / "r.html").read_text("utf-8").split('id="wind-model"')[1]
    assert section.count("<svg") == 6
    assert "another scale" in section


def test_a_case_without_a_history_has_none_of_it(result):
    plain = attrs.evolve(result, case=wind_case())
    assert list(page_sections(plain)) == []
    assert plots.errors_over_time(plain).texts[0].get_text() == "The case has no wind history"


def test_a_backtest_shows_each_day(here):
    history = made_up_history(6)
    found = ccts.backtest(wind_case(uncertainty=history), ccts.Settings(gap=0.05), here)
    _, days = page_sections(found)
    certified = [day for day in found.days if day.method == "certified"]
    assert [row[:3] for row in days.table.rows] == [
        [str(d.date), "supports" if d.supported else "in doubt", "broken" if d.broken else "held"]
        for d in certified
    ]
    doubted = [day for day in certified if not day.supported]
    said = " ".join(backtest_verdict(found).evidence)
    assert f"The history did not support the promise on {len(doubted)} day" in said
    assert f"On {doubted[-1].date}: The draws" in said
    calm = attrs.evolve(found, days=[attrs.evolve(day, supported=True) for day in found.days])
    assert "The draws" not in " ".join(backtest_verdict(calm).evidence)
    assert [*sections(calm)][-1].sentences[0].startswith(f"On {certified[-1].date}: The draws")
    ends = [line.get_ydata()[-1] for line in plots.backtest_days(found).lines]
    assert ends == pytest.approx([*(3 * row.broken_share for row in found.summary), 3 * 0.2])
