"""Lines, transformers and Links, and the outages that PyPSA takes as an argument."""

import contextlib
import math
import os
from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse

from ccts.domain.grid import DcLink, Grid
from ccts.domain.security import Security, bridges
from ccts.errors import InputError, Problem, brief, suggestion
from ccts.importers.ceiling import Ceiling
from ccts.importers.draft import Draft
from ccts.importers.pypsa.components import Component, Row
from ccts.importers.series import changes, limit_or_none
from ccts.io.files import PathLike
from ccts.io.tables import TableOptions, read_table

Outages: TypeAlias = PathLike | Iterable[str | tuple[str, str]]
"""A table's path, or as PyPSA's `branch_outages`: names of Lines, or (component, name) pairs."""

BASE_MVA = 100.0
PASSIVE = ("Line", "Transformer")

_FREE_LOOPS = "PyPSA leaves the flows round a loop of such lines free, so the case may cost more"


@contextlib.contextmanager
def dependent_values(network: Any) -> Iterator[None]:
    """Let PyPSA apply standard types and find per-unit values, and then leave no trace of it."""
    changed = [network.components[kind] for kind in (*PASSIVE, "ShuntImpedance", "Link", "Store")]
    tables = [component.static for component in changed]
    try:
        for component in changed:
            component.static = component.static.copy()
        try:
            network.calculate_dependent_values()
        except (ValueError, TypeError) as error:
            raise InputError(f"PyPSA cannot work out its impedances: {error}") from None
        yield
    finally:
        for component, table in zip(changed, tables, strict=True):
            component.static = table


def add_lines(buses: Component, branches: list[Row], draft: Draft) -> None:
    alternating = _alternating_buses(buses, branches)
    for row in branches:
        with draft.reading(row.place):
            is_alternating = row["bus0"] in alternating
            impedance = row["x_pu_eff" if is_alternating else "r_pu_eff"]
            if not impedance:
                key = "x" if is_alternating else "r, which counts where buses' carrier is not AC,"
                draft.warn(f"{key} is 0, and {_FREE_LOOPS}", row.place)
            rating_mw = draft.tightest(row.scaled("s_max_pu", "s_nom"), "s_max_pu", row.place)
            shift = 0.0
            if row.component.kind == "Transformer":
                shift = draft.one_value(row.series("phase_shift"), "a phase_shift", row.place)
            limit_mw = min(rating_mw, _angle_limit_mw(row, shift, rating_mw, draft))
            draft.add_line(
                name=row.name,
                from_bus=row["bus0"],
                to_bus=row["bus1"],
                reactance=BASE_MVA * impedance,
                limit_mw=limit_or_none(limit_mw),
                # After an outage PyPSA limits the flow, but not the angle.
                emergency_limit_mw=limit_or_none(rating_mw) if limit_mw < rating_mw else None,
                phase_shift_degrees=shift,
            )


def _alternating_buses(buses: Component, branches: list[Row]) -> set[str]:
    """Flows follow reactance where an island's first bus is AC, and resistance elsewhere."""
    number = {name: index for index, name in enumerate(buses.names)}
    joined = [row for row in branches if row["bus0"] in number and row["bus1"] in number]
    ends = tuple([number[row[key]] for row in joined] for key in ("bus0", "bus1"))
    graph = sparse.coo_array((np.ones(len(joined)), ends), shape=(len(number),) * 2)
    _, island = sparse.csgraph.connected_components(graph, directed=False)
    first = np.unique(island, return_index=True)[1][island]
    return {name for name, at in number.items() if buses.column("carrier")[first[at]] == "AC"}


def _angle_limit_mw(row: Row, shift: float, rating_mw: float, draft: Draft) -> float:
    is_limited = row.component.kind == "Transformer" or row["carrier"] == "AC"
    if not (is_limited and math.isfinite(row["v_ang_max"]) and row["x_pu_eff"]):
        return math.inf
    mw = math.radians(row["v_ang_max"] - abs(shift)) / abs(float(row["x_pu_eff"]))
    if shift and mw < rating_mw:
        cause = "beside a phase shift, v_ang_max limits one direction more, and that holds for both"
        draft.warn(cause, row.place)
    return mw


def add_link(row: Row, ceiling: Ceiling, draft: Draft) -> None:
    fixed_mw = row.series("p_set")
    least_mw = np.fmax(row.scaled("p_min_pu", "p_nom"), fixed_mw)
    most_mw = np.fmin(row.scaled("p_max_pu", "p_nom"), fixed_mw)
    efficiency = draft.one_value(row.series("efficiency"), "an efficiency", row.place)
    if np.isnan(row.series("p_min_pu") + row.series("p_max_pu") + row["p_nom"]).any():
        raise InputError("p_nom, p_min_pu and p_max_pu must be numbers")
    if not 0 < efficiency <= 1:
        draft.refuse("Links with an efficiency above 1, or of 0 or less", row.place)
        return
    if changes(least_mw) or changes(most_mw):
        if least_mw.max() > most_mw.min():
            draft.refuse("Links whose p_set or limits leave no one range for all times", row.place)
            return
        cause = "a Link's limits or p_set change with time, and the tightest hold throughout"
        draft.warn(cause, row.place)
    for key in ("marginal_cost", "marginal_cost_quadratic"):
        if row.series(key).any():
            draft.warn(f"links are free in a case, so their {key} was left out", row.place)
    if least_mw.max() < 0 and efficiency < 1:
        draft.warn("as in PyPSA, these lossy Links create energy when they run backwards", row.name)
    draft.add(
        DcLink(
            name=row.name,
            from_bus=row["bus0"],
            to_bus=row["bus1"],
            min_mw=ceiling.finite(float(least_mw.max()), row.place),
            max_mw=ceiling.finite(float(most_mw.min()), row.place),
            loss_fraction=1 - efficiency,
        )
    )


def security(
    outages: Outages, options: TableOptions | None, branches: list[Row], grid: Grid, draft: Draft
) -> Security:
    if isinstance(outages, str) and outages == "all":
        return Security(line_outages="all")
    names = {row.place: row.name for row in branches}
    places = list(dict.fromkeys(_listed(outages, options)))
    if unknown := [place for place in places if place not in names]:
        raise InputError(
            Problem("outages", f"there is no active {brief(each)}{suggestion(each, names)}")
            for each in unknown
        )
    splitting = bridges(grid)
    on_loops = {line.name for place, line in enumerate(grid.lines) if place not in splitting}
    for place in places:
        if names[place] not in on_loops:
            draft.warn("the loss of these splits the network, so it is not covered", place)
    return Security(line_outages=[names[place] for place in places if names[place] in on_loops])


def _listed(outages: Outages, options: TableOptions | None) -> list[str]:
    """As `Row.place` has them."""
    if not isinstance(outages, str | os.PathLike):
        pairs = [each if isinstance(each, tuple | list) else ("Line", each) for each in outages]
        return [" ".join(map(str, pair)) for pair in pairs]
    table = read_table(outages, options, expect=("component", "name"))
    kinds = table.texts("component") if table.find("component") else ["Line"] * len(table)
    return [f"{kind.title()} {name}" for kind, name in zip(kinds, table.texts("name"), strict=True)]
