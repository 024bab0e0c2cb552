"""Whatever produces power."""

import itertools
import warnings
from collections.abc import Iterable, Iterator
from typing import cast

import attrs
import numpy as np

from ccts import limits
from ccts.domain.costs import PiecewiseCost, QuadraticCost, StartupTier
from ccts.domain.fields import (
    Checked,
    Series,
    about,
    crossing,
    frozen,
    frozen_optional_series,
    frozen_series,
)
from ccts.errors import DataWarning, Problem, brief

_ROUNDING_MW = 1e-6
NAME = about("Unique among its kind")
_FUEL = about("A label, such as `gas`, by which reports group units")
_BUS = about("Name of the bus it feeds")


def _frozen_tiers(value: float | Iterable[StartupTier]) -> float | tuple[StartupTier, ...]:
    return cast("float | tuple[StartupTier, ...]", frozen(value))


def _frozen_states(value: Iterable[bool | None] | None) -> tuple[bool | None, ...] | None:
    return cast("tuple[bool | None, ...] | None", frozen(value))


@attrs.frozen(kw_only=True)
class InitialState(Checked):
    """A thermal unit's state just before period 1."""

    on: bool = attrs.field(metadata=about("Whether it was running"))
    hours: float | None = attrs.field(
        default=None,
        metadata=about("How long it has been so; if absent, for a long time", at_least=0),
    )
    output_mw: float | None = attrs.field(
        default=None, metadata=about("Its output; if absent, nothing limits the ramp into period 1")
    )


@attrs.frozen(kw_only=True)
class ThermalUnit(Checked):
    """A unit that is switched on and off."""

    name: str = attrs.field(metadata=NAME)
    bus: str = attrs.field(metadata=_BUS)
    min_mw: float = attrs.field(
        metadata=about("Least output while on; negative for a consumer")
        | {"by_period": "min_mw_by_period"}
    )
    max_mw: float = attrs.field(metadata=about("Most output") | {"by_period": "max_mw_by_period"})
    cost: QuadraticCost | PiecewiseCost = attrs.field(
        factory=QuadraticCost, metadata=about("Running cost while on; free if absent")
    )
    min_up_hours: float | None = attrs.field(
        default=None,
        metadata=about(
            "Least time on, rounded up to whole periods and cut off at the horizon's end; "
            "one period if absent",
            at_least=0,
        ),
    )
    min_down_hours: float | None = attrs.field(
        default=None, metadata=about("Least time off, likewise", at_least=0)
    )
    ramp_up_mw_per_hour: float | None = attrs.field(
        default=None,
        metadata=about("Between two periods in which it is on; no limit if absent", at_least=0),
    )
    ramp_down_mw_per_hour: float | None = attrs.field(
        default=None, metadata=about("Likewise, downward", at_least=0)
    )
    startup_limit_mw: float | None = attrs.field(
        default=None,
        metadata=about("Most output in the first period on; if absent, its highest minimum"),
    )
    shutdown_limit_mw: float | None = attrs.field(
        default=None, metadata=about("Most output in the last period on, likewise")
    )
    startup_cost: float | tuple[StartupTier, ...] = attrs.field(
        default=0.0,
        converter=_frozen_tiers,
        metadata=about(
            "$ per start, or tiers: the last whose `after_hours` the unit has been off applies, "
            "else the first",
            at_least=0,
        ),
    )
    shutdown_cost: float = attrs.field(default=0.0, metadata=about("$ per stop", at_least=0))
    must_run: bool = attrs.field(
        default=False, metadata=about("On in every period") | {"by_period": "fixed_on"}
    )
    quick_start: bool = attrs.field(
        default=False,
        metadata=about(
            "Under `redispatch`, it is committed in each outcome, once the wind is known"
        ),
    )
    initial: InitialState | None = attrs.field(
        default=None,
        metadata=about(
            "State before period 1. If absent, period 1 is free, and the unit counts as having "
            "been in that period's state for a long time"
        ),
    )
    max_mw_by_period: Series | None = attrs.field(
        default=None,
        converter=frozen_optional_series,
        metadata=about(
            "Most output in each period, up to `max_mw`. Where it is below the minimum, as 0 is "
            "for maintenance, the unit is off"
        ),
    )
    min_mw_by_period: Series | None = attrs.field(
        default=None,
        converter=frozen_optional_series,
        metadata=about("Least output in each period while on, from `min_mw` to `max_mw`"),
    )
    fixed_on: tuple[bool | None, ...] | None = attrs.field(
        default=None,
        converter=_frozen_states,
        metadata=about("For each period: true if it must be on, false if off, null if it is free"),
    )
    cost_multiplier: Series = attrs.field(
        default=1.0,
        converter=frozen_series,
        metadata=about("Scales its running cost, as a fuel price does; not its starts", at_least=0),
    )
    standby_cost_per_hour: Series = attrs.field(
        default=0.0,
        converter=frozen_series,
        metadata=about("Paid while on, beside `cost`; `cost_multiplier` does not scale it"),
    )
    fuel: str | None = attrs.field(default=None, metadata=_FUEL)

    def problems(self) -> Iterator[Problem]:
        if self.min_mw > self.max_mw:
            yield Problem("min_mw", f"{self.min_mw:g} is above max_mw, {self.max_mw:g}")
            return
        for key in ("startup_limit_mw", "shutdown_limit_mw"):
            limit = getattr(self, key)
            if limit is not None and limit < self.min_mw:
                yield Problem(key, f"{limit:g} is below min_mw, {self.min_mw:g}")
        yield from self._period_problems()
        yield from self._curve_problems()
        yield from self._tier_problems()
        yield from self._initial_problems()

    def _period_problems(self) -> Iterator[Problem]:
        for key in ("max_mw_by_period", "min_mw_by_period"):
            if (mw := getattr(self, key)) is not None and (
                cause := crossing(mw, "max_mw", self.max_mw)
            ):
                yield Problem(key, cause)
        least_mw = self.min_mw_by_period
        if least_mw is not None and (cause := crossing(self.min_mw, "min_mw_by_period", least_mw)):
            yield Problem("min_mw", cause)

    def _curve_problems(self) -> Iterator[Problem]:
        if isinstance(self.cost, PiecewiseCost) and self.cost.points:
            first, last = self.cost.points[0][0], self.cost.points[-1][0]
            if first > self.min_mw + _ROUNDING_MW or last < self.max_mw - _ROUNDING_MW:
                yield Problem(
                    "cost.points",
                    f"cover {first:g} to {last:g} MW, but the unit runs from "
                    f"{self.min_mw:g} to {self.max_mw:g} MW",
                )

    def _tier_problems(self) -> Iterator[Problem]:
        tiers = self.startup_cost
        if not isinstance(tiers, tuple):
            return
        if not 1 <= len(tiers) <= limits.COST_SEGMENTS:
            cause = f"needs 1 to {limits.COST_SEGMENTS:,} tiers, not {len(tiers):,}"
            yield Problem("startup_cost", cause)
        for index, (before, tier) in enumerate(itertools.pairwise(tiers), start=1):
            if tier.after_hours <= before.after_hours:
                cause = f"must rise, but {tier.after_hours:g} follows {before.after_hours:g}"
                yield Problem(f"startup_cost[{index}].after_hours", cause)

    def _initial_problems(self) -> Iterator[Problem]:
        if self.initial is None or (output := self.initial.output_mw) is None:
            return
        if not self.initial.on and abs(output) > 0:
            yield Problem("initial.output_mw", f"is {output:g}, but the unit is off")
        outside = output < self.min_mw - _ROUNDING_MW or output > self.max_mw + _ROUNDING_MW
        if self.initial.on and outside:
            cause = f"{output:g} is outside the unit's {self.min_mw:g} to {self.max_mw:g} MW"
            yield Problem("initial.output_mw", cause)


@attrs.frozen(kw_only=True)
class WindFarm(Checked):
    """A farm whose output is committed before the wind is known."""

    name: str = attrs.field(metadata=NAME)
    bus: str = attrs.field(metadata=_BUS)
    forecast_mw: Series = attrs.field(
        converter=frozen_series, metadata=about("Forecast of the wind available", at_least=0)
    )
    capacity_mw: float | None = attrs.field(
        default=None,
        metadata=about("Caps both availability and commitment; no cap if absent", at_least=0),
    )

    def __attrs_post_init__(self) -> None:
        Checked.__attrs_post_init__(self)
        most_mw = np.max(self.forecast_mw, initial=0)
        if self.capacity_mw is not None and most_mw > self.capacity_mw + _ROUNDING_MW:
            message = (
                f"wind farm {brief(self.name)}: its forecast, up to {most_mw:g} MW, is above its "
                f"capacity, and the wind is cut to {self.capacity_mw:g} MW"
            )
            warnings.warn(message, DataWarning, stacklevel=3)


@attrs.frozen(kw_only=True)
class RenewableUnit(Checked):
    """Certain output between two series."""

    name: str = attrs.field(metadata=NAME)
    bus: str = attrs.field(metadata=_BUS)
    min_mw: Series = attrs.field(
        default=0.0, converter=frozen_series, metadata=about("Least output")
    )
    max_mw: Series = attrs.field(converter=frozen_series, metadata=about("Most output"))
    cost_per_mwh: Series = attrs.field(
        default=0.0,
        converter=frozen_series,
        metadata=about("Price of its output; negative for a subsidy"),
    )
    fuel: str | None = attrs.field(default=None, metadata=_FUEL)

    def problems(self) -> Iterator[Problem]:
        if cause := crossing(self.min_mw, "max_mw", self.max_mw):
            yield Problem("min_mw", cause)
