"""Spreading a group's risk over its rows at the least cost, for samples too large to write out.

Each step shows the model how many scenarios each row would break if it alone moved, and lets
the model choose levels within that budget. So the choice respects ramps, lines and minimum
outputs. It is a heuristic: what it returns is feasible on the sample, and proves nothing.
"""

import contextlib
import math
from collections.abc import Iterator

import numpy as np

from ccts.domain.fields import Array
from ccts.model.budget import RiskBudget
from ccts.model.builder import CommitmentModel
from ccts.model.program import Answer
from ccts.policies.tails import Tail
from ccts.solving.control import Control
from ccts.solving.search import Search

_RELAXED_STEPS = 4
_FIXED_STEPS = 10
_COMMITMENTS = 4
_STEP = 0.7  # All rows move at once, so whole steps would overshoot.


class Shaper:
    """Chooses a level for each row, together with a commitment that can meet them."""

    def __init__(
        self, model: CommitmentModel, tails: list[Tail], gap: float, control: Control
    ) -> None:
        assert model.chance is not None
        self._model, self._chance = model, model.chance
        self._gap, self._control = gap, control
        self._tails = [tail for tail in tails if tail.has_choice]
        self.floors_mw = np.concatenate([tail.floor_mw for tail in tails])
        self.levels_mw = self._levelled(np.full(len(self.floors_mw), np.inf))
        """The best levels so far. They break no more scenarios than are allowed."""
        self.dispatch: Answer | None = None
        """A solution that meets them, if one was found."""
        self._centre_mw = self.levels_mw
        self._cost_scale = 1.0

    def run(self) -> None:
        if not self._tails:
            return
        self._control.say("Spreading the risk")
        self._chance.require(self.floors_mw)
        relaxed = self._search().relax(self._gap)
        if not relaxed.found:
            return
        shortage = self._model.wind.penalty * self._model.wind.shortage.sorted_mw[-1]
        self._cost_scale += abs(relaxed.objective) + float(shortage.sum())
        for _ in range(_RELAXED_STEPS):
            with self._budgeted():
                self._step()
        for _ in range(_COMMITMENTS):
            if (foreseen := self._commit()) is None:
                return
            before = self.dispatch
            self.refine(foreseen.values)
            if self.dispatch is None:
                continue
            # If the budget foresaw the cost, it also ranked the commitments rightly.
            surprise = abs(self.dispatch.objective - foreseen.objective)
            if self.dispatch is before or surprise <= self._gap * abs(foreseen.objective):
                return

    def refine(self, values: Array) -> None:
        """Fit the levels to the integers of `values`."""
        program = self._model.program
        integers = np.flatnonzero(program.integer)
        self._chance.require(self.floors_mw)
        held_back, previous = np.zeros(len(self._tails)), math.inf
        with program.fixed(integers, values[integers].round()):
            for _ in range(_FIXED_STEPS):
                with self._budgeted(held_back):
                    answer, totals = self._step()
                if not answer.found:
                    return
                over = np.array([t.broken(totals[t.group]) - t.allowed for t in self._tails])
                held_back = (held_back + over).clip(0)
                if (over > 0).any():
                    continue
                if self.dispatch is None or answer.objective < self.dispatch.objective:
                    self.dispatch = answer
                    self.levels_mw = np.minimum(totals, self._levelled(totals))
                if abs(previous - answer.objective) <= self._gap / 20 * abs(answer.objective):
                    return
                previous = answer.objective

    def _commit(self) -> Answer | None:
        with self._budgeted():
            # The levels inherit this commitment's faults, so a quick first try aims closer.
            search = Search(self._model, self._gap / 4, self._control)
            relaxed = search.relax(self._gap / 10)
            if relaxed.found:
                search.prove(relaxed.bound)
                search.round(relaxed, slice(1))
                search.gap = self._gap
                search.round(relaxed, slice(1, None))
                search.branch()
        return search.best

    def _step(self) -> tuple[Answer, Array]:
        answer = self._search().relax(self._gap / 10)
        if not answer.found:
            return answer, self._centre_mw
        totals = self._chance.rows.totals(answer.values[self._model.wind.committed])
        self._centre_mw = self._centre_mw + _STEP * (totals - self._centre_mw)
        return answer, totals

    @contextlib.contextmanager
    def _budgeted(self, held_back: Array | float = 0.0) -> Iterator[None]:
        budgets = []
        for tail, spare in zip(
            self._tails, np.broadcast_to(held_back, len(self._tails)), strict=True
        ):
            curves, shared = tail.local_curves(self._centre_mw[tail.group])
            levels, allowed = self._chance.levels[tail.group], tail.allowed - shared - spare
            price = 10 * self._cost_scale / tail.allowed
            budgets.append(RiskBudget(self._model.program, levels, curves, allowed, price))
        yield
        for budget in budgets:
            budget.lift()

    def _levelled(self, levels_mw: Array) -> Array:
        levelled = self.floors_mw.copy()
        for tail in self._tails:
            levelled[tail.group] = tail.levelled(levels_mw[tail.group])
        return levelled

    def _search(self) -> Search:
        return Search(self._model, self._gap, self._control)
