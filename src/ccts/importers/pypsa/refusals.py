"""What a PyPSA network may hold that is no unit commitment on a fixed grid."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ccts.importers.draft import OUT_OF_SERVICE, Draft
from ccts.importers.pypsa.components import Component, Row

_FIXED_POWER = {"StorageUnit": ("p_set", "p_dispatch_set", "p_store_set"), "Store": ("p_set",)}


def refuse_other_problems(network: Any, draft: Draft) -> None:
    """Those that are about the whole network."""
    for period in network.periods:
        draft.refuse("investment periods", str(period))
    for scenario in network.scenarios:
        draft.refuse("scenarios (take one with `get_scenario`)", str(scenario))
    for name in network.components["GlobalConstraint"].names:
        draft.refuse("global constraints", str(name))


def screen(components: Mapping[str, Component], draft: Draft) -> None:
    buses = {None, *components["Bus"].names}
    for component in components.values():
        for row in component.every_row():
            if not row.is_active:
                draft.warn(OUT_OF_SERVICE, row.place)
                continue
            for what in _beyond_a_case(row):
                draft.refuse(what, row.place)
            for key in ("bus", "bus0", "bus1"):
                if (bus := row.get(key)) not in buses:
                    draft.refuse(f"parts at {bus!r}, which is no bus", row.place)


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
