"""Schedules that do not withstand an outage, or that misstate which one binds."""

import attrs
import pytest

from ccts.checker import outages
from tests.schedules import assert_finds
from tests.triangle import solved, triangle


@pytest.fixture(scope="module")
def schedule():
    return solved(triangle()).schedule


@pytest.fixture(autouse=True, params=[0, 1_000], ids=["solved each time", "held"])
def held_values(request, monkeypatch):
    monkeypatch.setattr(outages, "_HELD_VALUES", request.param)


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ({"outages": "all"}, "after the loss of line BC, a flow of 134 MW"),
        ({"emergency_mw": 99.9}, "after the loss of line AB, a flow of 100 MW"),
        ({"emergency_mw": None}, "95 MW"),
    ],
)
def test_an_overload_names_the_outage(schedule, terms, cause):
    unstated = attrs.evolve(schedule, binding_outages=())
    assert_finds(triangle(**terms), unstated, {"line CA, period 2": cause})


@pytest.mark.parametrize(
    "changes",
    [{"outage": "BC"}, {"line": "BC"}, {"line": "?"}, {"period": 1}, {"period": 3}, {"flow_mw": 9}],
)
def test_a_binding_pair_must_be_true(schedule, changes):
    assert_finds(triangle(), schedule, {})
    false = attrs.evolve(schedule.binding_outages[0], **changes)
    stated = attrs.evolve(schedule, binding_outages=[false])
    assert_finds(triangle(), stated, {"binding_outages[0]": "as stated"})
