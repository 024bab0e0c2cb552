"""Elements whose own data rule out every schedule. Some would give a solver crossed bounds."""

import math
from collections.abc import Iterator

import numpy as np

from ccts.domain.case import Case
from ccts.model.derating import add_derating
from ccts.model.first_stage import commit
from ccts.model.fleet import Fleet
from ccts.model.production import add_production
from ccts.model.ramping import add_ramping
from ccts.model.storage import Stores
from ccts.solving.control import Control

_ROUNDING_MWH = 1e-7


def conflicts(case: Case) -> tuple[str, ...]:
    """What no solver is needed for."""
    fleet = Fleet(case)
    bound = np.flatnonzero(fleet.held_on.any(axis=1) & fleet.held_off.any(axis=1)).tolist()
    return (*filter(None, (_time_conflict(fleet, g) for g in bound)), *_level_conflicts(case))


def ramp_conflicts(case: Case, control: Control) -> Iterator[str]:
    """Units that cannot follow their own limits by period, each solved by itself."""
    whole = Fleet(case)
    for g, unit in enumerate(whole.units):
        given = ("fixed_on", "min_mw_by_period", "max_mw_by_period")
        if keys := [key for key in given if getattr(unit, key) is not None]:
            program, fleet = control.open(), Fleet(case, np.arange(len(whole.units)) == g)
            commitment = commit(program, fleet)
            above, _ = add_production(program, fleet, commitment)
            add_derating(program, fleet, commitment.on, above, None)
            add_ramping(program, fleet, commitment, above, None)
            answer = program.branch(
                control.seconds(), 0.9, start=None, target=-math.inf, nodes=None
            )
            if answer.stop == "infeasible":
                yield (
                    f"Unit {unit.name} cannot follow its {' and '.join(keys)} from its initial "
                    "state, within its ramps and its limits at a start and a stop."
                )


def _time_conflict(fleet: Fleet, g: int) -> str | None:
    """Follows the longest that a unit can have been off, and on: longer never restricts it."""
    unit, hours = fleet.units[g], fleet.period_hours
    least = np.array([fleet.down_periods[g, 0], fleet.up_periods[g, 0]])
    waits = np.zeros(2)  # For how many more periods it must stay off, and on. ∞ if it cannot be so.
    if fleet.has_initial[g, 0]:
        waits[:] = np.inf
        waits[int(fleet.initially_on[g, 0])] = fleet.owed_periods[g, 0]
    for t, (on, off) in enumerate(zip(fleet.asked_on[g], fleet.asked_off[g], strict=True)):
        why_off = (
            "is fixed off" if unit.fixed_on and unit.fixed_on[t] is False else "is out of service"
        )
        why_on = "must run" if unit.must_run else f"is fixed on in period {t + 1}"
        if on and off:
            return f"Unit {unit.name} {why_on}, but it {why_off} in period {t + 1}."
        before = waits
        waits = np.minimum(waits - 1, np.where(waits[::-1] <= 0, least - 1, np.inf))
        waits[[on, off]] = np.inf
        if np.isinf(waits).all() and on:
            return (
                f"Unit {unit.name} {why_on}, but its min_down_hours keep it off until period "
                f"{t + before[0] + 1:.0f}."
            )
        if np.isinf(waits).all():
            return (
                f"Unit {unit.name} {why_off} in period {t + 1}, but its min_up_hours keep it on "
                f"for another {before[1] * hours:g} h."
            )
    return None


def _level_conflicts(case: Case) -> Iterator[str]:
    """Follows the lowest and the highest level that each storage unit can have."""
    stores = Stores(case)
    gain_mwh = stores.stored * stores.charge_mw + case.period_hours * stores.inflow_mw
    for s, unit in enumerate(stores.units):
        least, most, kept = stores.min_mwh[s], stores.capacity_mwh[s], stores.kept[s, 0]
        low, high = (least[-1], most[-1]) if unit.initial_mwh is None else [unit.initial_mwh] * 2
        for t in range(case.periods):
            low = kept * low - stores.drawn[s, 0] * stores.discharge_mw[s, t]
            high = kept * high + gain_mwh[s, t]
            if high < least[t] - _ROUNDING_MWH:
                yield _out_of_reach(unit.name, "at most", high, t, "min_mwh", least[t])
                break
            if low > most[t] + _ROUNDING_MWH:
                yield _out_of_reach(unit.name, "no less than", low, t, "capacity_mwh", most[t])
                break
            low, high = max(low, least[t]), min(high, most[t])
        else:
            if high < (final := stores.final_mwh[s, 0]) - _ROUNDING_MWH:
                key = (
                    "initial_mwh, which it must end with,"
                    if unit.final_mwh is None
                    else "final_mwh"
                )
                yield _out_of_reach(unit.name, "at most", high, t, key, final)


def _out_of_reach(name: str, side: str, mwh: float, t: int, key: str, limit_mwh: float) -> str:
    return (
        f"Storage unit {name} can hold {side} {mwh:,.6g} MWh after period {t + 1}, but its {key} "
        f"is {limit_mwh:,.6g}."
    )
