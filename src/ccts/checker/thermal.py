"""The thermal units: their limits, the reserve that they hold, and what they cost."""

from collections.abc import Iterator

import numpy as np

from ccts.checker.findings import Mask, Subjects, column, tolerance_mw
from ccts.checker.tables import Table
from ccts.domain.case import Case
from ccts.domain.costs import PiecewiseCost
from ccts.domain.fields import Array
from ccts.domain.units import ThermalUnit
from ccts.errors import Problem

_ROUNDING_PERIODS = 1e-9  # Three periods of 0.7 hours last 2.1 hours.


class Fleet:
    """What the thermal units do, as (units, periods) arrays."""

    def __init__(self, case: Case, table: Table) -> None:
        self._case = case
        self._table = table
        self._units = units = case.grid.thermal_units
        self._on: Mask = table.series["on"] == 1
        self._output_mw = table.series["output_mw"]

        self._least_mw = self._by_period("min_mw_by_period", self._each("min_mw"))
        self._most_mw = self._by_period("max_mw_by_period", self._each("max_mw"))

        # A unit without an initial state has long been as it is in period 1.
        states = [unit.initial for unit in units]
        first = column([s.on if s else None for s in states], np.nan)
        was_on = np.hstack([np.where(np.isnan(first), self._on[:, :1], first), self._on[:, :-1]])
        self.starts: Mask = self._on & (was_on == 0)
        self.stops: Mask = ~self._on & (was_on == 1)
        self._held_hours = self._hours_in_state(column([s.hours if s else None for s in states]))

        # An unknown initial output is NaN, which breaks no limit.
        initial_mw = column([s.output_mw if s else None for s in states], np.nan)
        self._before_mw = np.hstack([initial_mw, self._output_mw[:, :-1]])
        self._ramps: Mask = self._on & (was_on == 1) & ~np.isnan(self._before_mw)

    def _hours_in_state(self, initial_hours: Array) -> Array:
        """As each period begins, for how long the unit has been on, or off."""
        period = np.arange(self._case.periods)
        switches = np.where(self.starts | self.stops, period, -1)
        latest = np.full_like(switches, -1)
        latest[:, 1:] = np.maximum.accumulate(switches, axis=1)[:, :-1]
        hours = self._case.period_hours
        return np.where(latest < 0, initial_hours + period * hours, (period - latest) * hours)

    def _each(self, key: str, absent: float = np.inf) -> Array:
        return column([getattr(unit, key) for unit in self._units], absent)

    def _by_period(self, key: str, absent: Array) -> Array:
        values = np.array(np.broadcast_to(absent, self._on.shape))
        for index, unit in enumerate(self._units):
            if (given := getattr(unit, key)) is not None:
                values[index] = np.array(given, dtype=float)
        return values

    def _limit_mw(self, key: str, applies: Mask) -> Array:
        """A start or stop limit where it applies, and infinity elsewhere."""
        given = self._each(key, np.nan)
        highest_mw = self._least_mw.max(axis=1, keepdims=True)
        return np.where(applies, np.where(np.isnan(given), highest_mw, given), np.inf)

    def _ramp_mw(self, key: str) -> Array:
        return np.where(self._ramps, self._each(key) * self._case.period_hours, np.inf)

    def violations(self) -> Iterator[Problem]:
        """Of each unit's own rules. The reserve is judged apart, as an outcome releases it."""
        yield from self._commitment_violations()
        yield from self._output_violations()

    def _commitment_violations(self) -> Iterator[Problem]:
        where, hours = self._table.where, self._case.period_hours
        yield from where(~self._on & (self._each("must_run") == 1), "is off, but must_run is set")
        fixed = self._by_period("fixed_on", np.full(1, np.nan))
        yield from where(
            fixed == ~self._on, "is {}, against fixed_on", np.where(self._on, "on", "off")
        )
        for switches, key, cause in (
            (self.stops, "min_up_hours", "stops after {:g} h on"),
            (self.starts, "min_down_hours", "starts after {:g} h off"),
        ):
            least = self._each(key, hours)
            early = switches & (self._held_hours < least - _ROUNDING_PERIODS * hours)
            yield from where(early, f"{cause}, but {key} is {{:g}}", self._held_hours, least)

    def _output_violations(self) -> Iterator[Problem]:
        table, on, mw = self._table, self._on, self._output_mw
        least_mw, most_mw = self._least_mw, self._most_mw
        idle_mw = tolerance_mw(self._each("max_mw"))
        yield from table.where(~on & (np.abs(mw) > idle_mw), "is off, but gives {:.6g} MW", mw)
        yield from table.at_least("output", mw, "min_mw", np.where(on, least_mw, -np.inf))
        yield from table.at_most("output", mw, "max_mw", np.where(on, most_mw, np.inf))

        rise_mw = mw - self._before_mw
        up_mw, down_mw = map(self._ramp_mw, ("ramp_up_mw_per_hour", "ramp_down_mw_per_hour"))
        yield from table.at_most("a rise", rise_mw, "the ramp-up limit", up_mw)
        yield from table.at_most("a fall", -rise_mw, "the ramp-down limit", down_mw)

        start_mw = self._limit_mw("startup_limit_mw", self.starts)
        stop_mw = self._limit_mw("shutdown_limit_mw", self.stops)
        yield from table.at_most("starts, but its output", mw, "startup_limit_mw", start_mw)
        yield from table.at_most(
            "stops, but its last output", self._before_mw, "shutdown_limit_mw", stop_mw
        )

    def reserve_mw(self) -> Array:
        """What is held in each period, by the case's rule, or as headroom if it has none."""
        case = self._case
        if case.reserve is None or case.reserve.type == "headroom":
            return np.asarray(self._spare_mw().sum(axis=0))
        load_mw = case.table(bus.load_mw for bus in case.grid.buses)
        return np.asarray((self._on * self._most_mw).sum(axis=0) - load_mw.sum(axis=0))

    def reserve_violations(self) -> Iterator[Problem]:
        case = self._case
        if case.reserve is None:
            return
        needed_mw = case.table([case.reserve.requirement_mw])
        capacity_mw = (self._on * self._most_mw).sum(axis=0, keepdims=True)
        if case.reserve.type == "capacity":
            needed_mw += case.table(bus.load_mw for bus in case.grid.buses).sum(axis=0)
            held_mw = capacity_mw
            cause = "committed capacity of {:.8g} MW is {:.6g} MW below load plus reserve"
        else:
            held_mw = self._spare_mw().sum(axis=0, keepdims=True)
            cause = "headroom of {:.8g} MW is {:.6g} MW below the requirement"
        short = held_mw < needed_mw - tolerance_mw(capacity_mw)
        yield from Subjects("", ["reserve"]).where(
            short, cause + ", {:.8g} MW", held_mw, needed_mw - held_mw, needed_mw
        )

    def _spare_mw(self) -> Array:
        """The most that each unit could add to its output."""
        stops_next = np.zeros_like(self.stops)
        stops_next[:, :-1] = self.stops[:, 1:]
        reach_mw = np.fmin(self._most_mw, self._before_mw + self._ramp_mw("ramp_up_mw_per_hour"))
        reach_mw = np.minimum(reach_mw, self._limit_mw("startup_limit_mw", self.starts))
        reach_mw = np.minimum(reach_mw, self._limit_mw("shutdown_limit_mw", stops_next))
        return np.where(self._on, np.maximum(reach_mw - self._output_mw, 0), 0)

    def startup_cost(self) -> float:
        off_hours = self._held_hours + _ROUNDING_PERIODS * self._case.period_hours
        starts = np.argwhere(self.starts)
        return float(sum(_start_cost(self._units[i], off_hours[i, t]) for i, t in starts))

    def shutdown_cost(self) -> float:
        return float((self.stops * self._each("shutdown_cost")).sum())


class RunningCosts:
    """The units' cost curves, each as straight lines between its corners."""

    def __init__(self, case: Case) -> None:
        multipliers = case.table(unit.cost_multiplier for unit in case.grid.thermal_units)
        self._weights = case.period_hours * multipliers
        standby = case.table(unit.standby_cost_per_hour for unit in case.grid.thermal_units)
        self._standby = case.period_hours * standby
        self._corners = [_corners(unit) for unit in case.grid.thermal_units]

    def total(self, units: Table) -> float:
        """Over the horizon, running at minimum included."""
        on, output_mw = units.series["on"] == 1, units.series["output_mw"]
        rates = [np.interp(mw, *ends) for mw, ends in zip(output_mw, self._corners, strict=True)]
        return float((self._weights * np.reshape(rates, on.shape) + self._standby)[on].sum())


def _corners(unit: ThermalUnit) -> tuple[Array, Array]:
    """In MW, and in $ per hour."""
    curve = unit.cost
    if isinstance(curve, PiecewiseCost):
        mw, rates = np.array(curve.points, dtype=float).T
        return mw, rates
    extra_mw = np.clip(curve.extra_breakpoints_mw, unit.min_mw, unit.max_mw)
    mw = np.union1d(np.linspace(unit.min_mw, unit.max_mw, curve.segments + 1), extra_mw)
    rates = curve.no_load + curve.linear * mw + curve.quadratic * mw**2
    return mw, rates


def _start_cost(unit: ThermalUnit, off_hours: float) -> float:
    tiers = unit.startup_cost
    if not isinstance(tiers, tuple):
        return tiers
    return next((t for t in reversed(tiers) if t.after_hours <= off_hours), tiers[0]).cost
