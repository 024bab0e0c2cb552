"""The relaxation by units, made to run on small fleets, against the solver on the whole."""

import attrs
import pytest

import ccts
from ccts.model.by_unit import sifting
from ccts.model.program import Program
from ccts.solving.control import Control
from ccts.solving.search import Search
from tests.fleets import day_case, fleet_case
from tests.methods.test_against_reference import assert_optimum, solve_sample
from tests.solving.tree.test_counting import model_of


def sift_small_fleets(monkeypatch):
    monkeypatch.setattr(Program, "is_large", True)
    monkeypatch.setattr(sifting, "_MANY_UNITS", 2)


@pytest.mark.parametrize("precision", [1e-2, 1e-9])
@pytest.mark.parametrize("seed", range(3))
def test_the_linear_optimum_lies_between_its_bound_and_its_cost(seed, precision, monkeypatch):
    case = day_case(seed, units=60)
    optimum = model_of(case).program.relax(60).objective
    sift_small_fleets(monkeypatch)
    monkeypatch.setattr(Program, "relax", None)  # It must not fall back on the whole.
    answer = Search(model_of(case), 0, Control("highs")).relax(precision)
    assert answer.bound <= optimum * (1 + 1e-9)
    assert optimum <= answer.objective * (1 + 1e-9)
    assert answer.objective - answer.bound <= 1.01 * precision * answer.objective


@pytest.mark.parametrize(
    "seed", [*range(1, 4), *(pytest.param(s, marks=pytest.mark.slow) for s in (0, *range(4, 100)))]
)
def test_every_feature_reaches_the_solver_s_optimum(seed, monkeypatch):
    case, wind_mw = fleet_case(seed, copies=6)
    optimum = solve_sample(case, wind_mw).objective
    sift_small_fleets(monkeypatch)
    assert_optimum(solve_sample(case, wind_mw), wind_mw, optimum)


def test_prices_are_those_of_the_whole(monkeypatch):
    case = day_case(0, units=24, periods=6)
    whole = solve_sample(case, None).schedule
    units = [
        attrs.evolve(unit, fixed_on=whole.thermal_units[unit.name].on)
        for unit in case.grid.thermal_units
    ]
    sift_small_fleets(monkeypatch)
    held = attrs.evolve(case, grid=attrs.evolve(case.grid, thermal_units=units))
    prices = solve_sample(held, None).schedule.buses["B"].price_per_mwh
    assert prices == pytest.approx(whole.buses["B"].price_per_mwh)


@pytest.mark.parametrize("units", [1, 3])
def test_a_small_island_has_its_price(units, monkeypatch):
    case = day_case(0, units=24, periods=2)
    cost = ccts.QuadraticCost(linear=70)
    diesels = [
        ccts.ThermalUnit(name=f"D{n}", bus="Isle", min_mw=0, max_mw=10, cost=cost)
        for n in range(units)
    ]
    grid = ccts.Grid(
        buses=[*case.grid.buses, ccts.Bus(name="Isle", load_mw=4)],
        thermal_units=[*case.grid.thermal_units, *diesels],
    )
    sift_small_fleets(monkeypatch)
    schedule = solve_sample(attrs.evolve(case, grid=grid), None).schedule
    assert schedule.buses["Isle"].price_per_mwh == pytest.approx([70, 70])


def test_it_ends_where_the_peak_needs_units_far_dearer_than_most(monkeypatch):
    case = day_case(0, units=60, periods=4)
    units = [
        attrs.evolve(unit, cost_multiplier=100 + place) if place % 5 < 2 else unit
        for place, unit in enumerate(case.grid.thermal_units)
    ]
    case = attrs.evolve(case, grid=attrs.evolve(case.grid, thermal_units=units))
    optimum = model_of(case).program.relax(60).objective
    sift_small_fleets(monkeypatch)
    monkeypatch.setattr(Program, "relax", None)
    model = model_of(case)
    steps = (model.relax(1e-9, 60) for _ in range(100))
    answer = next(step for step in steps if step.stop == "optimal")
    assert answer.bound == pytest.approx(optimum)


def test_too_much_load_is_infeasible_and_no_time_is_no_answer(monkeypatch):
    sift_small_fleets(monkeypatch)
    case = day_case(0, units=40)
    assert solve_sample(case.with_scaled(load=2), None).status == "infeasible"
    answer = model_of(case).relax(1e-3, 0)
    assert (answer.stop, answer.found) == ("limit", False)
