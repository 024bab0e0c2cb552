"""The storage units: their power, their level, and what they cost."""

from collections.abc import Iterator

import numpy as np

from ccts.checker.findings import column, tolerance_mw
from ccts.checker.tables import Table
from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.errors import Problem

_POWERS = {"charge": "charge_mw", "discharge": "discharge_mw", "spill": "inflow_mw"}


class Storage:
    """A case's storage, spelt out once for any number of dispatches."""

    def __init__(self, case: Case) -> None:
        self._units, self._hours = case.grid.storage_units, case.period_hours
        keys = [*_POWERS.values(), *(f"{power}_cost_per_mwh" for power in _POWERS)]
        self._given = {
            key: case.table(getattr(unit, key) for unit in self._units)
            for key in (*keys, "min_mwh", "capacity_mwh")
        }

    def violations(self, table: Table) -> Iterator[Problem]:
        if not self._units:
            return
        for power, limit in _POWERS.items():
            mw = table.series[f"{power}_mw"]
            yield from table.at_least(power, mw, "the least", np.zeros(1))
            yield from table.at_most(power, mw, limit, self._given[limit])
        both_mw = np.minimum(table.series["charge_mw"], table.series["discharge_mw"])
        burns = (both_mw > tolerance_mw(0)) & (self._each("simultaneous") == 0)
        yield from table.where(burns, "charges and discharges {:.6g} MW at once", both_mw)
        yield from self._level_violations(table)

    def cost(self, table: Table) -> float:
        rates = (table.series[f"{p}_mw"] * self._given[f"{p}_cost_per_mwh"] for p in _POWERS)
        return self._hours * sum(float(rate.sum()) for rate in rates)

    def _level_violations(self, table: Table) -> Iterator[Problem]:
        series, given = table.series, self._given
        level, initial = series["level_mwh"], self._each("initial_mwh")
        before = np.hstack([np.where(np.isnan(initial), level[:, -1:], initial), level[:, :-1]])
        net_mw = (
            self._each("charge_efficiency") * series["charge_mw"]
            - series["discharge_mw"] / self._each("discharge_efficiency")
            + given["inflow_mw"]
            - series["spill_mw"]
        )
        due = (1 - self._each("loss_per_hour")) ** self._hours * before + self._hours * net_mw
        final = np.full(level.shape, np.nan)
        final[:, -1:] = np.where(
            np.isnan(self._each("final_mwh")), initial, self._each("final_mwh")
        )
        slack = tolerance_mw(np.abs(before) + np.abs(level))
        for wrong, cause, other in (
            (~(np.abs(level - due) <= slack), "but what came and went leaves", due),
            (level < given["min_mwh"] - slack, "below min_mwh,", given["min_mwh"]),
            (level > given["capacity_mwh"] + slack, "above capacity_mwh,", given["capacity_mwh"]),
            (level < final - slack, "below the final level,", final),
        ):
            yield from table.where(wrong, f"holds {{:.8g}} MWh, {cause} {{:.8g}} MWh", level, other)

    def _each(self, key: str) -> Array:
        return column([getattr(unit, key) for unit in self._units], np.nan)
