"""Distributions and policies, cut to windows."""

import datetime

import attrs
import numpy as np
import pytest

import ccts
from ccts.checker.schedule import check_schedule
from ccts.reports.roll import roll_headline
from ccts.rolling.cutting import cut_case
from ccts.rolling.policy import SteppedPolicy
from ccts.rolling.wind import distribution_over
from tests.rolling.cases import given, plain, unit, windy

CASE = windy(plain([80] * 6), [10, 20, 30, 40, 50, 60])
WINDOW = range(2, 5)


class Rising(ccts.WindDistribution):
    """Knows its periods by their places."""

    def draw(self, case, count, rng):
        return np.arange(1.0, 7) * 10 + rng.uniform(-5, 5, (count, 1, 6))


class Calibrated(Rising):
    def calibration(self, case):
        return ccts.Calibration(risk=0.05, basis="Fitted.")


class Doubled(ccts.NormalDistribution):
    def draw(self, case, count, rng):
        return super().draw(case, count, rng) * np.array([1, 1, 2, 2, 1, 1])


class Usual(ccts.NormalDistribution):
    def __init__(self):
        super().__init__(std_mw=[1, 2, 3, 4, 5, 6])


class Evening(ccts.ChanceConstraintPolicy):
    def groups(self, case):
        yield [ccts.Row.total(case, period=t) for t in (4, 6)]


class Capped(ccts.JointPolicy):
    def required(self, weights, wind_mw):
        return super().required(weights, wind_mw).clip(max=25)


class CappedInAll(ccts.HorizonPolicy):
    required = Capped.required


class Lagged(ccts.JointPolicy):
    def required(self, weights, wind_mw):
        return super().required(weights, np.roll(wind_mw, 1, axis=2))


def committed(found):
    return pytest.approx(found.schedule.wind_farms["W"].committed_mw, abs=1e-4)


@pytest.mark.parametrize(
    "wind",
    [
        ccts.NormalDistribution(std_mw={"W": [1, 2, 3, 4, 5, 6]}, hour_correlation=0.7),
        ccts.NormalDistribution(covariance_mw2=np.minimum.outer(*[np.arange(1, 7)] * 2)),
        ccts.EnsembleDistribution(
            farms=["W"], wind_mw=[[range(6)], [range(0, 12, 2)]], probabilities=[0.8, 0.2]
        ),
        Rising(),
        Doubled(std_fraction=0.1),
        Usual(),
    ],
    ids=lambda wind: type(wind).__name__,
)
def test_a_window_has_the_wind_of_its_periods(wind):
    case, rng = attrs.evolve(CASE, uncertainty=wind), np.random.default_rng(0)
    whole = wind.draw(case, 40_000, rng)[:, 0, 2:5]
    part = distribution_over(case, WINDOW).draw(cut_case(case, WINDOW), 40_000, rng)[:, 0]
    assert part.mean(axis=0) == pytest.approx(whole.mean(axis=0), abs=0.2)
    assert np.cov(part.T) == pytest.approx(np.cov(whole.T), rel=0.05, abs=0.8)


def daily(follow_change):
    """On day d of January, the wind is 10 d and then 10 d + 1. The 6th is missing."""
    days = np.array([1, 2, 3, 4, 5, 7, 8, 9])
    wind_mw = 10.0 * days[:, None, None] + np.arange(2)
    history = ccts.HistoryDistribution(
        farms=["W"],
        period_hours=12,
        dates=[datetime.date(2024, 1, day) for day in days],
        forecast_mw=wind_mw + 3,
        actual_mw=wind_mw,
        follow_change=follow_change,
    )
    dated = {"period_hours": 12, "start_date": datetime.date(2024, 1, 3)}
    return windy(plain([80] * 6, **dated), uncertainty=history)


@pytest.mark.parametrize(("follow_change", "days"), [(False, [1, 2, 7, 8]), (True, [1, 2])])
def test_a_daily_history_is_joined_over_the_windows_own_hours(follow_change, days):
    history = distribution_over(daily(follow_change), range(3, 6))  # From noon on the 4th.
    assert [date.day for date in history.dates] == days
    assert history.actual_mw[0, 0].tolist() == [11, 20, 21]


def test_too_short_a_history_is_refused_before_any_work(rolled):
    with pytest.raises(ccts.InputError, match="2 runs of 2 consecutive days before the days"):
        rolled(daily(True), 48, 24)


@pytest.mark.slow
def test_a_daily_history_serves_a_plain_solve_of_a_longer_case():
    case = attrs.evolve(daily(False), start_date=None)
    result = ccts.solve(case, ccts.Settings(method="saa", scenarios=10))
    assert ccts.check(result) == ()
    assert ccts.simulate(result, date="2024-01-02").wind_used_mwh == pytest.approx(12 * 183)


@pytest.mark.slow
def test_a_history_is_replayed(rolled):
    found = rolled(
        daily(False), 48, 24, ccts.Settings(method="saa", scenarios=10), actual="history"
    )
    assert found.operation.actual_mw == {"W": (30, 31, 40, 41, 50, 51)}
    assert "another forecast" in " ".join(found.notes)
    assert "fitted" not in " ".join(found.notes)


def test_a_replay_of_wind_that_was_fitted_to_says_so(rolled):
    case = daily(False)
    day = windy(plain([80] * 2, period_hours=12), [33, 34], uncertainty=case.uncertainty)
    found = rolled(
        attrs.evolve(day, start_date=case.start_date), 24, 24, given([33, 34]), actual="history"
    )
    assert found.notes == (
        "The case's wind model was fitted to a history that holds 2024-01-03 itself.",
    )


@pytest.mark.parametrize(("mw", "said"), [(20, "not an expected cost"), (21, "given scenarios")])
def test_a_cost_on_given_wind_is_not_called_expected(rolled, mw, said):
    found = rolled(windy(plain([80]), uncertainty=None), 1, 1, given([mw]))
    assert said in roll_headline(found).facts[0].detail


def test_a_window_without_rows_of_the_policy_says_so(rolled):
    class Late(ccts.ChanceConstraintPolicy):
        def groups(self, case):
            return [[ccts.Row(name="late", weights=np.array([[0.0, 1.0]]))]]

    case = windy(plain([80] * 2), uncertainty=None, policy=Late(utilization=0.7, risk=0.1))
    found = rolled(case, 1, 1, given([20, 20]))
    assert ["No row" in " ".join(window.notes) for window in found.windows] == [True, False]


def test_a_calibration_of_the_whole_case_is_refused(rolled):
    with pytest.raises(ccts.InputError, match="Calibrated cannot be cut to a window"):
        rolled(attrs.evolve(CASE, uncertainty=Calibrated()), 4, 2)


@pytest.mark.parametrize("method", ["certified", "saa"])
def test_the_joined_shortage_is_that_of_the_whole_distribution(rolled, method):
    found = rolled(CASE, 4, 2, ccts.Settings(method=method, scenarios=20))
    verdict = check_schedule(CASE, found.schedule)
    assert (verdict.violations, verdict.costs.total) == ((), pytest.approx(found.cost))
    assert method == "saa" or all(window.risk.certified for window in found.windows)


@pytest.mark.slow
def test_plain_subclasses_are_certified_in_workers():
    case = attrs.evolve(CASE, uncertainty=Rising(), policy=Evening(utilization=1, risk=0.1))
    found = ccts.roll(case, window_hours=3, step_hours=3)
    assert [window.risk and window.risk.certified for window in found.windows] == [None, True]
    assert 44 < found.schedule.wind_farms["W"].committed_mw[3] < 45
    assert ccts.check(found) == ()


@pytest.mark.slow
def test_redispatch_is_certified_in_each_window(rolled):
    case = windy(
        plain([110] * 4, unit("G", 10), unit("peaker", 50, min_mw=5)),
        recourse=ccts.RedispatchRecourse(imbalance_risk=0.05),
    )
    found = rolled(case, 3, 2, ccts.Settings())
    assert [(w.risk.certified, w.imbalance_risk.certified) for w in found.windows] == [(1, 1)] * 2


def unwanted(policy):
    """Wind displaces a unit that is paid to run, so no more is committed than the policy asks."""
    return windy(plain([80] * 6, unit("G", -1)), policy=policy)


@pytest.mark.parametrize(
    ("policy", "mw"),
    [
        (Evening(utilization=0.5, risk=0), (0, 0, 0, 20, 0, 30)),
        (Capped(utilization=1, risk=0), (10, 20, 25, 25, 25, 25)),
    ],
)
def test_a_policy_keeps_its_own_periods_and_requirement(rolled, policy, mw):
    assert committed(rolled(unwanted(policy), 3, 2, given([10, 20, 30, 40, 50, 60]))) == mw


def test_a_policy_over_the_horizon_is_not_put_off_for_ever(rolled):
    case = unwanted(ccts.HorizonPolicy(utilization=0.5, risk=0))
    found = rolled(case, 3, 1, given([10, 20, 30, 40, 50, 60]))
    assert committed(found) == (5, 10, 15, 20, 25, 30)
    assert found.promised_to.endswith("and in each step by itself")


@pytest.mark.parametrize(
    ("kind", "words"), [(CappedInAll, "its row 'the horizon' spans steps"), (Lagged, "otherwise")]
)
def test_a_requirement_that_needs_other_periods_is_refused(kind, words):
    case = attrs.evolve(CASE, policy=kind(utilization=0.5, risk=0.1))
    with pytest.raises(ccts.InputError, match=f"{kind.__name__} cannot be cut to a.*{words}"):
        SteppedPolicy(case, 2).over(WINDOW)
