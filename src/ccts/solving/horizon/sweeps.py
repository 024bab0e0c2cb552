"""Schedules, from the first window to the last: relax-and-fix, and fix-and-optimise."""

from collections.abc import Callable
from typing import TypeAlias

import attrs

from ccts.domain.fields import Array
from ccts.model.matrix import Matrix
from ccts.model.program import Answer
from ccts.solving.horizon.timeline import Timeline, Window

Solve: TypeAlias = Callable[[Matrix, Array | None], Answer]
"""From a window's program, and perhaps a solution of it, to the best that a few nodes find."""

_STEPS_BACK = (0, 1, 3)  # In windows, from one that the choices before it have left no way through.
_LONG = 3  # A row over more windows than this is a total, not a unit's own.


class Sweep:
    """Values for all columns, which change a window at a time."""

    def __init__(self, timeline: Timeline, values: Array, solve: Solve) -> None:
        self._timeline, self._solve = timeline, solve
        self.values = values.copy()
        self._activity = timeline.matrix.rows @ values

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
            has_integers = abs(window.matrix.rows) @ window.matrix.integer > 0
            integer = window.matrix.integer & (timeline.period[window.columns] < stop)
            for priced in (goes_on & has_integers & ~is_long, goes_on | is_long):
                matrix = window.pricing(priced, duals, self.values)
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

    def _window(self, start: int, stop: int) -> Window:
        return self._timeline.window(start, stop).holding(self._activity, self.values)

    def _move(self, window: Window, values: Array) -> None:
        self._activity[window.rows] += window.matrix.rows @ (values - self.values[window.columns])
        self.values[window.columns] = values
