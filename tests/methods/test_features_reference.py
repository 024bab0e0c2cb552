"""Storage, line outages and units that change over time, against the plain reference models."""

import attrs
import pytest

import ccts
from tests.methods.test_against_reference import assert_optimum, same_cost, solve_sample
from tests.reference.model import solve_reference
from tests.reference.quantities import splits
from tests.reference.random_features import SETTINGS, featured_case
from tests.reference.redispatch import solve_redispatch_reference

pytestmark = pytest.mark.filterwarnings("ignore:The loss of these lines")


def seeds(**quick_and_all):
    return [
        pytest.param(seed, solver, marks=[pytest.mark.slow] * (seed >= quick))
        for solver, (quick, count) in quick_and_all.items()
        for seed in range(count)
    ]


@pytest.mark.parametrize("setting", SETTINGS)
@pytest.mark.parametrize(("seed", "solver"), seeds(highs=(10, 200), cbc=(2, 40)))
def test_the_sampled_optimum(seed, solver, setting):
    assert_agrees(*featured_case(seed, setting), solver)


@pytest.mark.slow
@pytest.mark.parametrize("setting", SETTINGS)
def test_outages_that_bind(setting):
    """Few do by chance, so the emergency limits are set just above the flows without them."""
    binding = 0
    for seed in range(80):
        case, wind_mw = featured_case(seed, setting)
        if all(splits(case.grid, line) for line in case.grid.lines):
            continue
        plain = solve_sample(attrs.evolve(case, security=None), wind_mw)
        if plain.schedule is not None:
            flows = plain.schedule.lines
            most_mw = {name: max(map(abs, line.flow_mw)) for name, line in flows.items()}
            lines = [
                attrs.evolve(line, emergency_limit_mw=1.3 * most_mw[line.name] + 15)
                for line in case.grid.lines
            ]
            grid, security = attrs.evolve(case.grid, lines=lines), ccts.Security(line_outages="all")
            secured = attrs.evolve(case, grid=grid, security=security)
            binding += assert_agrees(secured, wind_mw, "highs").objective != same_cost(
                plain.objective
            )
    assert binding >= 5


def assert_agrees(case, wind_mw, solver):
    result = solve_sample(case, wind_mw, solver)
    if case.recourse is not None:
        assert result.objective == same_cost(solve_redispatch_reference(case, wind_mw))
        assert ccts.check(result) == () if result.schedule else result.explanation
    else:
        reference = solve_reference(case, wind_mw, solver="highs")
        assert reference.status in ("optimal", "infeasible")
        assert_optimum(result, wind_mw, reference.objective)
    assert not any("retried" in note for note in result.notes)
    return result
