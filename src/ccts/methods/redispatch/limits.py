"""Confidence limits on the wind, all on its generous side, for a model that bounds from below."""

import math

import attrs
import numpy as np

from ccts.allocation.tails import row_floors
from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.domain.recourse import operating_terms
from ccts.methods import bernstein, binomial
from ccts.model.bounding import Cells, Floors
from ccts.policies.rows import PolicyRows, per_risk
from ccts.uncertainty.draws import batches
from ccts.uncertainty.shortage import Shortage

_MOST_DRAWS = 1_000_000
_HELD_VALUES = 8_000_000
_DRAWN_VALUES = 100_000_000
_RANKS = 80
_GUIDE_DRAWS = 4_000


def _draws(case: Case, held: int) -> int:
    most = min(_HELD_VALUES // held, _DRAWN_VALUES // math.prod(case.wind_shape))
    return int(np.clip(most, 2_000, _MOST_DRAWS))


def floors_of(case: Case, rng: np.random.Generator, error: float) -> Floors:
    """A promise that fails with probability at most ε holds somewhere in any likelier event.

    So it holds for a wind at least as bad as the order statistic that marks off such an event.
    """
    rows, risk = PolicyRows.of(case), operating_terms(case).imbalance_risk
    row_risks = np.zeros(0) if rows is None else rows.risks[rows.group_of]
    count = case.periods + len(row_risks)
    parts = (
        np.hstack([-wind.sum(axis=1), *([] if rows is None else [rows.required(wind)])])
        for wind in batches(case, _draws(case, count), rng)
    )
    required = np.concatenate(list(parts))
    imbalance_risk = row_risks.min(initial=1.0 if risk is None else risk)  # It breaks every group.
    risks = np.append(np.full(case.periods, imbalance_risk), row_risks)
    allowed = per_risk(lambda r: binomial.most_to_expect(len(required), r, error / count), risks)
    low_mw, high_mw = np.split(row_floors(required, allowed), [case.periods])
    return Floors(wind_mw=-low_mw, levels_mw=high_mw)


def least_shortage(case: Case, rng: np.random.Generator, error: float) -> Shortage:
    """Below E(L − W)⁺ for the total wind W of each period, at every L.

    That is the integral of W's distribution function, which has a Clopper–Pearson limit at each
    of some order statistics.
    """
    draws = _draws(case, case.periods)
    totals_mw = np.concatenate([w.sum(axis=1, keepdims=True) for w in batches(case, draws, rng)])
    ranks = np.unique(np.geomspace(1, draws, _RANKS).round().astype(int))
    error /= len(ranks) * case.periods
    below = np.array([binomial.lower_limit(rank, draws, error) for rank in ranks.tolist()])
    return Shortage.of_steps(np.sort(totals_mw, axis=0)[ranks - 1], below.reshape(-1, 1, 1))


def cells_of(case: Case, edges: Array, rng: np.random.Generator, error: float) -> Cells:
    """Each period's outcomes, split by their total wind at about the probabilities in `edges`.

    A cell's probability has a Clopper–Pearson limit, and its mean wind an empirical Bernstein
    limit. What probability is left over has unlimited wind.
    """
    guide_mw = np.concatenate([w.sum(axis=1) for w in batches(case, _GUIDE_DRAWS, rng)])
    tops_mw = np.quantile(guide_mw, edges[1:], axis=0)
    is_capped = bool(np.isfinite(case.capacity_mw).all())
    tops_mw[-1] = np.inf if is_capped else 1.5 * tops_mw[-1]
    draws = _draws(case, 1)
    sums = _Sums.over(case, tops_mw, draws, rng)

    error /= 2 * sums.counts.size
    count, farms = sums.counts[:, None].clip(2), len(case.capacity_mw)
    most_mw = np.minimum(tops_mw[:, None], case.capacity_mw)  # (cells, farms, periods)
    winds_mw = bernstein.upper_limit(sums.wind, sums.squares, count, most_mw, error / farms)
    if is_capped and len(tops_mw) == 1:
        return Cells(winds_mw=winds_mw, probabilities=np.ones((1, case.periods)))
    least = np.vectorize(binomial.lower_limit, otypes=[float])(
        sums.counts.astype(int), draws, error
    )
    return Cells(
        winds_mw=np.concatenate([winds_mw, np.full((1, *case.wind_shape), np.inf)]),
        probabilities=np.vstack([least, 1 - least.sum(axis=0)]),
    )


@attrs.frozen(eq=False)
class _Sums:
    """Over the draws in each cell: (cells, periods), and (cells, farms, periods) for the wind."""

    counts: Array
    wind: Array
    squares: Array

    @classmethod
    def over(cls, case: Case, tops_mw: Array, draws: int, rng: np.random.Generator) -> "_Sums":
        (farms, periods), cells = case.wind_shape, len(tops_mw) + 1
        sums = np.zeros((1 + 2 * farms, cells * periods))
        for wind in batches(case, draws, rng):
            cell = (wind.sum(axis=1) > tops_mw[:, None]).sum(axis=0)
            place, by_farm = (cell * periods + np.arange(periods)).ravel(), wind.swapaxes(0, 1)
            for row, values in zip(sums, [None, *by_farm, *by_farm**2], strict=True):
                row += np.bincount(place, None if values is None else values.ravel(), len(row))
        shaped = sums.reshape(-1, cells, periods)[:, :-1].swapaxes(0, 1)
        return cls(shaped[:, 0], shaped[:, 1 : 1 + farms], shaped[:, 1 + farms :])
