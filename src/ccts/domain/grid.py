"""The network and what is connected to it."""

import math
from collections.abc import Iterable, Iterator
from typing import Any, cast

import attrs

from ccts import limits
from ccts.domain.fields import (
    Checked,
    Series,
    about,
    element_place,
    frozen,
    frozen_series,
)
from ccts.domain.storage import StorageUnit
from ccts.domain.units import NAME, RenewableUnit, ThermalUnit, WindFarm
from ccts.errors import Problem, brief, suggestion

_FROM = about("Name of the bus that a positive flow leaves")
_TO = about("Name of the bus that it reaches")
_SUGGESTIONS = 20  # Each compares with every bus name.


@attrs.frozen(kw_only=True)
class Bus(Checked):
    """A node of the network."""

    name: str = attrs.field(metadata=NAME)
    load_mw: Series = attrs.field(
        default=0.0,
        converter=frozen_series,
        metadata=about("Demand; negative for a fixed injection"),
    )


@attrs.frozen(kw_only=True)
class Line(Checked):
    """An AC line or transformer. Flow is base_mva × (angle difference − shift) / (x × tap)."""

    name: str = attrs.field(metadata=NAME)
    from_bus: str = attrs.field(metadata=_FROM)
    to_bus: str = attrs.field(metadata=_TO)
    reactance: float = attrs.field(metadata=about("Per unit; not zero"))
    limit_mw: float | None = attrs.field(
        default=None, metadata=about("Most flow in either direction; none if absent", at_least=0)
    )
    tap_ratio: float = attrs.field(default=1.0, metadata=about("Off-nominal turns ratio", above=0))
    phase_shift_degrees: float = attrs.field(default=0.0, metadata=about("Fixed phase shift"))
    emergency_limit_mw: float | None = attrs.field(
        default=None,
        metadata=about("Most flow after another line's outage; `limit_mw` if absent", at_least=0),
    )

    @property
    def _after_outage_mw(self) -> float:
        given = (self.emergency_limit_mw, self.limit_mw, math.inf)
        return next(limit for limit in given if limit is not None)

    def problems(self) -> Iterator[Problem]:
        if abs(self.reactance) < 1 / limits.MAGNITUDE:
            yield Problem("reactance", "must not be zero: merge the two buses, or give a small one")


@attrs.frozen(kw_only=True)
class DcLink(Checked):
    """A controllable transfer between two buses."""

    name: str = attrs.field(metadata=NAME)
    from_bus: str = attrs.field(metadata=_FROM)
    to_bus: str = attrs.field(metadata=_TO)
    min_mw: float = attrs.field(metadata=about("Least flow at `from_bus`; negative to reverse"))
    max_mw: float = attrs.field(metadata=about("Most flow at `from_bus`"))
    loss_mw: float = attrs.field(default=0.0, metadata=about("Fixed loss, taken at `to_bus`"))
    loss_fraction: float = attrs.field(
        default=0.0,
        metadata=about(
            "Further loss per MW of signed flow, and so a gain in reverse: for losses both ways, "
            "use a link each way",
            at_least=0,
            below=1,
        ),
    )

    def problems(self) -> Iterator[Problem]:
        if self.min_mw > self.max_mw:
            yield Problem("min_mw", f"{self.min_mw:g} is above max_mw, {self.max_mw:g}")


# One converter for each kind, since mypy cannot follow a generic one.


def _buses(value: Iterable[Bus]) -> tuple[Bus, ...]:
    return cast("tuple[Bus, ...]", frozen(value))


def _lines(value: Iterable[Line]) -> tuple[Line, ...]:
    return cast("tuple[Line, ...]", frozen(value))


def _dc_links(value: Iterable[DcLink]) -> tuple[DcLink, ...]:
    return cast("tuple[DcLink, ...]", frozen(value))


def _thermal_units(value: Iterable[ThermalUnit]) -> tuple[ThermalUnit, ...]:
    return cast("tuple[ThermalUnit, ...]", frozen(value))


def _wind_farms(value: Iterable[WindFarm]) -> tuple[WindFarm, ...]:
    return cast("tuple[WindFarm, ...]", frozen(value))


def _renewable_units(value: Iterable[RenewableUnit]) -> tuple[RenewableUnit, ...]:
    return cast("tuple[RenewableUnit, ...]", frozen(value))


def _storage_units(value: Iterable[StorageUnit]) -> tuple[StorageUnit, ...]:
    return cast("tuple[StorageUnit, ...]", frozen(value))


@attrs.frozen(kw_only=True)
class Grid(Checked):
    """A power system. Each electrical island balances by itself."""

    buses: tuple[Bus, ...] = attrs.field(converter=_buses, metadata=about("At least one"))
    lines: tuple[Line, ...] = attrs.field(default=(), converter=_lines, metadata=about("AC lines"))
    dc_links: tuple[DcLink, ...] = attrs.field(
        default=(), converter=_dc_links, metadata=about("HVDC links")
    )
    thermal_units: tuple[ThermalUnit, ...] = attrs.field(
        default=(), converter=_thermal_units, metadata=about("Units to commit")
    )
    wind_farms: tuple[WindFarm, ...] = attrs.field(
        default=(), converter=_wind_farms, metadata=about("Uncertain wind")
    )
    renewable_units: tuple[RenewableUnit, ...] = attrs.field(
        default=(), converter=_renewable_units, metadata=about("Certain renewables")
    )
    storage_units: tuple[StorageUnit, ...] = attrs.field(
        default=(),
        converter=_storage_units,
        metadata=about("Batteries, pumped hydro and reservoirs"),
    )
    base_mva: float = attrs.field(
        default=100.0, metadata=about("Base of the reactances; only phase shifts feel it", above=0)
    )

    def _kinds(self) -> dict[str, tuple[Any, ...]]:
        fields = attrs.asdict(self, recurse=False)
        return {kind: value for kind, value in fields.items() if isinstance(value, tuple)}

    def _elements(self) -> Iterator[tuple[str, str, Any]]:
        """Every element, after its kind and its place."""
        for kind, elements in self._kinds().items():
            for index, element in enumerate(elements):
                yield kind, element_place(kind, index, element.name), element

    def problems(self) -> Iterator[Problem]:
        if not self.buses:
            yield Problem("buses", "needs at least one bus")
            return
        for kind, elements in self._kinds().items():
            if len(elements) > limits.ELEMENTS:
                yield Problem(kind, f"{len(elements):,} is past the limit of {limits.ELEMENTS:,}")
        yield from self._name_problems()
        yield from self._connection_problems()

    def _name_problems(self) -> Iterator[Problem]:
        seen: set[tuple[str, str]] = set()
        for kind, place, element in self._elements():
            if not element.name.strip():
                yield Problem(f"{place}.name", "must not be empty")
            elif (kind, element.name) in seen:
                yield Problem(f"{place}.name", f"duplicate name {brief(element.name)}")
            seen.add((kind, element.name))

    def _connection_problems(self) -> Iterator[Problem]:
        known = {bus.name for bus in self.buses}
        unknown = 0
        for _, place, element in self._elements():
            ends = {
                key: getattr(element, key)
                for key in ("bus", "from_bus", "to_bus")
                if hasattr(element, key)
            }
            for key, bus in ends.items():
                if bus not in known:
                    unknown += 1
                    hint = suggestion(bus, known) if unknown <= _SUGGESTIONS else ""
                    yield Problem(f"{place}.{key}", f"there is no bus {brief(bus)}{hint}")
            if "to_bus" in ends and ends["to_bus"] == ends["from_bus"]:
                yield Problem(f"{place}.to_bus", f"joins bus {brief(ends['to_bus'])} to itself")
