"""Their optimum by hand, and their way into prices, exported files and users' own rows."""

import attrs
import mip
import numpy as np
import pytest

import ccts
from tests.methods.test_against_reference import same_cost
from tests.reference.model import solve_reference
from tests.reference.random_features import featured_case
from tests.reference.redispatch import solve_redispatch_reference
from tests.triangle import COST, STORE, solved, triangle

STEP = 0.01
LARGE = attrs.evolve(STORE, charge_mw=80, discharge_mw=80, capacity_mwh=200)


@pytest.mark.parametrize("solver", ["highs", "cbc"])
def test_the_optimum_and_the_pair_that_binds(solver):
    result = solved(triangle(), solver=solver)
    assert result.objective == pytest.approx(COST)
    assert result.schedule.storage_units["S"].level_mwh == pytest.approx((16, 0))
    (pair,) = result.schedule.binding_outages
    assert attrs.astuple(pair) == ("AB", "CA", 2, pytest.approx(-100), pytest.approx(20))
    assert solved(triangle(emergency_mw=100 + STEP)).objective == pytest.approx(COST - 20 * STEP)


@pytest.mark.parametrize("solver", ["highs", "cbc"])
@pytest.mark.parametrize(("store", "top_price"), [(STORE, 30), (LARGE, 12.5)])
def test_bus_prices_are_finite_differences(store, top_price, solver):
    case = attrs.evolve(triangle(store=store, load_mw=(20, 150)), period_hours=0.5)
    base = solved(case, solver=solver)
    assert base.schedule.buses["C"].price_per_mwh == pytest.approx((10, top_price))
    for place, period in np.ndindex(3, 2):
        buses = list(case.grid.buses)
        load_mw = case.table([buses[place].load_mw])[0] + STEP * (np.arange(2) == period)
        buses[place] = attrs.evolve(buses[place], load_mw=load_mw)
        changed = solved(attrs.evolve(case, grid=attrs.evolve(case.grid, buses=buses)))
        slope = (changed.objective - base.objective) / (0.5 * STEP)
        price = base.schedule.buses[buses[place].name].price_per_mwh[period]
        assert price == pytest.approx(slope, abs=1e-4)


def burning(simultaneous):
    """Paid to produce, with a full store."""
    store = attrs.evolve(STORE, initial_mwh=16, simultaneous=simultaneous)
    return triangle(store=store, load_mw=(40,), cost=ccts.QuadraticCost(linear=-10))


@pytest.mark.parametrize(("simultaneous", "optimum"), [(False, -400), (True, -440)])
def test_power_is_burnt_only_where_that_is_allowed(tmp_path, simultaneous, optimum):
    assert solved(burning(simultaneous)).objective == pytest.approx(optimum)
    half_full = attrs.evolve(STORE, charge_mw=100, discharge_mw=100, simultaneous=simultaneous)
    case = triangle(store=half_full, load_mw=(40,), cost=ccts.QuadraticCost(linear=-10))
    assert exported_optimum(case, tmp_path / "model.lp") == pytest.approx(solved(case).objective)


def exported_optimum(case, path, wind_mw=None):
    sampler = None if wind_mw is None else ccts.GivenScenarios(wind_mw=wind_mw)
    ccts.export_model(case, path, ccts.Settings(sampler=sampler))
    model = mip.Model(solver_name="cbc")
    model.verbose, model.max_mip_gap = 0, 0
    model.read(str(path))
    model.optimize()
    return model.objective_value


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_an_exported_model_has_the_same_optimum(tmp_path, suffix):
    assert exported_optimum(triangle(), tmp_path / f"model{suffix}") == pytest.approx(COST)


@pytest.mark.filterwarnings("ignore:The loss of these lines")
@pytest.mark.parametrize(
    "seed", [pytest.param(seed, marks=[pytest.mark.slow] * (seed > 1)) for seed in range(25)]
)
@pytest.mark.parametrize("recourse", ["shortage", "redispatch"])
def test_exported_random_cases(tmp_path, recourse, seed):
    case, wind_mw = featured_case(seed, recourse)
    if recourse == "shortage":
        optimum = solve_reference(case, wind_mw, solver="highs").objective
    else:
        optimum = solve_redispatch_reference(case, wind_mw)
    assert exported_optimum(case, tmp_path / "model.mps", wind_mw) == same_cost(optimum)


@pytest.mark.parametrize(
    ("row", "extra_cost"),
    [
        (lambda view: view.charge_mw["S"][0] <= 10, 8 * 30 - 10 * 10),
        (lambda view: view.discharge_mw["S"][1] <= 8, 8 * 30 - 10 * 10),
        (lambda view: view.level_mwh["S"][1] >= 4, 4 * 30),
        (lambda view: view.flow_mw("CA", 1, outage="AB") >= -90, 10 * 20),
        (lambda view: view.flow_mw("AB", 1) <= 20, 3 * 20),
    ],
)
def test_a_users_rows(row, extra_cost):
    result = solved(triangle(), extra_rows=lambda view: view.model.add_constr(row(view)))
    assert result.objective == pytest.approx(COST + extra_cost)


@pytest.mark.parametrize(
    ("line", "period", "cause"),
    [("AC", 0, "there is no line 'AC'"), ("AB", 2, "periods count from 0 to 1, not 2")],
)
def test_a_flow_that_does_not_exist(line, period, cause):
    with pytest.raises(ccts.InputError, match=cause):
        solved(triangle(), extra_rows=lambda view: view.flow_mw(line, period))
