"""`infeasible` is said only with a proof about the case."""

import attrs
import numpy as np
import pytest

import ccts
from ccts.allocation.fitting import Allocator
from tests import closed_form
from tests.ensembles import Resampled, exact_optimum, one_bus, six_bus_members

FEW = np.array([[[40.0, 50]]] * 8 + [[[200, 50]], [[40, 200]]])


def joint(risk):
    return ccts.JointPolicy(utilization=0.85, risk=risk)


def test_a_few_outcomes_that_cannot_be_met_do_not_make_it_so(six_bus):
    members = six_bus_members(six_bus)
    case = attrs.evolve(one_bus(170, members, joint(0.11)), uncertainty=Resampled(members=members))
    result = ccts.solve(case, ccts.Settings(gap=0.005))
    assert (result.status, result.risk.certified) == ("optimal", True)
    assert result.objective == pytest.approx(exact_optimum(case, members), rel=0.005)


def test_too_many_do():
    """Either period alone breaks 10%, and both together 20%."""
    result = ccts.solve(one_bus(100, FEW, joint(0.15)), ccts.Settings(gap=0.05))
    said = " ".join(result.explanation)
    assert result.status == "infeasible"
    assert "once in a million" in said
    assert "the lowest risk that can be certified is 0.21" in said


def test_a_promise_that_can_just_be_kept_but_not_certified():
    result = ccts.solve(one_bus(100, FEW, joint(0.2)), ccts.Settings(gap=0.05))
    assert result.status == "no-solution"
    assert "The case is not proven infeasible." in result.explanation


def test_a_sample_without_a_schedule_says_nothing_of_the_case(here):
    """The case needs 20% of risk and has 21%, but most small samples need more."""

    class Stormy(ccts.ScenarioSampler):
        def sample(self, case, count, rng):
            return FEW[-count:]

    case = one_bus(100, FEW, joint(0.21))
    settings = ccts.Settings(method="saa", scenarios=4, sampler=Stormy())
    for result in (ccts.solve(case, settings), ccts.Validator().validate(case, settings, here)):
        assert result.status == "no-solution"
        assert "not proven infeasible" in " ".join(result.explanation)


def test_given_scenarios_are_the_case():
    settings = ccts.Settings(sampler=ccts.GivenScenarios(wind_mw=FEW[-4:]))
    assert ccts.solve(one_bus(100, FEW, joint(0.21)), settings).status == "infeasible"


@pytest.mark.parametrize(("load_mw", "status"), [(200, "feasible"), ([104, 200], "no-solution")])
def test_a_search_that_stalls_says_so(monkeypatch, load_mw, status):
    """With 104 MW of load, period 1 must take more than an equal share of the risk."""
    case = closed_form.case("joint")
    grid = attrs.evolve(case.grid, buses=[ccts.Bus(name="A", load_mw=load_mw)])
    case = attrs.evolve(case, grid=grid)
    settings = ccts.Settings(gap=0.05)
    assert ccts.solve(case, settings).status == "optimal"
    monkeypatch.setattr(Allocator, "_fit", lambda *_, **__: None)
    result = ccts.solve(case, settings)
    assert (result.status, result.bound) == (status, None)
    said = " ".join(result.notes + result.explanation)
    assert "stalled" in said or "gave up" in said
    assert "lowest risk" not in said
