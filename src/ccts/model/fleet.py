"""The thermal units' parameters as arrays, in periods and in MW above minimum output."""

import functools
import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.domain.units import InitialState, ThermalUnit
from ccts.model.curves import Curves
from ccts.model.extra_costs import ExtraPrices

ROUNDING_HOURS = 1e-9


class Fleet:
    """Each array is (units, 1), to broadcast over periods, unless it changes with them."""

    def __init__(self, case: Case, chosen: NDArray[np.bool_] | None = None) -> None:
        every = case.grid.thermal_units
        self.places = np.arange(len(every)) if chosen is None else np.flatnonzero(chosen)
        """Of its units among the case's."""
        self.units = tuple(every[place] for place in self.places)
        self.is_quick = np.array([unit.quick_start for unit in self.units], dtype=bool)
        self.period_hours = hours = case.period_hours
        self.shape = len(self.units), case.periods
        self.extra = ExtraPrices(case, self.places)
        self.first_period = np.arange(case.periods) == 0

        self.min_mw = self.column(lambda unit: unit.min_mw)
        self.span_mw = self.column(lambda unit: unit.max_mw) - self.min_mw
        self.ramp_up_mw = self._capped(hours * self.column(lambda u: u.ramp_up_mw_per_hour))
        self.ramp_down_mw = self._capped(hours * self.column(lambda u: u.ramp_down_mw_per_hour))
        self.startup_mw = self._above_minimum(lambda unit: unit.startup_limit_mw)
        self.shutdown_mw = self._above_minimum(lambda unit: unit.shutdown_limit_mw)

        self.has_initial = self.column(lambda unit: unit.initial is not None) > 0
        self.initially_on = self.column(lambda unit: _initial(unit).on) > 0
        self.initial_hours = self.column(lambda unit: _initial(unit).hours, math.inf)
        output = self.column(lambda unit: _initial(unit).output_mw, math.nan)
        self.initial_mw = np.where(self.initially_on, self._capped(output - self.min_mw), 0)
        """NaN where the unit was on at an unknown output."""

        up = self.column(lambda unit: unit.min_up_hours, hours)
        down = self.column(lambda unit: unit.min_down_hours, hours)
        self.up_periods = self._periods(up).clip(1)
        self.down_periods = self._periods(down).clip(1)
        self.owed_periods = self._periods(
            np.where(self.initially_on, up, down) - self.initial_hours
        )
        self.must_run = self.column(lambda unit: unit.must_run) > 0

    @functools.cached_property
    def floor_mw(self) -> Array:
        """The least output while on, as (units, periods), like the next seven."""
        return self._by_period(lambda unit: unit.min_mw_by_period, self.min_mw) - self.min_mw

    @functools.cached_property
    def ceiling_mw(self) -> Array:
        return self._capped(self._most_mw)

    @functools.cached_property
    def cost_multiplier(self) -> Array:
        return self._by_period(lambda unit: unit.cost_multiplier, np.ones((1, 1)))

    @functools.cached_property
    def standby_cost_per_hour(self) -> Array:
        return self._by_period(lambda unit: unit.standby_cost_per_hour, np.zeros((1, 1)))

    @functools.cached_property
    def asked_on(self) -> NDArray[np.bool_]:
        return np.asarray(self.must_run | (self._fixed_on == 1))

    @functools.cached_property
    def asked_off(self) -> NDArray[np.bool_]:
        return np.asarray((self._fixed_on == 0) | (self._most_mw < self.floor_mw))

    @property
    def held_on(self) -> NDArray[np.bool_]:
        """By the case, or by the initial state."""
        return np.asarray(self.asked_on | (self._owed & self.initially_on))

    @property
    def held_off(self) -> NDArray[np.bool_]:
        return np.asarray(self.asked_off | (self._owed & ~self.initially_on))

    @functools.cached_property
    def curves(self) -> Curves:
        return Curves(self.units)

    @functools.cached_property
    def dearest_per_mwh(self) -> float:
        """The highest marginal or full-load cost of any unit, and at least 1."""
        dearest = np.append(np.abs(self.curves.slope), self._full_load_per_mwh).max(initial=1)
        extra = self.extra.dearest_per_mwh(self.min_mw + self.span_mw)
        return float(dearest * self.cost_multiplier.max(initial=1) + extra)

    @property
    def typical_per_mwh(self) -> float:
        """The median full-load cost of the units that have one."""
        costs = self._full_load_per_mwh
        return float(np.median(costs[costs > 0])) if costs.any() else 1.0

    @property
    def on_cost(self) -> Array:
        """Of running at `min_mw` for each period."""
        running = self.curves.minimum_cost * self.period_hours * self.cost_multiplier
        return np.asarray(running + self.standby_cost_per_hour * self.period_hours)

    def column(
        self, read: Callable[[ThermalUnit], float | None], absent: float = math.inf
    ) -> Array:
        values = (read(unit) for unit in self.units)
        return np.array([absent if v is None else v for v in values], dtype=float).reshape(-1, 1)

    @property
    def _full_load_per_mwh(self) -> Array:
        return np.asarray(self.curves.dearest / np.abs(self.min_mw + self.span_mw)[:, 0].clip(1))

    @property
    def _owed(self) -> NDArray[np.bool_]:
        return np.asarray(np.arange(self.shape[1]) < self.owed_periods)

    @property
    def _fixed_on(self) -> Array:
        return self._by_period(lambda unit: unit.fixed_on, np.full((1, 1), np.nan))

    @property
    def _most_mw(self) -> Array:
        most_mw = self.column(lambda unit: unit.max_mw)
        return self._by_period(lambda unit: unit.max_mw_by_period, most_mw) - self.min_mw

    def _by_period(self, read: Callable[[ThermalUnit], object], absent: Array) -> Array:
        values = np.array(np.broadcast_to(absent, self.shape))
        for row, given in zip(values, map(read, self.units), strict=True):
            if given is not None:
                row[:] = np.array(given, dtype=float)
        return values

    def _capped(self, mw: Array) -> Array:
        return mw.clip(0, self.span_mw)

    def _above_minimum(self, read: Callable[[ThermalUnit], float | None]) -> Array:
        given_mw = self.column(read, math.nan) - self.min_mw
        highest_mw = self.floor_mw.max(axis=1, keepdims=True)
        return self._capped(np.where(np.isnan(given_mw), highest_mw, given_mw))

    def _periods(self, hours: Array) -> Array:
        whole = np.ceil((hours - ROUNDING_HOURS) / self.period_hours)
        return np.asarray(whole.clip(0, self.shape[1] + 1))


def _initial(unit: ThermalUnit) -> InitialState:
    return unit.initial or _LONG_OFF


_LONG_OFF = InitialState(on=False)
