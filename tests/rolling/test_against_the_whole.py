"""A rolled schedule, beside the whole problem solved at once."""

import attrs
import numpy as np
import pytest

import ccts
from ccts.checker.schedule import check_schedule
from tests.reference.random_features import SETTINGS, featured_case
from tests.rolling.cases import utility

pytestmark = pytest.mark.filterwarnings("ignore::ccts.errors.DataWarning")
SLOW_CASES = [*((12, seed) for seed in range(1, 8)), (24, 0), (24, 1)]


def seeds(quick, every):
    return [pytest.param(s, marks=[pytest.mark.slow] * (s >= quick)) for s in range(every)]


@pytest.mark.parametrize(
    ("step", "seed"),
    [(12, 0), *(pytest.param(*each, marks=pytest.mark.slow) for each in SLOW_CASES)],
)
def test_six_windows_are_within_one_percent(rolled, seed, step):
    case, settings = utility(seed, 6 * step), ccts.Settings(gap=0.004)
    whole, found = ccts.solve(case, settings), rolled(case, 2 * step, step, settings)
    verdict = check_schedule(case, found.schedule)
    assert (len(found.windows), verdict.violations) == (6, ())
    assert found.cost == pytest.approx(verdict.costs.total)
    assert whole.bound - 1e-6 <= found.cost <= 1.01 * whole.bound


def _random(seed):
    case, wind_mw = featured_case(seed, SETTINGS[seed % 3])
    sampler = None if wind_mw is None else ccts.GivenScenarios(wind_mw=wind_mw)
    return case, ccts.Settings(gap=0, sampler=sampler)


@pytest.mark.parametrize("seed", seeds(9, 150))
def test_any_windows_join_on_awkward_cases(rolled, seed):
    case, settings = _random(seed)
    rng = np.random.default_rng(seed)
    step, ahead = rng.integers(1, 4), rng.integers(3)
    hours = (step + ahead) * case.period_hours, step * case.period_hours
    found = rolled(case, *hours, settings)
    assert (found.status == "feasible") == (found.periods == case.periods)
    if case.grid.wind_farms:
        actual_mw = case.forecast_mw * rng.uniform(0, 2, case.wind_shape)
        assert rolled(case, *hours, settings, actual=actual_mw).windows


@pytest.mark.parametrize("seed", seeds(6, 100))
def test_windows_that_see_the_end_lose_nothing(rolled, seed):
    case, settings = _random(3 * seed)
    case = attrs.evolve(case, policy=None)
    whole, found = ccts.solve(case, settings), rolled(case, 1000, case.period_hours, settings)
    assert found.cost == (whole.objective and pytest.approx(whole.objective, rel=1e-5, abs=1e-3))
