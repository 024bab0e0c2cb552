"""What crosses a window's edge, on cases that can be worked out by hand."""

import datetime

import attrs
import pytest

import ccts
from tests.rolling.cases import given, plain, unit, utility, windy

DEAR = unit("dear", 50, must_run=True)
OFF = ccts.InitialState(on=False)


def output(found, name="G"):
    return pytest.approx(found.schedule.thermal_units[name].output_mw, abs=1e-5)


def levels(found):
    return pytest.approx(found.schedule.storage_units["S"].level_mwh, abs=1e-5)


def test_a_ramp(rolled):
    initial = ccts.InitialState(on=True, output_mw=0)
    slow = unit("G", 10, ramp_up_mw_per_hour=20, initial=initial, must_run=True)
    assert output(rolled(plain([90] * 4, slow, DEAR), 1, 1)) == (20, 40, 60, 80)


def test_time_off_adds_up_over_windows(rolled):
    resting = unit("G", 10, min_down_hours=4, initial=ccts.InitialState(on=False, hours=1))
    assert output(rolled(plain([50] * 5, resting, DEAR), 1, 1)) == (0, 0, 0, 50, 50)


def test_time_on_adds_up_over_windows(rolled):
    started = unit("G", 90, min_mw=10, min_up_hours=3, initial=OFF)
    assert output(rolled(plain([110, 50, 50, 50], started, DEAR), 1, 1)) == (10, 10, 10, 0)


@pytest.mark.parametrize(("hours_off", "cost"), [(2, 5), (3, 70)])
def test_a_start_tier(rolled, hours_off, cost):
    tiers = [ccts.StartupTier(after_hours=1, cost=5), ccts.StartupTier(after_hours=3, cost=70)]
    case = plain([50, *[0] * hours_off, 50], unit("G", 10, min_mw=10, startup_cost=tiers))
    assert rolled(case, 1, 1).costs.startup == cost


def test_a_unit_ramps_down_for_maintenance_beyond_its_window(rolled):
    limits = {"min_mw": 10, "ramp_down_mw_per_hour": 30, "shutdown_limit_mw": 10}
    due = unit("G", 10, **limits, max_mw_by_period=[100] * 5 + [0])
    found = rolled(plain([100] * 6, due, DEAR), 1, 1)
    assert output(found) == (100, 100, 70, 40, 10, 0)
    assert "lengthened to reach a limit of unit G" in found.windows[2].notes[-1]
    assert found.windows[0].last_period == 1


def test_a_unit_does_not_stop_too_near_a_fixed_run(rolled):
    wanted = unit("G", 90, min_mw=10, min_down_hours=4, fixed_on=[True, None, None, None, True])
    assert output(rolled(plain([50] * 5, wanted, DEAR), 2, 1)) == (10,) * 5


def test_a_unit_does_not_start_too_near_a_fixed_stop(rolled):
    barred = unit("G", 10, min_up_hours=4, initial=OFF, fixed_on=[None, None, None, False])
    assert output(rolled(plain([50] * 4, barred, DEAR), 1, 1)) == (0,) * 4


def test_a_unit_that_held_the_reserve_does_not_stop_at_once(rolled):
    spare = unit("G", 90, min_mw=10, shutdown_limit_mw=10)
    reserve = ccts.Reserve(type="headroom", requirement_mw=[60, 0, 0])
    assert output(rolled(plain([100] * 3, spare, DEAR, reserve=reserve), 1, 1)) == (10, 10, 0)


def test_start_limits_are_those_of_the_whole_case(rolled):
    rising = unit("G", 10, startup_limit_mw=None, min_mw_by_period=[0, 0, 40], initial=OFF)
    assert output(rolled(plain([90] * 3, rising, DEAR), 1, 1)) == (40, 90, 90)


def test_a_store_fills_along_the_way_to_its_final_level(rolled):
    case = plain([50] * 4, storage={"initial_mwh": 0, "final_mwh": 20})
    assert levels(rolled(case, 1, 1)) == (5, 10, 15, 20)


def test_a_final_level_out_of_reach_is_named_at_once(rolled):
    found = rolled(plain([50] * 4, storage={"initial_mwh": 0, "final_mwh": 90}), 2, 1)
    assert (found.status, found.periods) == ("infeasible", 0)
    assert (
        "S can hold at most 20 MWh after period 2, but its final_mwh is 70" in found.explanation[1]
    )
    assert "can still reach the case's own" in found.explanation[2]


def test_a_store_charges_while_it_still_can(rolled):
    storage = {"initial_mwh": 0, "final_mwh": 20, "charge_mw": [10, 10, 0, 0]}
    assert levels(rolled(plain([50] * 4, storage=storage), 1, 1)) == (10, 20, 20, 20)


def test_a_store_empties_before_its_capacity_falls(rolled):
    storage = {"initial_mwh": 30, "final_mwh": 0, "capacity_mwh": [30, 30, 0, 0]}
    case = plain([50] * 4, storage=storage | {"discharge_cost_per_mwh": 99})
    assert levels(rolled(case, 1, 1)) == (20, 10, 0, 0)


def test_a_store_leaves_its_way_for_a_peak(rolled):
    found = rolled(plain([110, 50, 50], storage={"initial_mwh": 20}), 1, 1)
    assert levels(found) == (10, 20, 20)
    assert "allowed lower" in found.windows[0].notes[-1]


def test_a_cyclic_store_ends_exactly_where_it_starts(rolled):
    case = plain([105, 50, 50, 50], storage={"charge_cost_per_mwh": [0, 0, -99, -99]})
    found = rolled(case, 2, 1)
    assert found.schedule.storage_units["S"].level_mwh[-1] == pytest.approx(
        found.first_levels_mwh["S"]
    )
    assert found.first_levels_mwh["S"] >= 5 - 1e-6


@pytest.mark.parametrize(
    ("first_mw", "level_mwh", "said"), [(120, 50, "midway"), (140, 100, "full"), (10, 0, "empty")]
)
def test_a_store_that_cannot_cycle_in_the_first_window(rolled, first_mw, level_mwh, said):
    base, later_mw = unit("G", 10, min_mw=50, must_run=True), 50 if level_mwh else 90
    storage = {"charge_mw": 40, "discharge_mw": 40}
    found = rolled(plain([first_mw] * 2 + [later_mw] * 2, base, storage=storage), 2, 2)
    assert (found.status, found.first_levels_mwh) == ("feasible", {"S": level_mwh})
    assert f"started {said}" in " ".join(found.windows[0].notes)


def test_the_first_levels_that_were_tried_are_named(rolled):
    found = rolled(plain([150, 50], storage={}), 1, 1)
    assert "also tried full and empty" in found.explanation[-1]


def test_a_store_with_no_room_for_its_final_level_is_refused(rolled):
    case = plain([50] * 3, storage={"initial_mwh": 40, "capacity_mwh": [100, 100, 30]})
    with pytest.raises(ccts.InputError, match="initial_mwh, 40, but its last capacity_mwh is 30"):
        rolled(case, 2, 1)


def test_a_standby_cost_is_that_of_the_windows_own_periods(rolled):
    cheap = unit("G", 10, standby_cost_per_hour=[0, 0, 9000, 7])
    assert rolled(plain([50] * 4, cheap, DEAR), 2, 2).cost == pytest.approx(3 * 500 + 2500 + 7)


@pytest.mark.parametrize(
    ("periods", "hours", "window", "step", "windows"),
    [(13, 1, 8, 5, 3), (14, 0.5, 4, 2.5, 3), (6, 1, 48, 24, 1), (6, 1, 48, 4, 2), (1, 1, 2, 1, 1)],
)
def test_windows_need_not_divide_the_case(rolled, periods, hours, window, step, windows):
    found = rolled(utility(1, periods, hours), window, step, ccts.Settings(gap=0.01))
    assert (found.status, found.periods, len(found.windows)) == ("feasible", periods, windows)


@pytest.mark.parametrize(
    ("window", "step", "words"),
    [
        (2, 3, "step_hours: is 3, longer than the window's 2"),
        (2.5, 1, "window_hours: 2.5 is not a whole number of periods of 1 h"),
        (2, 0, "step_hours: must be a number above 0"),
        (float("nan"), 1, "window_hours: must be a number"),
        ("2", 1, "window_hours: must be a number"),
    ],
)
def test_bad_windows_are_refused(rolled, window, step, words):
    with pytest.raises(ccts.InputError, match=words):
        rolled(plain([50] * 6), window, step)


def test_an_infeasible_window_names_its_date_and_keeps_the_work_before(rolled):
    dated = {"start_date": datetime.date(2024, 2, 28), "period_hours": 12}
    found = rolled(plain([50] * 7 + [150], storage={}, **dated), 48, 24)
    assert (found.status, found.periods) == ("infeasible", 4)
    assert found.cost == pytest.approx(sum(found.schedule.thermal_units["G"].output_mw) * 120)
    assert "window from 2024-03-01 00:00 (periods 5 to 8)" in found.explanation[0]
    assert found.windows[-1].date == datetime.date(2024, 3, 1)


def test_a_first_window_that_is_infeasible_keeps_nothing(rolled):
    found = rolled(plain([150, 50]), 1, 1)
    assert (found.status, found.periods, found.cost) == ("infeasible", 0, None)


def test_the_next_window_starts_from_the_actual_output(rolled):
    slow = unit("G", 10, must_run=True, ramp_down_mw_per_hour=10, min_mw=0)
    case = windy(plain([60] * 4, slow), 40, policy=None)
    found = rolled(case, 1, 1, given([40] * 4), actual=[[0, 40, 40, 40]])
    assert output(found) == (60, 50, 40, 30)
    assert found.cost == pytest.approx(1800)


def test_lost_load_is_counted_at_its_penalty(rolled):
    case = windy(plain([120] * 3), 40, policy=None)
    found = rolled(case, 2, 1, given([40] * 3), actual=[[40, 5, 40]], imbalance_penalty=1000)
    assert found.operation.lost_load_mw == {"A": pytest.approx((0, 15, 0), abs=1e-4)}
    assert found.cost == pytest.approx(10 * 260 + 1000 * 15, abs=0.1)


def test_no_load_is_shed_to_keep_a_store_on_its_way(rolled):
    case = windy(plain([110, 50, 50], storage={"initial_mwh": 20}), 40, policy=None)
    found = rolled(case, 1, 1, given([40] * 3), actual=[[0, 40, 40]])
    assert (found.operation.lost_load_mw, levels(found)) == ({}, (10, 20, 20))


def test_wind_as_forecast_costs_what_certain_wind_does(rolled):
    case = windy(attrs.evolve(utility(3, 12), reserve=None), 30, policy=None)
    certain = rolled(case, 12, 4, given([30] * 12))
    operated = rolled(case, 12, 4, given([30] * 12), actual=case.forecast_mw)
    assert operated.cost == pytest.approx(certain.cost)


@pytest.mark.parametrize(
    ("actual", "words"),
    [
        ([[1, 2]], "must be shaped"),
        ([[1, 2, float("nan")]], "must be finite"),
        ("wind.csv", "must be numbers"),
        ("history", "needs a history and a start_date"),
    ],
)
def test_bad_actual_wind_is_refused(rolled, actual, words):
    with pytest.raises(ccts.InputError, match=words):
        rolled(windy(plain([50] * 3)), 2, 1, actual=actual)
