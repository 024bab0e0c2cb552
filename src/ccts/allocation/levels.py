"""A schedule whose levels are fitted to a very large sample, of whichever kind the sample is."""

import abc
import math
from collections.abc import Callable
from typing import Literal, NamedTuple

import attrs
import numpy as np

from ccts.allocation.atoms import Atoms
from ccts.allocation.fitting import Allocator, Ending
from ccts.allocation.tails import Tail, row_floors
from ccts.domain.fields import Array
from ccts.model.builder import CommitmentModel
from ccts.policies.rows import Counts, PolicyRows
from ccts.solving.control import halfway_to
from ccts.solving.outcome import Outcome
from ccts.solving.problem import CommitmentProblem
from ccts.solving.search import Search

_REDUCED_SCENARIOS = 120
_START_GAP = 0.01


@attrs.frozen(eq=False)
class Allocation:
    """What came of it. An `infeasible` outcome is about the levels tried, not about the case."""

    outcome: Outcome
    ending: Ending | Literal["exact", "even"]
    """`exact` if no other levels could do better on this sample; `even` if none was tried."""
    levels_mw: Array | None = None
    """Where a local search ended."""


class Floors(NamedTuple):
    """Each row's floor, how far it rises as the risk falls by e, and where a tenth more puts it."""

    floors_mw: Array
    spreads_mw: Array
    looser_mw: Array


@attrs.frozen(eq=False)
class FittingSample(abc.ABC):
    """Requirements of `size` scenarios, of which `allowed` may break each group."""

    size: int
    allowed: Counts

    @abc.abstractmethod
    def solve(self, problem: CommitmentProblem, search: Search[CommitmentModel]) -> Allocation:
        """`search` is the problem's, and has not run yet."""

    @abc.abstractmethod
    def _floors_mw(self, rows: PolicyRows) -> Floors | None: ...

    def cost_past_jump(self, problem: CommitmentProblem, allowed: Counts) -> float | None:
        """Of some schedule that a larger allowance admits; None if no jump is known before it."""
        return None

    def elasticity(self, search: Search[CommitmentModel]) -> float | None:
        """Roughly, the share of the cost that dividing the risk by e adds.

        None if the sample cannot tell, or not even a tenth more risk would be feasible.
        """
        chance = search.model.chance
        assert chance is not None
        if (known := self._floors_mw(chance.rows)) is None:
            return None
        if search.model.program.is_large:
            return math.inf  # Finding out would take longer than any sample takes to draw.
        floors, spreads, looser = known
        chance.require(floors)
        elasticity: float | None
        if (relaxed := search.relax(precision=1)).found:
            added = float(chance.row_prices(relaxed.duals) @ spreads)
            elasticity = added / max(abs(relaxed.objective), 1e-9)
        else:
            chance.require(looser)
            elasticity = math.inf if search.relax(precision=1).found else None
        chance.require(np.full(len(floors), -np.inf))  # A larger sample has lower floors.
        return elasticity


@attrs.frozen(eq=False)
class DiscreteSample(FittingSample):
    """Few enough scenarios differ for each to get a binary."""

    atoms: Atoms

    def solve(self, problem: CommitmentProblem, search: Search[CommitmentModel]) -> Allocation:
        self.atoms.impose(search.model, self.atoms.counts, self.allowed)
        return Allocation(problem.finish(search, search.run()), "exact")

    def cost_past_jump(self, problem: CommitmentProblem, allowed: Counts) -> float | None:
        ranges = set(zip(self.allowed.tolist(), allowed.tolist(), strict=True))
        if not problem.control.seconds() or not any(self.atoms.add_up_between(*r) for r in ranges):
            return None
        best = _quick_search(problem, self.atoms, allowed).best
        return None if best is None else best.objective

    def _floors_mw(self, rows: PolicyRows) -> Floors:
        allowed = self.allowed[rows.group_of]
        scaled = ((s * allowed).astype(int).clip(max=self.size - 1) for s in (1, 1.1, 0.5, 2))
        floors, looser, higher, lower = (
            row_floors(self.atoms.required_mw, each, self.atoms.counts) for each in scaled
        )
        spreads, is_free = (higher - lower) / math.log(4), allowed >= self.size
        floors[is_free], looser[is_free], spreads[is_free] = -np.inf, -np.inf, 0
        return Floors(floors, spreads, looser)


@attrs.frozen(eq=False)
class DiffuseSample(FittingSample):
    """Known by its tails."""

    tails: list[Tail]
    guide: Callable[[], Array]
    """Draws the requirements of a small sample of the same kind."""

    def solve(self, problem: CommitmentProblem, search: Search[CommitmentModel]) -> Allocation:
        allocator = Allocator(search.model, self.tails, problem.gap, problem.control)
        ending = allocator.run()
        if ending != "out of time" and allocator.may_be_trapped:
            start_mw, in_time = self._start_mw(problem)
            ending = allocator.restart(start_mw) if in_time else "out of time"
        levels_mw = allocator.hand_over(search)
        search.prove(allocator.bound(levels_mw))
        outcome = problem.finish(search, search.run())
        if allocator.is_exact:
            return Allocation(outcome, "exact", levels_mw)
        if ending != "fitted":  # The proof is for levels that nobody would have chosen.
            status = "feasible" if outcome.status == "optimal" else outcome.status
            outcome = attrs.evolve(outcome, status=status, bound=None)
        return Allocation(outcome, ending, levels_mw)

    def _start_mw(self, problem: CommitmentProblem) -> tuple[Array | None, bool]:
        """Totals that drop the right clusters, from a reduced sample; and whether time sufficed."""
        required = self.guide()
        atoms = Atoms.reduced(required, _REDUCED_SCENARIOS)
        search = _quick_search(problem, atoms, self.allowed * len(required) // self.size)
        totals_mw = None if search.best is None else search.model.totals_mw(search.best.values)
        return totals_mw, search.control.seconds() > 0

    def _floors_mw(self, rows: PolicyRows) -> Floors:
        floors, spreads = np.full(len(rows.names), -np.inf), np.zeros(len(rows.names))
        for tail in self.tails:
            floors[tail.group], spreads[tail.group] = tail.floor_mw, tail.spread_mw(tail.floor_mw)
        return Floors(floors, spreads, floors - spreads / 10)


def _quick_search(
    problem: CommitmentProblem, atoms: Atoms, allowed: Counts
) -> Search[CommitmentModel]:
    """For a good schedule without a proof, on a model of its own and in half of the time left."""
    model = problem.model()
    atoms.impose(model, atoms.counts, allowed)
    control = attrs.evolve(problem.control, deadline=halfway_to(problem.control.deadline))
    search = Search(model, max(problem.gap, _START_GAP), control)
    if (relaxed := search.relax()).found:
        search.prove(relaxed.bound)
        search.round(relaxed)
        search.branch_briefly(relaxed)
    return search
