"""The checker on thermal units: limits, reserve and costs."""

import itertools

import attrs
import pytest

from ccts.checker.schedule import check_schedule
from ccts.domain.case import Case, Reserve
from ccts.domain.costs import PiecewiseCost, QuadraticCost, StartupTier
from ccts.domain.grid import Bus, Grid
from ccts.domain.schedule import Costs
from ccts.domain.units import InitialState, ThermalUnit
from tests.reference.enumeration import switching_cost
from tests.reference.random_cases import random_case
from tests.schedules import assert_finds, schedule_of

OFF = None
FREE = {"startup_limit_mw": 100, "shutdown_limit_mw": 100}


def alone(output_mw, hours=1.0, reserve=None, **fields):
    """A unit of 10 to 100 MW, with a load that always equals its output."""
    unit = ThermalUnit(**{"name": "G", "bus": "A", "min_mw": 10, "max_mw": 100, **fields})
    bus = Bus(name="A", load_mw=[mw or 0 for mw in output_mw])
    grid = Grid(buses=[bus], thermal_units=[unit])
    case = Case(periods=len(output_mw), period_hours=hours, grid=grid, reserve=reserve)
    return case, schedule_of(case, G=output_mw)


def on(hours=None, mw=None):
    return {"initial": InitialState(on=True, hours=hours, output_mw=mw)}


def off(hours=None):
    return {"initial": InitialState(on=False, hours=hours)}


def tiers(*pairs):
    return {"startup_cost": [StartupTier(after_hours=hours, cost=cost) for hours, cost in pairs]}


UP, DOWN = {"ramp_up_mw_per_hour": 20}, {"ramp_down_mw_per_hour": 20}
SHORT = {"hours": 0.7, "min_up_hours": 2.1}

# The unit's fields, outputs just within its limits, outputs just beyond, the period, the cause.
LIMITS = [
    ({}, [10, 100], [10, 103], 2, "3 MW above max_mw"),
    ({}, [100.00005], [100.001], 1, "0.001 MW above max_mw"),
    ({}, [10, 100], [8, 100], 1, "2 MW below min_mw"),
    ({"min_mw": -50, "max_mw": -5}, [-50, OFF, -50], [0, -9], 1, "5 MW above max_mw"),
    ({"must_run": True}, [10, 10], [10, OFF], 2, "must_run"),
    ({"min_up_hours": 2}, [OFF, 10, 10, OFF], [OFF, 10, OFF], 3, "after 1 h on"),
    ({"min_up_hours": 1.1}, [10, OFF, 10], [10, OFF, 10, OFF], 4, "min_up_hours is 1.1"),
    (SHORT, [OFF, 10, 10, 10, OFF], [OFF, 10, 10, OFF], 4, "after 1.4 h on"),
    ({"min_down_hours": 2}, [OFF, 10, OFF, OFF, 10], [10, OFF, 10], 3, "after 1 h off"),
    ({"min_up_hours": 3, **on(1)}, [10, 10, OFF], [10, OFF], 2, "after 2 h on"),
    ({"min_down_hours": 3, **off(2)}, [OFF, 10], [10, 10], 1, "after 2 h off"),
    ({"min_down_hours": 3, **on()}, [OFF, OFF, OFF, 10], [OFF, OFF, 10], 3, "after 2 h off"),
    ({"min_up_hours": 2, **off()}, [10, 10, OFF], [10, OFF], 2, "after 1 h on"),
    (on(0.5), [10, OFF], [OFF, OFF], 1, "after 0.5 h on"),
    (UP, [70, 90, 10], [70, 95], 2, "5 MW above the ramp-up"),
    (DOWN, [90, 70, 100], [90, 66], 2, "4 MW above the ramp-down"),
    ({"hours": 0.5, **UP}, [70, 80], [70, 90], 2, "10 MW above the ramp-up"),
    ({**UP, **on(mw=30)}, [50], [51], 1, "1 MW above the ramp-up"),
    ({**DOWN, **on(mw=50)}, [30], [29], 1, "1 MW above the ramp-down"),
    ({**UP, **on()}, [100], [10, 31], 2, "1 MW above the ramp-up"),
    ({**UP, **DOWN, **FREE}, [OFF, 100, OFF], [OFF, 100, 70], 3, "10 MW above the ramp-down"),
    ({"ramp_up_mw_per_hour": 0}, [50, 50], [50, 51], 2, "1 MW above the ramp-up"),
    ({}, [OFF, 10, 100], [OFF, 12], 2, "2 MW above startup_limit_mw"),
    ({"startup_limit_mw": 40, **off()}, [40], [47], 1, "7 MW above startup_limit_mw"),
    ({"startup_limit_mw": 500}, [OFF, 100], [OFF, 101], 2, "1 MW above max_mw"),
    ({}, [100, 10, OFF], [12, OFF], 2, "2 MW above shutdown_limit_mw"),
    ({"shutdown_limit_mw": 40, **on(mw=45)}, [40, OFF], [OFF], 1, "5 MW above shutdown_limit_mw"),
]


@pytest.mark.parametrize(("fields", "valid_mw", "broken_mw", "period", "cause"), LIMITS)
def test_each_limit_of_a_unit(fields, valid_mw, broken_mw, period, cause):
    assert_finds(*alone(valid_mw, **fields), {})
    assert_finds(*alone(broken_mw, **fields), {f"thermal unit G, period {period}": cause})


@pytest.mark.parametrize("mw", [25, -25])
def test_output_while_off(mw):
    case, schedule = alone([10, mw], min_mw=-30, **FREE)
    stopped = {"G": attrs.evolve(schedule.thermal_units["G"], on=[True, False])}
    expected = {"thermal unit G, period 2": f"is off, but gives {mw} MW"}
    assert_finds(case, attrs.evolve(schedule, thermal_units=stopped), expected)


@pytest.mark.parametrize(
    ("rule", "fields", "output_mw", "held_mw"),
    [
        ("capacity", UP, [30, 10, OFF, 10], [70, 90, 0, 90]),
        ("headroom", {}, [30, 100], [70, 0]),
        ("headroom", UP, [30, 45, 20], [70, 5, 45]),
        ("headroom", {**UP, **on(mw=20)}, [30], [10]),
        ("headroom", {**UP, **on()}, [30], [70]),
        ("headroom", {**UP, "hours": 0.5}, [30, 30], [70, 10]),
        ("headroom", {**UP, **FREE}, [OFF, 30], [0, 70]),
        ("headroom", {"startup_limit_mw": 40, **off()}, [30, 30], [10, 70]),
        ("headroom", {"shutdown_limit_mw": 35}, [30, 30, OFF], [70, 5, 0]),
        ("headroom", {"startup_limit_mw": 40, "shutdown_limit_mw": 35}, [OFF, 30, OFF], [0, 5, 0]),
    ],
)
def test_reserve_is_met_up_to_what_is_held(rule, fields, output_mw, held_mw):
    reserve = Reserve(type=rule, requirement_mw=held_mw)
    assert_finds(*alone(output_mw, reserve=reserve, **fields), {})
    reserve = Reserve(type=rule, requirement_mw=[mw + 2 for mw in held_mw])
    expected = {f"reserve, period {t + 1}": "is 2 MW below" for t in range(len(held_mw))}
    assert_finds(*alone(output_mw, reserve=reserve, **fields), expected)


PARABOLA = QuadraticCost(no_load=5, linear=2, quadratic=0.1, segments=3)
CONCAVE = PiecewiseCost(points=[(0, 0), (50, 500), (150, 700)])
TIERS = tiers((2, 10), (3, 70), (5, 30))


@pytest.mark.parametrize(
    ("fields", "output_mw", "production", "startup", "shutdown"),
    [
        ({"cost": PARABOLA}, [40, 100], 245 + 1205, 0, 0),
        ({"cost": PARABOLA}, [25], (35 + 245) / 2, 0, 0),
        ({"cost": PARABOLA, "hours": 0.5}, [10, OFF], 35 / 2, 0, 0),
        ({"cost": PARABOLA, "max_mw": 10}, [10], 35, 0, 0),
        ({"cost": PARABOLA, "min_mw": 0}, [0, OFF], 5, 0, 0),
        ({"cost": CONCAVE}, [20, 100], 200 + 600, 0, 0),
        ({"startup_cost": 7, "shutdown_cost": 3, "hours": 2}, [10, OFF, 10, OFF], 0, 7, 6),
        ({"startup_cost": 7, **off()}, [10], 0, 7, 0),
        ({"shutdown_cost": 3, **on()}, [OFF], 0, 0, 3),
        (TIERS, [10, OFF, 10], 0, 10, 0),
        (TIERS, [10, OFF, OFF, OFF, 10], 0, 70, 0),
        (TIERS, [OFF, 10], 0, 30, 0),
        ({**TIERS, **off()}, [10, OFF, 10], 0, 30 + 10, 0),
        ({**TIERS, **off(2)}, [OFF, 10], 0, 70, 0),
        ({**TIERS, **on(9)}, [OFF, OFF, 10], 0, 10, 0),
        ({**tiers((0, 1), (2.1, 9)), "hours": 0.7}, [10, OFF, OFF, OFF, 10], 0, 9, 0),
    ],
)
def test_costs(fields, output_mw, production, startup, shutdown):
    verdict = check_schedule(*alone(output_mw, **fields))
    assert not verdict.violations
    expected = Costs(production=production, startup=startup, shutdown=shutdown, shortage=0)
    assert attrs.asdict(verdict.costs) == pytest.approx(attrs.asdict(expected))


@pytest.mark.parametrize("seed", range(12))
def test_every_commitment_is_judged_as_the_enumeration_judges_it(seed):
    source, _ = random_case(seed)
    for unit in source.grid.thermal_units[:2]:
        keys = ("min_up_hours", "min_down_hours", "startup_cost", "shutdown_cost", "must_run")
        fields = {key: getattr(unit, key) for key in keys}
        fields["initial"] = unit.initial and attrs.evolve(unit.initial, output_mw=None)
        for pattern in itertools.product([OFF, 10], repeat=5):
            case, schedule = alone(pattern, source.period_hours, **fields)
            verdict = check_schedule(case, schedule)
            cost = switching_cost(case, unit, schedule.thermal_units["G"].on)
            assert bool(verdict.violations) == (cost is None), (unit, pattern)
            assert cost is None or verdict.costs.total == pytest.approx(cost), (unit, pattern)
