"""Certified costs and bounds where requirements have atoms."""

import attrs
import numpy as np
import pytest

import ccts
from ccts.methods.overrides import with_policy
from tests import closed_form
from tests.ensembles import (
    Resampled,
    exact_optimum,
    one_bus,
    random_ensemble,
    six_bus_members,
    true_risk,
    with_capacity,
)


@pytest.mark.parametrize(("risk", "optimum"), [(0.11, 568_727), (0.21, 511_730)])
def test_six_bus_resampling_its_scenarios(six_bus, risk, optimum):
    members = six_bus_members(six_bus)
    case = attrs.evolve(with_policy(six_bus, risk=risk), uncertainty=Resampled(members=members))
    result = ccts.solve(case)
    assert (result.status, result.risk.certified) == ("optimal", True)
    assert result.objective == pytest.approx(optimum, rel=2e-3)
    assert true_risk(result, members) == pytest.approx(risk - 0.01)


@pytest.mark.parametrize("policy", closed_form.POLICIES)
@pytest.mark.parametrize(("seed", "size"), [(0, 5), (1, 17), (2, 60), (3, 400)])
def test_random_ensembles_reach_the_exact_optimum(seed, size, policy):
    case = random_ensemble(seed, size, policy)
    members, result = case.uncertainty.wind_mw, ccts.solve(case)
    assert (result.status, result.risk.certified) == ("optimal", True)
    assert true_risk(result, members) <= case.policy.risk
    assert 1 - 1e-4 < result.objective / exact_optimum(case, members) < 1.005


def test_probabilities_count_as_repeated_members():
    case = random_ensemble(0, 12, "joint")
    members, repeats = case.uncertainty.wind_mw, np.arange(12) % 4
    weighted = attrs.evolve(case.uncertainty, probabilities=repeats / repeats.sum())
    case = with_policy(attrs.evolve(case, uncertainty=weighted), risk=0.25)
    optimum = exact_optimum(case, members.repeat(repeats, axis=0))
    assert ccts.solve(case).objective == pytest.approx(optimum, rel=1e-3)


def test_an_ensembles_own_probabilities_need_no_margin(here):
    """The windy member's 20% is under the risk by more than one sample's margin, but not two."""
    members = np.array([[[40.0]], [[100.0]]])
    case = one_bus(200, members, ccts.JointPolicy(utilization=1, risk=0.202))
    wind = attrs.evolve(case.uncertainty, probabilities=[0.8, 0.2])
    validator = ccts.Validator(validation_scenarios=100)
    result = validator.validate(attrs.evolve(case, uncertainty=wind), execution=here)
    assert result.risk.certified
    assert result.schedule.wind_farms["W"].committed_mw == pytest.approx([40])


def test_clusters_that_are_not_quite_atoms():
    case = random_ensemble(2, 30, "joint")
    members = case.uncertainty.wind_mw
    result = ccts.solve(attrs.evolve(case, uncertainty=Resampled(members=members, blur_mw=0.01)))
    assert result.status == "optimal"
    assert result.objective == pytest.approx(exact_optimum(case, members), rel=5e-3)


@attrs.frozen(kw_only=True)
class Capped(ccts.JointPolicy):
    def required(self, weights, wind_mw):
        return np.minimum(super().required(weights, wind_mw), [104, 66])


def test_a_capped_requirement_is_bounded_closely(here):
    case = attrs.evolve(closed_form.case("joint"), policy=Capped(utilization=0.9, risk=0.2))
    assert 0 <= ccts.Validator().validate(case, execution=here).gap < 0.003


def test_an_ensembles_bounds_meet_at_its_optimum(here):
    case = random_ensemble(1, 17, "joint")
    found = ccts.Validator().validate(case, execution=here)
    optimum = exact_optimum(case, case.uncertainty.wind_mw)
    assert optimum * (1 - 1e-3) < found.lower_bound <= optimum * (1 + 1e-6)
    assert found.upper_bound == pytest.approx(optimum, rel=1e-3)


def test_the_lower_bound_stays_tight_at_capacity(six_bus, here):
    assert 0 < ccts.Validator().validate(with_capacity(six_bus, 100), execution=here).gap < 0.03


@pytest.mark.parametrize("policy", ["horizon", "joint"])
def test_a_risk_on_a_jump_says_what_it_costs_and_which_risk_would_do(policy):
    case = with_policy(random_ensemble(3, 10, policy, periods=3), risk=0.4)
    optimum = exact_optimum(case, case.uncertainty.wind_mw)
    on, past = ccts.solve(case), ccts.solve(with_policy(case, risk=0.42))
    (note,) = on.notes
    assert f"costs {1 - optimum / on.objective:.1%} less" in note
    assert note.endswith("such as 0.42.")
    assert (past.objective, past.notes) == (pytest.approx(optimum, rel=1e-3), ())


class OnlyStrongWind(ccts.JointPolicy):
    def required(self, weights, wind_mw):
        required = super().required(weights, wind_mw)
        return np.where(required > 60, required, -1e12)


@pytest.mark.filterwarnings("error")
def test_a_huge_negative_requirement_asks_for_nothing(here):
    case = random_ensemble(3, 10, "joint", periods=3)
    case = attrs.evolve(case, policy=OnlyStrongWind(utilization=0.85, risk=0.25))
    found = ccts.Validator(replications=1).validate(case, execution=here)
    optimum = exact_optimum(case, case.uncertainty.wind_mw)
    assert [found.lower_bound, found.upper_bound] == pytest.approx([optimum] * 2, rel=1e-3)
