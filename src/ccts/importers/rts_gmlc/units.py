"""RTS-GMLC's thermal units, from a row of gen.csv each."""

import itertools
import math

from ccts.domain.costs import PiecewiseCost, StartupTier
from ccts.domain.units import ThermalUnit
from ccts.errors import Problem
from ccts.importers.curves import rounded_curve
from ccts.io.tables import Table

THERMAL_TYPES = ("CT", "CC", "STEAM", "NUCLEAR")
_FUEL_PRICE = "Fuel Price $/MMBTU"


def thermal_unit(row: Table) -> ThermalUnit:
    """Starts and stops are at minimum output, and period 1 is free: the data say nothing else."""
    ramp_mw_per_hour = round(60 * _value(row, "Ramp Rate MW/Min"), 6)
    return ThermalUnit(
        name=row.texts("GEN UID")[0],
        bus=row.texts("Bus ID")[0],
        min_mw=_value(row, "PMin MW"),
        max_mw=_value(row, "PMax MW"),
        cost=_running_cost(row),
        min_up_hours=_value(row, "Min Up Time Hr"),
        min_down_hours=_value(row, "Min Down Time Hr"),
        ramp_up_mw_per_hour=ramp_mw_per_hour,
        ramp_down_mw_per_hour=ramp_mw_per_hour,
        startup_cost=_startup_tiers(row),
        shutdown_cost=_value(row, "Non Fuel Shutdown Cost $"),
        fuel=fuel_of(row),
    )


def fuel_of(row: Table) -> str | None:
    """In lower case, and with natural gas, NG, as gas."""
    if not row.find("Fuel"):
        return None
    fuel = row.texts("Fuel")[0].lower()
    return "gas" if fuel == "ng" else fuel or None


def _value(row: Table, column: str) -> float:
    return float(row.numbers(column, at_least=0)[0])


def _running_cost(row: Table) -> PiecewiseCost:
    """Heat rates are in Btu/kWh: the first an average, the others increments."""
    max_mw = _value(row, "PMax MW")
    points = []
    mw = fuel_mmbtu = 0.0
    for index in itertools.count():
        column = f"Output_pct_{index}"
        if not row.find(column) or math.isnan(share := row.numbers(column, gaps=True)[0]):
            break
        # The shares are printed to nine digits, and miss the unit's limits by as much.
        before, mw = mw, round(float(share) * max_mw, 4)
        fuel_mmbtu += (
            _value(row, f"HR_incr_{index}" if index else "HR_avg_0") * (mw - before) / 1000
        )
        cost = fuel_mmbtu * _value(row, _FUEL_PRICE) + _value(row, "VOM") * mw
        points.append((mw, round(cost, 6)))
    if not points:
        row.refuse([Problem(row.place(0, "Output_pct_0"), "is needed for a thermal unit")])
    return rounded_curve(points)


def _startup_tiers(row: Table) -> tuple[StartupTier, ...]:
    """No start comes before the minimum down time; of tiers that then tie, the colder holds."""
    least_hours = _value(row, "Min Down Time Hr")
    costs = {}
    for state in ("Hot", "Warm", "Cold"):
        hours = max(_value(row, f"Start Time {state} Hr"), least_hours)
        fuel = _value(row, f"Start Heat {state} MBTU") * _value(row, _FUEL_PRICE)
        costs[hours] = round(fuel + _value(row, "Non Fuel Start Cost $"), 6)
    return tuple(
        StartupTier(after_hours=hours if index else least_hours, cost=costs[hours])
        for index, hours in enumerate(sorted(costs))
    )
