"""A schedule: what each element does in each period, and what that costs."""

from collections.abc import Iterable
from typing import Literal

import attrs

from ccts.domain.fields import about, frozen

Status = Literal["optimal", "feasible", "infeasible", "no-solution"]


@attrs.frozen(kw_only=True)
class UnitSchedule:
    """One thermal unit, per period."""

    on: tuple[bool, ...] = attrs.field(converter=frozen, metadata=about("Whether it runs"))
    output_mw: tuple[float, ...] = attrs.field(converter=frozen, metadata=about("Its output"))


@attrs.frozen(kw_only=True)
class FarmSchedule:
    """One wind farm, per period."""

    committed_mw: tuple[float, ...] = attrs.field(
        converter=frozen, metadata=about("Wind that the schedule counts on")
    )
    shortage_mw: tuple[float, ...] = attrs.field(
        converter=frozen, metadata=about("Expected part of it that does not come")
    )
    policy_price_per_mwh: tuple[float, ...] = attrs.field(
        converter=frozen,
        metadata=about("What the policy costs: the saving if it asked one MWh less here"),
    )


@attrs.frozen(kw_only=True)
class RenewableSchedule:
    """One renewable unit, per period."""

    output_mw: tuple[float, ...] = attrs.field(converter=frozen, metadata=about("Its output"))


@attrs.frozen(kw_only=True)
class StorageSchedule:
    """One storage unit, per period."""

    charge_mw: tuple[float, ...] = attrs.field(converter=frozen, metadata=about("Taken in"))
    discharge_mw: tuple[float, ...] = attrs.field(converter=frozen, metadata=about("Given out"))
    spill_mw: tuple[float, ...] = attrs.field(converter=frozen, metadata=about("Inflow let go"))
    level_mwh: tuple[float, ...] = attrs.field(
        converter=frozen, metadata=about("Held at the end of the period")
    )


@attrs.frozen(kw_only=True)
class BindingOutage:
    """An outage that would take a line to its emergency limit."""

    outage: str = attrs.field(metadata=about("Name of the line that is lost"))
    line: str = attrs.field(metadata=about("Name of the line that then reaches its limit"))
    period: int = attrs.field(metadata=about("Counted from 1"))
    flow_mw: float = attrs.field(metadata=about("On that line, after the outage"))
    shadow_price_per_mwh: float = attrs.field(
        metadata=about("Saving from one more MW of limit after this outage")
    )


@attrs.frozen(kw_only=True)
class LineSchedule:
    """One line, per period."""

    flow_mw: tuple[float, ...] = attrs.field(
        converter=frozen, metadata=about("Positive from `from_bus` to `to_bus`")
    )
    shadow_price_per_mwh: tuple[float, ...] = attrs.field(
        converter=frozen, metadata=about("Saving from one more MW of limit; 0 unless it binds")
    )


@attrs.frozen(kw_only=True)
class LinkSchedule:
    """One DC link, per period."""

    flow_mw: tuple[float, ...] = attrs.field(
        converter=frozen, metadata=about("Leaving `from_bus`, before losses")
    )


@attrs.frozen(kw_only=True)
class BusSchedule:
    """One bus, per period."""

    price_per_mwh: tuple[float, ...] = attrs.field(
        converter=frozen,
        metadata=about("The LMP: the cost of one more MWh of load, with commitment fixed"),
    )


@attrs.frozen(kw_only=True)
class Schedule:
    """Every element's series, by name.

    For example, `schedule.thermal_units["G1"].output_mw` has a value for each period, and
    `schedule.buses["B1"].price_per_mwh` the locational marginal prices (LMPs). docs/formats.md
    lists the series of each kind.
    """

    thermal_units: dict[str, UnitSchedule] = attrs.field(factory=dict)
    wind_farms: dict[str, FarmSchedule] = attrs.field(factory=dict)
    renewable_units: dict[str, RenewableSchedule] = attrs.field(factory=dict)
    lines: dict[str, LineSchedule] = attrs.field(factory=dict)
    dc_links: dict[str, LinkSchedule] = attrs.field(factory=dict)
    buses: dict[str, BusSchedule] = attrs.field(factory=dict)
    storage_units: dict[str, StorageSchedule] = attrs.field(factory=dict)
    binding_outages: tuple[BindingOutage, ...] = attrs.field(
        default=(), converter=frozen, metadata=about("Where the case's `security` limits it")
    )


@attrs.frozen(kw_only=True)
class Costs:
    """A schedule's cost over the horizon, by kind, in $."""

    production: float = attrs.field(
        metadata=about("Running costs, with no-load, renewables and storage")
    )
    startup: float = attrs.field(metadata=about("Starts"))
    shutdown: float = attrs.field(metadata=about("Stops"))
    shortage: float = attrs.field(metadata=about("Expected penalty for wind that does not come"))
    extra: float = attrs.field(default=0.0, metadata=about("The case's `extra_costs`"))
    # Last, as arrays of costs by kind take all before it for the cost of operating.
    imbalance: float = attrs.field(
        default=0.0, metadata=about("Under `redispatch`, expected penalty for lost or dumped power")
    )

    @property
    def total(self) -> float:
        own = self.production + self.startup + self.shutdown + self.shortage + self.imbalance
        return own + self.extra


def costs_of(by_kind: Iterable[float]) -> Costs:
    """From values in the order of its fields."""
    return Costs(**dict(zip(attrs.fields_dict(Costs), map(float, by_kind), strict=True)))
