"""The findings of the paper's section V that must hold, at sizes that are quick."""

import itertools
import statistics

import numpy as np
import pytest

import ccts
from examples import paper

RISKS = (0.15, 0.4, 1.0)


@pytest.fixture(scope="module")
def levels():
    return paper.risk_levels(scenarios=20, risks=RISKS)


def test_one_of_five_scenarios_falls_below_the_share(tmp_path, capsys):
    _, utilization = paper.five_scenarios()
    assert (utilization < 0.85 - 1e-6).any(axis=1).sum() == 1
    paper.table_v(tmp_path)
    assert "| G3 |" in capsys.readouterr().out
    assert (tmp_path / "figure-3.png").stat().st_size


@pytest.mark.parametrize("policy", paper.POLICIES)
def test_cost_and_utilization_fall_as_risk_rises(levels, policy):
    for safer, riskier in itertools.pairwise(levels[policy, risk] for risk in RISKS):
        assert riskier.objective < safer.bound
        assert riskier.utilization < safer.utilization


def test_all_policies_agree_when_the_risk_is_total(levels):
    costs = [levels[policy, 1.0].objective for policy in paper.POLICIES]
    assert max(costs) == pytest.approx(min(costs), rel=0.001)


@pytest.mark.parametrize("risk", RISKS[:-1])
def test_the_joint_policy_is_the_most_restrictive(levels, risk):
    for other in ("horizon", "hourly"):
        assert levels["joint", risk].bound > levels[other, risk].objective
        assert levels["joint", risk].utilization > levels[other, risk].utilization


def test_the_objective_settles_as_the_sample_grows():
    found = paper.sample_sizes(sizes=(10, 100, 20_000), seeds=3, gap=0.02)
    small, middle, large = ([result.objective for result in runs] for runs in found.values())
    assert np.ptp(large) < np.ptp(small)
    distances = [
        abs(statistics.fmean(costs) - statistics.fmean(large)) for costs in (small, middle)
    ]
    assert distances[1] < distances[0]


def test_the_gap_narrows_with_effort(here):
    case = paper.case_with("six-bus", 0.1, "hourly")
    few, many = (
        ccts.Validator(validation_scenarios=count).validate(case, ccts.Settings(gap=0.01), here).gap
        for count in (30, 10_000)
    )
    assert many < few / 2


def test_both_formulations_reach_one_optimum():
    for big_m, strong in paper.formulations(risks=(0, 0.2), sizes=(10,)):
        assert big_m.objective == pytest.approx(strong.objective, rel=0.001)
