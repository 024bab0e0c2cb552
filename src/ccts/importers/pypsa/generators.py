"""Generators, as thermal units, wind farms, or certain output between two series."""

from typing import Any

import attrs
import numpy as np

from ccts.domain.costs import PiecewiseCost, QuadraticCost
from ccts.domain.fields import Array
from ccts.domain.units import InitialState, RenewableUnit, ThermalUnit, WindFarm
from ccts.errors import InputError
from ccts.importers.ceiling import Ceiling
from ccts.importers.draft import Draft
from ccts.importers.pypsa.components import Row, Weights
from ccts.importers.series import changes, limit_or_none, output_limits, terse

_ROUNDING_MW = 1e-6
_QUIRK = (
    "PyPSA's ramp rows also force a high output next to a start or a stop, where "
    "ramp_limit_start_up or ramp_limit_shut_down (1 if absent) is far above the ramp limit. The "
    "case leaves out this quirk, and may cost less"
)


@attrs.frozen
class Generators:
    weights: Weights
    ceiling: Ceiling
    draft: Draft

    def add(self, row: Row, is_wind: bool) -> None:
        if not row["sign"]:
            raise InputError("its sign must not be 0")
        least_mw, most_mw = self._range_mw(row)
        has_ramps = row.has("ramp_limit_up") or row.has("ramp_limit_down")
        is_curved = bool(row.series("marginal_cost_quadratic").any()) or _has_curve(row)
        if is_wind:
            self.draft.add(self._farm(row, least_mw, most_mw, has_ramps, is_curved))
        elif row["committable"] or has_ramps or is_curved:
            self.draft.add(self._thermal_unit(row, least_mw, most_mw))
        else:
            unit = RenewableUnit(
                name=row.name,
                bus=row["bus"],
                min_mw=terse(least_mw),
                max_mw=terse(most_mw),
                cost_per_mwh=terse(self._price(row)),
                fuel=row["carrier"] or None,
            )
            self.draft.add(unit)

    def _range_mw(self, row: Row) -> tuple[Array, Array]:
        """What it feeds its bus while on, which is its `sign` times PyPSA's p."""
        least, most = (row.scaled(key, "p_nom") for key in ("p_min_pu", "p_max_pu"))
        if np.isnan(least).any() or np.isnan(most).any():
            raise InputError("p_nom, p_min_pu and p_max_pu must be numbers")
        if _has_curve(row):
            ends = row.curve("marginal_cost")["p_pu"].to_numpy()[[0, -1]] * row["p_nom"]
            least, most = least.clip(min=ends[0]), most.clip(max=ends[1])
        if row.has("p_set"):
            fixed = row.series("p_set")
            outside = (fixed < least - _ROUNDING_MW) | (fixed > most + _ROUNDING_MW)
            is_off = outside & (np.abs(fixed) <= _ROUNDING_MW) & row["committable"]
            for t in np.flatnonzero(outside & ~is_off)[:1]:
                raise InputError(f"p_set, {fixed[t]:g}, is outside its limits in snapshot {t + 1}")
            fixed = np.where(is_off, fixed, fixed.clip(least, most))
            least, most = np.fmax(least, fixed), np.fmin(most, fixed)
        # PyPSA's own check lets a minimum pass its maximum by a rounding error.
        least = np.where(least <= most + _ROUNDING_MW, np.minimum(least, most), least)
        least, most = (
            self.ceiling.finite_series(row["sign"] * mw, row.place) for mw in (least, most)
        )
        return (least, most) if row["sign"] > 0 else (most, least)

    def _price(self, row: Row) -> Array:
        return np.asarray(row.series("marginal_cost") * self.weights.cost / row["sign"])

    def _farm(
        self, row: Row, least_mw: Array, most_mw: Array, has_ramps: bool, is_curved: bool
    ) -> WindFarm:
        if row["committable"] or has_ramps:
            self.draft.refuse("wind that is committable or has ramp limits", row.place)
        if np.isinf(row.scaled("p_max_pu", "p_nom")).any():
            self.draft.refuse("wind with an infinite p_nom, which gives no forecast", row.place)
        is_priced = is_curved or bool(row.series("marginal_cost").any())
        farm = self.draft.wind_farm(row.name, row["bus"], least_mw, most_mw, is_priced=is_priced)
        capacity_mw = max(row["p_nom"] * row["sign"], float(most_mw.max()))
        return attrs.evolve(farm, capacity_mw=limit_or_none(capacity_mw))

    def _thermal_unit(self, row: Row, least_mw: Array, most_mw: Array) -> ThermalUnit:
        is_committable, hours = bool(row["committable"]), self.weights.hours
        (up_mw, start_mw), (down_mw, stop_mw) = self._ramp(row, "up"), self._ramp(row, "down")
        if row["sign"] < 0:
            up_mw, down_mw = down_mw, up_mw
        if is_committable and min(up_mw, down_mw) < np.inf:
            if row["sign"] < 0:
                self.draft.refuse("committable consumers (sign below 0) with ramps", row.place)
            forced_mw = np.nanmax([start_mw - up_mw, stop_mw - down_mw, -np.inf])
            if forced_mw > least_mw.min() + _ROUNDING_MW:
                self.draft.warn(_QUIRK, row.name)
        if not is_committable and (least_mw > most_mw).any():
            raise InputError("p_min_pu is above p_max_pu, but it is not committable")
        initial = self._initial_state(row, has_ramps=min(up_mw, down_mw) < np.inf)
        switching_mw = [mw for mw in (start_mw, stop_mw) if mw < least_mw.min()]
        fields = output_limits(least_mw, most_mw, *switching_mw, initial.output_mw)
        fields |= self._running_cost(row, fields["min_mw"], fields["max_mw"])
        if is_committable:
            is_on = np.abs(row.series("p_set")) > _ROUNDING_MW
            fields |= {
                "min_up_hours": hours * max(row["min_up_time"], 1),
                "min_down_hours": hours * max(row["min_down_time"], 1),
                "startup_limit_mw": float(np.fmin(start_mw, fields["max_mw"])),
                "shutdown_limit_mw": float(np.fmin(stop_mw, fields["max_mw"])),
                "startup_cost": self._switching_cost(row, "start_up_cost"),
                "shutdown_cost": self._switching_cost(row, "shut_down_cost"),
                "standby_cost_per_hour": terse(row.series("stand_by_cost") * self.weights.cost),
                "fixed_on": [bool(on) or None for on in is_on] if is_on.any() else None,
            }
        return ThermalUnit(
            name=row.name,
            bus=row["bus"],
            ramp_up_mw_per_hour=limit_or_none(up_mw / hours),
            ramp_down_mw_per_hour=limit_or_none(down_mw / hours),
            must_run=not is_committable,
            initial=initial,
            fuel=row["carrier"] or None,
            **fields,
        )

    def _ramp(self, row: Row, way: str) -> tuple[float, float]:
        """MW per snapshot, and MW next to a start or a stop. If one is given, the other is 1 pu."""
        key = f"ramp_limit_{way}"
        switch = row["ramp_limit_start_up" if way == "up" else "ramp_limit_shut_down"]
        if np.isnan(switch) and not row.has(key):
            return np.inf, np.nan
        ramp = np.nan_to_num(row.series(key), nan=np.inf if np.isnan(switch) else 1, posinf=np.inf)
        nominal_mw = row["p_nom"] * abs(row["sign"])
        switch_mw = nominal_mw * (1 if np.isnan(switch) else switch)
        ramp_mw = nominal_mw * self.draft.tightest(ramp, key, row.name)
        return ramp_mw, switch_mw if row["committable"] else np.nan

    def _initial_state(self, row: Row, *, has_ramps: bool) -> InitialState:
        is_known = has_ramps and not np.isnan(row["p_init"])
        output_mw = row["p_init"] * row["sign"] if is_known else None
        if not row["committable"]:
            return InitialState(on=True, output_mw=output_mw)
        up, down = (self.weights.hours * row[f"{way}_time_before"] for way in ("up", "down"))
        if down > 0 or up <= 0:
            return InitialState(on=False, hours=down if down > 0 else None)
        return InitialState(on=True, hours=up, output_mw=output_mw)

    def _switching_cost(self, row: Row, key: str) -> float:
        return self.draft.mean(row.series(key), key, row.name)

    def _running_cost(self, row: Row, min_mw: float, max_mw: float) -> dict[str, Any]:
        """One curve, and what multiplies it in each period."""
        price = self._price(row)
        quadratic = row.series("marginal_cost_quadratic") * self.weights.cost / row["sign"] ** 2
        if _has_curve(row):
            if quadratic.any() or row["sign"] < 0:
                what = "a piecewise marginal_cost beside a quadratic one or a negative sign"
                self.draft.refuse(what, row.place)
            return {
                "cost": _curve(row, min_mw, max_mw),
                "cost_multiplier": terse(self.weights.cost),
            }
        if price.min() < 0 < price.max():
            what = "a marginal_cost that changes sign, on a unit with commitment, ramps or a curve"
            self.draft.refuse(what, row.place)
            return {}
        leading = np.abs(price if price.any() else quadratic)
        multiplier = leading / leading.mean() if changes(leading) else np.ones_like(leading)
        linear, square = (float(np.mean(terse(each))) for each in (price, quadratic))
        if not np.allclose(square * multiplier, quadratic, rtol=1e-9, atol=0):
            cause = "marginal_cost_quadratic was made to rise and fall with marginal_cost"
            self.draft.warn(cause, row.name)
        cost = QuadraticCost(linear=linear, quadratic=square)
        return {"cost": cost, "cost_multiplier": terse(multiplier)}


def _has_curve(row: Row) -> bool:
    return row.curve("marginal_cost") is not None


def breakpoints(row: Row) -> tuple[Array, Array]:
    """PyPSA's p at each breakpoint of a piecewise `marginal_cost`, and the cost per hour there.

    Each holds the price of the piece that ends there, and the first costs nothing.
    """
    table = row.curve("marginal_cost")
    output = table["p_pu"].to_numpy(dtype=float) * row["p_nom"]
    prices = table["marginal_cost"].to_numpy(dtype=float)[1:]
    return output, np.append(0, np.cumsum(prices * np.diff(output)))


def _curve(row: Row, min_mw: float, max_mw: float) -> PiecewiseCost:
    output, cost = breakpoints(row)
    mw = np.union1d(abs(row["sign"]) * output, [min_mw, max_mw])
    return PiecewiseCost(
        points=np.column_stack([mw, np.interp(mw, abs(row["sign"]) * output, cost)])
    )
