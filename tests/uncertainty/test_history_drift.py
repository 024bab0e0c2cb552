"""Following a fleet and a forecaster that change, and calibrating on a schedule's own levels."""

import json

import attrs
import numpy as np
import pytest
from scipy import stats

import ccts
from ccts.io.documents import from_data, to_data
from ccts.methods.certified import Certifier
from ccts.methods.evidence import Promise
from ccts.solving.control import Control
from ccts.uncertainty.history_calibration import Record
from ccts.uncertainty.history_drift import Restated
from tests.made_up_history import made_up_history, true_wind, wind_case

HISTORY = made_up_history(200)
LATE = (np.arange(200) >= 150)[:, None, None]


def draws(history, **changes):
    case = wind_case(uncertainty=history, **changes)
    return history.draw(case, 10_000, np.random.default_rng(1))


def with_errors(factor):
    errors = HISTORY.actual_mw - HISTORY.forecast_mw
    return attrs.evolve(HISTORY, actual_mw=(HISTORY.forecast_mw + factor * errors).clip(0))


def test_a_history_without_change_gives_the_same_wind_either_way():
    followed, alike = draws(HISTORY), draws(attrs.evolve(HISTORY, follow_change=False))
    assert followed.mean() == pytest.approx(alike.mean(), rel=0.02)
    assert followed.std() == pytest.approx(alike.std(), rel=0.05)


@pytest.mark.parametrize("factor", [0.5, 2])
def test_the_spread_is_that_of_recent_errors(factor):
    wind = draws(with_errors(np.where(LATE, factor, 1)))
    assert wind.std() == pytest.approx(factor * 0.15 * 50, rel=0.2)


def test_a_fleet_that_outgrew_its_forecasts_gives_more_wind():
    grown = attrs.evolve(HISTORY, actual_mw=HISTORY.actual_mw * np.where(LATE, 1.25, 1))
    assert draws(grown).mean() == pytest.approx(1.25 * 50, rel=0.04)


def test_days_are_scaled_to_the_latest_installed_capacity():
    size = np.linspace([0.2, 1], [1, 1], 200)
    growing = attrs.evolve(
        HISTORY,
        forecast_mw=HISTORY.forecast_mw * size[..., None],
        actual_mw=HISTORY.actual_mw * size[..., None],
        installed_mw=100 * size,
    )
    assert np.allclose(draws(growing), draws(HISTORY), atol=1e-6)


def test_a_day_is_restated_from_earlier_days_alone():
    """But for a faint prior, which is in units of the average day."""
    cap = np.full((2, 1), np.inf)
    changed = HISTORY.actual_mw * np.where(LATE, 1.5, 1)
    one, other = (Restated.of(HISTORY.forecast_mw, a, cap) for a in (HISTORY.actual_mw, changed))
    assert np.allclose(one.forecast_mw[:151], other.forecast_mw[:151], rtol=0.01)
    assert not np.allclose(one.forecast_mw[155], other.forecast_mw[155], rtol=0.1)


def test_steering_brings_the_share_of_broken_days_back_under_drift():
    scores = np.random.default_rng(0).random((1000, 1)) * np.geomspace(1, 0.1, 1000)[:, None]
    record = Record.of(scores, 0.1, steered=True)
    plain = [scores[day, 0] < np.quantile(scores[:day], 0.1) for day in range(10, 1000)]
    assert np.mean(plain) > 0.15
    assert record.broken.mean() == pytest.approx(0.1, abs=0.012)


@attrs.frozen(kw_only=True)
class Floor(ccts.ChanceConstraintPolicy):
    """The wind stays above a level in all periods."""

    def groups(self, case):
        rows = (ccts.Row.total(case, period=t + 1) for t in range(case.periods))
        yield [ccts.Row(name=row.name, weights=-row.weights) for row in rows]


def lulls(forecast_mw, rng):
    """The first hour falls short by more than the others, but the model pools all hours."""
    errors = true_wind(forecast_mw, rng) - forecast_mw
    return (forecast_mw + np.where(errors < 0, [1.5, 1, 1, 1], 1) * errors).clip(0)


def levels_at(case, shape, risk):
    """For `Floor`: levels whose rows' own risks are in these proportions."""
    required = -case.uncertainty.draw(case, 10_000, np.random.default_rng(3)).sum(axis=1)
    own = stats.rankdata(-required, axis=0) / len(required)
    scale = np.quantile((own / shape).min(axis=1), risk)
    return np.array([np.quantile(r, 1 - scale * s) for r, s in zip(required.T, shape, strict=True)])


def test_negative_rows_are_calibrated_for_the_shape_of_their_levels():
    policy, shape = Floor(utilization=1, risk=0.1), np.array([1, 0.03, 0.03, 0.03])
    history = attrs.evolve(made_up_history(600, wind=lulls), follow_change=False)
    case = wind_case(uncertainty=history, policy=policy)
    even = Promise.of(case)
    own = even.at_levels(levels_at(case, shape, 0.1))
    assert "split between the rows evenly" in even.calibrations[0].basis
    assert "as the schedule splits it" in own.calibrations[0].basis

    def real_risk(promise):
        shares = []
        for forecast_mw in (15, 28, 42, 56, 70):
            day = wind_case(forecast_mw=forecast_mw, uncertainty=history, policy=policy)
            wind = lulls(np.full((5000, 2, 4), forecast_mw), np.random.default_rng(4))
            levels_mw = levels_at(day, shape, promise.calibrations[0].risk)
            shares.append((-wind.sum(axis=1) > levels_mw).any(axis=1).mean())
        return np.mean(shares)

    assert real_risk(even) > 0.11 > real_risk(own) > 0.08


def test_a_small_risk_of_low_wind_needs_many_days():
    case = wind_case(uncertainty=made_up_history(60), policy=Floor(utilization=1, risk=0.01))
    promise = Promise.of(case)
    for calibration in (
        promise.calibrations[0],
        promise.at_levels(np.full(4, -70.0)).calibrations[0],
    ):
        assert not calibration.supported
        assert calibration.basis.endswith("a risk of 1% on real days: that takes at least 99.")


def peaky_case():
    errors = np.array([1.6, 1, 1, 1])
    penalty = [600, 100, 100, 100]
    return wind_case(uncertainty=with_errors(errors), shortage_penalty_per_mwh=penalty)


def test_a_solve_is_held_to_the_risk_for_its_own_levels():
    case = peaky_case()
    result, even = ccts.solve(case), Promise.of(case)
    assert result.risk.certified
    assert result.risk.supported
    assert "as the schedule splits it" in result.risk.basis
    assert result.risk.upper_limit < 0.9 * even.calibrations[0].risk


def test_a_schedule_that_the_policy_does_not_bind_is_solved_once():
    said, policy = [], ccts.JointPolicy(utilization=0.62, risk=0.2)
    case = attrs.evolve(peaky_case(), policy=policy, shortage_penalty_per_mwh=30)
    control = Control("highs", say=said.append)
    found = Certifier(case=case, settings=ccts.Settings(), control=control, error=0.05).run()
    assert found.result.risk.certified
    assert found.result.risk.supported
    assert said.count("Drawing scenarios") == 1


def test_a_schedule_that_time_did_not_allow_to_refit_is_not_supported():
    offers = []
    control = Control("highs", offer=offers.append)
    Certifier(case=peaky_case(), settings=ccts.Settings(), control=control, error=0.05).run()
    overtaken = [each.risk for each in offers if "time ran out" in each.risk.basis]
    assert overtaken
    assert not any(risk.supported for risk in overtaken)


@attrs.frozen(kw_only=True)
class Wary(ccts.HistoryDistribution):
    def calibration(self, case):
        return ccts.Calibration(risk=0.05, basis="Wary.")


def test_a_subclass_keeps_its_own_calibration():
    wary = Wary(**attrs.asdict(HISTORY, recurse=False))
    risk = ccts.solve(wind_case(uncertainty=wary)).risk
    assert (risk.basis, risk.upper_limit <= 0.05) == ("Wary.", True)


def test_a_result_of_the_first_release_is_checked_against_its_own_model():
    history = attrs.evolve(with_errors(np.where(LATE, 2, 1)), follow_change=False)
    data = json.loads(json.dumps(to_data(ccts.solve(wind_case(uncertainty=history)))))
    del data["case"]["uncertainty"]["follow_change"]
    assert ccts.check(from_data(data)) != ()
    del data["imbalance_risk"]
    assert ccts.check(from_data(data)) == ()
