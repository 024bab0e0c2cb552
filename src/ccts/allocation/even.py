"""Levels for a group with so many rows that no affordable sample could fit each by itself.

Row r gets the level μ_r + λ σ_r, from the mean and deviation of its requirements. A scenario's
score is its largest (required_r − μ_r) / σ_r, and λ is the order statistic of the scores that the
allowance permits. So only one number is fitted for each group, and its rows share the risk about
evenly. That is not the cheapest way to share it.
"""

from collections.abc import Iterable, Sequence

import attrs
import numpy as np

from ccts.allocation.levels import Allocation, FittingSample, Floors
from ccts.allocation.tails import row_floors
from ccts.domain.fields import Array
from ccts.domain.policy import TOLERANCE_MW
from ccts.model.builder import CommitmentModel
from ccts.policies.rows import Counts, PolicyRows
from ccts.solving.problem import CommitmentProblem
from ccts.solving.search import Search


@attrs.frozen(eq=False)
class EvenSample(FittingSample):
    """Known by the levels that it gave."""

    levels_mw: Array

    def solve(self, problem: CommitmentProblem, search: Search[CommitmentModel]) -> Allocation:
        assert search.model.chance is not None
        levels_mw = search.model.chance.require(self.levels_mw)
        return Allocation(problem.finish(search, search.run()), "even", levels_mw)

    def _floors_mw(self, rows: PolicyRows) -> Floors | None:
        return None


def even_levels_mw(
    guide: Iterable[Array], sample: Iterable[Array], groups: Sequence[slice], allowed: Counts
) -> Array:
    """Both are batches of requirements, (scenarios, rows). The guide gives μ and σ."""
    mean_mw, deviation_mw = _moments(guide)
    starts, sizes = np.array([(g.start, g.stop - g.start) for g in groups]).T
    scores, top_mw = [], np.full((2, len(mean_mw)), -np.inf)
    for required in sample:
        scores.append(np.maximum.reduceat((required - mean_mw) / deviation_mw, starts, axis=1))
        top_mw = np.sort(np.vstack([top_mw, required.max(axis=0)]), axis=0)[1:]
    steps = row_floors(np.concatenate(scores), allowed)
    # A most that two batches reached is taken for a cap, above which a level would gain nothing.
    cap_mw = np.where(top_mw[1] - top_mw[0] < TOLERANCE_MW / 10, top_mw[1], np.inf)
    return np.asarray(np.minimum(mean_mw + steps.repeat(sizes) * deviation_mw, cap_mw))


def _moments(batches: Iterable[Array]) -> tuple[Array, Array]:
    """Each row's mean and deviation, over batches of (scenarios, rows)."""
    sums = sum(np.stack([each**0, each, each * each]).sum(axis=1) for each in batches)
    count, total, squares = np.asarray(sums)
    mean = total / count
    return mean, np.sqrt((squares / count - mean**2).clip(TOLERANCE_MW**2))
