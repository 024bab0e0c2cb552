"""Balance and line flows, from bus angles rather than shift factors."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph, linalg

from ccts.checker.findings import Subjects, column, tolerance_mw
from ccts.checker.tables import Table
from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.errors import Problem


def violations(case: Case, tables: dict[str, Table]) -> Iterator[Problem]:
    grid = case.grid
    number = {bus.name: index for index, bus in enumerate(grid.buses)}
    start, end = (_buses(number, grid.lines, key) for key in ("from_bus", "to_bus"))
    joined = sparse.coo_array((np.ones(len(start)), (start, end)), shape=(len(number),) * 2)
    island = csgraph.connected_components(joined, directed=False)[1]
    references = np.unique(island, return_index=True)[1]

    load_mw = case.table(bus.load_mw for bus in grid.buses)
    supply_mw = _supply_mw(case, tables, number)
    supplied_mw, needed_mw, size_mw = (
        _totals(island, mw, len(references))
        for mw in (supply_mw, load_mw, np.maximum(np.abs(load_mw), np.abs(supply_mw)))
    )
    slack_mw = tolerance_mw(size_mw)
    islands = Subjects("", [f"island of bus {grid.buses[i].name}" for i in references])
    subjects = islands if len(references) > 1 else Subjects("", ["system"])
    yield from subjects.equal("supply", supplied_mw, "the load", needed_mw, slack_mw)

    if not grid.lines:
        return
    try:
        flow_mw = _flows_mw(case, start, end, references, supply_mw - load_mw)
    except RuntimeError:
        yield Problem("lines", "their reactances cancel, so no flows follow from the injections")
        return
    # An island out of balance has no flows to speak of.
    slack_mw = np.where(np.abs(supplied_mw - needed_mw) <= slack_mw, slack_mw, np.inf)
    slack_mw = slack_mw[island[start]] + tolerance_mw(flow_mw)
    lines, limit_mw = tables["lines"], column([line.limit_mw for line in grid.lines])
    yield from lines.equal("flow_mw", lines.series["flow_mw"], "the power flow", flow_mw, slack_mw)
    yield from lines.at_most("a flow", np.abs(flow_mw), "limit_mw", limit_mw, slack_mw)


def _buses(number: dict[str, int], elements: Sequence[Any], key: str) -> NDArray[np.intp]:
    return np.array([number[getattr(element, key)] for element in elements], dtype=np.intp)


def _totals(group: NDArray[np.integer], mw: Array, groups: int) -> Array:
    """The rows of `mw`, summed by `group`."""
    totals = np.zeros((groups, mw.shape[1]))
    np.add.at(totals, group, mw)
    return totals


def _supply_mw(case: Case, tables: dict[str, Table], number: dict[str, int]) -> Array:
    """What everything but the AC lines brings to each bus."""
    grid, links = case.grid, case.grid.dc_links
    sent_mw = tables["dc_links"].series["flow_mw"]
    lost_mw = column([link.loss_mw for link in links])
    lost_mw = lost_mw + column([link.loss_fraction for link in links]) * sent_mw
    sources = (
        (grid.thermal_units, "bus", tables["thermal_units"].series["output_mw"]),
        (grid.wind_farms, "bus", tables["wind_farms"].series["committed_mw"]),
        (grid.renewable_units, "bus", tables["renewable_units"].series["output_mw"]),
        (links, "from_bus", -sent_mw),
        (links, "to_bus", sent_mw - lost_mw),
    )
    buses = np.concatenate([_buses(number, elements, key) for elements, key, _ in sources])
    return _totals(buses, np.vstack([mw for *_, mw in sources]), len(number))


def _flows_mw(
    case: Case,
    start: NDArray[np.intp],
    end: NDArray[np.intp],
    references: NDArray[np.intp],
    injection_mw: Array,
) -> Array:
    """The DC power flow, with each reference bus at angle zero."""
    lines, buses = case.grid.lines, len(injection_mw)
    mw_per_radian = case.grid.base_mva / column([ln.reactance * ln.tap_ratio for ln in lines])
    shift = np.radians(column([line.phase_shift_degrees for line in lines]))
    signs, rows = np.repeat([1.0, -1.0], len(lines)), np.tile(np.arange(len(lines)), 2)
    incidence = sparse.csc_array((signs, (rows, np.r_[start, end])), shape=(len(lines), buses))
    free = np.setdiff1d(np.arange(buses), references)
    incidence = incidence[:, free]
    laplacian = incidence.T @ sparse.diags_array(mw_per_radian[:, 0]) @ incidence
    factors = linalg.splu(sparse.csc_array(laplacian))

    flow_mw: Array = np.repeat(-mw_per_radian * shift, case.periods, axis=1)
    for _ in range(2):  # The second pass recovers the digits lost to very unequal reactances.
        angles = factors.solve(injection_mw[free] - incidence.T @ flow_mw)
        flow_mw += mw_per_radian * (incidence @ angles)
    return flow_mw
