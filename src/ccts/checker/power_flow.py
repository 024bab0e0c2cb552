"""Balance and line flows, from bus angles rather than shift factors."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

from ccts.checker.angles import PowerFlow
from ccts.checker.findings import Subjects, column, tolerance_mw
from ccts.checker.outages import Outages
from ccts.checker.tables import Table
from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.domain.schedule import BindingOutage
from ccts.errors import Problem


class Network:
    """A case's network, factorised once for any number of dispatches."""

    def __init__(self, case: Case) -> None:
        self._grid = grid = case.grid
        number = {bus.name: index for index, bus in enumerate(grid.buses)}
        start, end = (_buses(number, grid.lines, key) for key in ("from_bus", "to_bus"))
        joined = sparse.coo_array((np.ones(len(start)), (start, end)), shape=(len(number),) * 2)
        self._island = csgraph.connected_components(joined, directed=False)[1]
        self._line_island = self._island[start]
        self._references = references = np.unique(self._island, return_index=True)[1]
        names = [f"island of bus {grid.buses[i].name}" for i in references]
        self._islands = Subjects("", names if len(names) > 1 else ["system"])

        self.load_mw = case.table(bus.load_mw for bus in grid.buses)
        self._limit_mw = column([line.limit_mw for line in grid.lines])
        feeders = (
            *grid.thermal_units,
            *grid.wind_farms,
            *grid.renewable_units,
            *grid.storage_units,
        )
        ends = (_buses(number, grid.dc_links, key) for key in ("from_bus", "to_bus"))
        self._source_buses = np.concatenate([_buses(number, feeders, "bus"), *ends])
        try:
            self._power_flow = PowerFlow(grid, start, end, references) if grid.lines else None
        except RuntimeError:  # The matrix is singular.
            self._power_flow = None
        self._outages = Outages(case, start, end, references)

    def violations(
        self,
        tables: dict[str, Table],
        wind_mw: Array,
        relief_mw: Array | float = 0.0,
        binding: Sequence[BindingOutage] = (),
    ) -> Iterator[Problem]:
        """`wind_mw` is what each farm gives, and `relief_mw` each bus's lost load less dumping."""
        load_mw, supply_mw = self.load_mw, self._supply_mw(tables, wind_mw) + relief_mw
        supplied_mw, needed_mw, size_mw = (
            _totals(self._island, mw, len(self._references))
            for mw in (supply_mw, load_mw, np.maximum(np.abs(load_mw), np.abs(supply_mw)))
        )
        slack_mw = tolerance_mw(size_mw)
        yield from self._islands.equal("supply", supplied_mw, "the load", needed_mw, slack_mw)
        if self._grid.lines:
            # An island out of balance has no flows to speak of.
            slack_mw = np.where(np.abs(supplied_mw - needed_mw) <= slack_mw, slack_mw, np.inf)
            yield from self._line_violations(
                tables["lines"], supply_mw - load_mw, slack_mw[self._line_island], binding
            )

    def _line_violations(
        self, lines: Table, injection_mw: Array, slack_mw: Array, binding: Sequence[BindingOutage]
    ) -> Iterator[Problem]:
        if self._power_flow is None:
            yield Problem(
                "lines", "their reactances cancel, so no flows follow from the injections"
            )
            return
        flow_mw, stated_mw = self._power_flow.flows_mw(injection_mw), lines.series["flow_mw"]
        slack_mw = slack_mw + tolerance_mw(flow_mw)
        yield from lines.equal("flow_mw", stated_mw, "the power flow", flow_mw, slack_mw)
        yield from lines.at_most("a flow", np.abs(flow_mw), "limit_mw", self._limit_mw, slack_mw)
        yield from self._outages.violations(lines, injection_mw, slack_mw, binding)

    def _supply_mw(self, tables: dict[str, Table], wind_mw: Array) -> Array:
        """What everything but the AC lines brings to each bus."""
        links, sent_mw = self._grid.dc_links, tables["dc_links"].series["flow_mw"]
        lost_mw = column([link.loss_mw for link in links])
        lost_mw = lost_mw + column([link.loss_fraction for link in links]) * sent_mw
        stored = tables["storage_units"].series
        sources_mw = (
            tables["thermal_units"].series["output_mw"],
            wind_mw,
            tables["renewable_units"].series["output_mw"],
            stored["discharge_mw"] - stored["charge_mw"],
            -sent_mw,
            sent_mw - lost_mw,
        )
        return _totals(self._source_buses, np.vstack(sources_mw), len(self.load_mw))


def _buses(number: dict[str, int], elements: Sequence[Any], key: str) -> NDArray[np.intp]:
    return np.array([number[getattr(element, key)] for element in elements], dtype=np.intp)


def _totals(group: NDArray[np.integer], mw: Array, groups: int) -> Array:
    """The rows of `mw`, summed by `group`."""
    totals = np.zeros((groups, mw.shape[1]))
    np.add.at(totals, group, mw)
    return totals
