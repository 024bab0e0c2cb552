"""A backtest judges the policy's worst group."""

import datetime

import attrs
import numpy as np
import pytest

import ccts
from ccts.io.documents import from_data, to_data
from ccts.results.backtest import BacktestDay
from ccts.studies.backtest import summarised
from tests.made_up_history import made_up_history, wind_case
from tests.reports import made_up
from tests.reports.test_console import words


def days_of(broken, groups):
    """`broken` lists each day's broken groups, and `groups` how many it had."""
    return [
        BacktestDay(
            date=datetime.date(2021, 1, 1) + datetime.timedelta(day),
            method="certified",
            status="optimal",
            broken=len(which) / count,
            groups=count,
            broken_groups=tuple(which),
        )
        for day, (which, count) in enumerate(zip(broken, groups, strict=True))
    ]


def test_one_hour_that_always_breaks_is_not_averaged_away(here):
    history = made_up_history(60)
    forecast_mw, actual_mw = history.forecast_mw.copy(), history.actual_mw.copy()
    forecast_mw[54:], actual_mw[54:] = 30, [20, 20, 100, 20]
    case = wind_case(
        uncertainty=attrs.evolve(history, forecast_mw=forecast_mw, actual_mw=actual_mw),
        policy=ccts.HourlyPolicy(utilization=0.95, risk=0.3),
    )
    result = ccts.backtest(case, ccts.Settings(gap=0.05), here, start=history.dates[54])
    row = result.summary[0]
    assert (row.broken_share, row.worst_group, row.groups) == (1, 3, 4)
    assert row.broken_interval == pytest.approx(((0.025 / 4) ** (1 / 6), 1))
    assert {day.broken_groups for day in result.days} == {(3,)}
    text = words(from_data(to_data(result)))
    assert "The certified method did not keep the promise" in text
    assert "the worst of the policy's 4 groups, number 3," in text


@pytest.mark.parametrize("risks", [[0.1] * 24, [0.3] + [0.02] * 23])
def test_the_interval_holds_the_worst_groups_risk(risks):
    rng, missed = np.random.default_rng(0), 0
    for broken in rng.random((300, 40, 24)) < risks:
        days = days_of([(np.flatnonzero(day) + 1).tolist() for day in broken], [24] * 40)
        low, high = next(summarised(days, 0.9)).broken_interval
        missed += not low <= max(risks) <= high
    assert missed <= 30


def test_a_group_is_judged_on_the_days_that_had_it():
    row = next(summarised(days_of([[2]] * 5 + [[]] * 55, [2] * 5 + [1] * 55), 0.95))
    assert (row.broken_share, row.worst_group) == (1, 2)
    assert row.broken_interval[0] == pytest.approx((0.025 / 2) ** (1 / 5))


@pytest.mark.parametrize(
    ("broken", "finding"),
    [
        ([[18]] * 12, "is not shown to have kept"),
        ([[18]] * 300, "is not shown to have kept"),
        ([[18]] * 3 + [[]] * 297, "method kept"),
        ([range(1, 21)] * 12, "did not keep"),
        ([range(1, 25)] + [[]] * 11, "is consistent with"),
    ],
)
def test_days_that_do_not_name_their_groups_show_only_what_they_can(broken, finding):
    days = days_of(broken, [24] * len(broken))
    days = tuple(attrs.evolve(day, groups=None, broken_groups=None) for day in days)
    stored = attrs.evolve(made_up.backtest(), days=days, summary=(next(summarised(days, 0.95)),))
    assert f"{finding} the promise on real days" in words(stored)
    worst = sum(18 in each for each in broken) / len(broken)
    assert ccts.to_arrays(stored)["summary"]["broken_upper_limit"][0] >= worst


def test_days_on_which_only_the_wind_used_fell_short(here):
    """The forecast is committed, and all of the wind then comes at the other farm."""
    history = made_up_history(12)
    forecast_mw, actual_mw = history.forecast_mw.copy(), history.actual_mw.copy()
    forecast_mw[10:], actual_mw[10], actual_mw[11] = [[60], [10]], [[60], [10]], [[10], [60]]
    history = attrs.evolve(history, forecast_mw=forecast_mw, actual_mw=actual_mw)
    case = wind_case(uncertainty=history, policy=ccts.JointPolicy(utilization=0.8, risk=0.5))
    result = ccts.backtest(case, ccts.Settings(gap=0.05), here, start=history.dates[10])
    days = [day for day in result.days if day.method == "forecast"]
    assert [(day.broken, day.used_broken) for day in days] == [(0, 0), (0, 1)]
    assert (result.summary[2].broken_share, result.summary[2].used_broken_share) == (0, 0.5)
    assert ccts.to_arrays(result)["summary"]["used_broken_share"][2] == 0.5
    assert "only the wind used, which is committed and also comes, the figure is" in words(result)
