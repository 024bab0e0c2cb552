"""The case's extra costs, as prices on the model's columns."""

import numpy as np
from numpy.typing import NDArray

from ccts.domain.case import Case
from ccts.domain.extra_costs import KIND_OF, Per
from ccts.domain.fields import Array
from ccts.model.program import Program
from ccts.model.terms import Index

_BY_THE_MW: tuple[Per, ...] = (
    "output_mwh",
    "wind_mwh",
    "renewable_mwh",
    "charge_mwh",
    "discharge_mwh",
)
_BY_THE_UNIT: tuple[Per, ...] = ("on_hour", "start", "stop")


class ExtraPrices:
    """In $ for one of a column in one period. Of the thermal units, it has those at `places`."""

    def __init__(self, case: Case, places: Index) -> None:
        self._case, self._prices = case, dict[Per, Array]()
        for per in dict.fromkeys(cost.per for cost in case.extra_costs):
            rows = {each.name: i for i, each in enumerate(getattr(case.grid, KIND_OF[per]))}
            prices = np.zeros((len(rows), case.periods))
            for cost in case.extra_costs:
                if cost.per == per:
                    prices[rows[cost.element]] += cost.price
            if per in (*_BY_THE_MW, "on_hour"):
                prices *= case.period_hours
            self._prices[per] = prices[places] if KIND_OF[per] == "thermal_units" else prices

    def charge(self, program: Program, per: Per, columns: Index, times: Array | int = 1) -> None:
        """`columns` are (elements, periods), and each stands for so many `times` the quantity."""
        if per in self._prices:
            program.add_costs(columns, self._prices[per] * times)

    def priced(self, per: Per, count: int) -> NDArray[np.bool_]:
        """Which of the `count` elements with this quantity pay for it, or are paid."""
        return np.asarray(self._prices.get(per, np.zeros((count, 1))).any(axis=1))

    def dearest_per_mwh(self, max_mw: Array) -> float:
        """About the most that they add to a MWh, with the thermal units' `max_mw` as a column."""
        per_mw = [self._size(per) for per in _BY_THE_MW]
        per_mw.append(self._size("on_hour") / np.abs(max_mw).clip(1))
        return float(sum(each.max(initial=0) for each in per_mw) / self._case.period_hours)

    @property
    def scale(self) -> float:
        """About the most that they can come to, in $."""
        load_mw = np.abs(self._case.table(bus.load_mw for bus in self._case.grid.buses)).sum(axis=0)
        energy = sum((self._size(per).max(axis=0, initial=0) * load_mw).sum() for per in _BY_THE_MW)
        return float(energy + sum(self._size(per).sum() for per in _BY_THE_UNIT))

    def _size(self, per: Per) -> Array:
        return np.abs(self._prices.get(per, np.zeros((1, 1))))
