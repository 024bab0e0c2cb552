"""A joint policy over so many periods that one number sets all of its levels."""

import attrs
import numpy as np
import pytest
from scipy import stats

import ccts
from ccts.methods.certified import Certifier
from ccts.solving.control import Control
from tests.several_policies import Late

PERIODS, RISK = 600, 0.5


def long_case(forecast_mw, capacity_mw=None, load_mw=500, periods=PERIODS):
    unit = ccts.ThermalUnit(
        name="G", bus="A", min_mw=0, max_mw=500, cost=ccts.QuadraticCost(linear=1), must_run=True
    )
    forecast_mw = np.resize(forecast_mw, periods)
    farm = ccts.WindFarm(name="W", bus="A", forecast_mw=forecast_mw, capacity_mw=capacity_mw)
    return ccts.Case(
        periods=periods,
        grid=ccts.Grid(
            buses=[ccts.Bus(name="A", load_mw=load_mw)], thermal_units=[unit], wind_farms=[farm]
        ),
        shortage_penalty_per_mwh=100,
        uncertainty=ccts.NormalDistribution(std_fraction=0.2),
        policy=ccts.JointPolicy(utilization=1, risk=RISK),
    )


@pytest.mark.parametrize(
    ("forecast_mw", "capacity_mw"), [([100, 50], None), ([100, 0, 50], 110)], ids=["free", "capped"]
)
def test_the_true_risk_is_just_within_the_promise(forecast_mw, capacity_mw):
    case = long_case(forecast_mw, capacity_mw)
    result = ccts.solve(case)
    assert result.risk.certified
    assert any("evenly" in note for note in result.notes)
    committed_mw, mean_mw = np.array(result.schedule.wind_farms["W"].committed_mw), case.forecast_mw
    at_stake = (mean_mw[0] > 0) & (committed_mw < (capacity_mw or np.inf) - 1e-5)
    held = stats.norm.cdf((committed_mw[at_stake] / mean_mw[0, at_stake] - 1) / 0.2)
    assert 0.93 * RISK < 1 - held.prod() <= RISK
    assert committed_mw[mean_mw[0] == 0].max(initial=0) < 1e-4


def test_each_of_several_policies_has_its_own_allowance():
    case = long_case([100])
    others = ccts.HorizonPolicy(utilization=0.5, risk=1), Late(spare_mw=-80, risk=0.6)
    result = ccts.solve(attrs.evolve(case, policy=[*case.policies, *others]))
    assert any("evenly" in note for note in result.notes)
    committed_mw = np.array(result.schedule.wind_farms["W"].committed_mw)
    assert 0.93 * RISK < 1 - stats.norm.cdf(committed_mw, 100, 20).prod() <= RISK
    assert 0.93 * 0.6 < stats.norm.sf(committed_mw[1] - 80, 100, 20) <= 0.6


def test_tight_periods_bear_more_of_the_risk_where_rows_are_too_many_to_fit(monkeypatch):
    monkeypatch.setattr("ccts.methods.fitting_sample._TAIL_VALUES", 300_000)
    monkeypatch.setattr("ccts.methods.evidence._MOST_VALUES", 0)
    load_mw = np.resize([145, *[500] * 99], PERIODS)
    result = ccts.solve(long_case([100], load_mw=load_mw))
    assert result.risk.certified
    assert any("evenly" in note for note in result.notes)
    committed_mw = np.array(result.schedule.wind_farms["W"].committed_mw)
    assert committed_mw[load_mw == 145] == pytest.approx(145)
    assert 0.75 * RISK < 1 - stats.norm.cdf(committed_mw, 100, 20).prod() <= RISK


@pytest.fixture
def six_are_many(monkeypatch):
    monkeypatch.setattr("ccts.methods.fitting_sample._MANY_ROWS", 2)
    monkeypatch.setattr("ccts.methods.fitting_sample._FLATTERY", 0)


@pytest.mark.usefixtures("six_are_many")
def test_one_tight_period_does_not_lose_the_schedule():
    assert "evenly" in ccts.solve(long_case([100], periods=6)).notes[0]
    result = ccts.solve(long_case([100], load_mw=[110, *[500] * 5], periods=6))
    assert (result.risk.certified, result.notes) == (True, ())
    committed_mw = result.schedule.wind_farms["W"].committed_mw
    assert 0.93 * RISK < 1 - stats.norm.cdf(committed_mw, 100, 20).prod() <= RISK


@pytest.mark.usefixtures("six_are_many")
@pytest.mark.parametrize(("explained", "words"), [(False, "evenly"), (True, "gave up")])
def test_levels_out_of_reach_prove_nothing(explained, words):
    case, control = long_case([100], load_mw=110, periods=6), Control("highs")
    found = Certifier(
        case=case, settings=ccts.Settings(), control=control, error=0.05, explained=explained
    ).run()
    assert (found.result.status, found.conclusive) == ("no-solution", False)
    assert words in found.result.explanation[0]
