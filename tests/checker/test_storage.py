"""Each way in which a storage unit's schedule can be wrong."""

import attrs
import pytest

from ccts.checker.schedule import check_schedule
from tests.schedules import assert_finds
from tests.triangle import COST, STORE, solved, triangle

FIRST, SECOND = "storage unit S, period 1", "storage unit S, period 2"


@pytest.fixture(scope="module")
def schedule():
    return solved(triangle()).schedule


def test_a_valid_schedule_and_its_cost(schedule):
    prices = {"charge_cost_per_mwh": 2, "discharge_cost_per_mwh": (0, 5)}
    verdict = check_schedule(triangle(store=attrs.evolve(STORE, **prices)), schedule)
    assert verdict.violations == ()
    assert verdict.costs.total == pytest.approx(COST + 2 * 20 + 5 * 16)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"charge_mw": 19}, {FIRST: "charge_mw"}),
        ({"discharge_mw": (20, 15)}, {SECOND: "discharge_mw"}),
        ({"capacity_mwh": 15}, {FIRST: "above capacity_mwh"}),
        ({"min_mwh": 1}, {SECOND: "below min_mwh"}),
        ({"final_mwh": 1}, {SECOND: "below the final level"}),
        ({"initial_mwh": 1, "final_mwh": 0}, {FIRST: "leaves 17 MWh"}),
        ({"charge_efficiency": 0.5}, {FIRST: "leaves 10 MWh"}),
        ({"discharge_efficiency": 0.8}, {SECOND: "leaves -4 MWh"}),
        ({"loss_per_hour": 0.25}, {SECOND: "leaves -4 MWh"}),
        ({"inflow_mw": (0, 3)}, {SECOND: "leaves 3 MWh"}),
        ({"initial_mwh": None}, {}),
    ],
)
def test_under_other_terms(schedule, changes, expected):
    assert_finds(triangle(store=attrs.evolve(STORE, **changes)), schedule, expected)


def edited(schedule, **series):
    return attrs.evolve(
        schedule, storage_units={"S": attrs.evolve(schedule.storage_units["S"], **series)}
    )


@pytest.mark.parametrize(
    ("simultaneous", "expected"), [(False, {SECOND: "2 MW at once"}), (True, {})]
)
def test_charging_and_discharging_at_once(schedule, simultaneous, expected):
    store = attrs.evolve(
        STORE, simultaneous=simultaneous, capacity_mwh=20, initial_mwh=1, final_mwh=0
    )
    burning = edited(schedule, charge_mw=(20, 2), discharge_mw=(0, 18), level_mwh=(17, 0.6))
    assert_finds(triangle(store=store), burning, expected)


def test_only_inflow_can_be_spilt(schedule):
    store = attrs.evolve(STORE, initial_mwh=1, final_mwh=0)
    assert_finds(triangle(store=store), edited(schedule, spill_mw=(1, 0)), {FIRST: "inflow_mw"})


def test_a_cycle_must_close(schedule):
    store = attrs.evolve(STORE, initial_mwh=None, inflow_mw=(0, 1))
    assert_finds(triangle(store=store), edited(schedule, level_mwh=(16, 1)), {FIRST: "leaves 17"})


def test_a_unit_that_is_left_out(schedule):
    verdict = check_schedule(triangle(), attrs.evolve(schedule, storage_units={}))
    assert verdict.costs is None
    assert "S" in str(verdict.violations[0])
