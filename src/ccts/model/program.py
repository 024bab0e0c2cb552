"""A Python-MIP model that is solved and read in whole arrays.

Only this class, its base and its subclass for each solver talk to one. They own Python-MIP's traps.
"""

import math
import time
from collections.abc import Callable
from typing import Literal, TypeAlias

import attrs
import mip
import numpy as np

from ccts.domain.fields import Array
from ccts.errors import SolverError
from ccts.model.matrix import Matrix
from ccts.model.statement import Statement
from ccts.model.terms import Index

Stop: TypeAlias = Literal["optimal", "limit", "infeasible"]
Watcher: TypeAlias = Callable[[float, float], bool]
"""From a solver's best cost and bound so far, to whether it should stop."""

_NO_LIMIT_SECONDS = 1e9  # Limits persist between solves, so "none" has to be said each time.


@attrs.frozen(eq=False)
class Answer:
    """What one call to the solver gave."""

    stop: Stop
    values: Array = attrs.field(factory=lambda: np.zeros(0))
    objective: float = math.inf
    bound: float = -math.inf
    duals: Array = attrs.field(factory=lambda: np.zeros(0))

    @property
    def found(self) -> bool:
        return self.values.size > 0


class Program(Statement):
    """Minimises."""

    def __init__(self, model: mip.Model, *, careful: bool = False, named: bool = False) -> None:
        super().__init__(model, named=named)
        self._careful = careful
        self.watcher: Watcher | None = None
        """Called now and then while branching, by a solver that can."""

    @property
    def can_be_copied(self) -> bool:
        """Whether a search may work on copies in HiGHS."""
        return False

    def matrix(self) -> Matrix:
        """The program as it stands, if it `can_be_copied`."""
        raise NotImplementedError

    def set_sides(self, rows: Index, least: Array, most: Array) -> None:
        """Change what some rows must lie between, in a program that `can_be_copied`."""
        raise NotImplementedError

    @property
    def is_large(self) -> bool:
        """Whether a relaxation is slow enough for presolving it to pay."""
        return len(self.integer) > 100_000

    @property
    def has_many_integers(self) -> bool:
        """Whether plain branching is likely to be slow."""
        return int(self.integer.sum()) > 3_000

    def with_integers_of(self, values: Array, solve: Callable[[], Answer]) -> Answer:
        """Solve with the integers of `values` rounded and fixed, and any that then become so."""
        while True:
            integers, count = np.flatnonzero(self.integer[: len(values)]), self.integer.sum()
            with self.fixed(integers, values[integers].round()):
                answer = solve()
            if not answer.found or self.integer.sum() == count:
                return answer

    def relax(self, seconds: float) -> Answer:
        """Solve the linear relaxation, from the last basis."""
        began = time.perf_counter()
        stop = _stop(self._run_linear(min(seconds, _NO_LIMIT_SECONDS)))
        _expect_time_spent(stop, began, seconds)
        if stop != "optimal":  # HiGHS would still show the previous solve's values.
            return Answer(stop)
        objective = self._objective()  # HiGHS's own bound is 0 for an LP.
        values, duals = self._values(), self._duals()
        return Answer(stop, self.settled(values), objective, objective, duals)

    def relax_again(self) -> Answer:
        """Like `relax`, for one of thousands: with no time limit, and perhaps no duals."""
        return self.relax(math.inf)

    def branch(
        self, seconds: float, gap: float, *, start: Array | None, target: float, nodes: int | None
    ) -> Answer:
        """Solve with integers, to `gap`. A solver may stop early once it reaches `target`."""
        if not self.integer.any():
            return self.relax(seconds)
        began = time.perf_counter()
        self._model.max_mip_gap = gap
        self._model.max_nodes = nodes or mip.INT_MAX
        status = self._run_integer(
            min(seconds, _NO_LIMIT_SECONDS), None if self._careful else start, target
        )
        if status not in (mip.OptimizationStatus.OPTIMAL, mip.OptimizationStatus.FEASIBLE):
            if nodes is None and not (self.watcher and self.watcher(math.inf, -math.inf)):
                _expect_time_spent(_stop(status), began, seconds)
            return Answer(_stop(status))  # Without a solution, both solvers' bounds are noise.
        objective = self._objective()
        bound = min(objective, self._bound())
        return Answer(_stop(status), self.settled(self._values()), objective, bound)

    def settled(self, values: Array) -> Array:
        """With each switch whole if it can be. Any other becomes an integer from now on."""
        needed = self._switches.settle(values)
        if not self.integer[needed].all():
            self.make_integer(needed[~self.integer[needed]])
        return values

    def _run_linear(self, seconds: float) -> mip.OptimizationStatus:
        return self._model.optimize(max_seconds=seconds, relax=True)

    def _run_integer(
        self, seconds: float, start: Array | None, target: float
    ) -> mip.OptimizationStatus:
        if self._careful:
            self._model.preprocess = 0
        return self._model.optimize(max_seconds=seconds)

    def _objective(self) -> float:
        return float(self._model.objective_value)

    def _bound(self) -> float:
        return float(self._model.objective_bound)

    def _values(self) -> Array:
        return np.array([variable.x for variable in self._model.vars], dtype=float)

    def _duals(self) -> Array:
        return np.array([row.pi for row in self._model.constrs], dtype=float)


def _stop(status: mip.OptimizationStatus) -> Stop:
    match status.name:
        case "OPTIMAL":
            return "optimal"
        case "FEASIBLE" | "NO_SOLUTION_FOUND" | "TRUNCATED":
            return "limit"
        # Costs are bounded below, so "unbounded" is HiGHS's word for "unbounded or infeasible".
        case "INFEASIBLE" | "INT_INFEASIBLE" | "INF_OR_UNBD" | "UNBOUNDED":
            return "infeasible"
    raise SolverError(f"the solver stopped with the status {status.name}")


def _expect_time_spent(stop: Stop, began: float, seconds: float) -> None:
    """Python-MIP shows HiGHS's "unknown", which is numerical trouble, as a limit reached."""
    if stop == "limit" and time.perf_counter() - began < seconds / 4 - 1:
        raise SolverError("the solver gave up")
