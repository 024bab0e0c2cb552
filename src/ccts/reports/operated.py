"""A simulation's series as arrays."""

import typing

import attrs
import numpy as np

from ccts.domain.fields import Array
from ccts.reports.series import ScheduleSeries, loading_of, stacked
from ccts.results.simulation import Operation, Simulation


class OperatedSeries:
    """Arrays are (elements, periods), with the elements in the case's order."""

    def __init__(self, simulation: Simulation) -> None:
        self.simulation, self.case = simulation, simulation.case

    @staticmethod
    def by_kind() -> dict[str, list[str]]:
        """The series of each kind of element."""
        kinds = attrs.fields(Operation)
        return {k.name: list(attrs.fields_dict(typing.get_args(k.type)[1])) for k in kinds}

    def names(self, kind: str) -> list[str]:
        return [element.name for element in getattr(self.case.grid, kind)]

    def titled(self, title: str) -> str:
        return f"{title}, on average" if self.simulation.outcomes > 1 else title

    def of(self, kind: str, key: str) -> Array:
        found = getattr(self.simulation.operation, kind)
        rows = {
            f"operation.{kind}.{n}.{key}": getattr(found.get(n), key, ()) for n in self.names(kind)
        }
        return stacked(self.case, rows)

    def by_period(self, key: str) -> Array:
        """Of all buses together, as (periods,)."""
        row: Array = stacked(
            self.case, {f"by_period.{key}": getattr(self.simulation.by_period, key)}
        )[0]
        return row

    def summed(self, kind: str, key: str) -> Array:
        """For each element: MWh from MW, and expected hours from a share."""
        return np.asarray(self.of(kind, key).sum(axis=1) * self.case.period_hours)

    def buses_by_imbalance(self) -> list[int]:
        """Those that have any, the most first."""
        mwh = self.summed("buses", "lost_load_mw") + self.summed("buses", "dumped_mw")
        return [bus for bus in np.argsort(-mwh, kind="stable").tolist() if mwh[bus] > 0]

    def peak_loading(self) -> Array:
        return loading_of(self.case, self.of("lines", "most_flow_mw"))

    def lines_by_stress(self) -> list[int]:
        """The lines that have a limit: the longest at it first, then the most loaded."""
        hours, peak = self.summed("lines", "at_limit_share"), self.peak_loading().max(axis=1)
        return [line for line in np.lexsort((-peak, -hours)).tolist() if not np.isnan(peak[line])]


AnySeries = ScheduleSeries | OperatedSeries
"""Both have `case`, `names`, `of` and `titled`."""
