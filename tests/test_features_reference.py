"""Storage, line outages and units that change over time, against the plain reference models."""

import pytest

import ccts
from tests.reference.model import solve_reference
from tests.reference.random_features import SETTINGS, featured_case
from tests.reference.redispatch import solve_redispatch_reference
from tests.test_against_reference import assert_optimum, same_cost, solve_sample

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
    case, wind_mw = featured_case(seed, setting)
    result = solve_sample(case, wind_mw, solver)
    if setting == "redispatch":
        assert result.objective == same_cost(solve_redispatch_reference(case, wind_mw))
        assert ccts.check(result) == () if result.schedule else result.explanation
    else:
        reference = solve_reference(case, wind_mw, solver="highs")
        assert reference.status in ("optimal", "infeasible")
        assert_optimum(result, wind_mw, reference.objective)
    assert not any("retried" in note for note in result.notes)
