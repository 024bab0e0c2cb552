"""On, start and stop: (6)–(9), in the tight form of Rajan and Takriti."""

from typing import NamedTuple

import numpy as np

from ccts.domain.fields import Array
from ccts.model.fleet import Fleet
from ccts.model.program import Program
from ccts.model.terms import Index, Term, lagged


class Commitment(NamedTuple):
    """The binaries o, u and v, each as (units, periods)."""

    on: Index
    start: Index
    stop: Index


def add_commitment(program: Program, fleet: Fleet, on_cost: Array, start_cost: Array) -> Commitment:
    owed = np.arange(fleet.shape[1]) < fleet.owed_periods
    held_on = fleet.must_run | (owed & fleet.initially_on)
    held_off = owed & ~fleet.initially_on
    free = fleet.first_period & ~fleet.has_initial
    too_high_to_stop = fleet.first_period & (fleet.initial_mw > fleet.shutdown_mw + 1e-9)
    stop_cost = fleet.column(lambda unit: unit.shutdown_cost)

    def binaries(name: str, lower: object, upper: object, cost: Array) -> Index:
        bounds = {"lower": np.asarray(lower), "upper": np.asarray(upper)}
        return program.add_columns(name, fleet.shape, **bounds, cost=cost, integer=True)

    on = binaries("on", held_on, ~held_off, on_cost)
    start = binaries("start", False, ~free, start_cost)
    stop = binaries("stop", False, ~(free | too_high_to_stop), stop_cost)

    change = [Term(1, on), Term(-1, lagged(on, 1)), Term(-1, start), Term(1, stop)]
    program.add_rows("switch", change, "=", fleet.first_period & fleet.initially_on, ~free)
    program.add_rows("min_up", [*_recent(start, fleet.up_periods), Term(-1, on)], "<", 0)
    program.add_rows("min_down", [*_recent(stop, fleet.down_periods), Term(1, on)], "<", 1)
    return Commitment(on, start, stop)


def add_unlinked_commitment(program: Program, fleet: Fleet) -> Commitment:
    """A relaxation in which each period stands alone, and only running costs anything."""
    on_cost = fleet.curves.minimum_cost * fleet.period_hours
    on = program.add_columns("on", fleet.shape, upper=1, cost=on_cost)
    start, stop = (program.add_columns(name, fleet.shape, upper=1) for name in ("start", "stop"))
    return Commitment(on, start, stop)


def _recent(events: Index, window: Array) -> list[Term]:
    """The sum of each unit's events over its last `window` periods."""
    return [Term(lag < window, lagged(events, lag)) for lag in range(int(window.max(initial=0)))]
