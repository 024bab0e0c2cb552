"""What a PyPSA network may hold that is no unit commitment on a fixed grid."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ccts.errors import InputError, Problem, brief
from ccts.importers.draft import OUT_OF_SERVICE, Draft
from ccts.importers.pypsa.components import Component, Row
from ccts.io.files import read_bytes

_FIXED_POWER = {"StorageUnit": ("p_set", "p_dispatch_set", "p_store_set"), "Store": ("p_set",)}


def refuse_other_problems(network: Any, draft: Draft) -> None:
    """Those that are about the whole network."""
    for period in network.periods:
        draft.refuse("investment periods", str(period))
    for scenario in network.scenarios:
        draft.refuse("scenarios (take one with `get_scenario`)", str(scenario))
    for name in network.components["GlobalConstraint"].names:
        draft.refuse("global constraints", str(name))


def check_delimiters(folder: Path) -> None:
    """PyPSA takes a table that a spreadsheet saved with semicolons for one with no columns."""
    found = []
    for table in sorted(folder.glob("*.csv")):
        header = read_bytes(table).partition(b"\n")[0]
        if b"," not in header and (b";" in header or b"\t" in header or b"|" in header):
            found.append(Problem(table.name, "PyPSA reads only commas as delimiters: save it so"))
    if found:
        raise InputError(found, str(folder))


def screen(components: Mapping[str, Component], draft: Draft) -> None:
    buses = {None, *components["Bus"].names}
    for component in components.values():
        with draft.reading(component.kind):
            _check_headers(component, draft)
        for row in component.every_row():
            if not row.is_active:
                draft.warn(OUT_OF_SERVICE, row.place)
                continue
            for what in _beyond_a_case(row):
                draft.refuse(what, row.place)
            for key in ("bus", "bus0", "bus1"):
                if (bus := row.get(key)) not in buses:
                    draft.refuse(f"parts at {bus!r}, which is no bus", row.place)


def _check_headers(component: Component, draft: Draft) -> None:
    """PyPSA falls back on a default where a column's name is not exactly right."""
    own, names = component.own, set(component.names)
    stray = [(key, own.defaults.index) for key in own.static if key not in own.defaults.index]
    for key in own.dynamic.keys() & own.defaults.index[own.defaults.status != "Output"]:
        for name in (name for name in own.dynamic[key] if name not in names):
            stray.append((name, names))
            draft.warn(f"series of {key} for no {component.kind} were ignored", brief(name))
    found = [
        Problem("", f"PyPSA ignores the column {brief(given)}: spell it {brief(meant)}")
        for given, known in stray
        for meant in known
        if _letters(given) == _letters(meant)
    ]
    if found:
        raise InputError(found)


def _letters(name: object) -> str:
    return "".join(filter(str.isalnum, str(name).casefold()))


def _beyond_a_case(row: Row) -> list[str]:
    kind = row.component.kind
    found = {
        f"capacity expansion ({key})": row.get(key)
        for key in ("p_nom_extendable", "s_nom_extendable", "e_nom_extendable")
    }
    found |= {
        "Processes": kind == "Process",
        "maintenance planning (maintainable)": row.get("maintainable"),
        "limits on energy (e_sum_min)": row.get("e_sum_min", -np.inf) > -np.inf,
        "limits on energy (e_sum_max)": row.get("e_sum_max", np.inf) < np.inf,
        "commitment by modules (p_nom_mod)": row.get("committable") and row.get("p_nom_mod"),
        "a variable phase shift": row.get("phase_shift_min", 0) < row.get("phase_shift_max", 0),
    }
    if kind in ("Link", "StorageUnit", "Store"):
        curves = ("marginal_cost", "efficiency")
        found |= {f"a piecewise {key}": row.curve(key) is not None for key in curves}
    if kind in _FIXED_POWER:
        found |= {f"storage with a fixed power ({k})": row.has(k) for k in _FIXED_POWER[kind]}
        found["storage with a sign other than 1"] = row["sign"] != 1
    if kind == "StorageUnit":
        found["a negative inflow"] = (row.series("inflow") < 0).any()
        found["storage with p_min_pu above 0 or p_max_pu below 0"] = (
            row.series("p_min_pu").max() > 0 or row.series("p_max_pu").min() < 0
        )
    if kind == "Link":
        ports = [key for key in row.component.static if key[:3] == "bus" and key[3:].isdigit()]
        found |= {
            "Links with more than two buses": any(
                isinstance(row[key], str) and row[key] for key in set(ports) - {"bus0", "bus1"}
            ),
            "Links with a delay": row["delay"],
            "committable Links": row["committable"],
            "Links with ramp limits": row.has("ramp_limit_up") or row.has("ramp_limit_down"),
        }
    return [what for what, is_there in found.items() if is_there]
