"""Expected shortage, (18), as a convex function of each farm's committed wind in each period."""

from collections.abc import Callable

import attrs
import numpy as np
from numpy.typing import NDArray

from ccts.domain.case import Case
from ccts.domain.distribution import Quantile
from ccts.domain.fields import Array

_MOST_PIECES = 20_000
_TANGENTS = 400


def penalties(case: Case) -> Array:
    """In $ per MW short, as (1, periods)."""
    return case.table([case.shortage_penalty_per_mwh or 0.0]) * case.period_hours


def shortage_costs(case: Case, committed_mw: Array, wind_mw: Array) -> Array:
    """Each scenario's penalty, in $."""
    return np.asarray((committed_mw - wind_mw).clip(0).sum(axis=1) @ penalties(case)[0])


@attrs.frozen(eq=False)
class Shortage:
    """The second stage, folded: it needs no variable per scenario."""

    tangent: Callable[[Array], tuple[Array, Array]]
    """From committed MW to the expected shortage and its slope, all as (farms, periods)."""
    sorted_mw: Array
    """Wind sorted along its first axis. It shows where the function bends."""
    is_sample_mean: bool = False
    """Whether the function is exactly the mean over `sorted_mw`."""
    quantile: Quantile | None = None
    """From a slope to where the function has it, if that is known."""

    @classmethod
    def of_sample(cls, wind_mw: Array) -> "Shortage":
        """The mean over equally likely scenarios."""
        ranked = np.sort(wind_mw, axis=0)
        sums = np.concatenate([np.zeros_like(ranked[:1]), ranked.cumsum(axis=0)])

        def tangent(committed_mw: Array) -> tuple[Array, Array]:
            short = _count_at_most(ranked, committed_mw)
            came = np.take_along_axis(sums, short[None], axis=0)[0]
            return (short * committed_mw - came).clip(0) / len(ranked), short / len(ranked)

        def quantile(probability: Array) -> Array:
            rank = (probability * len(ranked)).astype(np.intp).clip(max=len(ranked) - 1)
            return np.asarray(np.take_along_axis(ranked, rank[None], axis=0)[0])

        return cls(tangent, ranked, is_sample_mean=True, quantile=quantile)

    @classmethod
    def of_steps(cls, levels_mw: Array, below: Array) -> "Shortage":
        """From rising levels, and the probability of wind at or below each."""
        masses = np.diff(below, axis=0, prepend=0)

        def tangent(committed_mw: Array) -> tuple[Array, Array]:
            short = masses * (levels_mw <= committed_mw)
            return (short * (committed_mw - levels_mw)).sum(axis=0), short.sum(axis=0)

        return cls(tangent, levels_mw)

    @classmethod
    def exact(cls, case: Case, wind_mw: Array) -> "Shortage | None":
        """The distribution's closed form, if it has one. A small sample is guide enough."""
        distribution = case.uncertainty
        if distribution is None or distribution._exact_shortage(case, case.forecast_mw) is None:
            return None

        def tangent(committed_mw: Array) -> tuple[Array, Array]:
            found = distribution.shortage(case, committed_mw)
            assert found is not None
            return found

        return cls(tangent, np.sort(wind_mw, axis=0), quantile=distribution._exact_quantile(case))

    def pieces(self) -> tuple[Array, Array]:
        """Straight pieces from 0 MW on that never lie above the function: widths and slopes.

        Both are (pieces, farms, periods), but the last slope has no width, as it goes on for ever.
        """
        count = len(self.sorted_mw)
        if self.is_sample_mean and count <= _MOST_PIECES:
            slopes = np.arange(count + 1).reshape(-1, 1, 1) / count + 0 * self.sorted_mw[:1]
            return np.diff(self.sorted_mw, axis=0, prepend=0), slopes
        points = np.concatenate([0 * self.sorted_mw[:1], self.quantiles(_TANGENTS)])
        values, slopes = np.stack([self.tangent(point) for point in points], axis=1)
        # Two neighbouring tangents cross between their points, at x₀ + (s₁ Δx − Δvalue) / Δs.
        width, turn = np.diff(points, axis=0), np.diff(slopes, axis=0)
        short = slopes[1:] * width - np.diff(values, axis=0)
        onward = np.divide(short, turn, out=width.copy(), where=turn > 1e-12)
        crossings = points[:-1] + onward.clip(0, width)
        return np.diff(crossings, axis=0, prepend=0), slopes

    def quantiles(self, count: int) -> Array:
        """Up to `count` evenly ranked values of the wind, the least and the most among them."""
        ranks = np.linspace(0, len(self.sorted_mw) - 1, count).round().astype(int)
        return self.sorted_mw.take(np.unique(ranks), axis=0)


def _count_at_most(ranked: Array, values: Array) -> NDArray[np.intp]:
    """How many of each cell's sorted values are at most its own, by bisection if they are many."""
    if len(ranked) < 2_000:
        return np.asarray(np.count_nonzero(ranked <= values, axis=0))
    count = np.zeros(ranked.shape[1:], dtype=np.intp)
    for bit in reversed(range(len(ranked).bit_length())):
        further = np.minimum(count + 2**bit, len(ranked))
        within = np.take_along_axis(ranked, further[None] - 1, axis=0)[0] <= values
        count = np.where(within, further, count)
    return count
