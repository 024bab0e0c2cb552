"""Spinning reserve: the paper's (15), or pglib-uc's headroom."""

import numpy as np

from ccts.domain.case import Case
from ccts.model.fleet import Fleet
from ccts.model.program import Program
from ccts.model.slack import Slacks
from ccts.model.terms import Index, Term


def add_reserve(
    program: Program, case: Case, fleet: Fleet, on: Index, slacks: Slacks
) -> Index | None:
    """Each unit's spare output, if the rule has any."""
    if case.reserve is None:
        return None
    required = case.table([case.reserve.requirement_mw])[0]
    period = np.arange(case.periods)
    spare = None
    if case.reserve.type == "capacity":
        held = Term(fleet.min_mw + fleet.ceiling_mw, on, period)
        required = required + case.table(bus.load_mw for bus in case.grid.buses).sum(axis=0)
    elif required.any():
        spare = program.add_columns("spare", fleet.shape, upper=fleet.span_mw)
        held = Term(1, spare, period)
    else:
        return None
    program.add_rows("reserve", [held, Term(1, slacks.of("reserve", period.shape))], ">", required)
    return spare
