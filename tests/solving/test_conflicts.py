"""Impossible storage, commitments and outages are explained by name."""

import attrs
import pytest

import ccts
from tests.triangle import STORE, solved, triangle, windy

LOAD_MW = (40, 150, 40)
REDISPATCH = ccts.RedispatchRecourse(imbalance_risk=0.1)


def stored(**changes):
    return {"store": attrs.evolve(STORE, **changes)}


@pytest.mark.parametrize(
    "setting",
    [lambda case: case, windy, lambda case: windy(case, REDISPATCH)],
    ids=["certain", "shortage", "redispatch"],
)
@pytest.mark.parametrize("method", ["saa", "certified"])
@pytest.mark.parametrize(
    ("terms", "words"),
    [
        (
            stored(charge_mw=5, final_mwh=16),
            "Storage unit S can hold at most 12 MWh after period 3, but its final_mwh is 16.",
        ),
        (
            stored(initial_mwh=16, charge_mw=0, loss_per_hour=0.5),
            "S can hold at most 2 MWh after period 3, but its initial_mwh",
        ),
        (
            stored(initial_mwh=None, charge_mw=0, loss_per_hour=0.1, min_mwh=5),
            "Storage unit S would end",
        ),
        (
            {"fixed_on": (False, True, False), "min_up_hours": 2},
            "Unit cheap is fixed off in period 3, but its min_up_hours keep it on for another 1 h.",
        ),
        (
            {"fixed_on": (True, False, True), "min_down_hours": 2},
            "cheap is fixed on in period 3, but its min_down_hours keep it off until period 4.",
        ),
        (
            {"min_mw": 5, "max_mw_by_period": (9, 0, 9), "must_run": True},
            "Unit cheap must run, but it is out of service in period 2.",
        ),
        (
            {
                "must_run": True,
                "min_mw_by_period": (0, 50, 0),
                "max_mw_by_period": (10, 300, 300),
                "ramp_up_mw_per_hour": 20,
            },
            "Unit cheap cannot follow its min_mw_by_period and max_mw_by_period",
        ),
        ({"outages": "all"}, "In period 2, after the loss of line BC, line CA would have to carry"),
    ],
)
def test_the_explanation(terms, words, method, setting):
    case = setting(triangle(load_mw=LOAD_MW, **terms))
    if "outages" in terms:  # Or committed wind could relieve the line.
        farms = [attrs.evolve(farm, bus="B") for farm in case.grid.wind_farms]
        case = attrs.evolve(case, grid=attrs.evolve(case.grid, wind_farms=farms))
    result = solved(case, method=method, scenarios=3)
    assert result.status == "infeasible"
    assert words in " ".join(result.explanation)


def test_an_outage_is_named_where_it_keeps_the_reserve_from_being_held():
    case = triangle(store=None, load_mw=(150,), min_mw=110)
    case = attrs.evolve(case, reserve=ccts.Reserve(type="capacity", requirement_mw=200))
    assert solved(case).explanation == (
        "In period 1, the units fall 50 MW short of the reserve.",
        "Or else the line outages are the cause.",
        "In period 1, after the loss of line AB, line CA would have to carry 10 MW over its "
        "emergency limit of 100 MW.",
    )
