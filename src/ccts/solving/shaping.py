"""Spreading a group's risk over its rows at the least cost, for samples too large to write out.

Each step shows the model how many scenarios each row would break if it alone moved, and lets
the model choose levels within that budget. So the choice respects ramps, lines and minimum
outputs. It is a heuristic: the levels are feasible on the sample, but not proven the best.
"""

import contextlib
import math
from collections.abc import Iterator

import attrs
import numpy as np

from ccts.domain.fields import Array
from ccts.model.budget import RiskBudget
from ccts.model.builder import CommitmentModel
from ccts.model.program import Answer
from ccts.policies.tails import Tail
from ccts.solving.control import Control, halfway_to
from ccts.solving.neighbourhoods import settled
from ccts.solving.search import Search

_STEPS = 10
_COMMITMENTS = 4
_DAMPING = 0.7  # All rows move at once, so whole steps would overshoot.


class Shaper:
    """Chooses a level for each row, together with a commitment that can meet them."""

    def __init__(
        self, model: CommitmentModel, tails: list[Tail], gap: float, control: Control
    ) -> None:
        assert model.chance is not None
        self._model, self._chance, self._program = model, model.chance, model.program
        self._gap, self._control = gap, control
        self._tails = [tail for tail in tails if tail.has_choice]
        self.floors_mw = np.concatenate([tail.floor_mw for tail in tails])
        self.levels_mw = self._levelled(np.full(len(self.floors_mw), np.inf))
        """The best levels so far. They break no more scenarios than are allowed."""
        self.dispatch: Answer | None = None
        """A solution that meets them, if one was found."""
        self._centre_mw = self.levels_mw
        self._overdraft = 0.0
        """By how many scenarios the last step could not keep within the budget."""
        self._supports: list[tuple[float, Array]] = []

    @property
    def bound(self) -> float:
        """On the cost of meeting `levels_mw`.

        The relaxation's cost is convex in the levels, so each step's duals give a plane below it.
        """
        planes = (cost + float(prices @ self.levels_mw) for cost, prices in self._supports)
        return max(planes, default=-math.inf)

    def run(self) -> None:
        if not self._tails:
            return
        self._control.say("Spreading the risk")
        self._chance.require(self.floors_mw)
        if not (relaxed := self._step(self._control, whole=True)).found:
            return
        if self._program.is_large:  # Each further relaxation would take as long as the first.
            columns = settled(self._model, relaxed.values)
            with self._program.fixed(columns, relaxed.values[columns].round()):
                self._fit(whole=False)
        if self.dispatch is None:
            self._fit(whole=True)

    def refine(self, commitment: Answer) -> None:
        """Fit the levels to the integers of a solution."""
        integers = np.flatnonzero(self._program.integer)
        self._chance.require(self.floors_mw)
        self._overdraft = 0.0
        held_back, previous = np.zeros(len(self._tails)), commitment.objective
        # Time running out must not cost a commitment that has already been found.
        unhurried = attrs.evolve(self._control, deadline=math.inf)
        with self._program.fixed(integers, commitment.values[integers].round()):
            for _ in range(_STEPS):
                owed, answer = self._overdraft, self._step(unhurried, held_back)
                if not answer.found or self._stuck(owed):
                    return
                totals = self._totals(answer)
                over = np.array([t.broken(totals[t.group]) - t.allowed for t in self._tails])
                held_back = (held_back + over).clip(0) * (not self._overdraft)
                settling, previous = (
                    self._alike(previous, answer.objective, 1 / 20),
                    answer.objective,
                )
                if (over > 0).any():
                    continue
                if self.dispatch is None or answer.objective < self.dispatch.objective:
                    self.dispatch = answer
                    self.levels_mw = np.minimum(totals, self._levelled(totals))
                if settling:
                    return

    def _fit(self, *, whole: bool) -> None:
        previous = math.inf
        for _ in range(_STEPS):
            owed, cost = self._overdraft, self._step(self._control, whole=whole).objective
            if self._stuck(owed) or (not self._overdraft and self._alike(previous, cost, 1 / 4)):
                break
            previous = cost
        if self._overdraft:  # Not even the relaxation can keep the promise.
            return
        for _ in range(_COMMITMENTS):
            if (foreseen := self._commit()) is None:
                return
            before, owed = self.dispatch, self._overdraft
            self.refine(foreseen)
            if self.dispatch is None:
                if self._stuck(owed):
                    return
                continue
            # If the budget foresaw the cost, it also ranked the commitments rightly.
            if self.dispatch is before or self._alike(
                self.dispatch.objective, foreseen.objective, 1
            ):
                return

    def _commit(self) -> Answer | None:
        control = attrs.evolve(self._control, deadline=halfway_to(self._control.deadline))
        with self._budgeted():
            # The levels inherit this commitment's faults, so a quick first try aims closer.
            search = Search(self._model, self._gap / 4, control)
            relaxed = search.relax(self._gap / 10)
            if relaxed.found:
                search.prove(relaxed.bound)
                search.round(relaxed, slice(1))
                search.gap = self._gap
                search.round(relaxed, slice(1, None))
                if self._program.has_many_integers:  # A hard proof is made once, at the end.
                    search.gap = min(0.5, 10 * self._gap)
                search.branch()
        return search.best

    def _step(
        self, control: Control, held_back: Array | float = 0.0, *, whole: bool = False
    ) -> Answer:
        """`whole` says that nothing is fixed, so that the step also gives a bound."""
        with self._budgeted(held_back) as budgets:
            answer = Search(self._model, self._gap, control).relax(self._gap / 10)
        if not answer.found:
            return answer
        self._centre_mw = self._centre_mw + _DAMPING * (self._totals(answer) - self._centre_mw)
        self._overdraft = sum(budget.overdraft(answer.values) for budget in budgets)
        if whole and not self._overdraft:
            prices = self._chance.row_prices(answer.duals).clip(0)
            paid = float(prices @ answer.values[self._chance.levels])
            self._supports.append((answer.bound - paid, prices))
        return answer

    @contextlib.contextmanager
    def _budgeted(self, held_back: Array | float = 0.0) -> Iterator[list[RiskBudget]]:
        budgets = []
        spares = np.broadcast_to(held_back, len(self._tails))
        for tail, spare in zip(self._tails, spares, strict=True):
            curves, shared = tail.local_curves(self._centre_mw[tail.group])
            levels, allowed = self._chance.levels[tail.group], tail.allowed - shared - spare
            price = 10 * self._model.cost_scale / tail.allowed
            budgets.append(RiskBudget(self._program, levels, curves, allowed, price))
        yield budgets
        for budget in budgets:
            budget.lift()

    def _stuck(self, overdraft_before: float) -> bool:
        return 0 < 0.8 * overdraft_before < self._overdraft

    def _alike(self, one: float, other: float, share_of_gap: float) -> bool:
        return math.isclose(one, other, rel_tol=share_of_gap * self._gap)

    def _totals(self, answer: Answer) -> Array:
        return self._chance.rows.totals(answer.values[self._model.wind.committed])

    def _levelled(self, levels_mw: Array) -> Array:
        levelled = self.floors_mw.copy()
        for tail in self._tails:
            levelled[tail.group] = tail.levelled(levels_mw[tail.group])
        return levelled
