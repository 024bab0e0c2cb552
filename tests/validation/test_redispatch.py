"""`validate` and `check` under redispatch."""

import attrs
import numpy as np
import pytest

import ccts
from ccts.methods.redispatch import sizes
from ccts.methods.redispatch.bound import lower_bound
from ccts.methods.redispatch.sampled import UNMEASURED
from ccts.solving.control import Control
from tests import known_redispatch as known
from tests.reference.random_redispatch import random_redispatch_case
from tests.reference.redispatch import commit_reference

SIZES = {"replications": 2, "validation_scenarios": 200}


@pytest.fixture(scope="module")
def validation():
    return known.validated(known.case(None, 0.04), **SIZES)


def test_both_bounds_hold_and_are_close(validation):
    optimum, cost = known.true_optimum(None, 0.04), known.true_cost(known.peakers_of(validation))
    assert 0.98 * optimum < validation.lower_bound <= optimum
    assert cost <= validation.upper_bound < 1.03 * cost


def test_workers_and_a_resumed_run_give_the_same_answer(validation, tmp_path):
    execution = ccts.Execution(workers=2, resume=tmp_path / "run.resume")
    for _ in range(2):
        again = ccts.Validator(**SIZES).validate(validation.case, execution=execution)
        assert again == validation


@pytest.mark.parametrize(
    "seed", [pytest.param(seed, marks=[pytest.mark.slow] * (seed >= 6)) for seed in range(100)]
)
def test_the_lower_bound_is_below_the_optimum_over_an_ensemble(monkeypatch, seed):
    monkeypatch.setattr("ccts.methods.redispatch.limits._MOST_DRAWS", 20_000)
    case, wind_mw = random_redispatch_case(seed)
    if (best := commit_reference(case, wind_mw)) is None:
        pytest.skip("the case is infeasible")
    farms = [farm.name for farm in case.grid.wind_farms]
    case = attrs.evolve(case, uncertainty=ccts.EnsembleDistribution(farms=farms, wind_mw=wind_mw))
    bound = lower_bound(case, ccts.Settings(), best.on, 1e-4, Control("highs"))
    assert bound <= best.cost + 1e-6 * abs(best.cost) + 1e-4


@pytest.mark.parametrize("sent_mw", [20, -20], ids=["a loss", "a gain"])
def test_a_lossy_link_leaves_the_lower_bound_as_it_is(monkeypatch, sent_mw):
    """What arrives serves a further load, so the optimum is that of the case without either."""
    monkeypatch.setattr("ccts.methods.redispatch.limits._MOST_DRAWS", 20_000)
    link = ccts.DcLink(
        name="L", from_bus="B", to_bus="A", min_mw=sent_mw, max_mw=sent_mw, loss_fraction=0.5
    )
    plain = known.case(None, 0.04)
    case = plain.with_added(ccts.Bus(name="B", load_mw=-sent_mw), link)
    case = case.with_changed("A", load_mw=known.LOAD + sent_mw / 2)
    near = np.ones((len(case.grid.thermal_units), case.periods), dtype=bool)
    bound, without = (
        lower_bound(each, ccts.Settings(), near, 1e-4, Control("highs")) for each in (case, plain)
    )
    assert bound == pytest.approx(without, rel=1e-3)
    assert bound <= known.true_optimum(None, 0.04)


def test_an_uncertified_sample_gives_no_upper_bound(here):
    settings = ccts.Settings(method="saa", scenarios=1)
    found = ccts.Validator(**SIZES).validate(known.case(None, 0.01), settings, here)
    assert not found.imbalance_risk.certified
    assert (found.upper_bound, found.gap) == (None, None)
    assert found.lower_bound <= known.true_optimum(None, 0.01)
    assert "not certified" in found.notes[0]


def test_a_gap_that_cheap_imbalance_widens_is_explained(monkeypatch, validation):
    monkeypatch.setattr("ccts.methods.redispatch.limits._MOST_DRAWS", 20_000)
    case = known.with_members(known.case(None, None), [[100, 100]])
    free = attrs.evolve(case, recourse=ccts.RedispatchRecourse(imbalance_penalty_per_mwh=0))
    assert "gap may be wide" in known.validated(free, **SIZES).notes[0]
    assert validation.notes == ()


def cheaper(result, dollars):
    costs = attrs.evolve(result.costs, production=result.costs.production - dollars)
    interval = result.objective_interval and tuple(np.subtract(result.objective_interval, dollars))
    return attrs.evolve(
        result,
        costs=costs,
        objective=costs.total,
        objective_interval=interval,
        bound=None,
        status="feasible",
    )


def safer(result, **changes):
    return attrs.evolve(result, imbalance_risk=attrs.evolve(result.imbalance_risk, **changes))


@pytest.mark.parametrize(
    ("tamper", "places"),
    [
        (lambda result: result, []),
        (lambda result: cheaper(result, 400), ["costs"]),
        (lambda result: attrs.evolve(result, imbalance_risk=None), ["imbalance_risk"]),
        (lambda result: safer(result, estimate=0.005), ["imbalance_risk.estimate"]),
        (lambda result: safer(result, upper_limit=0.01), ["imbalance_risk.upper_limit"]),
        (lambda result: safer(result, upper_limit=0.05), ["imbalance_risk.certified"]),
        (
            lambda result: attrs.evolve(safer(result, estimate=0.005), notes=(UNMEASURED,)),
            ["imbalance_risk.estimate"],
        ),
    ],
)
def test_check_catches_a_false_claim(monkeypatch, validation, tamper, places):
    monkeypatch.setattr(sizes, "_SOLVES", (200, 300))
    assert [problem.place for problem in ccts.check(tamper(validation))] == places


def test_check_dispatches_a_sample_again():
    case = attrs.evolve(known.case(None, 0), uncertainty=None)
    sampler = ccts.GivenScenarios(wind_mw=[[[100, 100]], [[81, 88]]])
    result = ccts.solve(case, ccts.Settings(sampler=sampler))
    assert ccts.check(result) == ()
    assert [problem.place for problem in ccts.check(cheaper(result, 20))] == ["objective"]
    calmer = attrs.evolve(result, scenarios_mw=result.scenarios_mw / 2)
    assert [problem.place for problem in ccts.check(calmer)] == ["schedule"]
