"""An infeasible case is explained by period, element and amount."""

import pytest

import ccts


def explained(load, *, reserve=None, extra_rows=None, buses=(), **unit):
    unit = ccts.ThermalUnit(**{"name": "coal", "bus": "A", "min_mw": 20, "max_mw": 100} | unit)
    grid = ccts.Grid(buses=[ccts.Bus(name="A", load_mw=load), *buses], thermal_units=[unit])
    result = ccts.solve(
        ccts.Case(periods=len(load), grid=grid, reserve=reserve),
        ccts.Settings(extra_rows=extra_rows),
    )
    assert (result.status, result.schedule, result.objective, result.bound) == (
        "infeasible",
        None,
        None,
        None,
    )
    return " ".join(result.explanation)


def test_too_much_load():
    assert explained([50, 130]) == "In period 2, 30 MW of load cannot be served."


def test_a_ramp_names_its_unit():
    initial = ccts.InitialState(on=True, output_mw=30)
    assert explained([70], ramp_up_mw_per_hour=15, initial=initial) == (
        "In period 1, 25 MW of load cannot be served (unit coal cannot rise above 45 MW)."
    )


def test_too_little_load():
    assert explained([50, 5], must_run=True) == (
        "In period 2, 15 MW more is made than can be used (unit coal cannot fall below 20 MW)."
    )


@pytest.mark.parametrize("rule", ["capacity", "headroom"])
def test_reserve(rule):
    reserve = ccts.Reserve(type=rule, requirement_mw=22.5)
    assert (
        explained([50, 90], reserve=reserve)
        == "In period 2, the units fall 12.5 MW short of the reserve."
    )


def test_an_island_without_units():
    assert explained([50], buses=[ccts.Bus(name="far", load_mw=7)]) == (
        "In period 1, on the island of bus far, 7 MW of load cannot be served."
    )


def test_a_unit_that_must_run_and_cannot():
    initial = ccts.InitialState(on=False, hours=1)
    assert "coal must run, but its min_down_hours keep it off until period 3" in explained(
        [50, 50, 50], must_run=True, min_down_hours=3, initial=initial
    )


def test_extra_rows_that_contradict():
    def impossible(view):
        view.model.add_constr(view.output_mw["coal"][0] >= 500)

    assert "extra rows contradict" in explained([50], extra_rows=impossible)


def test_a_grid_with_nothing_in_it_costs_nothing():
    result = ccts.solve(ccts.Case(periods=2, grid=ccts.Grid(buses=[ccts.Bus(name="A")])))
    assert (result.status, result.objective) == ("optimal", 0)
