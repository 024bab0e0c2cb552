"""The windows' part in a search. What they leave open goes to the solver's own branch and cut."""

import contextlib
import functools
import math
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from ccts.domain.fields import Array
from ccts.model.base import UnitModel
from ccts.model.highs_copy import HighsCopy
from ccts.model.matrix import Matrix
from ccts.model.program import Answer
from ccts.model.reduction import reduced
from ccts.solving.horizon.sweeps import Sweep
from ccts.solving.horizon.timeline import Timeline
from ccts.solving.neighbourhoods import fractional

if TYPE_CHECKING:
    from ccts.solving.search import Search

_DAY = 24  # In hours, and at least as many periods.
_LONG = 7  # In days.
_LEAST_CHOICES = 1_000  # Units times periods. With fewer, the solver does better on the whole.
_NODES = 200  # For a window. A limit on work, not time, so that one seed gives one result.
_MANY_INTEGERS = 1_000  # In a window: a day of 14 units.
_TRIES = 5  # At a first schedule. Each knows of the line limits that the last one broke.
_PACE = 0.75  # The share of the time left that a first schedule may take.


def is_long(model: UnitModel) -> bool:
    """Whether windows pay."""
    is_small = model.commitment.on.size < _LEAST_CHOICES
    is_short = model.case.periods < _LONG * _day(model)
    return model.program.can_be_copied and not (is_short or is_small)


def _day(model: UnitModel) -> int:
    return math.ceil(_DAY / min(1, model.case.period_hours))


class Windows:
    """Gives a search schedules and bounds, from the optimum of its relaxation."""

    def __init__(self, search: "Search[Any]", relaxed: Answer) -> None:
        self._search, self._relaxed, self._model = search, relaxed, search.model
        self._day, self._periods = _day(search.model), search.model.case.periods
        self.is_infeasible = False
        """Whether some window has been proven to have no schedule, whatever the others do."""
        self._was_hasty = False

    def round(self) -> None:
        """Look for a first schedule."""
        search, program = self._search, self._model.program
        if search.best is not None:
            return
        search.control.say("Rounding the relaxation, window by window")
        self._model.surround(self._relaxed.values, tangents=True)
        with contextlib.suppress(TimeoutError):
            for _ in range(_TRIES):
                size = program.row_count, program.integer.sum()
                if (values := self._rounded()) is None:
                    return
                self._model.surround(values, tangents=False)
                search.consider(program.settled(values))
                if search.best is not None or size == (program.row_count, program.integer.sum()):
                    return

    def close(self) -> None:
        """Raise the bound and improve the schedule in turn, in windows of growing length."""
        length = 2 * self._day
        steps = (self._improve, self._bound) if self._was_hasty else (self._bound, self._improve)
        with contextlib.suppress(TimeoutError):
            while self._search.best is not None and 2 * length <= self._periods:
                for step in steps:
                    if self._search.closed:
                        return
                    step(length)
                length *= 2

    def _rounded(self) -> Array | None:
        timeline, day = Timeline(self._model), self._day
        control, duals = self._search.control, timeline.padded(self._relaxed.duals)
        if (begun := self._with_lasting_choices(timeline)) is None:
            return None
        seconds = control.seconds()

        def solve(matrix: Matrix, _: Array | None) -> Answer:
            """Only a sweep that reaches the last day gives a schedule, so a late one hurries."""
            due = _PACE * min(1, (start + day) / self._periods)
            is_late = control.seconds() < (1 - due) * seconds
            self._was_hasty |= is_late
            return self._solve_quickly(matrix, hasty=is_late)

        sweep = Sweep(*begun, solve)
        for start in range(0, self._periods, day):
            if not sweep.make_whole(start, start + day, day // 2, duals):
                _, alone = timeline.alone(start - day, start + 2 * day, duals, sweep.values)
                free = attrs.evolve(alone, costs=np.zeros(len(alone.costs)))
                self.is_infeasible = self._solve(free, None).stop == "infeasible"
                return None
        return sweep.values

    def _with_lasting_choices(self, timeline: Timeline) -> tuple[Timeline, Array] | None:
        """The program and its relaxation, with those integers fixed that no one day can choose."""
        is_lasting, values = timeline.lasting(self._day), self._relaxed.values
        if (is_lasting & fractional(self._model, values)).any():
            matrix = attrs.evolve(timeline.matrix, integer=is_lasting)
            if not (answer := self._solve_quickly(matrix, hasty=True)).found:
                return None
            values = answer.values
        columns = np.flatnonzero(is_lasting)
        return timeline.fixing(columns, values[columns].round()), values

    def _bound(self, length: int) -> None:
        """The Lagrangian bound, with the rows between windows priced at the relaxation's duals.

        At those prices the relaxation's optimum is also each window's. So whatever is proven of a
        window above its cost there adds to the relaxation's bound, and one can stop at any window.
        """
        search, relaxed, timeline = self._search, self._relaxed, Timeline(self._model)
        search.control.say("Bounding the cost, window by window")
        bound, duals = relaxed.bound, timeline.padded(relaxed.duals)
        for start in range(0, self._periods, length):
            columns, matrix = timeline.alone(start, start + length, duals, relaxed.values)
            before = matrix.constant + float(matrix.costs @ relaxed.values[columns])
            bound += max(0, self._solve(matrix, None).bound - before)
            search.prove(bound)
            if search.closed:
                return

    def _improve(self, length: int) -> None:
        search = self._search
        assert search.best is not None
        search.control.say("Improving the schedule, window by window")
        if len(search.best.values) < len(self._relaxed.values):  # The model has grown since.
            return
        self._model.surround(search.best.values, tangents=False)
        sweep = Sweep(Timeline(self._model), search.best.values, self._solve)
        with contextlib.suppress(TimeoutError):  # What has been gained by then is kept.
            for start in range(-length // 4, self._periods, length):  # Across the earlier seams.
                sweep.improve(start, start + length)
        integer = self._model.program.integer
        if (sweep.values - search.best.values)[integer].round().any():
            search.consider(self._model.program.settled(sweep.values))

    def _solve_quickly(self, matrix: Matrix, *, hasty: bool) -> Answer:
        """In haste or among many integers, first try keeping those that the relaxation has whole.

        In haste, any solution will do. Otherwise the best one may take a third of the time left.
        """
        solve = functools.partial(
            self._solve, share=1 if hasty else 1 / 3, target=math.inf if hasty else -math.inf
        )
        if hasty or matrix.integer.sum() > _MANY_INTEGERS:
            relaxed = self._solve(attrs.evolve(matrix, integer=np.zeros_like(matrix.integer)), None)
            if not relaxed.found:
                return relaxed
            whole = relaxed.values.round()
            kept = np.flatnonzero(matrix.integer & (abs(relaxed.values - whole) <= 1e-6))
            part = reduced(matrix.fixing(kept, whole[kept]))
            if (answer := solve(part.matrix, None)).found:
                return attrs.evolve(answer, values=part.expanded(answer.values))
        return solve(matrix, None)

    def _solve(
        self, matrix: Matrix, start: Array | None, *, share: float = 1, target: float = -math.inf
    ) -> Answer:
        """In this `share` of the time left. Raises `TimeoutError` if there is none."""
        search = self._search
        if not (seconds := share * search.control.seconds()):
            raise TimeoutError
        search.report()
        copy = HighsCopy(matrix)
        if (stopped := search.control.stopped) is not None:
            copy.watcher = lambda _cost, _bound: stopped()
        return copy.branch(seconds, search.gap / 4, start=start, target=target, nodes=_NODES)
