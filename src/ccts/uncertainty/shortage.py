"""Expected shortage, (18), as a convex function of each farm's committed wind in each period."""

from collections.abc import Callable

import attrs
import numpy as np

from ccts.domain.case import Case
from ccts.domain.fields import Array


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

    @classmethod
    def of_sample(cls, wind_mw: Array) -> "Shortage":
        """The mean over equally likely scenarios."""
        ranked = np.sort(wind_mw, axis=0)
        sums = np.concatenate([np.zeros_like(ranked[:1]), ranked.cumsum(axis=0)])

        def tangent(committed_mw: Array) -> tuple[Array, Array]:
            short = np.count_nonzero(ranked <= committed_mw, axis=0)
            came = np.take_along_axis(sums, short[None], axis=0)[0]
            return (short * committed_mw - came).clip(0) / len(ranked), short / len(ranked)

        return cls(tangent, ranked)

    @classmethod
    def exact(cls, case: Case, wind_mw: Array) -> "Shortage | None":
        """The distribution's closed form, if it has one. A small sample is guide enough."""
        distribution = case.uncertainty
        if distribution is None or distribution.shortage(case, case.forecast_mw) is None:
            return None

        def tangent(committed_mw: Array) -> tuple[Array, Array]:
            found = distribution.shortage(case, committed_mw)
            assert found is not None
            return found

        return cls(tangent, np.sort(wind_mw, axis=0))

    def quantiles(self, count: int) -> Array:
        """Up to `count` evenly ranked values of the wind, the least and the most among them."""
        ranks = np.linspace(0, len(self.sorted_mw) - 1, count).round().astype(int)
        return self.sorted_mw.take(np.unique(ranks), axis=0)
