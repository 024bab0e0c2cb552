"""Thermal, renewable and virtual generators."""

import math
from typing import Any

import numpy as np

from ccts.domain.costs import PiecewiseCost, QuadraticCost, StartupTier
from ccts.domain.fields import Array
from ccts.domain.units import InitialState, RenewableUnit, ThermalUnit, WindFarm
from ccts.errors import brief
from ccts.importers.curves import extended_curve
from ccts.importers.draft import Draft
from ccts.importers.egret.records import Record, number, wrong
from ccts.importers.series import changes, limit_or_none, output_limits, terse

_ROUNDING = 1e-9


def renewable(unit: Record, is_wind: bool, draft: Draft) -> RenewableUnit | WindFarm:
    least_mw, most_mw, price = (unit.series(key, 0) for key in ("p_min", "p_max", "p_cost"))
    if is_wind:
        is_priced = bool(price.any())
        return draft.wind_farm(unit.name, unit.label("bus"), least_mw, most_mw, is_priced=is_priced)
    return RenewableUnit(
        name=unit.name,
        bus=unit.label("bus"),
        min_mw=terse(least_mw),
        max_mw=terse(most_mw),
        cost_per_mwh=terse(price),
        fuel=unit.label("fuel", "") or None,
    )


def thermal(unit: Record, hours: float, draft: Draft) -> ThermalUnit:
    for key in ("startup_curve", "shutdown_curve", "aux_fuel_capable"):
        if np.any(unit.value(key, False)):
            draft.refuse(f"a generator's {key}", unit.place)
    least_mw, most_mw = unit.series("p_min", 0), unit.series("p_max")
    if (least_mw > most_mw).any():
        raise wrong("p_min", "is above p_max")
    initial = _initial_state(unit)
    fields = output_limits(least_mw, most_mw, initial.output_mw)
    for key, way in (("startup", "up"), ("shutdown", "down")):
        ramp = unit.number(f"ramp_{way}_60min")
        given = f"{key}_capacity"
        capacity_mw = unit.series(given) if unit.has(given) else least_mw + ramp / 2
        limit_mw = (least_mw + hours * (capacity_mw - least_mw)).clip(max=fields["max_mw"])
        fields[f"{key}_limit_mw"] = draft.tightest(limit_mw, f"{given}, given p_min,", unit.name)
        fields[f"ramp_{way}_mw_per_hour"] = limit_or_none(ramp)
        fields[f"min_{way}_hours"] = unit.number(f"min_{way}_time", 0)
    fixed_on = _fixed_on(unit)
    if initial.output_mw is not None and fixed_on[0] is None:
        may_stop = _may_stop_at_once(unit, initial.output_mw, least_mw[0], hours)
        if may_stop != (initial.output_mw <= fields["shutdown_limit_mw"] + _ROUNDING):
            fixed_on[0] = True
            if may_stop:
                draft.warn("in the case, unlike in Egret, these cannot stop at once", unit.name)
    return ThermalUnit(
        name=unit.name,
        bus=unit.label("bus"),
        startup_cost=_startup_cost(unit, initial, hours, draft),
        shutdown_cost=unit.number("shutdown_cost", 0),
        standby_cost_per_hour=terse(unit.series("non_fuel_no_load_cost", 0)),
        must_run=all(fixed_on),
        fixed_on=None if set(fixed_on) in ({None}, {True}) else fixed_on,
        initial=initial,
        fuel=unit.label("fuel", "") or None,
        **fields,
        **_running_cost(unit, least_mw, most_mw, (fields["min_mw"], fields["max_mw"]), draft),
    )


def _initial_state(unit: Record) -> InitialState:
    if not (hours := unit.number("initial_status")):
        raise wrong("initial_status", "must be the hours on, or minus the hours off, and not 0")
    output_mw = unit.number("initial_p_output") if hours > 0 else None
    return InitialState(on=hours > 0, hours=limit_or_none(abs(hours)), output_mw=output_mw)


def _fixed_on(unit: Record) -> list[bool | None]:
    given = unit.by_period("fixed_commitment", None)
    for odd in (each for each in given if each not in (None, 0, 1)):
        raise wrong("fixed_commitment", f"must be 0, 1 or null, not {brief(odd)}")
    return [None if each is None else bool(each) for each in given]


def _may_stop_at_once(unit: Record, initial_mw: float, first_min_mw: float, hours: float) -> bool:
    """The period before the first may have a minimum and a stop limit of its own."""
    usual_mw = unit.series("shutdown_capacity", first_min_mw + unit.number("ramp_down_60min") / 2)
    capacity_mw = unit.number("initial_shutdown_capacity", usual_mw[0])
    least_mw = unit.number("initial_p_min", first_min_mw)
    return initial_mw <= least_mw + hours * (capacity_mw - least_mw) + _ROUNDING


def _startup_cost(
    unit: Record, initial: InitialState, hours: float, draft: Draft
) -> float | list[StartupTier]:
    key, price = "startup_cost", 1.0
    if unit.has("startup_fuel") and unit.has(key):
        draft.warn("as in Egret, startup_cost is used, and startup_fuel is not", unit.name)
    elif unit.has("startup_fuel"):
        key = "startup_fuel"
        price = draft.mean(unit.series("fuel_cost"), "a start's fuel", unit.name)
    given = unit.value(key, 0)
    lags = unit.pairs(key, given if isinstance(given, list | tuple) else [[0, given]])
    extra = unit.number("non_fuel_startup_cost", 0)
    # Egret rounds each lag to whole periods.
    costs = {hours * max(round(lag / hours), 1): extra + price * x for lag, x in lags.tolist()}
    if len(costs) <= 1:
        return float(next(iter(costs.values()), extra))
    off_periods = 0 if initial.on else (initial.hours or 0) / hours
    if not math.isclose(off_periods, round(off_periods)):
        draft.warn(
            "Egret rounds initial_status to price a first start, and ccts does not", unit.name
        )
    return [StartupTier(after_hours=after, cost=cost) for after, cost in costs.items()]


def _running_cost(
    unit: Record, least_mw: Array, most_mw: Array, ends_mw: tuple[float, float], draft: Draft
) -> dict[str, Any]:
    key, kind = ("p_fuel", "fuel_curve") if unit.has("p_fuel") else ("p_cost", "cost_curve")
    curve, *later = unit.by_period(key, None)
    if any(each != curve for each in later):
        draft.refuse(f"a {key} that changes with time", unit.place)
    if curve is None:
        return {}
    if not isinstance(curve, dict) or "values" not in curve:
        raise wrong(key, f"must be a {kind} with values, not {brief(curve)}")
    prices = unit.series("fuel_cost") if key == "p_fuel" else np.ones(1)
    price = float(prices.max() or 1)
    shape = curve.get(f"{kind}_type", "piecewise")
    if shape == "polynomial":
        # As in Egret, two chords stand for it.
        mw = np.unique(np.linspace(least_mw.min(), most_mw.max(), 3))
        coefficients = _coefficients(key, curve["values"])
        points = np.column_stack([mw, np.polyval(coefficients, mw)])
        if coefficients[0] and (changes(least_mw) or changes(most_mw)):
            draft.warn("a polynomial's chords do not move with p_min and p_max", unit.name)
    elif shape == "piecewise":
        points = unit.pairs(key, curve["values"])
    else:
        raise wrong(key, f"must be piecewise or polynomial, not {brief(shape)}")
    cost: QuadraticCost | PiecewiseCost
    if len(points) > 1 or changes([*least_mw, *most_mw]):
        cost = extended_curve(points * [1, price], *ends_mw)
    else:
        cost = QuadraticCost(no_load=price * float(points[:, 1].sum()))
    return {"cost": cost, "cost_multiplier": terse(prices / price)}


def _coefficients(key: str, given: Any) -> list[float]:
    """Highest first."""
    if not isinstance(given, dict) or not set(map(str, given)) <= {"0", "1", "2"}:
        raise wrong(key, f"must have coefficients for the powers 0, 1 and 2, not {brief(given)}")
    by_power = {str(power): number(value, key) for power, value in given.items()}
    return [by_power.get(power, 0.0) for power in "210"]
