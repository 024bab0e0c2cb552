"""Buses, branches and DC lines."""

import math
from collections.abc import Iterator
from typing import Any

from ccts.domain.grid import Bus, DcLink
from ccts.importers.ceiling import Ceiling
from ccts.importers.draft import OUT_OF_SERVICE, Draft
from ccts.importers.pandapower.converted import Converted, Row, rows

CUT_OFF = "parts behind an open switch, or at a bus that was left out, were left out too"

_PD, _GS = 2, 4
_F_BUS, _T_BUS, _BR_X, _RATE_A, _TAP, _SHIFT = 0, 1, 3, 5, 8, 9
_UNLIMITED_MW = 1e10


def add_buses(net: Any, converted: Converted, draft: Draft) -> None:
    for place, name in converted.bus_names.items():
        with draft.reading(f"the load at bus {name}"):
            draft.add(Bus(name=name, load_mw=float(converted.bus[place, [_PD, _GS]].sum())))
    for bus in rows(net, "bus"):
        if not bus.in_service:
            draft.warn(OUT_OF_SERVICE, bus.name)
        elif (kept := converted.bus_of(bus)) is None:
            cause = "as in pandapower, islands without a slack were left out, with their load"
            draft.warn(cause, bus.name)
        elif kept != str(bus.index):
            draft.warn("closed switches fuse buses", f"{bus.index} into {kept}")


def add_lines(converted: Converted, draft: Draft) -> None:
    for place, row, name in _branches(converted):
        branch = converted.branch[place].tolist()
        ends = [converted.bus_names.get(int(branch[end])) for end in (_F_BUS, _T_BUS)]
        if not row.in_service:
            draft.warn(OUT_OF_SERVICE, row.name)
        elif None in ends or not converted.is_closed[place]:
            draft.warn(CUT_OFF, name)
        else:
            with draft.reading(name):
                draft.add_line(
                    name=name,
                    from_bus=ends[0],
                    to_bus=ends[1],
                    reactance=branch[_BR_X],
                    limit_mw=_limit_mw(branch[_RATE_A]),
                    tap_ratio=branch[_TAP] or 1.0,
                    phase_shift_degrees=branch[_SHIFT],
                )


def _limit_mw(rating_mw: float) -> float | None:
    return rating_mw if rating_mw and rating_mw < _UNLIMITED_MW else None


def sizes_mw(converted: Converted) -> list[float]:
    """Every fixed load, and every rating."""
    ratings_mw = [_limit_mw(mw) or 0.0 for mw in converted.branch[:, _RATE_A].tolist()]
    return [*converted.bus[:, [_PD, _GS]].ravel().tolist(), *ratings_mw]


def _branches(converted: Converted) -> Iterator[tuple[int, Row, str]]:
    """Each row of the matrix, with its element and its name."""
    for table, (first, _) in converted.lookups["branch"].items():
        elements = list(rows(converted.net, table))
        if table == "switch":
            has_impedance = converted.net["_impedance_bb_switches"]
            elements = [row for row, has in zip(elements, has_impedance, strict=True) if has]
        # An extended ward's own branch carries no active power.
        windings = {"trafo3w": (" hv", " mv", " lv"), "xward": ()}.get(table, ("",))
        named = [(row, row.name + winding) for winding in windings for row in elements]
        yield from ((first + offset, *each) for offset, each in enumerate(named))


def dc_link(row: Row, ends: list[str], ceiling: Ceiling, draft: Draft) -> DcLink:
    """It runs one way, which the sign of `p_mw` chooses."""
    loss_mw, share = row.number("loss_mw", 0), row.number("loss_percent", 0) / 100
    if loss_mw or share:
        cause = (
            "a dcline's losses are those of pandapower's power flow, from which rundcopp's differ"
        )
        draft.warn(cause, row.name)
    if not row.number("p_mw", 0):
        draft.warn("as in rundcopp, a dcline whose p_mw is 0 runs only backwards", row.name)
    from_bus, to_bus = ends if row.number("p_mw", 0) > 0 else reversed(ends)
    return DcLink(
        name=row.name,
        from_bus=from_bus,
        to_bus=to_bus,
        min_mw=loss_mw / (1 - share) if share < 1 else 0.0,
        max_mw=ceiling.finite(row.number("max_p_mw", math.inf), row.name),
        loss_mw=loss_mw,
        loss_fraction=share,
    )
