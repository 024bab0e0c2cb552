"""The promise counts the wind committed. Results give the risk on the wind used beside it."""

import attrs
import numpy as np
import pytest
from scipy import stats

import ccts
from ccts.methods.evidence import Promise
from tests.made_up_history import wind_case
from tests.paths import DATA
from tests.reports.test_console import words


@pytest.fixture(scope="module")
def result(six_bus):
    policy = ccts.HorizonPolicy(utilization=0.85, risk=0.15)
    return ccts.solve(attrs.evolve(six_bus, policy=policy))


def test_six_bus_keeps_its_promise_but_uses_less(result):
    assert result.risk.certified
    assert result.risk.used_estimate == pytest.approx(0.37, abs=0.015)
    assert 0 < result.risk.used_upper_limit - result.risk.used_estimate < 0.005
    committed = np.array(result.schedule.wind_farms["W1"].committed_mw)
    case = result.case
    wind = case.uncertainty.draw(case, 50_000, np.random.default_rng(1)).clip(0)[:, 0]
    short = np.minimum(wind, committed).sum(axis=1) < 0.85 * wind.sum(axis=1)
    assert result.risk.used_estimate == pytest.approx(short.mean(), abs=0.008)


def test_ieee118_over_the_horizon():
    case = attrs.evolve(
        ccts.load_example("ieee118"), policy=ccts.HorizonPolicy(utilization=0.85, risk=0.1)
    )
    risk = ccts.solve(case).risk
    assert risk.certified
    assert risk.used_estimate == pytest.approx(0.20, abs=0.015)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::ccts.errors.DataWarning")
def test_rts_gmlc_on_10_july(external_data):
    case = ccts.import_rts_gmlc(external_data / "data" / "rts-gmlc", "2020-07-10")
    risk = ccts.solve(case).risk
    assert risk.certified
    assert risk.used_estimate == pytest.approx(0.25, abs=0.03)


def test_wind_that_never_comes_at_one_farm_does_not_count_as_used():
    """All is committed at one of two like farms: its wind is half of the sum, half of the time."""
    case = wind_case(
        uncertainty=ccts.NormalDistribution(std_fraction=0.1),
        policy=ccts.HourlyPolicy(utilization=0.5, risk=0.1),
    )
    committed = np.array([[100.0] * 4, [0.0] * 4])
    risk = Promise.of(case).judge(committed, 20_000, np.random.default_rng(0), 0.95, 0.05)
    assert (risk.estimate, risk.certified, risk.groups) == (0, True, 4)
    assert risk.used_estimate == pytest.approx(0.5, abs=0.015)
    count = round(risk.used_estimate * 20_000)
    assert stats.binom.cdf(count, 20_000, risk.used_upper_limit) == pytest.approx(0.05 / 4)


def test_one_farm_in_single_periods_has_one_risk_on_the_same_draws(six_bus):
    risk = ccts.solve(six_bus, ccts.Settings(method="saa", scenarios=10)).risk
    assert 0 < risk.estimate == risk.used_estimate


def test_reports_and_tables_give_both_risks(result):
    text, risk = words(result), result.risk
    assert "commit at least 85% of the wind over the horizon, failing in at most 15% of" in text
    assert f"the policy fails in {risk.used_estimate:.1%} of outcomes" in text
    assert f"that risk is at most {risk.used_upper_limit:.2%}" in text
    assert "use at least" not in text
    summary = ccts.to_arrays(result)["summary"]
    assert summary["risk_used_upper_limit"].tolist() == [risk.used_upper_limit]


def test_a_sweep_gives_both_risks(result, here):
    sweep = ccts.sweep(result.case, None, here, risk=[0.15])
    used = result.risk.used_estimate
    assert ccts.to_arrays(sweep)["points"]["risk_used_estimate"].tolist() == [used]
    assert f"certified {used:.1%}" in words(sweep)


@pytest.mark.parametrize(
    ("changes", "places"),
    [
        ({}, []),
        ({"used_estimate": None, "used_upper_limit": None}, []),
        ({"used_estimate": 0.15, "used_upper_limit": 0.16}, ["risk.used_estimate"]),
        ({"used_upper_limit": 0.15}, ["risk.used_upper_limit"]),
        ({"used_upper_limit": None}, ["risk.used_estimate"]),
        ({"upper_limit": 0.01}, ["risk.upper_limit"]),
    ],
)
def test_check_tests_the_risk_on_wind_used(result, changes, places):
    edited = attrs.evolve(result, risk=attrs.evolve(result.risk, **changes))
    assert [problem.place for problem in ccts.check(edited)] == places


@pytest.mark.parametrize("name", ["solve-certified", "validate-saa", "sweep", "backtest"])
def test_files_without_it_report_no_such_risk(name):
    text = words(ccts.load_result(DATA / "version-1" / f"{name}.json"))
    assert "policy): commit " in text
    assert "only the wind used" not in text
