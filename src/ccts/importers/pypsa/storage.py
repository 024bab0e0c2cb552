"""StorageUnits and Stores."""

from typing import Any

import numpy as np

from ccts.domain.fields import Array
from ccts.domain.storage import StorageUnit
from ccts.errors import InputError
from ccts.importers.draft import Draft, changes, terse, undecayed
from ccts.importers.pypsa.components import Row, Weights

_ROUNDING_MWH = 1e-6
_KEYS = {  # Each kind's names for a fixed level, the initial level, and ending where it starts.
    "StorageUnit": ("state_of_charge_set", "state_of_charge_initial", "cyclic_state_of_charge"),
    "Store": ("e_set", "e_initial", "e_cyclic"),
}


def add_storage(row: Row, weights: Weights, draft: Draft) -> None:
    if changes(weights.storage_hours) or not weights.storage_hours[0] > 0:
        draft.refuse("storage over snapshots whose `stores` weightings differ or are 0", row.place)
        return
    if weights.level != 1:
        cause = "the `stores` and `objective` weightings differ, so in the case these levels are"
        draft.warn(f"{cause} {weights.level:g} times PyPSA's", row.place)
    for key in ("marginal_cost_quadratic", "marginal_cost_storage"):
        if row.series(key).any():
            draft.warn(f"the {key} of storage was left out", row.place)
    price = row.series("marginal_cost") * weights.cost
    if row.component.kind == "Store":
        levels = _levels(row, *(row.scaled(f"e_{end}_pu", "e_nom") for end in ("min", "max")))
        # A Store has no rating, but can do no more than fill or empty in one period.
        swing_mw = max(levels[1].max(), row["e_initial"]) / weights.storage_hours[0]
        fields = {"charge_mw": swing_mw, "discharge_mw": swing_mw}
        fields["charge_cost_per_mwh"] = terse(-price)
    else:
        most_mwh = np.full_like(price, row["p_nom"] * row["max_hours"])
        levels, fields = _levels(row, np.zeros_like(price), most_mwh), _ratings(row, weights, draft)
    if levels[0].min() < 0 or np.isinf(levels[1]).any():
        draft.refuse("storage whose level may be negative or infinite", row.place)
        return
    unit = StorageUnit(
        name=row.name,
        bus=row["bus"],
        discharge_cost_per_mwh=terse(price),
        simultaneous=True,
        **fields,
        **_energy(row, *levels, weights, draft),
    )
    draft.add(unit)


def _levels(row: Row, least_mwh: Array, most_mwh: Array) -> tuple[Array, Array]:
    key = _KEYS[row.component.kind][0]
    fixed = row.series(key)
    outside = (fixed < least_mwh - _ROUNDING_MWH) | (fixed > most_mwh + _ROUNDING_MWH)
    for t in np.flatnonzero(outside)[:1]:
        raise InputError(f"{key}, {fixed[t]:g}, is outside its limits in snapshot {t + 1}")
    least, most = (
        np.where(np.isnan(fixed), mwh, fixed.clip(least_mwh, most_mwh))
        for mwh in (least_mwh, most_mwh)
    )
    return least, most


def _ratings(row: Row, weights: Weights, draft: Draft) -> dict[str, Any]:
    charge_mw, discharge_mw = -row.scaled("p_min_pu", "p_nom"), row.scaled("p_max_pu", "p_nom")
    fields: dict[str, Any] = {
        "charge_mw": terse(charge_mw),
        "discharge_mw": terse(discharge_mw),
        "inflow_mw": terse(row.series("inflow")),
        "spill_cost_per_mwh": terse(row.series("spill_cost") * weights.cost),
    }
    # A reservoir that cannot pump is often given an efficiency of 0 as well.
    for field, key, mw in (
        ("charge_efficiency", "efficiency_store", charge_mw),
        ("discharge_efficiency", "efficiency_dispatch", discharge_mw),
    ):
        if mw.any():
            fields[field] = draft.one_value(row.series(key), f"an {key}", row.place)
    return fields


def _energy(
    row: Row, least_mwh: Array, most_mwh: Array, weights: Weights, draft: Draft
) -> dict[str, Any]:
    _, initial, cyclic = _KEYS[row.component.kind]
    loss = draft.one_value(row.series("standing_loss"), "a standing_loss", row.place)
    if not 0 <= loss <= 1:
        raise InputError(f"standing_loss must be from 0 to 1, not {loss:g}")
    scale = weights.level
    fields = {
        "min_mwh": terse(scale * least_mwh),
        "capacity_mwh": terse(scale * most_mwh),
        "loss_per_hour": loss if scale == 1 else 1 - (1 - loss) ** (1 / scale),
    }
    if row[cyclic]:
        return fields
    kept = float((1 - loss) ** weights.storage_hours[0])
    return fields | undecayed(scale * row[initial], kept, scale * most_mwh) | {"final_mwh": 0.0}
