"""Whatever `rundcopp` dispatches, and what it costs."""

import itertools
import math
from typing import Any

import numpy as np

from ccts.domain.costs import PiecewiseCost, QuadraticCost
from ccts.domain.units import RenewableUnit, ThermalUnit, WindFarm
from ccts.errors import InputError, brief
from ccts.importers.ceiling import Ceiling
from ccts.importers.curves import extended_curve
from ccts.importers.draft import Draft
from ccts.importers.pandapower.converted import Row, rows

PRODUCERS = ("ext_grid", "gen", "sgen")
CONSUMERS = ("load", "storage")


def is_controllable(row: Row) -> bool:
    """An external grid's own flag is about its voltage. Of a gen's blanks, only None means no."""
    if_blank = row.table == "gen" and row.cells.get("controllable", True) is not None
    return row.table == "ext_grid" or row.flag("controllable", if_blank)


class Units:
    def __init__(self, net: Any, ceiling: Ceiling, draft: Draft) -> None:
        self._ceiling, self._draft = ceiling, draft
        self._has_pieces = len(net["pwl_cost"]) > 0
        self._has_costs = self._has_pieces or len(net["poly_cost"]) > 0
        self._unclaimed: dict[str, Row] = {}
        for cost in (*rows(net, "poly_cost"), *rows(net, "pwl_cost")):
            owner = f"{cost.text('et')} {cost.number('element'):.0f}"
            if (
                cost.text("power_type") != "q"
                and self._unclaimed.setdefault(owner, cost) is not cost
            ):
                draft.refuse("two costs for one element", owner)

    def unit(self, row: Row, bus: str, is_wind: bool) -> ThermalUnit | RenewableUnit | WindFarm:
        least, most = self._range_mw(row, is_wind)
        is_free = row.table == "sgen" and not is_controllable(row)
        cost = QuadraticCost() if is_free else self._cost(row, least, most)
        if is_wind:
            ends, is_priced = (np.array([least]), np.array([most])), cost != QuadraticCost()
            return self._draft.wind_farm(row.name, bus, *ends, is_priced=is_priced)
        given: dict[str, Any] = {"name": row.name, "bus": bus, "min_mw": least, "max_mw": most}
        given["fuel"] = row.text("type") or None
        is_static = row.table == "sgen"
        if is_static and isinstance(cost, QuadraticCost) and not (cost.quadratic or cost.no_load):
            return RenewableUnit(cost_per_mwh=cost.linear, **given)
        return ThermalUnit(cost=cost, must_run=True, **given)

    def list_unclaimed_costs(self) -> None:
        for owner in self._unclaimed:
            if owner.startswith("dcline"):
                self._draft.warn("links are free in a case, so their costs were left out", owner)
            else:
                cause = "costs of parts that are not dispatched were left out, though rundcopp may"
                self._draft.warn(f"{cause} charge them to another unit", owner)

    def _range_mw(self, row: Row, is_wind: bool) -> tuple[float, float]:
        """Of what it feeds its bus."""
        least, most = row.number("min_p_mw", -math.inf), row.number("max_p_mw", math.inf)
        if is_controllable(row):
            if is_wind and most == math.inf:  # A stand-in for no limit would be no forecast.
                cause = "wind with no max_p_mw has p_mw times scaling as its forecast"
                self._draft.warn(cause, row.name)
                most = row.number("p_mw") * row.number("scaling", 1)
            if is_wind and least == -math.inf:
                least = 0.0
            least, most = (self._ceiling.finite(mw, row.name) for mw in (least, most))
            return (0 - most, 0 - least) if row.table in CONSUMERS else (least, most)
        mw, scaling = row.number("p_mw"), row.number("scaling", 1)
        if row.table == "sgen":
            mw = float(np.clip(mw, least, most))
        elif scaling != 1:
            self._draft.warn("a fixed gen's scaling counts, though rundcopp ignores it", row.name)
        return mw * scaling, mw * scaling

    def _cost(self, row: Row, least: float, most: float) -> QuadraticCost | PiecewiseCost:
        """A consumer's is given by what it takes, and wanted by what it feeds."""
        sign, warn = -1 if row.table in CONSUMERS else 1, self._draft.warn
        if not self._has_costs:
            warn("there are no costs, so as in pandapower each MW costs 1", row.name)
            return QuadraticCost(linear=1.0)
        if (given := self._unclaimed.pop(row.name, None)) is None:
            return QuadraticCost()
        if given.table == "pwl_cost":
            points = _points(given.cells["points"])
            slopes = np.diff(points[:, 1]) / np.diff(points[:, 0])
            if len(slopes) > 1 and sign < 0:
                cause = (
                    "a consumer's pwl_cost is used as written, though rundcopp mirrors its pieces"
                )
                warn(cause, row.name)
            elif (np.diff(slopes) < -1e-9).any():
                cause = "a pwl_cost whose slope falls is used as written, which rundcopp cannot do"
                warn(cause, row.name)
            return extended_curve((points * [sign, 1])[::sign], least, most)
        c0, c1, c2 = (given.number(k, 0) for k in ("cp0_eur", "cp1_eur_per_mw", "cp2_eur_per_mw2"))
        if c0 and self._has_pieces:
            warn("cp0_eur is charged, though rundcopp drops it beside any pwl_cost", row.name)
        elif sign < 0 and (c0 or c2):
            cause = "a consumer's cp0_eur and cp2_eur_per_mw2 are used as written"
            warn(f"{cause}, though rundcopp changes their sign", row.name)
        return QuadraticCost(no_load=c0, linear=sign * c1 + 0.0, quadratic=c2)


def _points(pieces: Any) -> Any:
    """From [from, to, slope], of which the first runs back to no cost at no output."""
    try:
        table = np.array(pieces, dtype=float).reshape(len(pieces), 3)
    except (TypeError, ValueError):
        table = np.zeros((0, 3))
    joined = all(one[1] == other[0] for one, other in itertools.pairwise(table))
    if not (len(table) and joined and (table[:, 0] < table[:, 1]).all()):
        raise InputError(f"its pwl_cost must be rising [from, to, slope], not {brief(pieces)}")
    mw = np.append(table[0, 0], table[:, 1])
    cost = np.append(mw[0] * table[0, 2], np.diff(mw) * table[:, 2]).cumsum()
    return np.column_stack([mw, cost])
