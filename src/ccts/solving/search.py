"""The solve loop: relax, round, and branch only if the gap is still open.

Line limits and shortage tangents are added when a solution breaks them. A model that lacks some
is a relaxation, so its bounds hold; an incumbent is only ever a dispatch that breaks none.
"""

import functools
import math
import time
from collections.abc import Callable
from typing import Generic, TypeVar

import attrs
import numpy as np

from ccts.domain.fields import Array
from ccts.domain.schedule import Status
from ccts.errors import SolverError
from ccts.model.base import UnitModel
from ccts.model.highs_copy import HighsCopy
from ccts.model.program import Answer, Program, Stop
from ccts.model.reduction import reduced
from ccts.model.terms import Index
from ccts.solving.control import Control, Standing
from ccts.solving.horizon.relaxer import Relaxer
from ccts.solving.horizon.windows import Windows, is_long
from ccts.solving.neighbourhoods import fractional, neighbourhoods
from ccts.solving.tree.counting import branch_on_counts, counts_pay

_ROUNDING = 1e-6  # Solvers' own tolerances.
_QUIET_SECONDS = 0.5
_NODES = 200  # For rounding. A limit on work, not time, so that one seed gives one result.

M = TypeVar("M", bound=UnitModel)


class Search(Generic[M]):
    """Holds the best dispatch found, and the best bound proven, for one model."""

    def __init__(
        self,
        model: M,
        gap: float,
        control: Control,
        improved: Callable[["Search[M]"], None] | None = None,
    ) -> None:
        self.model, self.gap, self.control = model, gap, control
        self._program, self._improved = model.program, improved
        self.best: Answer | None = None
        self.bound = -math.inf
        self._start: Array | None = None
        self._relaxer = Relaxer(model)
        self._said = time.monotonic()

    @property
    def closed(self) -> bool:
        return self.excess() <= _ROUNDING * 1e-3

    @property
    def cost(self) -> float:
        return math.inf if self.best is None else self.best.objective

    def run(self) -> Status:
        if self.closed or not self.control.seconds():
            return self.status()
        self.control.say("Solving the relaxation")
        relaxed = self.relax()
        if not relaxed.found:
            return self.status(relaxed.stop)
        self.prove(relaxed.bound)
        if is_long(self.model):
            windows = Windows(self, relaxed)
            windows.round()
            if windows.is_infeasible:
                return self.status("infeasible")
            windows.close()
        elif self.best is None:
            self.control.say("Rounding the relaxation")
            self.round(relaxed, slice(1 if counts_pay(self._program) else None))
        return self.branch()

    def run_briefly(self) -> Status:
        """Like `run`, but it branches only until it has a solution."""
        if self.best is None:
            if not (relaxed := self.relax()).found:
                return self.status(relaxed.stop)
            self.prove(relaxed.bound)
            self.round(relaxed)
            self.gap = min(0.5, 10 * self.gap)
            return self.branch()
        return self.status()

    def branch(self) -> Status:
        """Close the gap, solving again whenever the answer shows rows to be missing."""
        if counts_pay(self._program):
            branch_on_counts(self)
        while not self.closed and self.control.seconds():
            self.control.say("Branching")
            integers = self._program.integer.sum()
            answer = self._branch(self._solver_gap)
            rows = self._program.row_count
            if not answer.found:
                return self.status(answer.stop)
            self.prove(answer.bound)
            self.consider(answer.values)
            if self._program.row_count > rows or self._program.integer.sum() > integers:
                continue
            if answer.stop != "optimal":
                break
            if self.excess() > _ROUNDING:
                raise SolverError("the solver called an answer optimal that is outside the gap")
            return "optimal"
        return self.status()

    def relax(self, precision: float | None = None, seconds: float | None = None) -> Answer:
        """The linear optimum with every line respected. Its objective is the exact cost."""
        precision = self.gap / 30 if precision is None else precision
        while True:
            left = self.control.seconds() if seconds is None else seconds
            if is_long(self.model):  # Windows need every row's price, which `Sifter` lacks.
                answer = self._relaxer.relax(left)
            else:
                answer = self.model.relax(precision, left)
            if not answer.found:
                return answer
            tolerance = max(precision, 1e-10) * abs(answer.objective) + 1e-8
            if not self.model.tighten(answer.values, tolerance) and answer.stop == "optimal":
                missing = self.model.understated(answer.values)
                return attrs.evolve(answer, objective=answer.objective + missing)

    def round(self, relaxed: Answer, widths: slice = slice(None)) -> None:
        """Fix most of a relaxation's integers and solve the rest, in widening neighbourhoods."""
        if self.closed:
            return
        if not fractional(self.model, relaxed.values).any():
            self.consider(relaxed.values)
            return
        if is_long(self.model):
            Windows(self, relaxed).round()
            return
        self.model.surround(relaxed.values, tangents=True)
        for columns in neighbourhoods(self.model, relaxed.values)[widths]:
            self.solve_around(relaxed.values, columns)
            if self.closed or not self.control.seconds():
                return

    def solve_around(self, values: Array, columns: Index) -> None:
        """Consider the best that a few nodes find with these integers as in `values`."""
        if self._program.can_be_copied and self._program.has_many_integers:
            answer = self._branch_on_part(columns, values[columns].round())
        else:
            with self._program.fixed(columns, values[columns].round()):
                answer = self._branch(self.gap / 4, _NODES)
        if answer.found and answer.objective < self.cost:
            self.consider(answer.values)

    def branch_briefly(self, relaxed: Answer) -> Answer | None:
        """The best dispatch within a few nodes, for a model in which few integers are free."""
        if fractional(self.model, relaxed.values).any():
            relaxed = self._branch(self.gap / 4, _NODES)
        if relaxed.found:
            self.consider(relaxed.values)
        return self.best

    def consider(self, values: Array) -> None:
        """Dispatch the integers of `values`, and keep the result if it is the best so far."""
        # Time running out must not cost a commitment that has already been found.
        dispatch = self._program.with_integers_of(
            values, lambda: self.relax(min(self.gap / 100, 1e-7), math.inf)
        )
        if not dispatch.found:
            self.model.tighten(values, math.inf)
        elif dispatch.objective < self.cost:
            self.best = dispatch
            self.control.say(self._standing())
            if self._improved is not None and not self.closed:
                self._improved(self)

    def complete(self, levels: Index) -> None:
        """Extend the best dispatch to columns added since, with the same `levels`, as a start."""
        if (best := self.best) is None:
            return
        known = np.flatnonzero(self._program.integer[: len(best.values)])
        values = np.append(best.values[known].round(), best.values[levels])
        with self._program.fixed(np.append(known, levels), values):
            answer = self._branch(self.gap, _NODES)
        self._start = answer.values if answer.found else None

    def prove(self, bound: float) -> None:
        self.bound = max(self.bound, bound)

    def report(self, cost: float = math.inf, bound: float = -math.inf) -> None:
        """Say where the search stands, or a solver within it, unless that was just said."""
        if time.monotonic() > self._said + _QUIET_SECONDS:
            self._said = time.monotonic()
            self.control.say(self._standing(cost, bound))

    @property
    def _solver_gap(self) -> float:
        """Tangents understate the cost a little, so the solver must do a little better."""
        has_tangents = any(each.committed.size for each in self.model.shortages)
        return self.gap * (0.95 if has_tangents else 0.999)

    def _branch_on_part(self, columns: Index, values: Array) -> Answer:
        if self.best is not None:
            self.model.surround(self.best.values, tangents=False)
        part = reduced(self._program.matrix().fixing(columns, values))
        answer = self._branch_in(HighsCopy(part.matrix), self.gap / 4, _NODES, None)
        if not answer.found:
            return answer
        return attrs.evolve(answer, values=self._program.settled(part.expanded(answer.values)))

    def _branch(self, gap: float, nodes: int | None = None) -> Answer:
        start = self._start
        if self.best is not None:
            self.model.surround(self.best.values, tangents=False)
            if len(self.best.values) == len(self._program.integer):
                start = self.best.values
        return self._branch_in(self._program, gap, nodes, start)

    def _branch_in(
        self, program: Program, gap: float, nodes: int | None, start: Array | None
    ) -> Answer:
        target = self.bound * (1 + math.copysign(self._solver_gap, self.bound))
        if self.control.stopped is not None:  # Only then is Ctrl-C sure to spare a callback.
            program.watcher = functools.partial(self._watch, is_whole=nodes is None)
        try:
            return program.branch(
                self.control.seconds(), gap, start=start, target=target, nodes=nodes
            )
        finally:
            program.watcher = None

    def _watch(self, cost: float, bound: float, *, is_whole: bool) -> bool:
        """The bound of a neighbourhood says nothing about the whole."""
        self.report(cost, bound if is_whole else -math.inf)
        return self.control.stopped is not None and self.control.stopped()

    def status(self, last: Stop = "limit") -> Status:
        if self.best is None:
            return "infeasible" if last == "infeasible" else "no-solution"
        if last == "infeasible":
            raise SolverError("the solver called a problem infeasible that has a schedule")
        return "optimal" if self.closed else "feasible"

    def excess(self) -> float:
        """How far outside the gap the best dispatch is, relative to its cost."""
        if self.best is None:
            return math.inf
        cost = self.best.objective
        return (cost - self.bound - self.gap * abs(cost)) / (abs(cost) + 100)

    def _standing(self, cost: float = math.inf, bound: float = -math.inf) -> Standing:
        cost = min(cost, self.cost)
        return Standing(cost, min(cost, max(bound, self.bound)))
