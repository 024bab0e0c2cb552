"""The checker on one outcome of the wind, and on the plan of a redispatch case."""

import attrs
import numpy as np
import pytest

from ccts.checker.outcome import OutcomeChecker
from ccts.checker.schedule import check_schedule
from ccts.domain.case import Case, Reserve
from ccts.domain.costs import QuadraticCost
from ccts.domain.dispatch import Dispatch
from ccts.domain.grid import Bus, DcLink, Grid, Line
from ccts.domain.policy import Row
from ccts.domain.recourse import RedispatchRecourse
from ccts.domain.schedule import Costs
from ccts.domain.units import InitialState, RenewableUnit, ThermalUnit, WindFarm
from ccts.errors import DataWarning
from ccts.policies.published import HorizonPolicy, HourlyPolicy, JointPolicy
from tests.schedules import assert_finds, schedule_of

BASE = ThermalUnit(
    name="G",
    bus="A",
    min_mw=10,
    max_mw=100,
    cost=QuadraticCost(no_load=100, linear=20),
    ramp_up_mw_per_hour=40,
)
QUICK = ThermalUnit(
    name="Q",
    bus="B",
    min_mw=5,
    max_mw=30,
    cost=QuadraticCost(no_load=10, linear=80),
    startup_cost=70,
    shutdown_cost=3,
    startup_limit_mw=20,
    shutdown_limit_mw=20,
    quick_start=True,
    initial=InitialState(on=False),
)
GRID = Grid(
    buses=[Bus(name="A", load_mw=-5), Bus(name="B", load_mw=80)],
    lines=[Line(name="L", from_bus="A", to_bus="B", reactance=0.1, limit_mw=70)],
    dc_links=[DcLink(name="D", from_bus="A", to_bus="B", min_mw=0, max_mw=10)],
    thermal_units=[BASE, QUICK],
    wind_farms=[WindFarm(name="W", bus="A", forecast_mw=20, capacity_mw=40)],
    renewable_units=[RenewableUnit(name="R", bus="B", min_mw=2, max_mw=10)],
)
CASE = Case(
    periods=2,
    period_hours=0.5,
    grid=GRID,
    recourse=RedispatchRecourse(imbalance_penalty_per_mwh=1000),
)
COMMITTED = np.array([[True, True], [False, False]])
WIND_MW = np.array([[30.0, 20.0]])
ZERO = (0, 0)


def dispatch(g=(45, 45), q=ZERO, w=(20, 20), r=(10, 10), d=(5, 5), lost=None, dumped=None):
    """The line carries whatever is left at A."""
    lost, dumped = (np.array(mw or [ZERO, ZERO], dtype=float) for mw in (lost, dumped))
    return Dispatch(
        on=np.array([g, q]) != 0,
        output_mw=np.array([g, q], dtype=float),
        wind_used_mw=np.array([w], dtype=float),
        renewable_mw=np.array([r], dtype=float),
        link_mw=np.array([d], dtype=float),
        flow_mw=np.array([5 + np.add(g, w) - d + lost[0] - dumped[0]]),
        lost_load_mw=lost,
        dumped_mw=dumped,
    )


def judged(outcome, wind_mw=WIND_MW, committed=COMMITTED, **changes):
    return OutcomeChecker(attrs.evolve(CASE, **changes), committed).check(wind_mw, outcome)


def test_a_valid_dispatch_has_its_cost_and_breaks_nothing():
    verdict = judged(dispatch())
    assert verdict.violations == ()
    assert verdict.costs == Costs(production=1000, startup=0, shutdown=0, shortage=0)
    assert verdict.imbalanced is False
    assert verdict.broken.shape == (0,)


def test_a_quick_start_is_free_of_the_commitment_and_is_paid_for():
    verdict = judged(dispatch(g=(35, 45), q=(10, 0)))
    assert verdict.violations == ()
    assert verdict.costs == Costs(production=900 + 405, startup=70, shutdown=3, shortage=0)


def test_the_reserve_is_released():
    assert not judged(dispatch(), reserve=Reserve(type="headroom", requirement_mw=500)).violations


@pytest.mark.parametrize(
    ("outcome", "place", "cause"),
    [
        (dispatch(g=(20, 45), w=(30, 20), q=(15, 0)), "thermal unit G, period 2", "ramp-up"),
        (dispatch(g=(45, 20), q=(0, 25)), "thermal unit Q, period 2", "startup_limit_mw"),
        (dispatch(g=(45, 44), w=(20, 21)), "wind farm W, period 2", "1 MW above the wind"),
        (dispatch(g=(66, 45), w=(-1, 20)), "wind farm W, period 1", "1 MW below"),
        (dispatch(g=(44, 45), r=(11, 10)), "renewable unit R, period 1", "above max_mw"),
        (dispatch(q=(9, 0), r=(1, 10)), "renewable unit R, period 1", "below min_mw"),
        (dispatch(d=(5, 11)), "DC link D, period 2", "above max_mw"),
        (dispatch(g=(45, 44), lost=[(0, 1), ZERO]), "bus A, period 2", "above the load, 0 MW"),
        (dispatch(lost=[ZERO, (81, 0)], dumped=[ZERO, (81, 0)]), "bus B, period 1", "the load"),
        (dispatch(g=(46, 45), lost=[ZERO, (-1, 0)]), "bus B, period 1", "lost load of -1"),
        (dispatch(g=(44, 45), dumped=[ZERO, (-1, 0)]), "bus B, period 1", "dumping of -1"),
        (dispatch(g=(45, 44)), "system, period 2", "1 MW away from the load"),
        (dispatch(g=(45, 53), r=(10, 2)), "line L, period 2", "3 MW above limit_mw"),
        (attrs.evolve(dispatch(), flow_mw=[[65, 60]]), "line L, period 2", "the power flow"),
    ],
)
def test_each_broken_rule_is_named(outcome, place, cause):
    (problem,) = judged(outcome).violations
    assert problem.place == place
    assert cause in problem.cause


def test_a_slow_unit_keeps_its_commitment():
    (problem,) = judged(dispatch(), committed=np.array([[True, False], [True, True]])).violations
    assert problem.place == "thermal unit G, period 2"
    assert "is on, against its commitment" in problem.cause


def test_wind_is_cut_to_the_capacity():
    wind_mw, policy = np.array([[90.0, 20.0]]), HourlyPolicy(utilization=1, risk=0)
    verdict = judged(dispatch(g=(25, 45), w=(40, 20)), wind_mw, policy=policy)
    assert (verdict.violations, verdict.broken.tolist()) == ((), [False, False])
    (problem,) = judged(dispatch(g=(24, 44), w=(41, 20), lost=[ZERO, (0, 1)]), wind_mw).violations
    assert "above the wind that came, 40 MW" in problem.cause


@pytest.mark.parametrize(
    ("changes", "penalty"), [({}, 1000), ({"recourse": None, "shortage_penalty_per_mwh": 1}, 5000)]
)
def test_imbalance_is_priced_and_breaks_every_group(changes, penalty):
    outcome = dispatch(g=(41, 47), lost=[ZERO, (4, 0)], dumped=[(0, 2), ZERO])
    verdict = judged(outcome, policy=HourlyPolicy(utilization=0, risk=0), **changes)
    assert verdict.violations == ()
    assert verdict.costs.imbalance == 3 * penalty
    assert verdict.imbalanced is True
    assert verdict.broken.tolist() == [True, True]


class CurtailLittle(JointPolicy):
    def groups(self, case):
        return [[], [Row.total(case, period=1)], [], [Row.total(case, period=2)]]

    def required(self, weights, wind_mw):
        return np.tensordot(wind_mw, weights, axes=([1, 2], [1, 2])) - 9


@pytest.mark.parametrize(
    ("policy", "broken"),
    [
        (HourlyPolicy(utilization=0.8, risk=0), [True, False]),
        (JointPolicy(utilization=0.8, risk=1), [True]),
        (HorizonPolicy(utilization=0.8 + 1e-7, risk=0), [False]),
        (HorizonPolicy(utilization=0.8 + 1e-6, risk=0), [True]),
        (CurtailLittle(utilization=0, risk=0), [True, False]),
    ],
)
def test_the_policy_counts_the_wind_used(policy, broken):
    verdict = judged(dispatch(), policy=policy)
    assert (verdict.violations, verdict.broken.tolist()) == ((), broken)


@pytest.mark.parametrize(
    "name", [name for name in attrs.fields_dict(Dispatch) if name != "storage"]
)
@pytest.mark.parametrize("damage", [lambda mw: mw[:, :1], lambda mw: mw * np.nan])
def test_a_dispatch_that_cannot_be_read_keeps_no_promise(name, damage):
    outcome = attrs.evolve(dispatch(), **{name: damage(getattr(dispatch(), name))})
    verdict = judged(outcome, policy=JointPolicy(utilization=0, risk=0))
    assert verdict.violations
    assert (verdict.costs, verdict.imbalanced, verdict.broken.tolist()) == (None, True, [True])


def test_wind_and_commitment_that_cannot_be_read_are_named():
    def places(**arguments):
        return [problem.place for problem in judged(dispatch(), **arguments).violations]

    assert places(wind_mw=np.ones((2, 2))) == ["wind_mw"]
    assert places(wind_mw=np.array([[30, np.nan]])) == ["wind farm W, period 2"]
    assert places(committed=COMMITTED[:1]) == ["committed_on"]


def plan(case, wind_mw, shortage_mw=None):
    thermal_mw = [65 - mw for mw in wind_mw]
    others = {"Q": [None, None], "R": [10, 10], "D": [5, 5], "L": [65, 65]}
    return schedule_of(case, shortage_mw, G=thermal_mw, W=wind_mw, **others)


@pytest.mark.parametrize("scenarios_mw", [None, np.zeros((3, 1, 2)), np.full((3, 1, 2), 40.0)])
def test_a_plan_answers_to_neither_the_sample_nor_the_policy(scenarios_mw):
    policy = JointPolicy(utilization=1, risk=0)
    case = attrs.evolve(CASE, policy=policy, shortage_penalty_per_mwh=600)
    verdict = check_schedule(case, plan(case, [20, 10]), scenarios_mw)
    assert verdict.violations == ()
    assert verdict.costs == Costs(production=1100, startup=0, shutdown=0, shortage=0)


def test_a_plan_stays_within_the_forecast_and_has_no_shortage():
    assert_finds(CASE, plan(CASE, [21, 20]), {"wind farm W, period 1": "above the forecast"})
    assert_finds(CASE, plan(CASE, [-1, 20]), {"wind farm W, period 1": "below the least"})
    assert_finds(CASE, plan(CASE, [20, 20], {"W": [0, 1]}), {"wind farm W, period 2": "shortage"})


def test_a_plan_stays_within_the_capacity():
    with pytest.warns(DataWarning):
        farm = WindFarm(name="W", bus="A", forecast_mw=50, capacity_mw=40)
    case = attrs.evolve(CASE, grid=attrs.evolve(GRID, wind_farms=[farm]))
    assert_finds(case, plan(case, [40, 41]), {"wind farm W, period 2": "1 MW above"})


def test_a_plan_holds_the_reserve():
    case = attrs.evolve(CASE, reserve=Reserve(type="headroom", requirement_mw=[56, 0]))
    assert_finds(case, plan(case, [20, 20]), {"reserve, period 1": "1 MW below"})
