"""Start-up tiers, by matching each start with a stop (Knueven, Ostrowski and Watson).

Every start pays the coldest tier. A match with a recent stop earns back the difference.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ccts.domain.fields import Array
from ccts.domain.units import ThermalUnit
from ccts.model.commitment import Commitment
from ccts.model.fleet import ROUNDING_HOURS, Fleet
from ccts.model.program import Program
from ccts.model.terms import Index, Term

_BEFORE = -1  # The period of the stop that left a unit off before period 1.


def coldest_start_cost(unit: ThermalUnit) -> float:
    tiers = unit.startup_cost
    return tiers[-1].cost if isinstance(tiers, tuple) else tiers


def add_startup_tiers(program: Program, fleet: Fleet, commitment: Commitment) -> None:
    found = [
        _pairs(fleet, g) for g, u in enumerate(fleet.units) if isinstance(u.startup_cost, tuple)
    ]
    if not found:
        return
    unit, stopped, started, refund = (np.concatenate(part) for part in zip(*found, strict=True))
    match = program.add_columns("hot_start", refund.shape, upper=1, cost=-refund)

    periods = fleet.shape[1]
    within = stopped != _BEFORE
    for name, events, pairs, period in (
        ("start_match", commitment.start, slice(None), started),
        ("stop_match", commitment.stop, within, stopped),
    ):
        rows = (unit * periods + period)[pairs]
        terms = [Term(1, match[pairs], rows), Term(-1, events)]
        program.add_rows(name, terms, "<", 0, _among(rows, fleet.shape))
    first = [Term(1, match[~within], unit[~within])]
    program.add_rows(
        "first_match", first, "<", np.ones(len(fleet.units)), _among(unit[~within], fleet.shape[:1])
    )

    for g in np.flatnonzero([_cheaper_when_colder(each) for each in fleet.units]).tolist():
        own = unit == g
        _force_true_match(program, commitment, g, match[own], stopped[own], started[own])


def _pairs(fleet: Fleet, g: int) -> tuple[Index, Index, Index, Array]:
    """One unit's (stop, start) pairs that are too close for the coldest tier."""
    unit, periods = fleet.units[g], fleet.shape[1]
    assert isinstance(unit.startup_cost, tuple)
    after = np.array([tier.after_hours for tier in unit.startup_cost]) - ROUNDING_HOURS
    refunds = coldest_start_cost(unit) - np.array([tier.cost for tier in unit.startup_cost])

    def refund(hours_off: ArrayLike) -> Array:
        return np.asarray(refunds[(np.searchsorted(after, hours_off, side="right") - 1).clip(0)])

    waits = np.arange(int(fleet.down_periods[g, 0]), periods)
    waits = waits[waits * fleet.period_hours < after[-1]] if len(after) > 1 else waits[:0]
    stopped, wait = np.nonzero(np.add.outer(np.arange(periods), waits) < periods)
    started, hours_off = stopped + waits[wait], waits[wait] * fleet.period_hours
    if not fleet.initially_on[g, 0]:
        hours = fleet.initial_hours[g, 0] + np.arange(periods) * fleet.period_hours
        first = np.flatnonzero((hours < after[-1]) & (len(after) > 1))
        stopped = np.append(stopped, np.full(len(first), _BEFORE))
        started, hours_off = np.append(started, first), np.append(hours_off, hours[first])
    return np.full(len(started), g), stopped, started, refund(hours_off)


def _among(flat: Index, shape: tuple[int, ...]) -> NDArray[np.bool_]:
    return np.bincount(flat, minlength=int(np.prod(shape))).reshape(shape) > 0


def _cheaper_when_colder(unit: ThermalUnit) -> bool:
    tiers = unit.startup_cost
    return isinstance(tiers, tuple) and bool((np.diff([tier.cost for tier in tiers]) < 0).any())


def _force_true_match(
    program: Program, commitment: Commitment, g: int, match: Index, stopped: Index, started: Index
) -> None:
    """Where waiting is cheaper, a start would rather match an older stop than its own.

    So match(s, t) ≥ start_t + stop_s − 1 − Σ_(s<u<t) stop_u. A stop before the horizon counts as 1.
    """
    periods = np.arange(commitment.stop.shape[1])
    between = (periods > stopped[:, None]) & (periods < started[:, None])
    own_stop = periods == stopped[:, None]
    row = np.arange(len(match))[:, None]
    stops = Term(between * 1.0 - own_stop, commitment.stop[g], row)
    terms = [Term(1, match), Term(-1, commitment.start[g, started]), stops]
    program.add_rows("true_match", terms, ">", np.where(stopped == _BEFORE, 0, -1))
