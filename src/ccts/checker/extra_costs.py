"""What the case's extra costs come to, for a schedule or an outcome."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ccts.checker.tables import Table
from ccts.checker.thermal import Fleet
from ccts.domain.case import Case
from ccts.domain.fields import Array


def extra_cost(case: Case, tables: dict[str, Table], fleet: Fleet, wind_mw: Array) -> float:
    """`wind_mw` is the wind committed or used, as (farms, periods)."""
    if not case.extra_costs:
        return 0.0
    grid, hours = case.grid, case.period_hours
    units, stores = tables["thermal_units"].series, tables["storage_units"].series
    renewable_mw = tables["renewable_units"].series["output_mw"]
    quantities: dict[str, tuple[Sequence[Any], NDArray[Any]]] = {
        "output_mwh": (grid.thermal_units, hours * units["output_mw"]),
        "on_hour": (grid.thermal_units, hours * units["on"]),
        "start": (grid.thermal_units, fleet.starts),
        "stop": (grid.thermal_units, fleet.stops),
        "wind_mwh": (grid.wind_farms, hours * wind_mw),
        "renewable_mwh": (grid.renewable_units, hours * renewable_mw),
        "charge_mwh": (grid.storage_units, hours * stores["charge_mw"]),
        "discharge_mwh": (grid.storage_units, hours * stores["discharge_mw"]),
        "level_mwh": (grid.storage_units, stores["level_mwh"]),
    }
    amounts = {
        (per, element.name): series
        for per, (elements, table) in quantities.items()
        for element, series in zip(elements, table, strict=True)
    }
    paid = (np.multiply(cost.price, amounts[cost.per, cost.element]) for cost in case.extra_costs)
    return float(sum(each.sum() for each in paid))
