"""Buses, branches and DC lines, as the DC power flow sees them."""

import math
from collections.abc import Collection, Iterator

import attrs

from ccts.domain.grid import DcLink, Line
from ccts.errors import InputError, Problem
from ccts.importers.ceiling import Ceiling
from ccts.importers.draft import OUT_OF_SERVICE, TINY_REACTANCE, ZERO_REACTANCE
from ccts.importers.matpower.case_file import CaseFile, Record, converted
from ccts.importers.omissions import Omissions

EMERGENCY_RATINGS = {"rateC": ("RATE_C", "RATE_B"), "rateB": ("RATE_B",), "none": ()}
"""For each choice, the columns of which the first that is given holds."""

_ISOLATED = 4
_CONNECTIONS = {  # Each matrix's status column and bus columns.
    "gen": ("GEN_STATUS", ("GEN_BUS",)),
    "branch": ("BR_STATUS", ("F_BUS", "T_BUS")),
    "dcline": ("BR_STATUS", ("F_BUS", "T_BUS")),
}


def in_service(file: CaseFile, omissions: Omissions) -> dict[str, list[Record]]:
    """The rows of bus, gen, branch and dcline that take part."""
    alive: dict[str, bool] = {}

    def bus_takes_part(bus: Record) -> bool:
        if bus.name in alive:
            raise InputError(f"duplicate bus number {bus.name}")
        if bus["BUS_TYPE"] not in (1, 2, 3, _ISOLATED):
            raise InputError(f"the type must be 1, 2, 3 or 4, not {bus['BUS_TYPE']:g}")
        if not math.isfinite(bus["PD"] + bus["GS"]):
            raise InputError("PD and GS must be finite numbers")
        alive[bus.name] = bus["BUS_TYPE"] != _ISOLATED
        if not alive[bus.name]:
            omissions.add("isolated buses (type 4) were left out, with their load", bus.name)
        return alive[bus.name]

    buses = converted(file.records["bus"], lambda bus: bus if bus_takes_part(bus) else None)
    attached = [record for key in _CONNECTIONS for record in file.records[key]]
    kept = converted(attached, lambda each: each if _takes_part(each, alive, omissions) else None)
    return {"bus": buses} | {key: [r for r in kept if r.matrix == key] for key in _CONNECTIONS}


def _takes_part(record: Record, alive: dict[str, bool], omissions: Omissions) -> bool:
    status, columns = _CONNECTIONS[record.matrix]
    if record[status] == 0 or (record[status] < 0 and record.matrix != "branch"):
        omissions.add(OUT_OF_SERVICE, record.name)
        return False
    ends = [record.bus(column) for column in columns]
    if unknown := [bus for bus in ends if bus not in alive]:
        raise InputError(Problem("", f"there is no bus {bus}") for bus in unknown)
    if not all(alive[bus] for bus in ends):
        omissions.add("parts at isolated buses (type 4) were left out", record.name)
        return False
    if len(set(ends)) < len(ends) and record.matrix == "branch":
        omissions.add("branches from a bus to itself were left out", record.name)
        return False
    return True


def line(branch: Record, emergency_rating: str, omissions: Omissions) -> Line:
    reactance, rating = branch["BR_X"], branch["RATE_A"]
    if reactance == 0:
        omissions.add(ZERO_REACTANCE, branch.name)
    return Line(
        name=branch.name,
        from_bus=branch.bus("F_BUS"),
        to_bus=branch.bus("T_BUS"),
        reactance=reactance or TINY_REACTANCE,
        limit_mw=None if rating in (0, math.inf) else rating,
        tap_ratio=branch["TAP"] or 1.0,
        phase_shift_degrees=branch["SHIFT"],
        emergency_limit_mw=_emergency_mw(branch, emergency_rating, omissions),
    )


def _emergency_mw(branch: Record, rating: str, omissions: Omissions) -> float | None:
    """Most files leave a rating that they do not know at 0, so here 0 does not mean unlimited."""
    given = map(branch.get, EMERGENCY_RATINGS[rating])
    mw = next((each for each in given if 0 < each < math.inf), None)
    if mw is not None and mw < (branch["RATE_A"] or math.inf):
        omissions.add("these lines may carry less after an outage than before it", branch.name)
    return None if mw == branch["RATE_A"] else mw


def dc_links(dcline: Record, ceiling: Ceiling, omissions: Omissions, split: bool) -> list[DcLink]:
    omissions.add("DC lines are in use, though MATPOWER ignores them unless told", dcline.name)
    link = DcLink(
        name=dcline.name,
        from_bus=dcline.bus("F_BUS"),
        to_bus=dcline.bus("T_BUS"),
        min_mw=ceiling.finite(dcline["PMIN"], dcline.name),
        max_mw=ceiling.finite(dcline["PMAX"], dcline.name),
        loss_mw=dcline["LOSS0"],
        loss_fraction=dcline["LOSS1"],
    )
    if link.min_mw >= 0 or not link.loss_fraction:
        return [link]
    if split:
        return _one_each_way(link)
    omissions.add(
        "as in MATPOWER, these lossy DC lines create energy when they run backwards; give "
        "--split-dc-lines for losses both ways",
        link.name,
    )
    return [link]


def _one_each_way(link: DcLink) -> list[DcLink]:
    """The limits stay at the line's from bus, where the reverse link delivers."""
    delivered = 1 - link.loss_fraction
    reverse = DcLink(
        name=f"{link.name} reverse",
        from_bus=link.to_bus,
        to_bus=link.from_bus,
        min_mw=max(0.0, -link.max_mw) / delivered,
        max_mw=-link.min_mw / delivered,
        loss_fraction=link.loss_fraction,
    )
    return [attrs.evolve(link, min_mw=0.0, max_mw=max(0.0, link.max_mw)), reverse]


def islands(buses: Collection[str], lines: Collection[Line]) -> Iterator[set[str]]:
    """The sets of buses that lines join."""
    neighbours: dict[str, list[str]] = {bus: [] for bus in buses}
    for each in lines:
        neighbours[each.from_bus].append(each.to_bus)
        neighbours[each.to_bus].append(each.from_bus)
    for start in buses:
        island, waiting = set(), [start]
        while waiting:
            if (bus := waiting.pop()) in neighbours:
                island.add(bus)
                waiting += neighbours.pop(bus)
        if island:
            yield island
