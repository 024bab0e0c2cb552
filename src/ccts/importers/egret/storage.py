"""Storage, whose levels Egret gives as shares of its capacity."""

import math

import numpy as np

from ccts.domain.storage import StorageUnit
from ccts.importers.draft import Draft
from ccts.importers.egret.records import Record, wrong
from ccts.importers.series import undecayed

_MISSPELT = "discharge_efficienty"


def storage_unit(store: Record, hours: float, draft: Draft) -> StorageUnit:
    for way, side in (("charge", "input"), ("discharge", "output")):
        if store.number(f"min_{way}_rate", 0):
            draft.refuse(f"storage with a min_{way}_rate", store.place)
        for key in (f"ramp_up_{side}_60min", f"ramp_down_{side}_60min"):
            if hours * store.number(key, math.inf) < store.number(f"max_{way}_rate", 0):
                draft.refuse(f"storage whose {key} can bind", store.place)
    capacity_mwh = store.number("energy_capacity")
    initial = _share(store, "initial_state_of_charge")
    retained = _share(store, "retention_rate_60min", 1)
    return StorageUnit(
        name=store.name,
        bus=store.label("bus"),
        charge_mw=store.number("max_charge_rate", 0),
        discharge_mw=store.number("max_discharge_rate", 0),
        min_mwh=capacity_mwh * _share(store, "minimum_state_of_charge", 0),
        charge_efficiency=store.number("charge_efficiency", 1),
        discharge_efficiency=_discharge_efficiency(store, draft),
        loss_per_hour=1 - retained,
        final_mwh=capacity_mwh * _share(store, "end_state_of_charge", initial),
        charge_cost_per_mwh=store.number("charge_cost", 0),
        discharge_cost_per_mwh=store.number("discharge_cost", 0),
        **undecayed(capacity_mwh * initial, retained**hours, np.full(store.periods, capacity_mwh)),
    )


def _share(store: Record, key: str, absent: float = 0.5) -> float:
    if not 0 <= (share := store.number(key, absent)) <= 1:
        raise wrong(key, f"must be from 0 to 1, not {share:g}")
    return share


def _discharge_efficiency(store: Record, draft: Draft) -> float:
    as_in_egret = store.number(_MISSPELT, 1)
    meant = store.number("discharge_efficiency", as_in_egret)
    if meant != as_in_egret:
        cause = f"discharge_efficiency is used, though Egret reads only the misspelt {_MISSPELT}"
        draft.warn(cause, store.name)
    return meant
