"""The level at which each window must leave a store."""

import functools

import attrs
import numpy as np

from ccts.domain.case import Case
from ccts.domain.fields import Array, Series, frozen
from ccts.domain.storage import StorageUnit
from ccts.errors import InputError, brief
from ccts.rolling.cutting import cut


@attrs.frozen(eq=False)
class Store:
    """A storage unit over the whole of a case. Arrays have a value for each period."""

    unit: StorageUnit
    case: Case

    @property
    def is_cyclic(self) -> bool:
        return self.unit.initial_mwh is None

    def anchored(self, level_mwh: float | None = None) -> "Store":
        """If it is cyclic, made to start and end at this level: by default, midway in its range."""
        if not self.is_cyclic:
            return self
        low, high = self._range_at_end
        level_mwh = (low + high) / 2 if level_mwh is None else min(max(level_mwh, low), high)
        capacity_mwh = _ending(self._series("capacity_mwh"), level_mwh)
        unit = attrs.evolve(
            self.unit, initial_mwh=level_mwh, final_mwh=level_mwh, capacity_mwh=capacity_mwh
        )
        return Store(unit, self.case)

    def expect_room_at_end(self) -> None:
        """No window could state a final level above its capacity, and so be found infeasible."""
        if self._final_mwh > (capacity_mwh := self._series("capacity_mwh")[-1]):
            raise InputError(
                f"storage unit {brief(self.unit.name)} must end with its initial_mwh, "
                f"{self._final_mwh:g}, but its last capacity_mwh is {capacity_mwh:g}: give it a "
                "final_mwh"
            )

    def can_cycle(self, periods: range) -> bool:
        """Whether some level suits the ends of both this window and the case."""
        low, high = self._range_to_cycle(periods)
        return low <= high

    def over(self, periods: range, level_mwh: float | None, *, guided: bool) -> StorageUnit:
        """For a window that starts at `level_mwh`, or at the unit's own initial level.

        The window ends at a level from which every later limit can still be met. If it is
        `guided`, that is also no lower than the straight line from the first level to the final.
        """
        unit, last = self.unit, periods[-1]
        if unit.initial_mwh is None:
            low, high = self._range_to_cycle(periods)
            return self._ending_within(periods, None, low, high)
        level_mwh = unit.initial_mwh if level_mwh is None else level_mwh
        low, high = (float(mwh[last]) for mwh in self._viable_mwh)
        if guided:
            share = periods.stop / self.case.periods
            line_mwh = unit.initial_mwh + share * (self._final_mwh - unit.initial_mwh)
            low = max(low, min(line_mwh, self._highest_mwh(periods, level_mwh)))
        return self._ending_within(periods, level_mwh, min(low, high), high)

    def _ending_within(
        self, periods: range, level_mwh: float | None, low: float, high: float
    ) -> StorageUnit:
        capacity_mwh = self._series("capacity_mwh")[periods.start : periods.stop]
        high = max(high, self._series("min_mwh")[periods[-1]])
        ends = {"initial_mwh": level_mwh, "final_mwh": low}
        return cut(self.unit, periods, **ends, capacity_mwh=_ending(capacity_mwh, high))

    def _series(self, key: str) -> Array:
        return self._tables[key]

    @functools.cached_property
    def _tables(self) -> dict[str, Array]:
        keys = "charge_mw", "discharge_mw", "inflow_mw", "min_mwh", "capacity_mwh"
        return dict(zip(keys, self.case.table(getattr(self.unit, k) for k in keys), strict=True))

    @property
    def _final_mwh(self) -> float:
        unit = self.unit
        return (unit.initial_mwh if unit.final_mwh is None else unit.final_mwh) or 0.0

    @property
    def _range_at_end(self) -> tuple[float, float]:
        low = max(float(self._series("min_mwh")[-1]), self._final_mwh)
        return low, float(self._series("capacity_mwh")[-1])

    def _range_to_cycle(self, periods: range) -> tuple[float, float]:
        lows, highs = (mwh[[periods[-1], -1]] for mwh in self._viable_mwh)
        return float(lows.max()), float(highs.min())

    @property
    def _kept(self) -> float:
        return float((1 - self.unit.loss_per_hour) ** self.case.period_hours)

    @functools.cached_property
    def _most_gained_mwh(self) -> Array:
        taken_mw = self.unit.charge_efficiency * self._series("charge_mw")
        return self.case.period_hours * (taken_mw + self._series("inflow_mw"))

    def _highest_mwh(self, periods: range, level_mwh: float) -> float:
        for t in periods:
            level_mwh = self._kept * level_mwh + self._most_gained_mwh[t]
            level_mwh = min(level_mwh, self._series("capacity_mwh")[t])
        return float(level_mwh)

    @functools.cached_property
    def _viable_mwh(self) -> tuple[Array, Array]:
        """The least and the most at the end of each period, if the grid takes and gives freely.

        Backwards from the end, by −drawn_t ≤ level_t − kept · level_(t−1) ≤ gained_t, where `kept`
        is the share of a level that lasts a period.
        """
        least, most = self._series("min_mwh").copy(), self._series("capacity_mwh").copy()
        least[-1] = self._range_at_end[0]
        drawn = (
            self.case.period_hours * self._series("discharge_mw") / self.unit.discharge_efficiency
        )
        for t in range(self.case.periods - 1, 0, -1) if self._kept else ():
            needed = (least[t] - self._most_gained_mwh[t]) / self._kept
            least[t - 1] = max(least[t - 1], min(needed, most[t - 1]))
            most[t - 1] = min(most[t - 1], (most[t] + drawn[t]) / self._kept)
        return least, most


def _ending(mwh: Array, last_mwh: float) -> Series:
    series: Series = frozen(np.append(mwh[:-1], last_mwh))
    return series
