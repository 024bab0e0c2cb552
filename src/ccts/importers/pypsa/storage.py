"""StorageUnits and Stores."""

from typing import Any

import numpy as np

from ccts.domain.fields import Array
from ccts.domain.storage import StorageUnit
from ccts.errors import InputError
from ccts.importers.ceiling import Ceiling
from ccts.importers.draft import Draft
from ccts.importers.pypsa.components import Row, Weights
from ccts.importers.series import changes, terse, undecayed

_ROUNDING_MWH = 1e-6
_KEYS = {  # Each kind's names for a fixed level, the initial level, and ending where it starts.
    "StorageUnit": ("state_of_charge_set", "state_of_charge_initial", "cyclic_state_of_charge"),
    "Store": ("e_set", "e_initial", "e_cyclic"),
}


def add_storage(row: Row, weights: Weights, ceiling: Ceiling, draft: Draft) -> None:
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
        least_mwh, most_mwh = (row.scaled(f"e_{end}_pu", "e_nom") for end in ("min", "max"))
        levels = _levels(row, least_mwh, _finite(row, most_mwh, weights, ceiling, draft))
        # A Store has no rating, but can do no more than fill or empty in one period.
        swing_mw = max(levels[1].max(), row["e_initial"]) / weights.storage_hours[0]
        fields = {"charge_mw": swing_mw, "discharge_mw": swing_mw}
        fields["charge_cost_per_mwh"] = terse(-price)
    else:
        most_mwh = np.full_like(price, row["p_nom"] * row["max_hours"] if row["p_nom"] else 0.0)
        most_mwh = _finite(row, most_mwh, weights, ceiling, draft)
        levels = _levels(row, np.zeros_like(price), most_mwh)
        fields = _ratings(row, weights, ceiling, draft)
    if levels[0].min() < 0:
        draft.refuse("storage whose level may be negative", row.place)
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


def _finite(row: Row, most_mwh: Array, weights: Weights, ceiling: Ceiling, draft: Draft) -> Array:
    """For an infinite capacity: the highest level given, and all that could be added to it."""
    if not np.isposinf(most_mwh).any():
        return most_mwh
    fixed, initial, _ = _KEYS[row.component.kind]
    inflow_mw = row.series("inflow") if row.component.kind == "StorageUnit" else 0.0
    added_mwh = np.sum((ceiling.mw + inflow_mw) * weights.storage_hours)
    large_mwh = np.nanmax([row[initial], *row.series(fixed)]) + added_mwh
    draft.warn("infinite storage capacities became large ones", row.place)
    return np.where(np.isposinf(most_mwh), large_mwh, most_mwh)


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


def _ratings(row: Row, weights: Weights, ceiling: Ceiling, draft: Draft) -> dict[str, Any]:
    charge_mw, discharge_mw = (
        ceiling.finite_series(sign * row.scaled(key, "p_nom"), row.place)
        for sign, key in ((-1, "p_min_pu"), (1, "p_max_pu"))
    )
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
