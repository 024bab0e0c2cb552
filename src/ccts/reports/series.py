"""A schedule's series as arrays, and the few quantities that reports derive from them."""

import functools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ccts.checker.tables import Table
from ccts.checker.thermal import Fleet
from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.domain.recourse import redispatch_of
from ccts.errors import InputError, Problem
from ccts.results.result import Result, WindQuantiles

NEGLIGIBLE = 1e-4
"""In MW or $/MWh: below this, a solver's answer is rounding."""


class ScheduleSeries:
    """Arrays are (elements, periods), with the elements in the case's order."""

    def __init__(self, result: Result) -> None:
        if result.schedule is None:
            raise InputError(f"the result has no schedule: its status is {result.status}")
        self.case = result.case
        self.is_plan = redispatch_of(result.case) is not None
        """Whether it is only the dispatch at the forecast, which each outcome replaces."""
        self.binding_outages = result.schedule.binding_outages
        self._schedule = result.schedule

    def names(self, kind: str) -> list[str]:
        return [element.name for element in getattr(self.case.grid, kind)]

    def of(self, kind: str, key: str) -> Array:
        """One series of every element of a kind, by their keys in the result file."""
        scheduled: dict[str, Any] = getattr(self._schedule, kind)
        names = self.names(kind)
        rows = {f"schedule.{kind}.{n}.{key}": getattr(scheduled.get(n), key, ()) for n in names}
        return stacked(self.case, rows)

    def titled(self, title: str) -> str:
        return f"{title} in the plan" if self.is_plan else title

    def mwh(self, power_mw: Array) -> float:
        return float(power_mw.sum()) * self.case.period_hours

    @functools.cached_property
    def on(self) -> NDArray[np.bool_]:
        return self.of("thermal_units", "on") > 0

    @functools.cached_property
    def is_quick(self) -> NDArray[np.bool_]:
        """For each unit, whether its states bind nothing."""
        return np.array(
            [self.is_plan and u.quick_start for u in self.case.grid.thermal_units], bool
        )

    def unit_labels(self) -> list[str]:
        marked = zip(self.names("thermal_units"), self.is_quick, strict=True)
        return [f"{name} (quick)" if is_quick else name for name, is_quick in marked]

    @functools.cached_property
    def reserve_mw(self) -> Array:
        """Held and required, as (2, periods)."""
        units, rule = Table("unit", self.names("thermal_units")), self.case.reserve
        units.series = {"on": self.on.astype(float), "output_mw": self.output_mw}
        held_mw = Fleet(self.case, units).reserve_mw()
        return np.vstack([held_mw, self.case.table([rule.requirement_mw if rule else 0.0])])

    @functools.cached_property
    def output_mw(self) -> Array:
        return self.of("thermal_units", "output_mw")

    @functools.cached_property
    def committed_mw(self) -> Array:
        return self.of("wind_farms", "committed_mw")

    @functools.cached_property
    def load_mw(self) -> Array:
        return self.case.table(bus.load_mw for bus in self.case.grid.buses)

    @functools.cached_property
    def price_per_mwh(self) -> Array:
        return self.of("buses", "price_per_mwh")

    @functools.cached_property
    def policy_price_per_mwh(self) -> Array:
        return self.of("wind_farms", "policy_price_per_mwh")

    @functools.cached_property
    def shadow_price_per_mwh(self) -> Array:
        return self.of("lines", "shadow_price_per_mwh")

    @functools.cached_property
    def limit_mw(self) -> Array:
        return line_limits_mw(self.case)

    @functools.cached_property
    def loading(self) -> Array:
        return loading_of(self.case, self.of("lines", "flow_mw"))

    @functools.cached_property
    def binding(self) -> NDArray[np.bool_]:
        return self.loading >= 1 - 1e-6

    def lines_by_stress(self) -> list[int]:
        """The lines that have a limit: the dearest first, then the most loaded."""
        limited = np.flatnonzero(~np.isnan(self.limit_mw[:, 0]))
        worth = np.abs(self.shadow_price_per_mwh[limited]).sum(axis=1).round(4)
        peak = self.loading[limited].max(axis=1)
        return [int(line) for line in limited[np.lexsort((-peak, -worth))]]

    def units_by_energy(self) -> list[int]:
        return [int(unit) for unit in np.argsort(-self.output_mw.sum(axis=1), kind="stable")]


def line_limits_mw(case: Case) -> Array:
    """As (lines, 1); NaN where there is no limit."""
    return np.array([line.limit_mw for line in case.grid.lines], float).reshape(-1, 1)


def loading_of(case: Case, flow_mw: Array) -> Array:
    """|flow| over the limit, as (lines, periods): NaN without a limit, and 1 where it is zero."""
    limit_mw, share = line_limits_mw(case), np.ones_like(flow_mw)
    np.divide(np.abs(flow_mw), limit_mw, out=share, where=limit_mw != 0)
    return share


def wind_quantiles(result: Result) -> tuple[Array, Array]:
    """The probabilities, and the total wind as (probabilities, periods); empty without wind."""
    found = result.wind_quantiles or WindQuantiles(probabilities=(), total_mw=())
    if len(found.probabilities) != len(found.total_mw):
        raise InputError("wind_quantiles.total_mw: needs one list for each probability")
    rows = {f"wind_quantiles.total_mw[{i}]": row for i, row in enumerate(found.total_mw)}
    return np.array(found.probabilities, float), stacked(result.case, rows)


def curtailed_mwh(result: Result) -> float | None:
    """The mean wind that comes and is not used; None if the file does not say."""
    mean_mw = None if result.wind_quantiles is None else result.wind_quantiles.mean_mw
    if mean_mw is None or result.utilization is None:
        return None
    return max(0.0, 1 - result.utilization) * sum(mean_mw) * result.case.period_hours


def stacked(case: Case, rows: dict[str, tuple[float, ...]]) -> Array:
    """A result file may have been edited, and a short series must not be stretched to fit."""
    for place, row in rows.items():
        if len(row) != case.periods:
            cause = f"has {len(row)} values, but the case has {case.periods} periods"
            raise InputError([Problem(place, cause)])
    return case.table(rows.values())


def period_groups(periods: int, most: int) -> list[slice]:
    """At most `most` runs of periods, of equal length but for the last."""
    size = -(-periods // most)
    return [slice(start, min(start + size, periods)) for start in range(0, periods, size)]
