"""Small seeded cases with a fleet of many units, some identical and some nearly so."""

import attrs
import numpy as np

import ccts
from tests.reference.random_cases import random_case


def fleet_case(seed, copies=3):
    """A random case and its scenarios, with copies of each unit. All but two cost a little more."""
    case, wind_mw = random_case(seed)
    rng = np.random.default_rng(seed)
    units = [
        attrs.evolve(
            unit,
            name=f"{unit.name}-{copy}",
            standby_cost_per_hour=float(rng.uniform(0, 20)) * (copy >= 2),
        )
        for unit in case.grid.thermal_units
        for copy in range(copies)
    ]
    grid = attrs.evolve(case.grid, thermal_units=units)
    return attrs.evolve(case, grid=grid).with_scaled(load=0.7 * copies), wind_mw


def day_case(seed, units=12, periods=12):
    """One bus and no wind: a peak that units of three sizes must be started for."""
    rng = np.random.default_rng(seed)
    sizes = rng.choice([20.0, 80.0, 300.0], units)
    fleet = [
        ccts.ThermalUnit(
            name=f"G{place}",
            bus="B",
            min_mw=0.4 * size,
            max_mw=size,
            cost=ccts.QuadraticCost(no_load=4 * size, linear=float(rng.choice([20, 21, 30]))),
            startup_cost=30 * size,
            min_up_hours=round(size**0.5 / 4),
            ramp_up_mw_per_hour=size / 2,
            ramp_down_mw_per_hour=size / 2,
        )
        for place, size in enumerate(sizes)
    ]
    shape = 0.5 + 0.25 * np.sin(np.arange(periods) / 2) + rng.uniform(0, 0.05, periods)
    grid = ccts.Grid(buses=[ccts.Bus(name="B", load_mw=sizes.sum() * shape)], thermal_units=fleet)
    return ccts.Case(periods=periods, grid=grid)
