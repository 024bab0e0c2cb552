"""Long cases: seeded ones like a small utility's, and plain ones to work out by hand."""

import attrs
import numpy as np

import ccts

# Range in MW, $/MWh, minimum times in hours and a hot start in $: from base load to a peaker.
_FLEET = [
    (120, 300, 18, 8, 3000),
    (60, 200, 26, 6, 1200),
    (40, 150, 32, 4, 600),
    (20, 100, 45, 2, 200),
    (10, 150, 80, 1, 50),
]


def utility(seed, periods, period_hours=1.0):
    """A daily load, five units, a battery, a reserve, some maintenance, and certain wind."""
    rng, hours = np.random.default_rng(seed), np.arange(periods) * period_hours
    daily = np.sin((hours - 10) * np.pi / 12)
    load_mw = 470 + rng.uniform(90, 160) * daily + rng.normal(0, 15, periods)
    wind_mw = (70 + np.cumsum(rng.normal(0, 12, periods))).clip(0, 150)
    units = [_unit(rng, f"G{index + 1}", *terms) for index, terms in enumerate(_FLEET)]
    out = np.abs(hours - 12 - rng.uniform(0, hours[-1])) < 4
    units[2] = attrs.evolve(units[2], max_mw_by_period=np.where(out, 0, units[2].max_mw))
    battery = ccts.StorageUnit(
        name="S",
        bus="A",
        charge_mw=40,
        discharge_mw=40,
        capacity_mwh=160,
        charge_efficiency=0.9,
        discharge_efficiency=0.9,
        initial_mwh=[None, 80.0][seed % 2],
    )
    grid = ccts.Grid(
        buses=[ccts.Bus(name="A", load_mw=load_mw.round(1))],
        thermal_units=units,
        renewable_units=[ccts.RenewableUnit(name="R", bus="A", max_mw=wind_mw.round(1))],
        storage_units=[battery],
    )
    reserve = ccts.Reserve(type="headroom", requirement_mw=40)
    return ccts.Case(periods=periods, period_hours=period_hours, grid=grid, reserve=reserve)


def _unit(rng, name, min_mw, max_mw, price, hours, start):
    price, start = price * rng.uniform(0.85, 1.15), start * rng.uniform(0.5, 1.5)
    return ccts.ThermalUnit(
        name=name,
        bus="A",
        min_mw=min_mw,
        max_mw=max_mw,
        cost=ccts.QuadraticCost(no_load=price * min_mw / 3, linear=price),
        min_up_hours=hours,
        min_down_hours=hours,
        ramp_up_mw_per_hour=2 * max_mw / hours,
        ramp_down_mw_per_hour=2 * max_mw / hours,
        startup_cost=[
            ccts.StartupTier(after_hours=hours, cost=start),
            ccts.StartupTier(after_hours=3 * hours, cost=2 * start),
        ],
        initial=ccts.InitialState(on=True, hours=2, output_mw=(min_mw + max_mw) / 2),
    )


def unit(name, price, **changes):
    """From 0 to 100 MW, and free to start and stop at any output."""
    free = {"min_mw": 0, "max_mw": 100, "startup_limit_mw": 100, "shutdown_limit_mw": 100}
    terms = {"cost": ccts.QuadraticCost(linear=price), **free, **changes}
    return ccts.ThermalUnit(name=name, bus="A", **terms)


def plain(load_mw, *units, storage=None, **terms):
    """By default with one unit, at $10/MWh."""
    store = {"name": "S", "bus": "A", "charge_mw": 10, "discharge_mw": 10, "capacity_mwh": 100}
    grid = ccts.Grid(
        buses=[ccts.Bus(name="A", load_mw=load_mw)],
        thermal_units=units or [unit("G", 10)],
        storage_units=[] if storage is None else [ccts.StorageUnit(**store | storage)],
    )
    return ccts.Case(periods=len(load_mw), grid=grid, **terms)


def windy(case, forecast_mw=20, **terms):
    farm = ccts.WindFarm(name="W", bus="A", forecast_mw=forecast_mw, capacity_mw=200)
    usual = {
        "uncertainty": ccts.NormalDistribution(std_fraction=0.2, hour_correlation=0.8),
        "policy": ccts.JointPolicy(utilization=0.7, risk=0.1),
        "shortage_penalty_per_mwh": 200,
    }
    return attrs.evolve(case, grid=attrs.evolve(case.grid, wind_farms=[farm]), **usual | terms)


def given(*scenarios_mw):
    """Settings for these scenarios of one farm."""
    wind_mw = np.array(scenarios_mw, dtype=float)[:, None]
    return ccts.Settings(gap=0, sampler=ccts.GivenScenarios(wind_mw=wind_mw))
