"""A case: everything that defines one scheduling problem."""

import datetime
from collections.abc import Iterable, Iterator
from typing import Any, Literal, TypeVar, overload

import attrs
import numpy as np

from ccts import limits
from ccts.domain import editing
from ccts.domain.display import Summarised
from ccts.domain.distribution import WindDistribution
from ccts.domain.extra_costs import ExtraCost, cost_problems, frozen_costs
from ccts.domain.fields import (
    Array,
    Checked,
    Series,
    SeriesLike,
    about,
    fields_of,
    frozen_optional_series,
    frozen_series,
)
from ccts.domain.grid import Grid
from ccts.domain.policy import ChanceConstraintPolicy
from ccts.domain.recourse import Recourse, ShortageRecourse
from ccts.domain.security import Security
from ccts.domain.several_policies import as_policy, policies_in
from ccts.errors import Problem

E = TypeVar("E", bound=editing.Element)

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
    requirement_mw: Series = attrs.field(
        converter=frozen_series, metadata=about("How much", at_least=0)
    )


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
        converter=frozen_optional_series,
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
        default=None,
        converter=as_policy,
        metadata=about("The chance constraint, or a list of several; none if absent"),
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
    extra_costs: tuple[ExtraCost, ...] = attrs.field(
        default=(),
        converter=frozen_costs,
        metadata=about("Prices beside the elements' own; in a result, those that its hook gave"),
    )

    @property
    def policies(self) -> tuple[ChanceConstraintPolicy, ...]:
        """Each policy that was given: none, one, or those of a list."""
        return policies_in(self.policy)

    def _with_each_policy(self) -> list["Case"]:
        """For each of `policies`, the case with that one alone."""
        return [self if p is self.policy else attrs.evolve(self, policy=p) for p in self.policies]

    @property
    def _size(self) -> int:
        """Elements times periods."""
        return self.periods * sum(map(len, self.grid._kinds().values()))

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

    @overload
    def element(self, name: str, kind: type[E]) -> E: ...
    @overload
    def element(self, name: str, kind: None = None) -> Any: ...
    def element(self, name: str, kind: type[E] | None = None) -> Any:
        """The bus, line, link, unit or farm of this name. Give its class if several share it."""
        key, place = editing.find(self.grid, name, kind)
        return getattr(self.grid, key)[place]

    def series(self, kind: type[editing.Element], field: str) -> dict[str, Array]:
        """By name, that field of each element that has it, as an array over the periods.

        `pandas.DataFrame(case.series(ccts.Bus, "load_mw"))` has a column for each bus.
        """
        return editing.series(self, kind, field)

    def with_series(
        self, kind: type[editing.Element], field: str, by_name: editing.Columns
    ) -> "Case":
        """A copy with that field of some elements set, from a dictionary or a frame's columns."""
        return attrs.evolve(self, grid=editing.with_series(self.grid, kind, field, by_name))

    def with_changed(
        self, name: str, /, kind: type[editing.Element] | None = None, **changes: Any
    ) -> "Case":
        """A copy in which that element has these values: `with_changed("G1", max_mw=150)`."""
        return editing.with_changed(self, name, kind, changes)

    def with_added(self, *elements: editing.Element) -> "Case":
        """A copy with these elements too, each after the others of its kind."""
        return attrs.evolve(self, grid=editing.added(self.grid, elements))

    def with_removed(self, *names: str, kind: type[editing.Element] | None = None) -> "Case":
        """A copy without these elements. A bus goes only together with all that is on it."""
        return editing.with_removed(self, names, kind)

    def with_scaled(self, *, load: SeriesLike | None = None, wind: float | None = None) -> "Case":
        """A copy with every bus's load, or every farm, multiplied by a factor.

        `load` may differ by period, and leaves the reserve as it is. `wind` scales forecasts,
        capacities and the distribution alike.
        """
        case = self if load is None else editing.with_scaled_load(self, load)
        return case if wind is None else editing.with_scaled_wind(case, wind)

    def _summary(self) -> Iterator[tuple[str, str]]:
        yield "name", self.name
        yield "periods", f"{self.periods:,} of {self.period_hours:.4g} h"
        for kind, elements in self.grid._kinds().items():
            yield kind.replace("_", " "), f"{len(elements):,}" if elements else ""
        yield "policy", ", ".join(_strategy(p, "utilization", "risk") for p in self.policies)
        yield "recourse", _strategy(self.recourse, "imbalance_risk")

    def _remarks(self) -> Iterator[tuple[str, str]]:
        yield "uncertainty", _strategy(self.uncertainty)
        load_mw = self.table(bus.load_mw for bus in self.grid.buses).sum(axis=0)
        for label, mw in (("load", load_mw), ("wind forecast", self.forecast_mw.sum(axis=0))):
            yield label, f"{mw.min():,.1f} to {mw.max():,.1f} MW" if mw.any() else ""
        yield "extra costs", f"{len(self.extra_costs):,}" if self.extra_costs else ""
        yield "description", self.description

    def problems(self) -> Iterator[Problem]:
        yield from (self.recourse or ShortageRecourse())._problems_with(self)
        if self.security is not None:
            yield from (p.under("security") for p in self.security._problems_with(self.grid))
        if not 1 <= self.periods <= limits.PERIODS:
            return
        if (size := self._size) > limits.ELEMENT_PERIODS:
            cause = f"times elements is {size:,}, past the limit of {limits.ELEMENT_PERIODS:,}"
            yield Problem("periods", cause)
            return
        lengths = list(self._length_problems())
        yield from lengths
        yield from cost_problems(self)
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
            if len(series) > self.periods and series[self.periods :] == series[: -self.periods]:
                cause += ". If it was to be scaled: a tuple times 2 repeats it, unlike an array"
            yield Problem(place, cause)


def _strategy(strategy: object, *keys: str) -> str:
    """Its class and these values only, as the rest of a user's may be of any size."""
    if strategy is None:
        return ""
    name = getattr(strategy, "stands_for", type(strategy).__name__)  # A plug-in that is absent.
    values = {key: getattr(strategy, key, None) for key in keys}
    given = ", ".join(f"{key}={value}" for key, value in values.items() if value is not None)
    return f"{name}({given})" if keys else name
