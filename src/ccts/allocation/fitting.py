"""Iterative risk allocation, for samples too large to write out.

Each step shows the model how many scenarios each row would break if it alone moved from a centre,
and lets the model choose levels within the allowance. So the choice respects ramps, lines and
minimum outputs. It is a local search: the levels are feasible on the sample, not proven the best.
"""

import contextlib
import math
from collections.abc import Iterator
from typing import Any, Literal, TypeAlias

import attrs
import numpy as np

from ccts.allocation.budget import Jumps, RiskBudget
from ccts.allocation.tails import Tail
from ccts.domain.fields import Array
from ccts.model.base import UnitModel
from ccts.model.program import Answer
from ccts.solving.control import Control, halfway_to
from ccts.solving.neighbourhoods import settled
from ccts.solving.search import Search

_STEPS = 10
_COMMITMENTS = 4
_DAMPING = 0.7  # All rows move at once, so whole steps would overshoot.

Ending: TypeAlias = Literal["fitted", "stalled", "out of time"]


@attrs.frozen(eq=False)
class Fit:
    """Levels that break no more scenarios than are allowed, and a solution that meets them."""

    levels_mw: Array
    dispatch: Answer


class Allocator:
    """Chooses a level for each row, together with a commitment that can meet them."""

    def __init__(self, model: UnitModel, tails: list[Tail], gap: float, control: Control) -> None:
        assert model.chance is not None
        self._model, self._chance, self._program = model, model.chance, model.program
        self._gap, self._control = gap, control
        self._tails = [tail for tail in tails if tail.has_choice]
        self._jumps = [Jumps(self._program, tail.jumps_mw) for tail in self._tails]
        self._passed = np.concatenate([np.zeros(0, int), *(each.passed for each in self._jumps)])
        self.floors_mw: Array = np.full(len(self._chance.levels), -np.inf)
        for tail in tails:
            self.floors_mw[tail.group] = tail.floor_mw
        self._centre_mw = self._rescaled(np.full(len(self.floors_mw), np.inf))
        """Where the search stands. At first, all rows of a group take the same risk."""
        self._best: Fit | None = None
        self._excess = 0.0
        """By how many scenarios the last step could not keep within the allowance."""
        self._out_of_time = self._floors_fail = self._safe = False
        self._planes: list[tuple[float, Array]] = []

    @property
    def is_exact(self) -> bool:
        """Whether the floors settle the matter: they are the levels, or nothing can meet them."""
        return not self._tails or self._floors_fail

    @property
    def may_be_trapped(self) -> bool:
        """Whether better levels may lie across several jumps at once, where no step looks."""
        if self.is_exact or not len(self._passed):
            return False
        return self._best is None or any(tail.is_clustered for tail in self._tails)

    def run(self) -> Ending:
        if not self._tails:
            return "fitted"
        self._control.say("Allocating the risk")
        self._chance.require(self.floors_mw)
        if not (relaxed := self._relaxed_step(whole=True)).found:
            self._floors_fail = relaxed.stop == "infeasible"
            return self._ending
        if self._program.is_large:  # Each further relaxation would take as long as the first.
            columns = settled(self._model, relaxed.values)
            with self._program.fixed(columns, relaxed.values[columns].round()):
                self._fit(whole=False)
        if self._ending == "stalled":
            self._fit(whole=True)
        return self._ending

    def restart(self, totals_mw: Array | None) -> Ending:
        """Search again, from just above these totals or else from equal risks."""
        self._chance.require(self.floors_mw)
        self._excess = 0.0
        if totals_mw is None:
            self._centre_mw = self._rescaled(np.full(len(self.floors_mw), np.inf))
        else:
            self._centre_mw = np.maximum(totals_mw, self.floors_mw)
            for tail in self._tails:
                self._centre_mw[tail.group] = tail.raised(self._centre_mw[tail.group])
        for safe in (True, False):  # First steps that cannot overshoot, then longer ones.
            self._safe = safe
            self._fit_commitments()
        return self._ending

    def hand_over(self, search: Search[Any]) -> Array:
        """Hold the search to the best levels, and give it their solution. Returns the levels."""
        levels_mw = self._rescaled(self._centre_mw) if self._best is None else self._best.levels_mw
        levels_mw = self._chance.require(levels_mw)
        if self._best is not None:
            search.consider(self._best.dispatch.values)
        return levels_mw

    def bound(self, levels_mw: Array) -> float:
        """On the cost of meeting these levels.

        The relaxation's cost is convex in the levels, so each step's duals give a plane below it.
        """
        planes = (cost + float(prices @ levels_mw) for cost, prices in self._planes)
        return max(planes, default=-math.inf)

    @property
    def _ending(self) -> Ending:
        if self._out_of_time:
            return "out of time"
        return "stalled" if self._best is None else "fitted"

    def _rescaled(self, levels_mw: Array) -> Array:
        """Levels in the same proportions that use up the allowance."""
        rescaled = self.floors_mw.copy()
        for tail in self._tails:
            rescaled[tail.group] = tail.rescaled(levels_mw[tail.group])
        return rescaled

    def _fit(self, *, whole: bool) -> None:
        previous = math.inf
        for _ in range(_STEPS):
            before, answer = self._excess, self._relaxed_step(whole=whole)
            if not answer.found or self._stuck(before):
                break
            if not self._excess and self._alike(previous, answer.objective, 1 / 4):
                break
            previous = answer.objective
        if self._excess:  # Not even the relaxation keeps within the allowance.
            return
        self._fit_commitments()

    def _fit_commitments(self) -> None:
        for _ in range(_COMMITMENTS):
            if (foreseen := self._commit()) is None:
                return
            incumbent, before = self._best, self._excess
            self.refine(foreseen)
            if self._best is None:
                if self._stuck(before):
                    return
            # If the budget foresaw the cost, it also ranked the commitments rightly.
            elif self._best is incumbent or self._alike(
                self._best.dispatch.objective, foreseen.objective, 1
            ):
                return

    def _commit(self) -> Answer | None:
        control = attrs.evolve(self._control, deadline=halfway_to(self._control.deadline))
        with self._budgeted():
            # The levels inherit this commitment's faults, so a quick first try aims closer.
            # In a large program, no try is quick that aims closer than it can come.
            search = Search(self._model, self._gap / (1 if self._program.is_large else 4), control)
            relaxed = search.relax(self._gap / 10)
            status = search.status(relaxed.stop)
            if relaxed.found:
                search.prove(relaxed.bound)
                search.round(relaxed, slice(1))
                search.gap = self._gap
                search.round(relaxed, slice(1, None))
                if self._program.has_many_integers:  # A hard proof is made once, at the end.
                    search.gap = min(0.5, 10 * self._gap)
                status = search.branch()
        self._out_of_time |= status in ("feasible", "no-solution") or not control.seconds()
        return search.best

    def refine(self, commitment: Answer) -> None:
        """Fit the levels to the commitment of a solution."""
        integers = np.setdiff1d(self._program.discrete, self._passed)
        self._chance.require(self.floors_mw)
        self._excess = 0.0
        margin, previous = np.zeros(len(self._tails)), commitment.objective
        with self._program.fixed(integers, commitment.values[integers].round()):
            for _ in range(_STEPS):
                before, answer = self._excess, self._exact_step(margin)
                if not answer.found or self._stuck(before):
                    return
                totals = self._totals(answer)
                over = np.array([t.broken(totals[t.group]) - t.allowed for t in self._tails])
                margin = (margin + over).clip(0) * (not self._excess)
                settling, previous = self._alike(previous, answer.objective, 0.05), answer.objective
                if (over > 0).any():
                    continue
                if self._best is None or answer.objective < self._best.dispatch.objective:
                    self._best = Fit(np.minimum(totals, self._rescaled(totals)), answer)
                if settling:
                    return

    def _relaxed_step(self, *, whole: bool) -> Answer:
        """`whole` says that nothing is fixed, so that the step also gives a bound."""
        with self._budgeted() as budgets:
            answer = Search(self._model, self._gap, self._control).relax(self._gap / 10)
        self._out_of_time |= answer.stop == "limit"
        self._move(answer, budgets, _DAMPING)
        if answer.found and whole and not self._excess:
            prices = self._chance.row_prices(answer.duals).clip(0)
            paid = float(prices @ answer.values[self._chance.levels])
            self._planes.append((answer.bound - paid, prices))
        return answer

    def _exact_step(self, margin: Array) -> Answer:
        """With the commitment fixed, jumps whole, and `margin` scenarios of each group unspent."""
        # Time running out must not cost a commitment that has already been found.
        with self._budgeted(margin) as budgets:
            search = Search(self._model, self._gap, self._control.unhurried())
            answer = search.relax(self._gap / 10)
            if answer.found and len(self._passed):
                answer = search.branch_briefly(answer) or Answer("infeasible")
        # Halfway across a jump is nowhere that a solution could stand.
        self._move(answer, budgets, 1 if len(self._passed) else _DAMPING)
        return answer

    def _move(self, answer: Answer, budgets: list[RiskBudget], share: float) -> None:
        if answer.found:
            centre_mw = np.where(self._centre_mw > -np.inf, self._centre_mw, 0)  # Rows of no tail.
            self._centre_mw = centre_mw + share * (self._totals(answer) - centre_mw)
            self._excess = sum(budget.excess(answer.values) for budget in budgets)

    @contextlib.contextmanager
    def _budgeted(self, margin: Array | float = 0.0) -> Iterator[list[RiskBudget]]:
        budgets = []
        margins = np.broadcast_to(margin, len(self._tails))
        for tail, jumps, unspent in zip(self._tails, self._jumps, margins, strict=True):
            curves, shared = tail.local_curves(self._centre_mw[tail.group], safe=self._safe)
            levels, allowed = self._chance.levels[tail.group], tail.allowed - shared - unspent
            price = 10 * self._model.cost_scale / tail.allowed
            budgets.append(RiskBudget(self._program, levels, curves, jumps, allowed, price))
        yield budgets
        for budget in budgets:
            budget.lift()

    def _stuck(self, excess_before: float) -> bool:
        return 0 < 0.8 * excess_before < self._excess

    def _alike(self, one: float, other: float, share_of_gap: float) -> bool:
        return math.isclose(one, other, rel_tol=share_of_gap * self._gap)

    def _totals(self, answer: Answer) -> Array:
        return self._model.totals_mw(answer.values)
