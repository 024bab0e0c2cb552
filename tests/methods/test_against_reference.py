"""ccts against the paper's own model and against enumeration, on seeded random cases."""

import attrs
import pytest

from ccts import plugins
from ccts.checker.schedule import check_schedule
from ccts.methods.solve import solve
from ccts.model.formulations import FormulationStrategy
from ccts.results.settings import Settings
from ccts.uncertainty.samplers import GivenScenarios
from tests.reference.enumeration import enumerate_optimum
from tests.reference.model import solve_reference
from tests.reference.random_cases import POLICIES, random_case

SOLVERS = ("cbc", "highs")
FORMULATIONS = ("auto", "strong", "big-m")


def solve_sample(case, wind_mw, solver="highs", formulation="auto"):
    settings = Settings(
        method="saa",
        sampler=None if wind_mw is None else GivenScenarios(wind_mw=wind_mw),
        formulation=plugins.named(FormulationStrategy, formulation)(),
        solver=solver,
        gap=1e-7,
    )
    return solve(case, settings)


def same_cost(dollars):
    """None, the cost of an infeasible case, equals only itself."""
    return None if dollars is None else pytest.approx(dollars, rel=1e-6, abs=1e-3)


def assert_optimum(result, wind_mw, optimum):
    """The result has this optimum, a true bound and a valid schedule; or both are infeasible."""
    said = f"{result.case.name}: {result.status} at {result.objective}, expected {optimum}"
    assert result.status == ("infeasible" if optimum is None else "optimal"), said
    assert result.objective == same_cost(optimum), said
    if optimum is None:
        assert result.schedule is None, said
        assert result.explanation, said
        return
    assert result.bound == same_cost(optimum), f"{said}, bound {result.bound}"
    verdict = check_schedule(result.case, result.schedule, wind_mw)
    assert verdict.violations == (), said
    assert verdict.costs.total == same_cost(optimum), said


def assert_agrees(seed, solver, formulation="auto", policy=None):
    """Compare ccts with the reference model on one random case, and return ccts's result.

    `policy` names one to use in place of the case's own.
    """
    case, wind_mw = random_case(seed)
    if policy is not None:
        case = attrs.evolve(case, policy=POLICIES[policy](**attrs.asdict(case.policy)))
    reference = solve_reference(case, wind_mw, solver=solver)
    if reference.status == "feasible":  # The solver failed to prove it: ask the other.
        reference = solve_reference(case, wind_mw, solver=SOLVERS[SOLVERS.index(solver) - 1])
    assert reference.status in ("optimal", "infeasible")
    result = solve_sample(case, wind_mw, solver, formulation)
    assert_optimum(result, wind_mw, reference.objective)
    return result


@pytest.mark.parametrize("seed", [354, 420])
@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.parametrize("solver", SOLVERS)
def test_every_policy_formulation_and_solver(solver, formulation, seed):
    horizon, hourly, joint = (assert_agrees(seed, solver, formulation, p) for p in POLICIES)
    assert horizon.objective < hourly.objective < joint.objective  # Each binds in these cases.


def test_a_case_whose_reference_model_cbc_leaves_unproven():
    assert assert_agrees(499, "cbc", "strong").objective == same_cost(1567.00273)


@pytest.mark.parametrize("solver", SOLVERS)
def test_random_cases_feasible_or_not(solver):
    seeds = range(SOLVERS.index(solver), 20, 2)
    assert {assert_agrees(seed, solver).status for seed in seeds} == {"optimal", "infeasible"}


@pytest.mark.parametrize("seed", range(20, 32))
def test_tiny_cases_match_enumeration(seed):
    case, wind_mw = random_case(seed, tiny=True)
    result = solve_sample(case, wind_mw, SOLVERS[seed % 2], FORMULATIONS[seed % 3])
    assert_optimum(result, wind_mw, enumerate_optimum(case, wind_mw))
