"""Schedules, from the first window to the last: relax-and-fix, and fix-and-optimise."""

from collections.abc import Callable
from typing import TypeAlias

import attrs
import numpy as np

from ccts.domain.fields import Array
from ccts.model.matrix import Matrix
from ccts.model.program import Answer
from ccts.solving.horizon.timeline import Mask, Timeline, Window

Solve: TypeAlias = Callable[[Matrix, Array | None], Answer]
"""From a window's program, and perhaps a solution of it, to the best that a few nodes find."""

_STEPS_BACK = (0, 1, 3)  # In windows, from one that the choices before it have left no way through.
_LONG = 3  # A row over more windows than this keeps to the relaxation's course if it can.


class Sweep:
    """Values for all columns, which change a window at a time."""

    def __init__(self, timeline: Timeline, values: Array, solve: Solve) -> None:
        self._timeline, self._solve = timeline, solve
        self.values = values.copy()
        self._activity = timeline.matrix.rows @ values
        self._has_integers = abs(timeline.matrix.rows) @ timeline.matrix.integer > 0

    def make_whole(self, start: int, stop: int, ahead: int, duals: Array) -> bool:
        """Round a relaxation in these periods, and say whether that worked.

        The past is held, and `ahead` more periods are solved too, without integers. Beyond them, a
        unit cannot be held to a fraction, so its rows are priced. Other rows, such as a store's
        level or a total over the horizon, keep to the relaxation's course if they can.
        """
        timeline, end = self._timeline, stop + ahead
        for steps in _STEPS_BACK:
            window = self._window(start - steps * (stop - start), end)
            first, last = timeline.first[window.rows], timeline.last[window.rows]
            is_long, goes_on = last - first > _LONG * (end - start), last >= end
            has_integers = self._has_integers[window.rows]
            of_units, totals = goes_on & has_integers & ~is_long, is_long & ~has_integers
            integer = window.matrix.integer & (timeline.period[window.columns] < stop)
            for opened in (of_units, goes_on | totals):
                matrix = self._opened(window, opened, opened & totals, end, duals)
                if (answer := self._solve(attrs.evolve(matrix, integer=integer), None)).found:
                    self._move(window, answer.values)
                    return True
        return False

    def improve(self, start: int, stop: int) -> None:
        """Solve these periods of a schedule again, with all others held."""
        window = self._window(start, stop)
        before = self.values[window.columns]
        if (answer := self._solve(window.matrix, before)).objective < window.matrix.costs @ before:
            self._move(window, answer.values)

    def _opened(self, window: Window, rows: Mask, free: Mask, end: int, duals: Array) -> Matrix:
        """These rows are charged for, and ask only what no choice from `end` on could make up.

        The `free` among them ask nothing: dispatching the whole horizon afresh may still meet them.
        """
        matrix, bound = window.charging(rows, duals, self.values), rows & ~free
        fall, rise = np.where(free, np.inf, np.zeros((2, 1)))
        fall[bound], rise[bound] = self._timeline.leeway(window.rows[bound], end, self.values)
        return attrs.evolve(matrix, least=matrix.least - rise, most=matrix.most + fall)

    def _window(self, start: int, stop: int) -> Window:
        return self._timeline.window(start, stop).holding(self._activity, self.values)

    def _move(self, window: Window, values: Array) -> None:
        self._activity[window.rows] += window.matrix.rows @ (values - self.values[window.columns])
        self.values[window.columns] = values
