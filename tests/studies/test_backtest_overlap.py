"""Horizons of two days that start on every day share their wind."""

import attrs
import numpy as np
import pytest

import ccts
from ccts.io.documents import from_data, to_data
from tests.made_up_history import made_up_history, wind_case

HISTORY = attrs.evolve(made_up_history(30), period_hours=12)
QUICK = ccts.Settings(gap=0.05)


def case_with(history):
    policy = ccts.JointPolicy(utilization=0.8, risk=0.5)
    return wind_case(period_hours=12, uncertainty=history, policy=policy)


def with_actuals(days, mw):
    actual_mw = HISTORY.actual_mw.copy()
    actual_mw[days] = mw
    return case_with(attrs.evolve(HISTORY, actual_mw=actual_mw))


def test_a_day_is_fitted_only_to_horizons_that_had_ended(here):
    def days(case):
        return ccts.backtest(case, QUICK, here, start=HISTORY.dates[29]).days

    assert days(with_actuals(28, 0)) == days(with_actuals(28, 100))
    assert days(with_actuals(27, 0)) != days(with_actuals(27, 100))


def test_days_that_share_wind_are_not_passed_off_as_independent(here):
    found = ccts.backtest(
        case_with(HISTORY), QUICK, here, start=HISTORY.dates[2], end=HISTORY.dates[4]
    )
    notes = " ".join(found.notes)
    assert "too few days come before them: 2021-01-03." in notes
    assert "use a step of at least 2 days" in notes


def test_calibration_holds_out_only_horizons_that_do_not_overlap():
    apart = case_with(HISTORY._days(slice(None, None, 2)))
    expected = apart.uncertainty.calibration(apart)
    case = with_actuals(np.arange(1, 30, 2), 100)
    found = case.uncertainty.calibration(case)
    assert found.risk == expected.risk
    assert "30 days of wind history (their horizons overlap, so only 15 can" in found.basis


@pytest.mark.parametrize("risk", [0.1, 0.6])
def test_two_overlapping_horizons_support_nothing(risk):
    policy = ccts.JointPolicy(utilization=0.8, risk=risk)
    case = attrs.evolve(case_with(HISTORY._days(slice(2))), policy=policy)
    assert not case.uncertainty.calibration(case).supported


def test_such_a_case_opens():
    assert from_data(to_data(case_with(HISTORY))) == case_with(HISTORY)
