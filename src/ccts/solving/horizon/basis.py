"""A starting basis for a long relaxation, pieced together from those of overlapping windows.

From no basis, each pivot takes longer the longer the horizon is. The pieces disagree only where
they meet, and the solver mends that.
"""

import time

import numpy as np

from ccts.model.base import UnitModel
from ccts.model.highs import BASIC, HighsProgram
from ccts.model.highs_copy import HighsCopy
from ccts.solving.horizon.timeline import Timeline

_LEAST_PERIODS = 3_000  # With fewer, the solver is as quick by itself.
_PERIODS, _OVERLAP = 480, 24


def start_by_windows(model: UnitModel, seconds: float) -> None:
    """If the horizon is long and the solver has no basis. It does nothing if a window fails."""
    program, deadline = model.program, time.monotonic() + seconds
    is_long = program.can_be_copied and model.case.periods >= _LEAST_PERIODS
    if not (is_long and isinstance(program, HighsProgram) and program.is_cold):
        return
    timeline = Timeline(model)
    of_columns, of_rows = np.zeros_like(timeline.period), np.full_like(timeline.last, BASIC)
    no_duals, no_values = np.zeros(len(of_rows)), np.zeros(len(of_columns))
    for start in range(0, timeline.periods, _PERIODS):
        window = timeline.window(start - _OVERLAP, stop := start + _PERIODS + _OVERLAP)
        leaves = timeline.leaving(window, start - _OVERLAP, stop)
        copy = HighsCopy(window.pricing(leaves, no_duals, no_values))
        if not copy.relax(max(0, deadline - time.monotonic())).found:
            return
        columns, rows = window.columns, window.rows[~leaves]
        own_columns, own_rows = copy.basis()
        # The next window overwrites all from its own start on.
        is_own = timeline.period[columns] >= start
        of_columns[columns[is_own]] = own_columns[is_own]
        is_own = timeline.last[rows] >= start
        of_rows[rows[is_own]] = own_rows[is_own]
    program.start_at(of_columns, of_rows)
