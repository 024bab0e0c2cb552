"""On, start and stop: (6)–(9), in the tight form of Rajan and Takriti."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ccts.domain.fields import Array
from ccts.model.fleet import Fleet
from ccts.model.program import Program
from ccts.model.terms import ABSENT, Index, Term, lagged


class Commitment(NamedTuple):
    """The binaries o, u and v, each as (units, periods)."""

    on: Index
    start: Index
    stop: Index


def add_commitment(
    program: Program,
    fleet: Fleet,
    start_cost: Array,
    given: NDArray[np.bool_] | None = None,
) -> Commitment:
    """If it is `given` which units are on, the columns are fixed to that."""
    free = fleet.first_period & ~fleet.has_initial
    too_high_to_stop = fleet.first_period & (fleet.initial_mw > fleet.shutdown_mw + 1e-9)
    ranges: list[tuple[ArrayLike, ArrayLike]]
    ranges = [(fleet.held_on, ~fleet.held_off), (False, ~free), (False, ~(free | too_high_to_stop))]
    if given is not None:
        before = np.hstack([fleet.initially_on, given[:, :-1]])
        ranges = [(x, x) for x in (given, given & ~before & ~free, before & ~given & ~free)]
    costs = fleet.on_cost, start_cost, fleet.column(lambda unit: unit.shutdown_cost)
    on, start, stop = (
        program.add_columns(name, fleet.shape, lower=low, upper=high, cost=cost, integer=True)
        for name, (low, high), cost in zip(Commitment._fields, ranges, costs, strict=True)
    )
    _add_extra_costs(program, fleet, Commitment(on, start, stop))

    change = [Term(1, on), Term(-1, lagged(on, 1)), Term(-1, start), Term(1, stop)]
    program.add_rows("switch", change, "=", fleet.first_period & fleet.initially_on, ~free)
    program.add_rows("min_up", [*_recent(start, fleet.up_periods), Term(-1, on)], "<", 0)
    program.add_rows("min_down", [*_recent(stop, fleet.down_periods), Term(1, on)], "<", 1)
    return Commitment(on, start, stop)


def add_unlinked_commitment(program: Program, fleet: Fleet) -> Commitment:
    """A relaxation in which each period stands alone, and only running costs anything."""
    low, high = fleet.held_on, ~fleet.held_off
    on = program.add_columns("on", fleet.shape, lower=low, upper=high, cost=fleet.on_cost)
    commitment = Commitment(on, *np.full((2, *fleet.shape), ABSENT))
    _add_extra_costs(program, fleet, commitment)
    return commitment


def _add_extra_costs(program: Program, fleet: Fleet, commitment: Commitment) -> None:
    fleet.extra.charge(program, "output_mwh", commitment.on, fleet.min_mw)
    fleet.extra.charge(program, "on_hour", commitment.on)
    fleet.extra.charge(program, "start", commitment.start)
    fleet.extra.charge(program, "stop", commitment.stop)


def _recent(events: Index, window: Array) -> list[Term]:
    """The sum of each unit's events over its last `window` periods."""
    return [Term(lag < window, lagged(events, lag)) for lag in range(int(window.max(initial=0)))]
