"""Thermal units from the rows of gen and gencost."""

from typing import Any

import attrs
import numpy as np

from ccts.domain.costs import PiecewiseCost, QuadraticCost
from ccts.domain.fields import Array
from ccts.domain.units import ThermalUnit
from ccts.errors import InputError, Problem
from ccts.importers.ceiling import Ceiling
from ccts.importers.curves import extended_curve
from ccts.importers.matpower.case_file import CaseFile, Record
from ccts.importers.omissions import Omissions
from ccts.importers.pieces import Refiner

_PIECEWISE, _POLYNOMIAL = 1, 2
_FIRST_PARAMETER = 4


def cost_rows(file: CaseFile, omissions: Omissions) -> list[Record]:
    """A row of gencost for each row of gen, or none at all."""
    rows, count = file.records["gencost"], len(file.records["gen"])
    if len(rows) not in (0, count, 2 * count):
        cause = f"has {len(rows)} rows, but needs one or two for each of the {count} rows of gen"
        raise InputError([Problem("gencost", cause)])
    for gen in () if rows else file.records["gen"]:
        omissions.add("the file has no gencost, so these units cost nothing", gen.name)
    for row in rows[count:]:
        omissions.add("costs of reactive power are ignored", f"G{row.number - count}")
    return rows[:count]


@attrs.frozen(kw_only=True)
class UnitMaker:
    costs: list[Record]
    segments: int
    refiner: Refiner | None
    """None to keep to the equal segments."""
    must_run: bool
    ceiling: Ceiling
    omissions: Omissions

    def unit(self, gen: Record, changes: dict[str, Any]) -> ThermalUnit:
        """`changes` replace fields of the unit; its cost curve follows a changed range."""
        least = self.ceiling.finite(changes.get("min_mw", gen["PMIN"]), gen.name)
        most = self.ceiling.finite(changes.get("max_mw", gen["PMAX"]), gen.name)
        fields: dict[str, Any] = {
            "min_mw": least,
            "max_mw": most,
            # MATPOWER knows no start or stop limits, and the case format's default is `min_mw`.
            "startup_limit_mw": max(least, most),
            "shutdown_limit_mw": max(least, most),
            "must_run": self.must_run,
        }
        if self.costs and least <= most:
            fields |= self._cost_fields(self.costs[gen.number - 1], least, most)
        return ThermalUnit(name=gen.name, bus=gen.bus("GEN_BUS"), **(fields | changes))

    def _cost_fields(self, row: Record, least: float, most: float) -> dict[str, Any]:
        try:
            with np.errstate(all="ignore"):  # A curve that overflows is refused as not finite.
                if row["MODEL"] == _PIECEWISE:
                    cost: Any = extended_curve(_parameters(row, 2).reshape(-1, 2), least, most)
                elif row["MODEL"] == _POLYNOMIAL:
                    cost = self._polynomial(_parameters(row, 1), least, most, row.name)
                else:
                    raise InputError(f"the model must be 1 or 2, not {row['MODEL']:g}")
            return {"cost": cost, "startup_cost": row["STARTUP"], "shutdown_cost": row["SHUTDOWN"]}
        except InputError as error:
            raise InputError(Problem(row.place, str(each)) for each in error.problems) from None

    def _polynomial(
        self, coefficients: Array, least: float, most: float, name: str
    ) -> QuadraticCost | PiecewiseCost:
        quadratic, linear, no_load = [0.0, 0.0, 0.0, *coefficients.tolist()][-3:]
        if not coefficients[:-2].any():
            return QuadraticCost(no_load=no_load, linear=linear)
        mw = np.unique(np.linspace(least, most, self.segments + 1))
        extra_mw = self.refiner.extra_mw(coefficients, mw) if self.refiner else np.zeros(0)
        if coefficients[:-3].any():
            self.omissions.add("costs beyond quadratic became straight pieces", name)
            mw = np.union1d(mw, extra_mw)
            return PiecewiseCost(points=np.column_stack([mw, np.polyval(coefficients, mw)]))
        return QuadraticCost(
            no_load=no_load,
            linear=linear,
            quadratic=quadratic,
            segments=self.segments,
            extra_breakpoints_mw=extra_mw,
        )


def _parameters(row: Record, width: int) -> Array:
    """The row's N entries of `width` numbers each, without the padding after them."""
    count, given = row["NCOST"], row.values[_FIRST_PARAMETER:]
    if not count.is_integer() or not 0 <= count * width <= len(given):
        most = len(given) // width
        raise InputError(f"N must be a whole number up to the {most} that fit, not {count:g}")
    values = np.array(given[: int(count) * width])
    if not np.isfinite(values).all():
        raise InputError("its costs must be finite numbers")
    return values
