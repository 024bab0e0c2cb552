"""Several policies in one case, against answers that share no code with ccts."""

import random

import attrs
import mip
import numpy as np
import pytest

import ccts
from tests import closed_form, ensembles
from tests.methods.test_against_reference import FORMULATIONS, assert_optimum, solve_sample
from tests.reference.enumeration import enumerate_optimum
from tests.reference.model import solve_reference
from tests.reference.random_cases import POLICIES, random_case
from tests.reference.random_redispatch import random_redispatch_case
from tests.reference.redispatch import commit_reference
from tests.several_policies import Late, holding, horizon, hourly, joint, true_optimum, true_risk

LISTS = {
    "both bind": [joint(0.2), Late(risk=0.07)],
    "a shared period": [Late(risk=0.01), horizon(0.1, 1.0)],
    "the same twice": [joint(0.2), joint(0.2)],
    "one is slack": [hourly(0.05), horizon(0.2)],
    "a risk of 1": [joint(1, 1.0), joint(0.2), hourly(1, 1.0)],
}


def seeds(count, quick):
    return [pytest.param(seed, marks=[pytest.mark.slow] * (seed >= quick)) for seed in range(count)]


def with_random_policies(case, seed, *others):
    rng = random.Random(seed)
    policies = [
        rng.choice(list(POLICIES.values()))(
            utilization=rng.choice([0.3, 0.5, 0.7, 0.9]), risk=rng.choice([0, 0.2, 0.34, 0.6, 1])
        )
        for _ in range(rng.choice([2, 2, 3]))
    ]
    return attrs.evolve(case, policy=[*policies, *others])


@pytest.mark.parametrize("seed", seeds(90, 9))
def test_a_sample_matches_the_published_model(seed):
    case, wind_mw = random_case(seed)
    case = with_random_policies(case, seed)
    result = solve_sample(case, wind_mw, formulation=FORMULATIONS[seed % 3])
    assert_optimum(result, wind_mw, solve_reference(case, wind_mw, solver="highs").objective)


@pytest.mark.parametrize("seed", seeds(30, 4))
def test_a_sample_with_a_plain_class_matches_enumeration(seed):
    case, wind_mw = random_case(seed, tiny=True)
    case = with_random_policies(case, seed, Late(spare_mw=10, risk=0.34))
    result = solve_sample(case, wind_mw, formulation=FORMULATIONS[seed % 3])
    assert_optimum(result, wind_mw, enumerate_optimum(case, wind_mw))


@pytest.mark.parametrize("seed", seeds(40, 4))
def test_a_sample_under_redispatch_matches_the_reference(seed):
    case, wind_mw = random_redispatch_case(seed)
    case = with_random_policies(case, seed, Late(spare_mw=15, risk=0.5))
    best = commit_reference(case, wind_mw)
    result = solve_sample(attrs.evolve(case, uncertainty=None), wind_mw)
    assert result.objective == (best and pytest.approx(best.cost, rel=1e-5, abs=1e-2))


def test_a_sample_too_large_to_write_out_is_bounded_rightly():
    case = holding(joint(0.6), Late(risk=0.1), joint(1, 1.0))
    wind_mw = case.uncertainty.draw(case, 2_600, np.random.default_rng(0))
    result = ccts.solve(case, ccts.Settings(sampler=ccts.GivenScenarios(wind_mw=wind_mw)))
    first, second = (0.9 * wind_mw[:, 0]).T
    floor, kept, costs = np.sort(wind_mw[:, 0, 1] - 5)[-261], 2_600 - 1_560, []
    for late in [floor, *second[second > floor]]:
        committed = np.array([np.sort(first[second <= late])[kept - 1], late])
        committed[0] = max(committed[0], np.quantile(wind_mw[:, 0, 0], 0.2))
        short = (committed - wind_mw[:, 0]).clip(0).mean(axis=0)
        costs.append((20 * (200 - committed) + 100 * short).sum())
    assert result.bound - 0.01 <= min(costs) <= result.objective + 0.01 <= 1.0011 * min(costs)


@pytest.mark.parametrize(
    "policies",
    [
        pytest.param(policies, id=name, marks=[pytest.mark.slow] * name.startswith("a shared"))
        for name, policies in LISTS.items()
    ],
)
def test_each_is_certified_at_its_own_risk_between_true_bounds(policies, here):
    validator = ccts.Validator(replications=2, validation_scenarios=100_000)
    found = validator.validate(holding(*policies), None, here)
    committed = closed_form.committed_of(found)
    assert found.risk.certified
    for policy, risk in zip(policies, found.risk.by_policy, strict=True):
        assert max(true_risk(policy, committed), risk.upper_limit) <= policy.risk
        assert risk.estimate == pytest.approx(true_risk(policy, committed), abs=0.003)
    assert found.lower_bound <= true_optimum(policies) <= found.upper_bound
    assert found.gap < 0.01
    assert ccts.check(found) == ()


@pytest.mark.slow
def test_the_limits_hold_together_as_often_as_stated():
    policies, false = [joint(0.2), Late(risk=0.05), horizon(0.15, 0.95)], 0
    for seed in range(200):
        result = ccts.solve(holding(*policies), ccts.Settings(seed=seed, gap=0.02, confidence=0.8))
        risks = [true_risk(policy, closed_form.committed_of(result)) for policy in policies]
        false += (np.array(risks) > [each.upper_limit for each in result.risk.by_policy]).any()
    assert not closed_form.too_many(false, 200, allowed=0.2)


def test_the_error_is_shared_by_the_groups_of_all():
    settings = ccts.Settings(method="saa", scenarios=400)
    risk = ccts.solve(holding(hourly(0.1), horizon(0.3)), settings).risk
    assert [risk.groups, *(each.groups for each in risk.by_policy)] == [3, 2, 1]
    for each in risk.by_policy:
        broken = round(each.estimate * each.draws)
        beta = closed_form.stats.beta(broken + 1, each.draws - broken)
        assert each.upper_limit == pytest.approx(beta.isf(0.05 / 3))


def test_one_that_is_broken_spoils_the_certificate_though_under_the_highest_risk():
    result = ccts.solve(holding(Late(risk=0), joint(0.9)), ccts.Settings(method="saa"))
    assert result.risk.upper_limit < result.case.policy.risk == 0.9
    assert [each.certified for each in result.risk.by_policy] == [False, True]
    assert not result.risk.certified


def test_draws_cannot_certify_a_risk_of_0():
    result = ccts.solve(holding(horizon(0.2), Late(risk=0)))
    assert result.status == "no-solution"
    assert "cannot show that the risk is at most 0." in result.explanation[0]
    assert result.explanation[-1].startswith("Changing policy 2 alone: As the policy stands")


def test_one_without_rows_keeps_its_place():
    result = ccts.solve(holding(Late(period=3, risk=0), joint(0.2)))
    assert [each.groups for each in result.risk.by_policy] == [0, 1]
    assert result.objective == ccts.solve(holding(joint(0.2))).objective
    assert ccts.check(result) == ()


def test_infeasible_names_the_policy_and_the_nearest_change():
    case = holding(horizon(0.3, 0.5), joint(0.05), hourly(1)).with_scaled(load=0.5)
    result = ccts.solve(case)
    assert result.status == "infeasible"
    text = " ".join(result.explanation)
    assert "period 1 (policy 2)" in text
    assert "Changing policy 2 alone: At this risk, the highest utilization" in text
    assert "Changing policy 1" not in text


def test_an_ensemble_on_which_two_bind_reaches_the_exact_optimum(here):
    policies = [joint(0.33, 0.9), hourly(0.03, 0.8), horizon(1, 1.0)]
    case = attrs.evolve(ensembles.random_ensemble(1, 20, "joint", 3), policy=policies)
    members = case.uncertainty.wind_mw
    exact = solve_reference(case, members, solver="highs").objective
    for alone in policies[:2]:
        assert solve_reference(attrs.evolve(case, policy=alone), members).objective < exact - 1
    found = ccts.Validator(replications=1, validation_scenarios=20_000).validate(case, None, here)
    assert found.objective == pytest.approx(exact, rel=1e-3)
    assert exact * 0.999 <= found.lower_bound <= exact + 1e-3


def test_the_published_validation_passes_only_candidates_that_keep_each(here):
    policies = LISTS["both bind"]
    settings = ccts.Settings(method="saa", scenarios=200)
    found = ccts.Validator(rounds=1, replications=4).validate(holding(*policies), settings, here)
    committed = closed_form.committed_of(found)
    assert found.sample_risk == 0.1
    assert all(true_risk(policy, committed) <= policy.risk for policy in policies)


def test_check_holds_each_to_its_own_risk():
    result = ccts.solve(holding(joint(0.2), Late(risk=0.05)), ccts.Settings(method="saa"))
    assert ccts.check(result) == ()
    stricter = attrs.evolve(result, case=holding(joint(0.2), Late(risk=0.01)))
    assert [each.place for each in ccts.check(stricter)] == ["policy[1], period 2"]

    result = ccts.solve(result.case)
    first, second = result.risk.by_policy

    def places(**changes):
        changed = attrs.evolve(result, risk=attrs.evolve(result.risk, **changes))
        return {problem.place for problem in ccts.check(changed)}

    assert places(by_policy=()) == {"risk.by_policy"}
    assert places(upper_limit=0.01) == {"risk"}
    assert places(by_policy=(second, first)) == {
        "risk.by_policy[0].estimate",
        "risk.by_policy[0].used_estimate",
        "risk.by_policy[1].certified",
    }


def test_an_exported_model_has_the_same_optimum(tmp_path):
    case, settings = holding(*LISTS["both bind"]), ccts.Settings(method="saa", scenarios=50, gap=0)
    ccts.export_model(case, tmp_path / "model.lp", settings)
    model = mip.Model(solver_name="cbc")
    model.verbose = 0
    model.read(str(tmp_path / "model.lp"))
    model.optimize()
    assert model.objective_value == pytest.approx(ccts.solve(case, settings).objective)
