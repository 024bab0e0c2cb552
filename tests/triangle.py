"""Three buses whose optima with storage and outages can be worked out by hand.

Power costs $10 at A and $30 at B, and the load is at C. After the loss of AB, line CA carries all
that A makes; after the loss of BC, the whole load.
"""

import attrs
import numpy as np

import ccts

STORE = ccts.StorageUnit(
    name="S",
    bus="C",
    charge_mw=20,
    discharge_mw=20,
    capacity_mwh=16,
    charge_efficiency=0.8,
    initial_mwh=0,
)


def triangle(outages=("AB",), store=STORE, load_mw=(40, 150), emergency_mw=100, **cheap):
    """`cheap` are changes to the unit at A."""

    def unit(name, bus, price):
        cost, limits = ccts.QuadraticCost(linear=price), {"min_mw": 0, "max_mw": 300}
        free = {"startup_limit_mw": 300, "shutdown_limit_mw": 300}
        return ccts.ThermalUnit(name=name, bus=bus, cost=cost, **limits, **free)

    def line(name, **limits):
        return ccts.Line(name=name, from_bus=name[0], to_bus=name[1], reactance=0.1, **limits)

    grid = ccts.Grid(
        buses=[ccts.Bus(name="A"), ccts.Bus(name="B"), ccts.Bus(name="C", load_mw=load_mw)],
        lines=[line("AB"), line("BC"), line("CA", limit_mw=95, emergency_limit_mw=emergency_mw)],
        thermal_units=[
            attrs.evolve(unit("cheap", "A", 10), **cheap),
            attrs.evolve(unit("dear", "B", 30), must_run=True),
        ],
        storage_units=[store] if store else [],
    )
    security = ccts.Security(line_outages=outages) if outages else None
    return ccts.Case(periods=len(load_mw), grid=grid, security=security)


COST = 10 * (60 + 100) + 30 * 34
"""S takes 20 MW in period 1, and gives 16 MW in period 2, when the outage holds A to 100 MW."""


def windy(case, recourse=None):
    """With a farm at C, and a promise about it."""
    farm = ccts.WindFarm(name="W", bus="C", forecast_mw=np.linspace(30, 20, case.periods))
    return attrs.evolve(
        case,
        grid=attrs.evolve(case.grid, wind_farms=[farm]),
        uncertainty=ccts.NormalDistribution(std_fraction=0.3),
        policy=ccts.JointPolicy(utilization=0.8, risk=0.1),
        shortage_penalty_per_mwh=100,
        recourse=recourse,
    )


def solved(case, **settings):
    return ccts.solve(case, ccts.Settings(gap=0, **settings))
