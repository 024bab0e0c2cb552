import re

import attrs
import numpy as np
import pytest
from scipy import stats

import ccts
from ccts.allocation.fitting import Allocator
from ccts.methods import binomial
from ccts.methods.certified import Certifier
from ccts.methods.overrides import with_policy
from ccts.solving.control import Control
from tests import closed_form
from tests.closed_form import (
    POLICIES,
    RISK,
    DrawsOnly,
    committed_of,
    true_cost,
    true_optimum,
    true_risk,
)
from tests.commands import run
from tests.independent_risk import independent_risk


@pytest.mark.parametrize("uncertainty", [None, DrawsOnly()], ids=["normal", "draws only"])
@pytest.mark.parametrize("policy", POLICIES)
def test_it_is_close_to_the_true_optimum_and_on_the_safe_side(policy, uncertainty):
    result = ccts.solve(closed_form.case(policy, uncertainty))
    committed = committed_of(result)
    assert (result.status, result.risk.certified) == ("optimal", True)
    assert 0.9 * RISK < true_risk(policy, committed) <= RISK
    assert result.risk.estimate < result.risk.upper_limit <= RISK
    assert result.objective == pytest.approx(
        true_cost(committed), rel=2e-3 if uncertainty else 1e-8
    )
    assert true_optimum(policy) <= true_cost(committed) <= 1.005 * true_optimum(policy)


@pytest.mark.parametrize("policy", POLICIES)
def test_six_bus_keeps_its_promise_on_a_million_draws(six_bus, policy):
    result = ccts.solve(with_policy(six_bus, policy))
    assert 0.9 * 0.15 < independent_risk(result, policy, 1_000_000) <= 0.15
    assert ccts.check(result) == ()


def test_a_poor_first_commitment_does_not_stick(six_bus):
    """One that stops G1 in period 3 is a local optimum, 5% dearer."""
    assert ccts.solve(six_bus).objective < 625_000


def test_a_sampled_schedule_does_not_and_the_result_says_so(six_bus):
    result = ccts.solve(six_bus, ccts.Settings(method="saa", scenarios=30))
    assert not result.risk.certified
    assert result.risk.estimate == pytest.approx(
        independent_risk(result, "joint", 200_000), abs=0.015
    )
    assert result.risk.estimate > 0.15


def test_one_seed_gives_one_result():
    first, again, other = (
        ccts.solve(closed_form.case("joint"), ccts.Settings(seed=s)) for s in (3, 3, 4)
    )
    assert first == again
    assert first.objective != other.objective


def test_the_hourly_confidence_covers_all_periods(six_bus):
    risk = ccts.solve(with_policy(six_bus, "hourly"), ccts.Settings(gap=0.05)).risk
    broken = round(risk.estimate * risk.draws)
    assert risk.upper_limit >= stats.beta.isf(0.05 / 24, broken + 1, risk.draws - broken)


def test_a_biased_sampler_cannot_earn_a_false_certificate():
    @attrs.frozen(kw_only=True)
    class Calm(ccts.ScenarioSampler):
        def sample(self, case, count, rng):
            return 0.8 * case.uncertainty.draw(case, count, rng)

    result = ccts.solve(closed_form.case("joint"), ccts.Settings(sampler=Calm()))
    assert result.risk.certified
    assert true_risk("joint", committed_of(result)) <= RISK


def test_a_risk_of_one_constrains_nothing():
    case = closed_form.case("joint")
    free, unbound = (
        ccts.solve(with_policy(case, risk=1)),
        ccts.solve(attrs.evolve(case, policy=None)),
    )
    assert free.objective == pytest.approx(unbound.objective)
    assert free.risk.certified
    assert unbound.risk is None


def test_a_risk_of_zero_cannot_be_shown_by_draws(tmp_path):
    ccts.save(closed_form.case("horizon"), tmp_path / "case.json")
    ran = run("solve", tmp_path / "case.json", "--risk", 0, "--json")
    assert (ran.code, ran.json["status"], ran.json["schedule"]) == (4, "no-solution", None)
    assert "the lowest risk that can be certified is 1e-05" in ran.err


def test_the_nearest_promises_can_be_certified():
    case = closed_form.case("hourly")
    grid = attrs.evolve(case.grid, buses=[ccts.Bus(name="A", load_mw=95)])
    result = ccts.solve(case := attrs.evolve(case, grid=grid))
    assert result.status == "infeasible"
    advice = " ".join(result.explanation)
    share, risk = map(float, re.findall(r"that can be certified is (0\.\d+)", advice))
    # 95 MW is 0.843 of the wind's 80% quantile, and 0.9 of the one that 35.6% exceed.
    assert share == 0.84
    assert 0.356 < risk <= 0.37
    for nearest in (with_policy(case, utilization=share), with_policy(case, risk=risk)):
        assert ccts.solve(nearest).risk.certified


def test_more_is_drawn_only_where_the_margin_costs_more_than_the_gap():
    case = closed_form.case("joint")
    fine, rough = (ccts.solve(case, ccts.Settings(gap=gap)) for gap in (0.001, 0.05))
    assert fine.risk.draws == 10 * rough.risk.draws
    assert fine.objective < rough.objective


def test_binomial_limits_are_exact():
    assert binomial.upper_limit(0, 100, 0.05) == pytest.approx(1 - 0.05**0.01)
    assert binomial.upper_limit(7, 50, 0.025) == pytest.approx(
        stats.binomtest(7, 50).proportion_ci().high
    )
    assert binomial.lower_limit(7, 50, 0.025) == pytest.approx(
        stats.binomtest(7, 50).proportion_ci().low
    )
    assert binomial.most_to_expect(1000, 0.1, 0.05) == stats.binom.ppf(0.95, 1000, 0.1)
    most = binomial.most_that_certify(1000, 0.1, 0.05)
    assert np.searchsorted(stats.binom.cdf(np.arange(1000), 1000, 0.1), 0.05) - 1 == most


def test_fitting_gives_up_soon_on_a_risk_that_the_system_cannot_reach(monkeypatch):
    """Each period alone can meet its floor, but together they break the promise."""
    steps, step = [], Allocator._relaxed_step
    monkeypatch.setattr(
        Allocator, "_relaxed_step", lambda *a, **k: steps.append(1) or step(*a, **k)
    )
    case = closed_form.case("joint")
    grid = attrs.evolve(case.grid, buses=[ccts.Bus(name="A", load_mw=[103, 62])])
    certifier = Certifier(
        case=attrs.evolve(case, grid=grid),
        settings=ccts.Settings(),
        control=Control("highs"),
        error=0.05,
    )
    assert certifier.run().result.status == "no-solution"
    assert 1 < len(steps) < 6
    assert ccts.solve(certifier.case).status == "infeasible"
