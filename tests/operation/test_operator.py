"""The fixed rule, against the reference model, and the screen against the rule."""

import attrs
import numpy as np
import pytest

import ccts
from ccts.operation.operator import Operator
from ccts.operation.screen import Screen
from ccts.solving.control import Control
from tests.reference.random_redispatch import random_redispatch_case
from tests.reference.redispatch import commit_reference, operate_reference

SEEDS = [pytest.param(seed, marks=[pytest.mark.slow] * (seed >= 16)) for seed in range(200)]


def committed(seed):
    case, wind_mw = random_redispatch_case(seed)
    free = attrs.evolve(
        case, policy=None, recourse=attrs.evolve(case.recourse, imbalance_risk=None)
    )
    found = commit_reference(free, wind_mw[:1])
    return case, found and found.on, wind_mw.clip(0, case.capacity_mw)


def measures(case, outcome):
    imbalance_mwh = outcome.imbalance_mw.sum() * case.period_hours
    return imbalance_mwh, outcome.shortfall_mw.sum(), outcome.costs.total


@pytest.mark.parametrize("seed", SEEDS)
def test_the_rule_matches_the_reference_and_rounding_never_beats_it(seed):
    case, on, scenarios_mw = committed(seed)
    if on is None:
        pytest.skip("the case has no plan")
    solver = "cbc" if seed % 4 == 3 else "highs"
    exact, rounding = (Operator(case, on, Control(solver), thorough=x) for x in (True, False))
    for wind_mw in (scenarios_mw[0], scenarios_mw[-1] / 4, scenarios_mw.max(axis=0)):
        best = operate_reference(case, on, wind_mw)
        outcome, quick = exact.operate(wind_mw), rounding.operate(wind_mw)
        exact.check(outcome)
        rounding.check(quick)
        assert measures(case, outcome) == pytest.approx(best[:3], rel=1e-5, abs=0.05)
        imbalance_mwh, shortfall_mw, cost = measures(case, quick)
        assert imbalance_mwh == pytest.approx(best.imbalance_mwh, rel=1e-5, abs=0.05)
        assert quick.failed == outcome.failed
        is_shorter = shortfall_mw > best.shortfall_mw + 1e-4
        assert is_shorter or cost >= best.cost - 0.05 - 1e-5 * abs(best.cost)
        most = rounding.model.most_operating_cost(wind_mw)
        assert quick.costs.total - quick.costs.imbalance <= most + 1e-6


@pytest.mark.parametrize("seed", SEEDS)
def test_the_screen_finds_just_the_draws_with_imbalance(seed):
    case, on, scenarios_mw = committed(seed)
    if on is None:
        pytest.skip("the case has no plan")
    shares = np.random.default_rng(seed).uniform(0.2, 1.6, (25, *case.wind_shape))
    wind_mw = (shares * scenarios_mw.max(axis=0)).clip(0, case.capacity_mw)
    screen = Screen(case, on, Control("highs"), None)
    screened, solved = screen.trials(wind_mw), screen.tester.trials(wind_mw)
    assert screened.imbalanced_draws == solved.imbalanced_draws
    assert screened.draws == solved.draws == 25


def test_a_tie_between_groups_does_not_depend_on_the_outcome_before():
    """The store can take the surplus of either period, and is then full."""
    store = ccts.StorageUnit(
        name="S", bus="A", charge_mw=10, discharge_mw=0, capacity_mwh=10, initial_mwh=0
    )
    farm = ccts.WindFarm(name="W", bus="A", forecast_mw=50)
    case = ccts.Case(
        periods=2,
        grid=ccts.Grid(
            buses=[ccts.Bus(name="A", load_mw=50)], wind_farms=[farm], storage_units=[store]
        ),
        policy=ccts.HourlyPolicy(utilization=1, risk=0.1),
        recourse=ccts.RedispatchRecourse(),
    )
    operator = Operator(case, np.zeros((0, 2), dtype=bool), Control("highs"))
    for before_mw in ([70, 50], [50, 70], [60, 50], [50, 60]):
        operator.operate(np.array([before_mw], dtype=float))
        assert operator.operate(np.array([[60.0, 60.0]])).broken.tolist() == [True, False]
