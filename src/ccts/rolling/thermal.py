"""What a thermal unit's state at a window's edge rules out beyond it."""

import math
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from ccts.checker.tables import tabulate
from ccts.checker.thermal import Fleet
from ccts.domain.case import Case
from ccts.domain.handover import Handover, switching_limit_mw
from ccts.domain.schedule import Schedule
from ccts.domain.units import InitialState, ThermalUnit

_ROUNDING_MW = 1e-5
_ROUNDING_HOURS = 1e-9

_Reach = dict[tuple[bool, int], tuple[float, float]]
"""For whether a unit is on, and how many more periods it owes, its least and most output."""


def held_for_reserve(
    step_case: Case, step: Schedule, after: Handover, planned_off: Collection[str]
) -> frozenset[str]:
    """The units that must not stop at once after `step`, whose last reserve counts on them.

    A unit's headroom ends at its stop limit in the period before it stops. The stops that the
    window planned are allowed for, and so are as many others as the reserve has room for.
    """
    if step_case.reserve is None or step_case.reserve.type != "headroom":
        return frozenset()
    spare_mw = Fleet(step_case, tabulate(step_case, step)[0]["thermal_units"])._spare_mw()[:, -1]
    room_mw = spare_mw.sum() - step_case.table([step_case.reserve.requirement_mw])[0, -1]
    losses_mw = {}
    for unit, mw in zip(step_case.grid.thermal_units, spare_mw, strict=True):
        state = after.thermal_units[unit.name]
        kept_mw = switching_limit_mw(unit, "shutdown") - (state.output_mw or 0)
        if (
            state.on
            and not unit.must_run
            and 0 <= kept_mw < mw
            and not _owed(step_case, unit, state)
        ):
            losses_mw[unit.name] = mw - kept_mw
    held = set()
    for name in sorted(losses_mw, key=lambda name: (name not in planned_off, losses_mw[name])):
        if name in planned_off or losses_mw[name] <= room_mw:
            room_mw -= losses_mw[name]
        else:
            held.add(name)
    return frozenset(held)


def dead_ends(
    case: Case, first: int, state: Handover, held: Collection[str]
) -> Iterator[tuple[int, str]]:
    """Each unit that cannot keep its own limits from `state`, after the period where it fails.

    Periods count from 0, and `state` is that before `first`.
    """
    for unit in case.grid.thermal_units:
        if (unit.fixed_on, unit.max_mw_by_period, unit.min_mw_by_period) == (None, None, None):
            continue
        initial = state.thermal_units[unit.name]
        mw = initial.output_mw or 0.0
        reach = {(initial.on, _owed(case, unit, initial)): (mw, mw)}
        limits_mw = switching_limit_mw(unit, "startup"), switching_limit_mw(unit, "shutdown")
        for period in range(first, min(case.periods, first + _memory(case, unit))):
            is_held = period == first and unit.name in held
            if not (reach := _next(case, unit, period, reach, limits_mw, is_held)):
                yield period, unit.name
                break


def _next(
    case: Case,
    unit: ThermalUnit,
    period: int,
    reach: _Reach,
    limits_mw: tuple[float, float],
    is_held: bool,
) -> _Reach:
    fixed = _at(unit.fixed_on, period, None)
    least_mw = _at(unit.min_mw_by_period, period, unit.min_mw)
    most_mw = _at(unit.max_mw_by_period, period, unit.max_mw)
    may_be = {True: fixed is not False, False: not (fixed or unit.must_run or is_held)}
    rise_mw, fall_mw = _ramps_mw(case, unit)
    moves = []
    for (on, owed), (low, high) in reach.items():
        moves.append((on, max(owed - 1, 0), low - fall_mw, high + rise_mw))
        if not owed and (not on or low <= limits_mw[1] + _ROUNDING_MW):
            switched = InitialState(on=not on, hours=case.period_hours)
            moves.append((not on, _owed(case, unit, switched), least_mw, limits_mw[0]))
    found: _Reach = {}
    for on, owed, lowest, highest in sorted(moves):
        low, high = (max(lowest, least_mw), min(highest, most_mw)) if on else (0.0, 0.0)
        is_new = not any(o == on and a <= low and high <= b for (o, _), (a, b) in found.items())
        if may_be[on] and low <= high + _ROUNDING_MW and is_new:
            a, b = found.get((on, owed), (low, high))
            found[on, owed] = min(a, low), max(b, high)
    return found


def _at(series: Any, period: int, absent: Any) -> Any:
    return series[period] if isinstance(series, tuple) else absent if series is None else series


def _ramps_mw(case: Case, unit: ThermalUnit) -> tuple[float, float]:
    up, down = (
        math.inf if rate is None else rate * case.period_hours
        for rate in (unit.ramp_up_mw_per_hour, unit.ramp_down_mw_per_hour)
    )
    return up, down


def _owed(case: Case, unit: ThermalUnit, state: InitialState) -> int:
    """Periods before it may switch."""
    least = unit.min_up_hours if state.on else unit.min_down_hours
    if least is None or state.hours is None:
        return 0
    return max(0, math.ceil((least - state.hours - _ROUNDING_HOURS) / case.period_hours))


def _memory(case: Case, unit: ThermalUnit) -> int:
    """Periods in which it could twice start, cross its range, stop and rest."""
    resting = ((unit.min_up_hours or 0) + (unit.min_down_hours or 0)) / case.period_hours
    slowest_mw = min(_ramps_mw(case, unit))
    ramping = (unit.max_mw - unit.min_mw) / slowest_mw if slowest_mw else case.periods
    return 2 * int(np.ceil(resting + ramping + 2))
