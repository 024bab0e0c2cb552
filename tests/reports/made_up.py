"""Results built by hand, of any size, so that reports are tested without a solver."""

import datetime

import attrs
import numpy as np

from ccts.domain import schedule as scheduled
from ccts.domain.case import Case
from ccts.domain.grid import Bus, DcLink, Grid, Line
from ccts.domain.recourse import RedispatchRecourse
from ccts.domain.units import RenewableUnit, ThermalUnit, WindFarm
from ccts.policies.published import JointPolicy
from ccts.results.backtest import Backtest, BacktestDay, BacktestSummary
from ccts.results.result import Result, Round, Validation, WindQuantiles
from ccts.results.risk import LostLoadFloor, Risk
from ccts.results.settings import Settings
from ccts.results.sweep import Sweep, SweepPoint

AWKWARD = ("<b>", "[/red]", "$x^$", "=1+1", "Süd", ":smile:", "_hidden")


def risk(estimate=0.097, upper_limit=0.099, *, certified=True, draws=100_000):
    return Risk(
        estimate=estimate,
        upper_limit=upper_limit,
        confidence=0.95,
        certified=certified,
        draws=draws,
        basis="The draws are from the case's own distribution.",
    )


def result(*, units=3, buses=3, farms=1, periods=24, names=(), extras=False):
    """Units run in order until the load is met; every third line binds in period 1."""

    def named(prefix, count):
        return [*names, *(f"{prefix}{i + 1}" for i in range(len(names), count))][:count]

    shape = 0.6 - 0.3 * np.cos(2 * np.pi * np.arange(periods) / 24)
    load = 100 * max(units, 1) * shape
    forecast = 10 * max(units, 1) * (1.5 - shape)
    bus_names = named("B", buses)
    at = bus_names[0]
    grid = Grid(
        buses=[Bus(name=name, load_mw=load / buses) for name in bus_names],
        lines=[
            Line(name=name, from_bus=at, to_bus=bus, reactance=0.1, limit_mw=100)
            for name, bus in zip(named("L", buses - 1), bus_names[1:], strict=True)
        ],
        thermal_units=[
            ThermalUnit(name=n, bus=at, min_mw=0, max_mw=100) for n in named("G", units)
        ],
        wind_farms=[
            WindFarm(name=n, bus=at, forecast_mw=forecast / farms) for n in named("W", farms)
        ],
        renewable_units=[RenewableUnit(name="Solar", bus=at, max_mw=5)] if extras else [],
        dc_links=[DcLink(name="Link", from_bus=at, to_bus=bus_names[-1], min_mw=-9, max_mw=9)]
        if extras
        else [],
    )
    case = Case(
        name=" ".join(names) or "made-up",
        periods=periods,
        grid=grid,
        shortage_penalty_per_mwh=100,
        policy=JointPolicy(utilization=0.85, risk=0.1) if farms else None,
    )
    levels = (0.05, 0.25, 0.5, 0.75, 0.95)
    fan = tuple(tuple((forecast * (0.5 + level)).tolist()) for level in levels)
    quantiles = WindQuantiles(probabilities=levels, total_mw=fan, mean_mw=fan[2])
    return Result(
        status="optimal",
        objective=123_456.0,
        bound=123_400.0,
        costs=scheduled.Costs(production=100_000, startup=3_000, shutdown=456, shortage=20_000),
        risk=risk() if farms else None,
        utilization=0.934 if farms else None,
        schedule=_schedule(case, shape),
        wind_quantiles=quantiles if farms else None,
        case=case,
        settings=Settings(),
        seconds=1.5,
    )


def _schedule(case, shape):
    grid, committed = case.grid, 1.2 * case.forecast_mw
    thermal = case.table(bus.load_mw for bus in grid.buses).sum(axis=0) - committed.sum(axis=0)
    thermal -= 5 * len(grid.renewable_units)
    first = np.arange(case.periods) == 0
    return scheduled.Schedule(
        thermal_units={
            unit.name: scheduled.UnitSchedule(
                on=thermal > 100 * i, output_mw=np.clip(thermal - 100 * i, 0, 100)
            )
            for i, unit in enumerate(grid.thermal_units)
        },
        wind_farms={
            farm.name: scheduled.FarmSchedule(
                committed_mw=mw, shortage_mw=mw / 4, policy_price_per_mwh=75.0 * first
            )
            for farm, mw in zip(grid.wind_farms, committed, strict=True)
        },
        renewable_units={
            unit.name: scheduled.RenewableSchedule(output_mw=[5.0] * case.periods)
            for unit in grid.renewable_units
        },
        lines={
            line.name: scheduled.LineSchedule(
                flow_mw=np.where(first & (i % 3 == 0), -100, 100 * shape / (1 + i % 5)),
                shadow_price_per_mwh=(12.5 + i) * (first & (i % 3 == 0)),
            )
            for i, line in enumerate(grid.lines)
        },
        dc_links={link.name: scheduled.LinkSchedule(flow_mw=-shape) for link in grid.dc_links},
        buses={
            bus.name: scheduled.BusSchedule(
                price_per_mwh=shape * (50 + 10 * i / len(grid.buses)) - 20
            )
            for i, bus in enumerate(grid.buses)
        },
    )


def floor(estimate=0.667, lower_limit=0.6492):
    return LostLoadFloor(estimate=estimate, lower_limit=lower_limit, confidence=0.95, draws=2000)


def redispatched(imbalance_risk=0.01, names=(), **changes):
    """The last unit is a quick-start one."""
    base = result(names=names)
    *units, last = base.case.grid.thermal_units
    case = attrs.evolve(
        base.case,
        grid=attrs.evolve(
            base.case.grid, thermal_units=[*units, attrs.evolve(last, quick_start=True)]
        ),
        recourse=RedispatchRecourse(imbalance_risk=imbalance_risk),
    )
    none = [0.0] * case.periods
    planned = scheduled.FarmSchedule(
        committed_mw=0.9 * case.forecast_mw[0], shortage_mw=none, policy_price_per_mwh=none
    )
    found = {
        "status": "feasible",
        "bound": None,
        "objective_interval": (123_000.0, 123_912.0),
        "costs": attrs.evolve(base.costs, shortage=0, imbalance=20_000),
        "imbalance_risk": risk(0.004, 0.005, certified=imbalance_risk is not None),
        "schedule": attrs.evolve(base.schedule, wind_farms={case.grid.wind_farms[0].name: planned}),
        "case": case,
        "promised_to": case.policy.describe_promise("use"),
    }
    return attrs.evolve(base, **found | changes)


def unsolved(status="infeasible"):
    return Result(
        status=status,
        explanation=("Period 3 is 12.5 MW short.",),
        notes=("HiGHS crashed, so CBC was used.",),
        case=result().case,
        settings=Settings(),
    )


def validation(method="saa", base=None, **changes):
    values = attrs.asdict(base or result(), recurse=False) | {
        "settings": Settings(method=method, scenarios=100),
        "lower_bound": 123_000.0,
        "upper_bound": 123_492.0,
        "gap": 0.004,
        "rounds": 2 if method == "saa" else 1,
        "replications": 20,
        "validation_scenarios": 3_000,
    }
    if method == "saa":
        rounds = (
            Round(lower_bound=122_900.0, upper_bound=123_492.0, passed=4),
            Round(lower_bound=123_100.0, upper_bound=None, passed=0),
        )
        values |= {"sample_risk": 0.05, "rank": 7, "by_round": rounds}
    return Validation(**values | changes)


def sweep(policies=("hourly", "joint")):
    def point(policy, promised, **found):
        asked = {"promised_risk": promised, "promised_utilization": 0.85, "scenarios": 200}
        return SweepPoint(policy=policy, seconds=2.5, **asked, **found)

    points = [
        point(
            policy,
            promised,
            status="optimal",
            objective=(100_000 + 20_000 * i) * (1 - promised),
            utilization=0.95 - promised / 4,
            risk=risk(0.97 * promised, 0.99 * promised),
        )
        for i, policy in enumerate(policies)
        for promised in (0.05, 0.1, 0.2)
    ]
    points.append(point(policies[-1], 0.01, status="infeasible", explanation=("Too much wind.",)))
    return Sweep(points=tuple(points), case=result().case, settings=Settings())


def backtest(name="made-up"):
    """Over 60 days, `certified` breaks its policy on 5, `saa` on 15 and `forecast` on all."""
    methods = {"certified": (12, 0.028, 0.184), "saa": (4, 0.147, 0.379), "forecast": (1, 0.94, 1)}
    days = [
        BacktestDay(
            date=datetime.date(2020, 7, 1) + datetime.timedelta(3 * day),
            method=method,
            status="optimal",
            broken=float(day % every == 0),
            utilization=0.9,
            shortage_mwh=10.0 * every,
            cost=1e6 + 1e4 * every + 1e3 * day,
        )
        for day in range(60)
        for method, (every, _, _) in methods.items()
    ]
    summary = [
        BacktestSummary(
            method=method,
            days=60,
            days_without_schedule=0,
            broken_share=1 / every,
            broken_interval=(low, high),
            utilization=0.9,
            shortage_mwh=10.0 * every,
            cost=1_029_500 + 1e4 * every,
        )
        for method, (every, low, high) in methods.items()
    ]
    return Backtest(
        name=name,
        policy="joint",
        promised_risk=0.1,
        promised_utilization=0.85,
        summary=tuple(summary),
        days=tuple(days),
        notes=("2020-07-02 has a gap in its wind, and was left out.",),
        settings=Settings(),
    )


DOCUMENTS = {
    "solve": lambda: result(names=AWKWARD, units=7, extras=True),
    "large": lambda: result(units=900, buses=40, periods=168),
    "long names": lambda: result(names=["x" * 150, "風" * 60, "a b " * 40]),
    "one period": lambda: result(periods=1),
    "bare": lambda: result(units=0, buses=1, farms=0),
    "infeasible": unsolved,
    "redispatch": redispatched,
    "validation": validation,
    "no candidate": lambda: validation(base=unsolved(), upper_bound=None, gap=None),
    "sweep": sweep,
    "many curves": lambda: sweep([f"a policy with the long name {i}" for i in range(24)]),
    "equal bounds": lambda: validation("certified", unsolved(), upper_bound=123_000.0, gap=0.0),
    "empty sweep": lambda: attrs.evolve(sweep(), points=()),
    "backtest": backtest,
    "empty backtest": lambda: attrs.evolve(backtest(), days=(), summary=()),
}
