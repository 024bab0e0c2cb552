"""RTS-GMLC's battery and its concentrating solar plant, as storage units."""

import datetime
import math
from collections.abc import Sequence

from ccts.domain.fields import Series
from ccts.domain.storage import StorageUnit
from ccts.errors import Problem, brief
from ccts.importers.omissions import Omissions
from ccts.importers.rts_gmlc.folder import Folder
from ccts.io.tables import Table

STORAGE_TYPES = ("STORAGE", "CSP")
_PLAIN_CSP = (
    "concentrating solar is a store with an inflow; its minimum output, heat rates and starts are "
    "left out"
)


def storage_unit(
    row: Table, folder: Folder, dates: Sequence[datetime.date], omissions: Omissions
) -> StorageUnit:
    """From a row of gen.csv. The loss of a round trip is shared equally by its two ways."""
    name = row.texts("GEN UID")[0]
    store, efficiency = _head_storage(folder, name), 1.0
    inflow_mw: Series = 0.0
    if row.texts("Unit Type")[0].upper() == "CSP":
        folder.alias(name, store.texts("Storage")[0])
        inflow_mw = folder.over(dates, name, "Natural_Inflow")
        omissions.add(_PLAIN_CSP, name)
    else:
        percent = row.numbers("Storage Roundtrip Efficiency", above=0, at_most=100)[0]
        efficiency = math.sqrt(percent / 100)
    charge_mw, discharge_mw, cost = (
        float(row.numbers(column, at_least=0)[0]) for column in ("Pump Load MW", "PMax MW", "VOM")
    )
    capacity_mwh, initial_mwh = (
        round(1000 * float(store.numbers(f"{which} Volume GWh", at_least=0)[0]), 6)
        for which in ("Max", "Initial")
    )
    return StorageUnit(
        name=name,
        bus=row.texts("Bus ID")[0],
        charge_mw=charge_mw,
        discharge_mw=discharge_mw,
        capacity_mwh=capacity_mwh,
        initial_mwh=initial_mwh,
        charge_efficiency=efficiency,
        discharge_efficiency=efficiency,
        inflow_mw=inflow_mw,
        discharge_cost_per_mwh=cost,
    )


def _head_storage(folder: Folder, name: str) -> Table:
    table = folder.source("storage.csv", "GEN UID")
    keys = zip(table.texts("GEN UID"), table.texts("position"), strict=True)
    found = [at for at, (unit, side) in enumerate(keys) if (unit, side.lower()) == (name, "head")]
    if len(found) != 1:
        table.refuse([Problem("", f"needs one head storage of {brief(name)}, not {len(found)}")])
    return table.rows(found)
