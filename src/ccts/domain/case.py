"""A case: everything that defines one scheduling problem."""

import datetime
from collections.abc import Iterable, Iterator
from typing import Any, Literal

import attrs
import numpy as np

from ccts import limits
from ccts.domain.display import Summarised
from ccts.domain.distribution import WindDistribution
from ccts.domain.fields import Array, Checked, Series, about, fields_of, frozen
from ccts.domain.grid import Grid
from ccts.domain.policy import ChanceConstraintPolicy
from ccts.domain.recourse import Recourse, ShortageRecourse
from ccts.domain.security import Security
from ccts.errors import Problem

BY_PERIOD = (Series, Series | None, tuple[bool | None, ...] | None)
"""The types of the fields whose lists have a value for each period."""


@attrs.frozen(kw_only=True)
class Reserve(Checked):
    """Spinning reserve, over the whole system."""

    type: Literal["capacity", "headroom"] = attrs.field(
        metadata=about(
            "`capacity`: committed thermal capacity covers the whole load plus the requirement. "
            "`headroom`: units hold spare output that sums to the requirement, within their "
            "maximum, upward ramp, and start and stop limits"
        )
    )
    requirement_mw: Series = attrs.field(converter=frozen, metadata=about("How much", at_least=0))


@attrs.frozen(kw_only=True, repr=False)
class Case(Checked, Summarised):
    """A grid over a horizon, with its wind and the promise made about committing it."""

    name: str = attrs.field(default="", metadata=about("Title in reports"))
    description: str = attrs.field(default="", metadata=about("Sources and assumptions"))
    periods: int = attrs.field(
        metadata=about("Length of the horizon", at_least=1, at_most=limits.PERIODS)
    )
    period_hours: float = attrs.field(
        default=1.0,
        metadata=about(
            "Length of a period; running costs, penalties, ramps and times scale with it",
            at_least=0.0001,
        ),
    )
    grid: Grid = attrs.field(metadata=about("The power system"))
    reserve: Reserve | None = attrs.field(default=None, metadata=about("None if absent"))
    shortage_penalty_per_mwh: Series | None = attrs.field(
        default=None,
        converter=frozen,
        metadata=about(
            "Price of committed wind that does not come (γ); needed with wind farms, unless the "
            "recourse is `redispatch`",
            at_least=0,
        ),
    )
    uncertainty: WindDistribution | None = attrs.field(
        default=None,
        metadata=about(
            "The wind's distribution; needed with wind farms unless scenarios are given"
        ),
    )
    policy: ChanceConstraintPolicy | None = attrs.field(
        default=None, metadata=about("The chance constraint; none if absent")
    )
    recourse: Recourse | None = attrs.field(
        default=None, metadata=about("What happens once the wind is known; `shortage` if absent")
    )
    security: Security | None = attrs.field(
        default=None, metadata=about("Line outages to withstand; none if absent")
    )
    start_date: datetime.date | None = attrs.field(
        default=None, metadata=about("The day at whose midnight period 1 begins, if it is known")
    )

    @property
    def wind_shape(self) -> tuple[int, int]:
        """(farms, periods): the shape of committed wind, and of one scenario."""
        return len(self.grid.wind_farms), self.periods

    @property
    def forecast_mw(self) -> Array:
        """The wind forecast, as (farms, periods)."""
        return self.table(farm.forecast_mw for farm in self.grid.wind_farms)

    @property
    def capacity_mw(self) -> Array:
        """The wind farms' capacity as (farms, 1); infinite where there is no cap."""
        caps = [np.inf if f.capacity_mw is None else f.capacity_mw for f in self.grid.wind_farms]
        return np.array(caps, dtype=float).reshape(-1, 1)

    def table(self, series: Iterable[Series]) -> Array:
        """Several series spelt out, as (series, periods)."""
        rows = list(series)
        values = np.empty((len(rows), self.periods))
        for index, row in enumerate(rows):
            values[index] = row
        return values

    def _summary(self) -> Iterator[tuple[str, str]]:
        yield "name", self.name
        yield "periods", f"{self.periods:,} of {self.period_hours:.4g} h"
        for kind, elements in self.grid._kinds().items():
            yield kind.replace("_", " "), f"{len(elements):,}" if elements else ""
        yield "policy", _strategy(self.policy, "utilization", "risk")
        yield "recourse", _strategy(self.recourse, "imbalance_risk")

    def _remarks(self) -> Iterator[tuple[str, str]]:
        yield "uncertainty", _strategy(self.uncertainty)
        load_mw = self.table(bus.load_mw for bus in self.grid.buses).sum(axis=0)
        for label, mw in (("load", load_mw), ("wind forecast", self.forecast_mw.sum(axis=0))):
            yield label, f"{mw.min():,.1f} to {mw.max():,.1f} MW" if mw.any() else ""
        yield "description", self.description

    def problems(self) -> Iterator[Problem]:
        yield from (self.recourse or ShortageRecourse()).problems_with(self)
        if self.security is not None:
            yield from (p.under("security") for p in self.security._problems_with(self.grid))
        if not 1 <= self.periods <= limits.PERIODS:
            return
        size = self.periods * sum(map(len, self.grid._kinds().values()))
        if size > limits.ELEMENT_PERIODS:
            cause = f"times elements is {size:,}, past the limit of {limits.ELEMENT_PERIODS:,}"
            yield Problem("periods", cause)
            return
        lengths = list(self._length_problems())
        yield from lengths
        if self.uncertainty is not None and not lengths:
            yield from (p.under("uncertainty") for p in self.uncertainty.problems_with(self))

    def _length_problems(self) -> Iterator[Problem]:
        holders: list[tuple[str, Any]] = [("", self), ("reserve.", self.reserve)]
        holders += [(f"grid.{place}.", element) for _, place, element in self.grid._elements()]
        for place, holder in holders:
            for field in fields_of(type(holder)):
                value = getattr(holder, field.name)
                if isinstance(value, tuple) and field.type in BY_PERIOD:
                    yield from self._wrong_length(place + field.name, value)

    def _wrong_length(self, place: str, series: tuple[float, ...]) -> Iterator[Problem]:
        if len(series) != self.periods:
            cause = f"has {len(series)} values, but the case has {self.periods} periods"
            yield Problem(place, cause)


def _strategy(strategy: object, *keys: str) -> str:
    """Its class and these values only, as the rest of a user's may be of any size."""
    if strategy is None:
        return ""
    name = getattr(strategy, "stands_for", type(strategy).__name__)  # A plug-in that is absent.
    values = ", ".join(f"{key}={getattr(strategy, key, None)}" for key in keys)
    return f"{name}({values})" if keys else name
