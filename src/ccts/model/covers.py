"""Knapsack rows on the commitment alone, one pair per period.

The other rows imply them, so the relaxation does not change. But a solver derives its cover and
rounding cuts from single rows, and from these it closes much of the gap at the root.
"""

import numpy as np

from ccts.domain.case import Case
from ccts.model.commitment import Commitment
from ccts.model.fleet import Fleet
from ccts.model.program import Program
from ccts.model.terms import Index, Term, lagged


def add_covers(
    program: Program,
    case: Case,
    fleet: Fleet,
    commitment: Commitment,
    others: list[tuple[float, Index]],
    holds_reserve: bool,
) -> Index:
    """The units that are on can rise to meet the net load, and can fall to make room for it.

    `others` are the columns of all else that supplies power, or with a sign of −1 takes it. DC
    links lose their least in the first row, and their most in the second. Returns the rows, as
    (2, periods).
    """
    grid, period = case.grid, np.arange(case.periods)
    on, start, stop = commitment
    load = case.table(bus.load_mw for bus in grid.buses).sum(axis=0)
    rest = [Term(sign, columns, period) for sign, columns in others]

    need = load + sum(link.loss_mw + link.loss_fraction * link.min_mw for link in grid.dc_links)
    need -= case.table(unit.max_mw for unit in grid.renewable_units).sum(axis=0)
    if holds_reserve and case.reserve is not None and case.reserve.type == "headroom":
        need += case.table([case.reserve.requirement_mw])[0]
    most = [
        Term(fleet.min_mw + fleet.ceiling_mw, on, period),
        Term((fleet.startup_mw - fleet.ceiling_mw).clip(max=0), start, period),
        Term(
            (fleet.shutdown_mw - fleet.ceiling_mw).clip(max=0) * (fleet.up_periods > 1),
            lagged(stop, -1),
            period,
        ),
    ]
    cover = program.add_rows("cover", [*most, *rest], ">", need)

    room = load + sum(link.loss_mw + link.loss_fraction * link.max_mw for link in grid.dc_links)
    room -= case.table(unit.min_mw for unit in grid.renewable_units).sum(axis=0)
    least = Term(fleet.min_mw + fleet.floor_mw, on, period)
    return np.stack([cover, program.add_rows("packing", [least, *rest], "<", room)])
