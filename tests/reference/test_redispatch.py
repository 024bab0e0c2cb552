"""The reference for redispatch, against known optima, enumeration and the checker."""

import attrs
import numpy as np
import pytest

from ccts.checker.outcome import OutcomeChecker
from ccts.domain.case import Case, Reserve
from ccts.domain.costs import QuadraticCost
from ccts.domain.grid import Bus, Grid
from ccts.domain.recourse import RedispatchRecourse
from ccts.domain.units import ThermalUnit, WindFarm
from ccts.io.documents import load_case
from ccts.io.scenarios import load_scenarios
from ccts.policies.published import HourlyPolicy
from tests.methods.test_against_reference import same_cost
from tests.methods.test_known_optima import rows_of
from tests.paths import DATA
from tests.reference.enumeration import enumerate_optimum
from tests.reference.model import solve_reference
from tests.reference.random_cases import random_case
from tests.reference.random_redispatch import random_redispatch_case
from tests.reference.redispatch import (
    commit_reference,
    operate_reference,
    solve_redispatch_reference,
)

OPERATION = DATA / "operation"
INFEASIBLE = (1, 2, 6)


@pytest.mark.parametrize(
    "row",
    [
        pytest.param(row, marks=[pytest.mark.slow] * (row["case"] != "redispatch.json"))
        for row in rows_of(OPERATION / "expected.csv")
    ],
    ids=lambda row: row["case"],
)
def test_known_optima(row):
    case = load_case(OPERATION / row["case"])
    if row["scenario_file"]:
        wind_mw = load_scenarios(OPERATION / row["scenario_file"], case).wind_mw
        found = solve_redispatch_reference(case, wind_mw)
    else:
        found = solve_reference(case, case.forecast_mw[None]).objective
    assert found == pytest.approx(float(row["optimum"]), abs=0.005)


@pytest.mark.parametrize("seed", range(12))
def test_without_wind_reserve_or_imbalance_it_is_plain_unit_commitment(seed):
    case, _ = random_case(seed, tiny=True)
    grid = attrs.evolve(case.grid, wind_farms=[])
    case = attrs.evolve(case, grid=grid, reserve=None, uncertainty=None, policy=None)
    balanced = attrs.evolve(case, recourse=RedispatchRecourse(imbalance_risk=0))
    assert solve_redispatch_reference(balanced, None) == same_cost(enumerate_optimum(case, None))


@pytest.mark.parametrize("seed", range(12))
def test_the_checker_accepts_what_the_rule_dispatches(seed):
    case, scenarios_mw = random_redispatch_case(seed)
    committed = commit_reference(case, scenarios_mw)
    assert (committed is None) == (seed in INFEASIBLE)
    for wind_mw in (scenarios_mw[0], scenarios_mw[-1] / 4) if committed else ():
        operated = operate_reference(case, committed.on, wind_mw)
        verdict = OutcomeChecker(case, committed.on).check(wind_mw, operated.dispatch)
        assert verdict.violations == ()
        assert verdict.costs.total == same_cost(operated.cost)
        assert verdict.imbalanced == (operated.imbalance_mwh > 1e-5)
        assert verdict.imbalanced or verdict.broken.any() == (operated.shortfall_mw > 1e-5)


UNIT = ThermalUnit(name="G", bus="A", min_mw=40, max_mw=70, cost=QuadraticCost(linear=-10))
PEAKER = ThermalUnit(
    name="Q", bus="A", min_mw=0, max_mw=20, cost=QuadraticCost(no_load=7), quick_start=True
)
CASE = Case(
    periods=1,
    grid=Grid(
        buses=[Bus(name="A", load_mw=100)],
        thermal_units=[UNIT, PEAKER],
        wind_farms=[WindFarm(name="W", bus="A", forecast_mw=50, capacity_mw=90)],
    ),
    policy=HourlyPolicy(utilization=1, risk=0.5),
    recourse=RedispatchRecourse(imbalance_penalty_per_mwh=0.1),
)


@pytest.mark.parametrize(
    ("wind_mw", "expected"),
    [
        pytest.param(0, (10, 0, -700 + 7 + 1), id="a quick start before cheaper lost load"),
        pytest.param(50, (0, 0, -500), id="the policy before the cost"),
        pytest.param(200, (0, 30, -400), id="no dumping to keep the policy"),
    ],
)
def test_the_order_of_the_rule(wind_mw, expected):
    operated = operate_reference(CASE, [[True], [False]], np.array([[wind_mw]]))
    assert operated[:3] == pytest.approx(expected, abs=1e-4)


def test_a_commitment_that_its_unit_cannot_keep_has_no_dispatch():
    grid = attrs.evolve(CASE.grid, thermal_units=[attrs.evolve(UNIT, must_run=True)])
    assert operate_reference(attrs.evolve(CASE, grid=grid), [[False]], CASE.forecast_mw) is None


@pytest.mark.parametrize(("reserve_mw", "optimum"), [(40, -500), (41, None)])
def test_the_reserve_binds_the_plan_alone_where_a_quick_start_is_free(reserve_mw, optimum):
    case = attrs.evolve(CASE, reserve=Reserve(type="headroom", requirement_mw=reserve_mw))
    assert solve_redispatch_reference(case, None) == same_cost(optimum)
