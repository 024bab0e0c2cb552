"""The fitted model, against made-up histories whose law is known."""

import pickle
import re

import attrs
import numpy as np
import pytest

from ccts.errors import InputError
from ccts.io.documents import load_case, save
from ccts.methods.solve import solve
from ccts.policies.published import HorizonPolicy, HourlyPolicy, JointPolicy
from ccts.policies.rows import PolicyRows
from ccts.reports.verdict import verdict
from ccts.uncertainty.samplers import LatinHypercubeSampler
from tests.made_up_history import made_up_history, true_wind, wind_case

HISTORY = made_up_history(1500)


def draws(case, count=40_000):
    return case.uncertainty.draw(case, count, np.random.default_rng(1))


@pytest.mark.parametrize("forecast_mw", [15, 60])
def test_errors_follow_the_forecast_level(forecast_mw):
    wind = draws(wind_case(forecast_mw=forecast_mw, uncertainty=HISTORY))
    assert wind.mean() == pytest.approx(forecast_mw, rel=0.03)
    assert wind.std() == pytest.approx(0.15 * forecast_mw, rel=0.15)


def test_errors_keep_their_dependence_over_hours_and_farms():
    correlation = np.corrcoef(draws(wind_case(uncertainty=HISTORY)).reshape(-1, 8).T)
    assert correlation[0, [1, 3, 4, 5]] == pytest.approx([0.8, 0.8**3, 0.5, 0.4], abs=0.05)


@pytest.mark.parametrize("forecast_mw", [0, 100])
def test_wind_stays_within_capacity(forecast_mw):
    wind = draws(wind_case(forecast_mw=forecast_mw, uncertainty=HISTORY))
    assert 0 <= wind.min() < wind.max() <= 100


@pytest.mark.parametrize(("forecast_mw", "committed_mw"), [(1, 0), (50, 45), (95, 99), (95, 120)])
def test_shortage_is_that_of_the_draws(forecast_mw, committed_mw):
    case = wind_case(forecast_mw=forecast_mw, uncertainty=HISTORY)
    wind = draws(case)
    expected, below = HISTORY.shortage(case, np.full((2, 4), float(committed_mw)))
    assert expected == pytest.approx((committed_mw - wind).clip(0).mean(axis=0), abs=0.15)
    assert below == pytest.approx((wind <= committed_mw).mean(axis=0), abs=0.01)


def test_samplers_draw_from_the_same_law():
    case = wind_case(uncertainty=HISTORY)
    sample = LatinHypercubeSampler().sample(case, 5000, np.random.default_rng(0))
    totals = [np.quantile(w.sum(axis=(1, 2)), [0.1, 0.5, 0.9]) for w in (sample, draws(case))]
    assert totals[0] == pytest.approx(totals[1], rel=0.01)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("periods", [1, 4])
def test_perfect_forecasts_give_certain_wind(periods):
    history = made_up_history(2, periods)
    history = attrs.evolve(history, actual_mw=history.forecast_mw)
    case = wind_case(periods, uncertainty=history)
    assert draws(case, 10) == pytest.approx(50)
    assert history.shortage(case, np.full((2, periods), 60.0))[0] == pytest.approx(10)
    assert history.calibration(case).risk == case.policy.risk


def test_farms_are_matched_by_name():
    swapped = attrs.evolve(
        HISTORY,
        farms=HISTORY.farms[::-1],
        forecast_mw=HISTORY.forecast_mw[:, ::-1],
        actual_mw=HISTORY.actual_mw[:, ::-1],
    )
    assert draws(wind_case(uncertainty=swapped), 5) == pytest.approx(
        draws(wind_case(uncertainty=HISTORY), 5)
    )


def test_a_case_holds_its_history(tmp_path):
    case = wind_case(uncertainty=made_up_history(20))
    wind = draws(case, 5)
    save(case, tmp_path / "case.json")
    for copy in (load_case(tmp_path / "case.json"), pickle.loads(pickle.dumps(case))):
        assert copy == case
        assert (draws(copy, 5) == wind).all()


def gusty_wind(forecast_mw, rng):
    """On one day in seven, one hour is far off: a dependence that the model does not have."""
    wind = true_wind(forecast_mw, rng)
    gusts = np.flatnonzero(rng.random(len(wind)) < 1 / 7)
    wind[gusts, :, rng.integers(4, size=len(gusts))] += 25
    return wind.clip(0, 100)


@pytest.mark.parametrize("kind", [JointPolicy, HourlyPolicy, HorizonPolicy])
def test_new_days_keep_the_promise_at_the_calibrated_risk(kind):
    history = attrs.evolve(made_up_history(600, wind=gusty_wind), follow_change=False)
    # Two standard errors of a share of 5% among 600 days.
    assert 0.015 < real_risk(history, kind) < 0.05 + 0.018


def test_steering_keeps_the_promise_on_average():
    """It moves the risk from day to day, so one history does not show its mean."""
    histories = (made_up_history(600, seed=seed, wind=gusty_wind) for seed in range(6))
    risks = [real_risk(history, JointPolicy, 2_000) for history in histories]
    assert 0.035 < np.mean(risks) < 0.05 + 0.012


def real_risk(history, kind, count=10_000):
    case = wind_case(uncertainty=history, policy=kind(utilization=0.8, risk=0.05))
    allowed = history.calibration(case).risk
    rows, rng = PolicyRows.of(case), np.random.default_rng(2)
    broken = []
    for forecast_mw in np.linspace(10, 75, 14).tolist():
        day = wind_case(forecast_mw=forecast_mw, uncertainty=history)
        drawn = rows.required(draws(day, count))
        real = rows.required(gusty_wind(np.full((2000, 2, 4), forecast_mw), rng))
        broken.append([break_share(drawn[:, g], real[:, g], allowed) for g in rows.groups])
    return np.mean(broken, axis=0).max()


def break_share(drawn, real, risk):
    """Of real days, under the common quantile of all rows that has this risk on the draws."""
    depth = drawn.argsort(axis=0).argsort(axis=0).max(axis=1)
    requirement = np.sort(drawn, axis=0)[int(np.quantile(depth, 1 - risk))]
    return (real > requirement).any(axis=1).mean()


def test_a_model_that_held_out_days_contradict_gets_a_lower_risk():
    case = wind_case(uncertainty=made_up_history(600, wind=gusty_wind))
    case = attrs.evolve(case, policy=JointPolicy(utilization=0.8, risk=0.05))
    calibration = case.uncertainty.calibration(case)
    assert calibration.risk < 0.04
    assert "600 days" in calibration.basis
    assert calibration.supported


def test_too_short_a_history_certifies_the_model_only():
    case = wind_case(uncertainty=made_up_history(8))
    result = solve(attrs.evolve(case, policy=JointPolicy(utilization=0.5, risk=0.1)))
    assert (result.risk.certified, result.risk.supported) == (True, False)
    assert "certified for the fitted model only, not for real days" in verdict(result).title


@pytest.mark.parametrize(
    ("days", "risk", "words"),
    [(30, 0.01, "too few days.*at least 99"), (30, 0, "too few days"), (30, 1, "30 days")],
)
def test_the_basis_says_when_days_are_too_few(days, risk, words):
    policy = JointPolicy(utilization=0.8, risk=risk)
    case = wind_case(uncertainty=made_up_history(days), policy=policy)
    calibration = case.uncertainty.calibration(case)
    assert calibration.risk <= risk
    assert re.search(words, calibration.basis)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"farms": ["North", "Sud"]}, "lacks the farm 'Süd'"),
        ({"farms": ["North", "North"]}, "duplicate"),
        ({"forecast_mw": np.ones((3, 2, 2501))}, "past the limit"),
        ({"period_hours": 0.5}, "the case's is 1"),
        ({"dates": HISTORY.dates[:3][::-1]}, "must rise"),
        ({"actual_mw": np.ones((3, 2, 5))}, "actual_mw: must be shaped"),
        ({"actual_mw": np.full((3, 2, 4), np.nan)}, "finite"),
        (dict.fromkeys(["actual_mw", "forecast_mw"], np.ones((3, 2, 5))), "has 5 periods"),
    ],
)
def test_a_history_that_does_not_fit_is_refused(changes, words):
    with pytest.raises(InputError, match=words):
        wind_case(uncertainty=attrs.evolve(made_up_history(3), **changes))
