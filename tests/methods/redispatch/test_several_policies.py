"""Several policies under redispatch, where every commitment's risks and cost are known."""

import itertools

import attrs
import numpy as np
import pytest
from scipy import stats

import ccts
from tests import known_redispatch as known
from tests.several_policies import hourly, joint


def holding(*policies, imbalance_risk=0.1):
    return attrs.evolve(known.case(imbalance_risk=imbalance_risk), policy=policies)


def true_risks(case, peakers):
    """Of each policy, then of imbalance, which in any period breaks every group."""
    least, most = (known.LOAD - known.BASE_MW[e] - peakers * known.PEAKER_MW[e] for e in (1, 0))
    balanced = stats.norm.sf(least, known.MEAN, known.STD)
    risks = []
    for policy in case.policies:
        kept = balanced - stats.norm.sf(most / policy.utilization, known.MEAN, known.STD)
        is_joint = type(policy) is ccts.JointPolicy
        risks.append(1 - (kept.prod() if is_joint else (kept * balanced[::-1]).min()))
    return np.array([*risks, 1 - balanced.prod()])


def true_optimum(case):
    limits = [*(policy.risk for policy in case.policies), case.recourse.imbalance_risk]
    every = map(np.array, itertools.product(range(known.PEAKERS + 1), repeat=2))
    return min(known.true_cost(k) for k in every if (true_risks(case, k) <= limits).all())


@pytest.mark.parametrize(
    "policies",
    [
        pytest.param([joint(0.3, 1.0), hourly(0.03, 0.7)], id="one asks for units, one for room"),
        pytest.param([joint(1, 1.0), joint(0.1), joint(0.1)], id="free", marks=pytest.mark.slow),
    ],
)
def test_each_is_certified_at_its_own_risk_between_true_bounds(policies):
    case = holding(*policies)
    found = known.validated(case, replications=1, validation_scenarios=500)
    *risks, imbalance = true_risks(case, known.peakers_of(found))
    assert found.risk.certified
    assert imbalance <= 0.1
    for policy, stated, true in zip(policies, found.risk.by_policy, risks, strict=True):
        assert max(true, stated.upper_limit) <= policy.risk
        assert stated.estimate == pytest.approx(true, abs=4 * np.sqrt(true / stated.draws))
    assert found.lower_bound <= true_optimum(case) <= found.upper_bound
    assert known.true_cost(known.peakers_of(found)) <= 1.03 * true_optimum(case)
    assert ccts.check(found) == ()


@pytest.mark.slow
def test_a_failure_says_which_policy():
    result = ccts.solve(holding(joint(0.5, 0.5), joint(0.02, 1.0)))
    text = " ".join(result.explanation)
    assert result.schedule is None
    assert true_risks(result.case, np.array([3, 4]))[1] > 0.02
    assert "breaks policy 2 in" in text
    assert "for a promise of 2%." in text
    assert "--risk" not in text
