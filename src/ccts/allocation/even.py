"""Levels for a group with so many rows that no affordable sample could fit each by itself.

Row r gets the level μ_r + λ σ_r, from the mean and deviation of its requirements. A scenario's
score is its largest (required_r − μ_r) / σ_r, and λ is the order statistic of the scores that the
allowance permits. So only one number is fitted for each group, and its rows share the risk about
evenly. That is not the cheapest way to share it.
"""

import functools
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import attrs
import numpy as np

from ccts.allocation.levels import Allocation, FittingSample, Floors
from ccts.allocation.tails import row_floors
from ccts.domain.fields import Array
from ccts.domain.policy import TOLERANCE_MW
from ccts.model.builder import CommitmentModel
from ccts.policies.rows import Counts, PolicyRows
from ccts.solving.diagnosis import elastic_model
from ccts.solving.problem import CommitmentProblem
from ccts.solving.search import Search

_REACH_GAP = 0.05


class _Scored(NamedTuple):
    mean_mw: Array
    deviation_mw: Array
    scores: Array
    """As (scenarios, groups)."""
    cap_mw: Array


@attrs.frozen(eq=False)
class EvenSample(FittingSample):
    """Known by its scores."""

    groups: Sequence[slice]
    guide: Callable[[], Iterable[Array]]
    """Draws batches of requirements, (scenarios, rows), to take μ and σ from."""
    required: Callable[[], Iterable[Array]]
    """Draws those of the sample itself, the same each time."""
    reach_mw: Array | float = np.inf
    """No level may be above it. A scenario that requires more has an endless score."""

    def solve(self, problem: CommitmentProblem, search: Search[CommitmentModel]) -> Allocation:
        assert search.model.chance is not None
        levels_mw = search.model.chance.require(self._levels_mw(self.allowed))
        return Allocation(problem.finish(search, search.run()), "even", levels_mw)

    def within_reach(self, problem: CommitmentProblem) -> "EvenSample | None":
        """Held to the totals of a schedule that comes close to the levels of half the risk.

        Rows that the system cannot take so high then bear more of the risk, and the others less.
        None if no such schedule is found, or its totals break too many scenarios.
        """
        problem.control.say("Finding how much wind the system can take")
        model = elastic_model(problem.case, problem.extra_rows, problem.control, {"policy": 1.0})
        assert model.chance is not None
        halved = np.where(self.allowed < self.size, self.allowed // 2, self.allowed)
        model.chance.require(self._levels_mw(halved))
        search = Search(model, _REACH_GAP, attrs.evolve(problem.control, say=lambda _: None))
        if not (relaxed := search.relax()).found:
            return None
        search.round(relaxed)
        if (best := search.best or search.branch_briefly(relaxed)) is None:
            return None
        held = attrs.evolve(self, reach_mw=model.totals_mw(best.values))
        return held if (row_floors(held._scored.scores, self.allowed) < np.inf).all() else None

    def _floors_mw(self, rows: PolicyRows) -> Floors | None:
        return None

    def _levels_mw(self, allowed: Counts) -> Array:
        mean_mw, deviation_mw, scores, cap_mw = self._scored
        steps = row_floors(scores, allowed).repeat([g.stop - g.start for g in self.groups])
        return np.asarray(np.minimum(mean_mw + steps * deviation_mw, cap_mw))

    @functools.cached_property
    def _scored(self) -> _Scored:
        mean_mw, deviation_mw = _moments(self.guide())
        starts = [group.start for group in self.groups]
        scores, top_mw = [], np.full((2, len(mean_mw)), -np.inf)
        for required in self.required():
            by_row = (required - mean_mw) / deviation_mw
            by_row[required > self.reach_mw + TOLERANCE_MW / 2] = np.inf
            scores.append(np.maximum.reduceat(by_row, starts, axis=1))
            top_mw = np.sort(np.vstack([top_mw, required.max(axis=0)]), axis=0)[1:]
        # A most that two batches reached is taken for a cap. A level above it would gain nothing.
        cap_mw = np.where(top_mw[1] - top_mw[0] < TOLERANCE_MW / 10, top_mw[1], np.inf)
        return _Scored(
            mean_mw, deviation_mw, np.concatenate(scores), np.minimum(cap_mw, self.reach_mw)
        )


def _moments(batches: Iterable[Array]) -> tuple[Array, Array]:
    """Each row's mean and deviation, over batches of (scenarios, rows)."""
    sums = sum(np.stack([each**0, each, each * each]).sum(axis=1) for each in batches)
    count, total, squares = np.asarray(sums)
    mean = total / count
    return mean, np.sqrt((squares / count - mean**2).clip(TOLERANCE_MW**2))
