"""Prices against finite differences, mostly on a congested triangle."""

import attrs
import numpy as np
import pytest

import ccts
from tests.fleets import day_case

STEP = 0.01
WIND = np.array([[[20.0, 30.0]], [[50.0, 60.0]], [[35.0, 10.0]]])


def triangle(load=(140, 190), limit=70, utilization=0.9):
    def unit(name, bus, price):
        cost = ccts.QuadraticCost(linear=price)
        return ccts.ThermalUnit(name=name, bus=bus, min_mw=0, max_mw=300, must_run=True, cost=cost)

    grid = ccts.Grid(
        buses=[ccts.Bus(name="A"), ccts.Bus(name="B"), ccts.Bus(name="C", load_mw=load)],
        lines=[
            ccts.Line(name="AB", from_bus="A", to_bus="B", reactance=0.1),
            ccts.Line(name="BC", from_bus="B", to_bus="C", reactance=0.1),
            ccts.Line(name="CA", from_bus="C", to_bus="A", reactance=0.1, limit_mw=limit),
        ],
        thermal_units=[unit("cheap", "A", 10), unit("dear", "B", 30)],
        wind_farms=[ccts.WindFarm(name="W", bus="C", forecast_mw=30)],
    )
    policy = ccts.HourlyPolicy(utilization=utilization, risk=0)
    return ccts.Case(
        periods=2, period_hours=0.5, grid=grid, shortage_penalty_per_mwh=200, policy=policy
    )


def solved(case, solver="highs"):
    return ccts.solve(
        case, ccts.Settings(sampler=ccts.GivenScenarios(wind_mw=WIND), gap=0, solver=solver)
    )


@pytest.fixture(params=["highs", "cbc"])
def base(request):
    return solved(triangle(), request.param)


def slope_per_mwh(base, changed):
    return (solved(changed).objective - base.objective) / (STEP * 0.5)


@pytest.mark.parametrize("period", [0, 1])
@pytest.mark.parametrize("bus", [0, 1, 2])
def test_bus_prices(base, bus, period):
    case, buses = base.case, list(base.case.grid.buses)
    load = case.table([buses[bus].load_mw])[0] + STEP * (np.arange(2) == period)
    buses[bus] = attrs.evolve(buses[bus], load_mw=load)
    changed = attrs.evolve(case, grid=attrs.evolve(case.grid, buses=buses))
    price = base.schedule.buses["ABC"[bus]].price_per_mwh[period]
    assert price == pytest.approx(slope_per_mwh(base, changed), abs=1e-4)


def test_the_line_binds_only_in_the_second_period(base):
    line = base.schedule.lines["CA"]
    assert line.shadow_price_per_mwh == pytest.approx((0, 60), abs=1e-6)
    assert slope_per_mwh(base, triangle(limit=70 + STEP)) == pytest.approx(-60, abs=1e-4)
    assert base.schedule.buses["C"].price_per_mwh == pytest.approx((10, 50))


def test_the_policy_price(base):
    asked_mw = WIND.max(axis=0)[0]
    expected = np.dot(base.schedule.wind_farms["W"].policy_price_per_mwh, asked_mw)
    assert slope_per_mwh(base, triangle(utilization=0.9 + STEP)) == pytest.approx(
        expected, rel=1e-6
    )
    assert expected > 0


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("penalty", [10, 100], ids=["at their least", "at their most"])
def test_wind_sets_the_price_where_the_units_cannot_move(penalty, seed):
    """Wind committed between two scenarios costs the penalty, times the share that are short."""
    case = day_case(seed, units=8, periods=3)
    forecast_mw = np.array(case.grid.buses[0].load_mw) / 4
    wind_mw = forecast_mw * np.random.default_rng(seed).uniform(0.3, 1.7, (20, 1, 3))
    farm = ccts.WindFarm(name="W", bus="B", forecast_mw=forecast_mw)
    grid = attrs.evolve(case.grid, wind_farms=[farm])
    case = attrs.evolve(case, grid=grid, shortage_penalty_per_mwh=penalty)
    settings = ccts.Settings(sampler=ccts.GivenScenarios(wind_mw=wind_mw), gap=0)
    schedule = ccts.solve(case, settings).schedule
    surplus_mw = wind_mw[:, 0] - schedule.wind_farms["W"].committed_mw
    between = np.abs(surplus_mw).min(axis=0) > STEP
    prices = np.array(schedule.buses["B"].price_per_mwh)
    assert between.any()
    assert prices[between] == pytest.approx(penalty * (surplus_mw < 0).mean(axis=0)[between])
