"""Schedules spelt out by tests, and what the checker says of them."""

from ccts.checker.schedule import check_schedule
from ccts.domain.schedule import (
    BusSchedule,
    FarmSchedule,
    LineSchedule,
    LinkSchedule,
    RenewableSchedule,
    Schedule,
    UnitSchedule,
)


def schedule_of(case, shortage_mw=None, **mw):
    """Each element's MW by its name, with None for a unit that is off. Prices are zero."""
    grid, zeros = case.grid, [0.0] * case.periods
    return Schedule(
        thermal_units={
            unit.name: UnitSchedule(
                on=[value is not None for value in mw[unit.name]],
                output_mw=[value or 0.0 for value in mw[unit.name]],
            )
            for unit in grid.thermal_units
        },
        wind_farms={
            farm.name: FarmSchedule(
                committed_mw=mw[farm.name],
                shortage_mw=(shortage_mw or {}).get(farm.name, zeros),
                policy_price_per_mwh=zeros,
            )
            for farm in grid.wind_farms
        },
        renewable_units={
            unit.name: RenewableSchedule(output_mw=mw[unit.name]) for unit in grid.renewable_units
        },
        lines={
            line.name: LineSchedule(flow_mw=mw[line.name], shadow_price_per_mwh=zeros)
            for line in grid.lines
        },
        dc_links={link.name: LinkSchedule(flow_mw=mw[link.name]) for link in grid.dc_links},
        buses={bus.name: BusSchedule(price_per_mwh=zeros) for bus in grid.buses},
    )


def assert_finds(case, schedule, expected, scenarios_mw=None):
    """The violations are exactly `expected`: {place: words of the cause}."""
    violations = check_schedule(case, schedule, scenarios_mw).violations
    assert sorted(problem.place for problem in violations) == sorted(expected), violations
    for place, cause in violations:
        assert expected[place] in cause
