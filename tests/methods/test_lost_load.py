"""The floor on lost load, against known risks and against outcomes that are dispatched in full."""

import attrs
import numpy as np
import pytest

import ccts
from ccts.domain.schedule import Schedule
from ccts.methods.lost_load import uncovered
from ccts.methods.solve import solve_here
from ccts.methods.supply import COUNTED_KINDS, needed_wind_mw
from ccts.network.dc import Network
from ccts.solving.control import Control
from tests import known_redispatch
from tests.operation.test_operator import SEEDS, committed
from tests.reference.redispatch import least_imbalance_reference

CASE = attrs.evolve(known_redispatch.case(0.3), recourse=None, shortage_penalty_per_mwh=40)


@pytest.fixture(scope="module")
def result():
    return ccts.solve(CASE)


@pytest.fixture(scope="module")
def sampled():
    scenarios = ccts.GivenScenarios(wind_mw=[[[100, 100]], [[110, 10]], [[10, 10]], [[99, 99]]])
    return ccts.solve(attrs.evolve(CASE, uncertainty=None), ccts.Settings(sampler=scenarios))


def test_every_kind_of_element_is_accounted_for():
    assert CASE.grid._kinds().keys() == COUNTED_KINDS


def test_on_one_bus_it_is_the_true_risk(result):
    floor = result.lost_load_floor
    truth = known_redispatch.true_risks(known_redispatch.peakers_of(result))[1]
    assert 0.1 < floor.lower_limit < floor.estimate
    assert floor.estimate == pytest.approx(truth, abs=4 * np.sqrt(0.25 / floor.draws))


def test_without_a_distribution_it_counts_the_scenarios(sampled):
    assert attrs.astuple(sampled.lost_load_floor) == (0.5, None, None, 4)
    assert ccts.check(sampled) == ()


def test_validations_sweeps_and_early_answers_have_it(result, here):
    assert ccts.sweep(CASE, None, here).points[0].lost_load_floor == result.lost_load_floor
    validator = ccts.Validator(replications=2, validation_scenarios=1000)
    assert validator.validate(CASE, None, here).lost_load_floor.estimate > 0.1
    offered = []
    solve_here(
        ccts.load_example("two-bus"), ccts.Settings(), Control("highs", offer=offered.append)
    )
    assert offered
    assert all(each.lost_load_floor for each in offered)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_dispatch_loses_less_than_an_island_lacks(seed):
    """With thrice the load, so that the units are at their most."""
    case, on, scenarios_mw = committed(seed)
    if on is None:
        pytest.skip("the case has no plan")
    buses = [attrs.evolve(bus, load_mw=3 * np.array(bus.load_mw)) for bus in case.grid.buses]
    case = attrs.evolve(case, policy=None, grid=attrs.evolve(case.grid, buses=buses))
    island = Network(case.grid).island
    lost_mwh = least_imbalance_reference(case, on, 0 * scenarios_mw[0])
    for areas in (np.unique(island)[:, None] == island, np.ones((1, len(island)))):
        lacking_mw = needed_wind_mw(case, on, areas.astype(float)).clip(0)
        assert lacking_mw.sum() * case.period_hours <= lost_mwh + 1e-4


def test_islands_count_apart_and_together():
    """Each has 50 MW of load and a farm, and the link carries 20 MW either way."""
    grid = ccts.Grid(
        buses=[ccts.Bus(name=name, load_mw=50) for name in "AB"],
        dc_links=[ccts.DcLink(name="L", from_bus="A", to_bus="B", min_mw=-20, max_mw=20)],
        wind_farms=[ccts.WindFarm(name=name, bus=name, forecast_mw=50) for name in "AB"],
    )
    case = ccts.Case(periods=1, grid=grid, shortage_penalty_per_mwh=1)
    winds_mw = np.array([[70, 30], [99, 29], [29, 99], [49, 50]])[:, None, :, None]
    assert [uncovered(case, Schedule(), [mw]) for mw in winds_mw] == [0, 1, 1, 1]


@pytest.mark.parametrize(
    ("changes", "on", "most_mw"),
    [
        ({}, [0, 1, 1, 1, 1, 0], [0, 20, 50, 60, 20, 0]),
        ({"quick_start": True}, [0] * 6, [100] * 6),
        ({"initial": ccts.InitialState(on=True, output_mw=30)}, [1] * 6, [60, 90] + [100] * 4),
        ({"initial": ccts.InitialState(on=False)}, [1] * 6, [20, 50, 80] + [100] * 3),
        ({}, [1] * 6, [100] * 6),
    ],
)
def test_a_unit_is_held_to_its_starts_stops_and_ramps(changes, on, most_mw):
    ramps = {"ramp_up_mw_per_hour": 30, "ramp_down_mw_per_hour": 40}
    unit = ccts.ThermalUnit(name="G", bus="A", min_mw=20, max_mw=100, **ramps, **changes)
    case = ccts.Case(periods=6, grid=ccts.Grid(buses=[ccts.Bus(name="A")], thermal_units=[unit]))
    assert (-needed_wind_mw(case, np.array([on], bool), np.ones((1, 1)))).tolist() == [most_mw]


def test_a_link_brings_its_most_less_its_losses():
    link = ccts.DcLink(
        name="L", from_bus="A", to_bus="B", min_mw=10, max_mw=50, loss_mw=1, loss_fraction=0.1
    )
    grid = ccts.Grid(
        buses=[ccts.Bus(name="A"), ccts.Bus(name="B", load_mw=100)],
        dc_links=[link],
        renewable_units=[ccts.RenewableUnit(name="Sun", bus="A", max_mw=30)],
    )
    areas, on = np.array([[1.0, 0], [0, 1], [1, 1]]), np.zeros((0, 1), bool)
    assert needed_wind_mw(ccts.Case(periods=1, grid=grid), on, areas)[:, 0].tolist() == [
        -20,
        56,
        72,
    ]


@pytest.mark.parametrize(
    ("changes", "keys"),
    [
        ({}, []),
        ({"estimate": 0.0, "lower_limit": 0.0}, ["estimate"]),
        ({"estimate": 1.0}, ["estimate"]),
        ({"draws": 0}, ["estimate"]),
        ({"lower_limit": 0.0}, ["lower_limit"]),
        ({"lower_limit": 0.99}, ["lower_limit"]),
        ({"lower_limit": None}, ["lower_limit"]),
    ],
)
def test_check_measures_it_again(result, changes, keys):
    edited = attrs.evolve(result, lost_load_floor=attrs.evolve(result.lost_load_floor, **changes))
    assert [p.place for p in ccts.check(edited)] == [f"lost_load_floor.{key}" for key in keys]


def test_check_counts_the_scenarios_again(sampled):
    floor = attrs.evolve(sampled.lost_load_floor, estimate=0.25)
    (problem,) = ccts.check(attrs.evolve(sampled, lost_load_floor=floor))
    assert "the 4 scenarios give 0.5" in str(problem)
