"""Buses and their load, branches, and contingencies."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ccts.domain.grid import Bus, DcLink
from ccts.domain.security import Security
from ccts.errors import brief, suggestion
from ccts.importers.draft import Draft
from ccts.importers.egret.records import Record, number, wrong
from ccts.importers.series import limit_or_none, terse

_UNLIMITED_MW = 1e9  # In a case, a line with no emergency limit keeps its usual one.


def add_buses(elements: Mapping[str, list[Record]], periods: int, draft: Draft) -> None:
    load_mw = {bus.name: np.zeros(periods) for bus in elements["bus"]}
    for each in (*elements["load"], *elements["shunt"]):
        with draft.reading(each.place):
            if each.has("p_price"):
                draft.refuse("loads with a p_price", each.place)
            if each.kind == "shunt" and each.value("shunt_type", "fixed") != "fixed":
                continue
            mw = each.series("p_load") if each.kind == "load" else each.series("gs", 0)
            for bus, share in _shares(each).items():
                if bus not in load_mw:
                    raise wrong("bus", f"there is no bus {brief(bus)}{suggestion(bus, load_mw)}")
                load_mw[bus] += share * mw
    for name, mw in load_mw.items():
        with draft.reading(f"the load at bus {name}"):
            draft.add(Bus(name=name, load_mw=terse(mw)))


def _shares(load: Record) -> dict[str, float]:
    given = load.value("bus")
    if isinstance(given, dict) and isinstance(shares := given.get("values"), dict):
        return {str(bus): number(share, "bus") for bus, share in shares.items()}
    return {load.label("bus"): 1.0}


def add_branch(branch: Record, is_secured: bool, draft: Draft) -> None:
    if any(branch.by_period("planned_outage", False)):
        draft.refuse("a planned_outage", branch.place)
    ends: dict[str, Any] = {key: branch.label(key) for key in ("from_bus", "to_bus")}
    if branch.kind == "dc_branch":
        rating_mw = branch.number("rating_long_term")
        draft.add(DcLink(name=branch.name, min_mw=-rating_mw, max_mw=rating_mw, **ends))
        return
    limit_mw, emergency_mw = (
        limit_or_none(branch.number(key, math.inf))
        for key in ("rating_long_term", "rating_emergency")
    )
    if is_secured and emergency_mw is None and limit_mw is not None:
        emergency_mw = _UNLIMITED_MW
    is_transformer = branch.value("branch_type", "line") == "transformer"
    draft.add_line(
        name=branch.name,
        reactance=branch.number("reactance"),
        limit_mw=limit_mw,
        emergency_limit_mw=emergency_mw,
        tap_ratio=branch.number("transformer_tap_ratio", 1) if is_transformer else 1.0,
        phase_shift_degrees=branch.number("transformer_phase_shift", 0) if is_transformer else 0.0,
        **ends,
    )


def security(contingencies: list[Record], draft: Draft) -> Security | None:
    lost: dict[str, None] = {}
    for each in contingencies:
        given = each.value("branch_contingency", [])
        branches = given if isinstance(given, list | tuple) else [given]
        if len(branches) > 1:
            draft.refuse("the loss of several branches at once", each.place)
        elif branches:
            lost[str(branches[0])] = None
        else:
            draft.warn("as in Egret, contingencies that name no branch are ignored", each.name)
    return Security(line_outages=list(lost)) if lost else None
