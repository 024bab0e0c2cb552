"""From Egret's `ModelData` to a case."""

import os
from collections import defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ccts import limits
from ccts.domain.case import Case, Reserve
from ccts.domain.distribution import WindDistribution
from ccts.domain.fields import Series
from ccts.domain.several_policies import PolicyOrList
from ccts.errors import InputError
from ccts.importers.draft import OUT_OF_SERVICE, Draft
from ccts.importers.egret import generators, network
from ccts.importers.egret.records import Record, wrong
from ccts.importers.egret.storage import storage_unit
from ccts.importers.names import chosen_wind
from ccts.importers.quick_starts import QuickStart, with_quick_starts
from ccts.importers.series import terse
from ccts.importers.wind_defaults import wind_terms
from ccts.io.json_text import read_json

_READ = {
    *("bus", "load", "shunt", "branch", "dc_branch", "contingency"),
    *("generator", "storage", "area", "zone"),
}
_REFUSED = {
    "interface": "interfaces",
    "fuel_supply": "fuel supplies",
    "security_constraint": "security constraints on generators",
}
_RESERVE_PRODUCTS = (
    *("spinning_reserve", "non_spinning_reserve", "supplemental_reserve"),
    *("regulation_up", "regulation_down", "flexible_ramp_up", "flexible_ramp_down"),
)
_PRICED = "priced violations became hard limits, so the case may cost more or have no schedule"


def import_egret(
    source: Any,
    *,
    wind: str | Iterable[str] = (),
    uncertainty: WindDistribution | None = None,
    policy: PolicyOrList | None = None,
    shortage_penalty_per_mwh: Series | None = None,
    quick_start: QuickStart = False,
) -> Case:
    """Egret's unit commitment, from a `ModelData`, its dictionary, or the path of its JSON file.

    Renewables stay certain unless `wind` names them or their `fuel`, exactly or by patterns.
    `quick_start=True` takes the units marked `fast_start`, if there are any. The other keywords
    are those of `import_pglib_uc`. docs/peers.md says what is kept. Egret need not be installed.
    """
    path = Path(source) if isinstance(source, str | os.PathLike) else None
    draft = Draft("the Egret model" if path is None else str(path))
    data = getattr(source, "data", source) if path is None else read_json(path)
    with draft.omissions.blaming():
        system = _system(data)
        elements = _elements(data["elements"], system.periods, draft)
        hours = system.number("time_period_length_minutes", 60) / 60
        if not 0 < hours < limits.MAGNITUDE:
            raise wrong("time_period_length_minutes", "must be a positive number")
        security = network.security(elements["contingency"], draft)
        _add_elements(elements, system.periods, hours, wind, draft)
        reserve = _reserve(system, elements, draft)
        _list_penalties(system, elements, reserve is not None, draft)
        grid = draft.grid(system.periods, system.number("baseMVA"))
        case = Case(
            name=Path(path.name.removesuffix(".gz")).stem if path else "",
            description=f"From the Egret file {path.name}." if path else "From an Egret model.",
            periods=system.periods,
            period_hours=hours,
            grid=grid,
            reserve=reserve,
            security=security,
            **wind_terms(bool(grid.wind_farms), uncertainty, policy, shortage_penalty_per_mwh),
        )
        fast = {unit.name for unit in elements["generator"] if unit.value("fast_start", False)}
        case = with_quick_starts(case, quick_start, fast & {u.name for u in grid.thermal_units})
    draft.omissions.warn()
    return case


def _system(data: Any) -> Record:
    for key in ("system", "elements"):
        if not (isinstance(data, dict) and isinstance(data.get(key), dict)):
            raise InputError(f"is not Egret's model data: it has no object {key!r}")
    times = data["system"].get("time_keys")
    if not isinstance(times, list | tuple | range) or not 1 <= len(times) <= limits.PERIODS:
        raise wrong("system.time_keys", f"must list 1 to {limits.PERIODS:,} periods")
    return Record("system", "", data["system"], len(times))


def _elements(given: dict[str, Any], periods: int, draft: Draft) -> dict[str, list[Record]]:
    """Those in service, by kind."""
    found: dict[str, list[Record]] = defaultdict(list)
    for kind, named in given.items():
        if not (isinstance(named, dict) and all(isinstance(v, dict) for v in named.values())):
            raise wrong(f"elements.{kind}", "must hold an object under each name")
        for name, data in named.items():
            record = Record(kind, str(name), data, periods)
            if (in_service := data.get("in_service", True)) not in (0, 1):
                draft.refuse("an in_service that is neither true nor false", record.place)
            if not in_service:
                draft.warn(OUT_OF_SERVICE, record.place)
            elif kind in _REFUSED:
                draft.refuse(_REFUSED[kind], record.place)
            elif kind not in _READ:
                draft.warn("kinds of element that Egret does not schedule were ignored", kind)
            else:
                found[kind].append(record)
    return found


def _add_elements(
    elements: Mapping[str, list[Record]],
    periods: int,
    hours: float,
    wind: str | Iterable[str],
    draft: Draft,
) -> None:
    network.add_buses(elements, periods, draft)
    for branch in (*elements["branch"], *elements["dc_branch"]):
        with draft.reading(branch.place):
            network.add_branch(branch, bool(elements["contingency"]), draft)
    fuels = {
        unit.name: str(unit.value("fuel", ""))
        for unit in elements["generator"]
        if unit.value("generator_type", "") in ("renewable", "virtual")
    }
    farms = chosen_wind(wind, "renewable or fuel", fuels)
    for unit in elements["generator"]:
        with draft.reading(unit.place):
            if unit.name in fuels:
                draft.add(generators.renewable(unit, unit.name in farms, draft))
            elif unit.value("generator_type", "") == "thermal":
                draft.add(generators.thermal(unit, hours, draft))
            else:
                cause = "a generator_type other than thermal, renewable or virtual"
                draft.warn(f"as in Egret, those with {cause} were left out", unit.name)
    for store in elements["storage"]:
        with draft.reading(store.place):
            draft.add(storage_unit(store, hours, draft))


def _reserve(system: Record, elements: Mapping[str, list[Record]], draft: Draft) -> Reserve | None:
    for holder in (system, *elements["area"], *elements["zone"]):
        with draft.reading(holder.place):
            for key in (f"{product}_requirement" for product in _RESERVE_PRODUCTS):
                if holder.series(key, 0).any():
                    draft.refuse(f"the reserve product {key}", holder.place)
    required_mw = system.series("reserve_requirement", 0)
    return (
        Reserve(type="headroom", requirement_mw=terse(required_mw)) if required_mw.any() else None
    )


def _list_penalties(
    system: Record, elements: Mapping[str, list[Record]], has_reserve: bool, draft: Draft
) -> None:
    """Egret has a price for each of the system's, whether or not its data state one."""
    for key, applies in (
        ("load_mismatch_cost", True),
        ("reserve_shortfall_cost", has_reserve),
        ("contingency_flow_violation_cost", elements["contingency"]),
    ):
        if applies:
            draft.warn(_PRICED, key if system.has(key) else f"the default {key}")
    for branch in elements["branch"]:
        if branch.has("violation_penalty"):
            draft.warn(_PRICED, f"the violation_penalty of {branch.name}")
