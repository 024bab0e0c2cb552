"""Several policies through the studies, their files and their reports."""

import json

import attrs
import numpy as np
import pytest
from scipy import stats

import ccts
from ccts.io.documents import from_data, to_data
from tests import known_redispatch
from tests.made_up_history import made_up_history, wind_case
from tests.reports.test_console import words
from tests.rolling.cases import plain, windy
from tests.several_policies import Late, holding, horizon, hourly, joint


def stored(document):
    again = from_data(json.loads(json.dumps(to_data(document))))
    assert again == document
    return again


def table(document):
    return {key: each.tolist() for key, each in ccts.to_arrays(document)["policies"].items()}


def test_a_solve_gives_a_figure_for_each():
    result = stored(ccts.solve(holding(joint(0.2), Late(risk=0.05))))
    first, second = (f"{each.estimate:.2%}" for each in result.risk.by_policy)
    text = words(result)
    assert "Both promises are certified" in text
    assert f"Risk of breaking policy 1 {first} promised at most 20%: certified" in text
    assert f"Risk of breaking policy 2 {second} promised at most 5%: certified" in text
    assert "certified to be at most 5%" in result._repr_html_()
    assert table(result)["policy"] == ["joint", "late"]
    assert table(result)["promised_risk"] == [0.2, 0.05]


def test_a_report_judges_each_against_its_own_limit():
    settings = ccts.Settings(method="saa", scenarios=5)
    result = ccts.solve(holding(joint(0.9), Late(risk=0.001), horizon(0.9)), settings)
    assert "The promise of policy 2 is not kept" in words(result)
    assert table(result)["promise"] == ["certified", "not kept", "certified"]
    assert ccts.to_arrays(result)["summary"]["promise"] == ["not kept"]


def test_a_sweep_takes_lists_as_points(here):
    lists = [[joint(0.2), Late(risk=risk)] for risk in (0.1, 0.05)]
    found = stored(
        ccts.sweep(holding(), ccts.Settings(gap=0.01), here, policy=[*lists, joint(0.2)])
    )
    loose, strict, alone = (point.objective for point in found.points)
    assert alone < loose < strict
    assert table(found)["point"] == [1, 1, 2, 2, 3]
    assert table(found)["promised_risk"] == [0.2, 0.1, 0.2, 0.05, 0.2]
    assert "20% / 5%" in words(found)
    assert "certified at 3 of 3 points" in words(found)


def test_a_simulation_counts_each(here):
    case = attrs.evolve(known_redispatch.case(), policy=[joint(0.3, 1.0), hourly(0.05, 0.7)])
    result = ccts.solve(case, ccts.Settings(method="saa", scenarios=4))
    found = stored(ccts.simulate(result, draws=200, execution=here))
    first, second = found.risk.by_policy
    assert (first.groups, second.groups) == (1, 2)
    assert first.count > second.count >= found.imbalance_risk.count
    assert "the 30% promised" in words(found)
    assert "the 5% promised" in words(found)
    assert table(found)["risk_estimate"] == [first.estimate, second.estimate]
    assert ccts.check(found) == ()


def test_a_roll_cuts_each_to_its_windows(here):
    policies = [horizon(0.2, 0.8), Late(spare_mw=0, period=3, risk=0.05)]
    case = windy(plain([80] * 4), policy=policies)
    found = stored(ccts.roll(case, ccts.Settings(gap=0.01), here, window_hours=2, step_hours=2))
    groups = [[each.groups for each in window.risk.by_policy] for window in found.windows]
    assert groups == [[1, 0], [1, 1]]
    assert 0.045 < stats.norm.sf(found.schedule.wind_farms["W"].committed_mw[2], 20, 4) < 0.05
    assert "every promise is certified in 2 of 2 windows" in words(found)
    assert "and in each step by itself, failing in at most 20%" in found.promised_to
    assert table(found)["window"] == [1, 1, 2, 2]
    assert ccts.check(found) == ()


def test_a_history_is_calibrated_for_each_as_if_alone():
    case = wind_case(uncertainty=made_up_history(80), policy=[joint(0.3), horizon(0.005, 0.5)])
    first, second = ccts.solve(case, ccts.Settings(gap=0.05)).risk.by_policy
    alone = case.uncertainty.calibration(attrs.evolve(case, policy=case.policies[1]))
    assert (second.basis, second.supported) == (alone.basis, False)
    assert first.supported
    assert "as the schedule splits it" in first.basis


def test_a_backtest_judges_each_on_its_own_groups(here):
    history = made_up_history(60)
    forecast_mw, actual_mw = history.forecast_mw.copy(), history.actual_mw.copy()
    forecast_mw[56:], actual_mw[56:] = 30, [20, 20, 100, 20]
    case = wind_case(
        uncertainty=attrs.evolve(history, forecast_mw=forecast_mw, actual_mw=actual_mw)
    )
    found = ccts.backtest(
        case,
        ccts.Settings(gap=0.05),
        here,
        start=history.dates[56],
        policy=[horizon(0.9, 0.1), hourly(0.1, 0.95)],
        methods=["certified"],
    )
    first, second = stored(found).summary[0].by_policy
    assert (first.broken_share, second.broken_share, second.worst_group) == (0, 1, 3)
    assert second.broken_interval == pytest.approx(((0.025 / 4) ** (1 / 4), 1))
    assert "did not keep the promise of policy 2" in words(found)
    assert table(found)["promise"] == ["kept", "not kept"]
    assert np.isnan(table(found)["worst_group"][0])
