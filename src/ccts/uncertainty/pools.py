"""The least expected shortage of several farms that commit a given total between them.

A farm's shortage f_i(q_i) has the slope P(wind_i ≤ q_i). So min Σ f_i(q_i) subject to Σ q_i = Q
puts every farm at the same quantile p of its own wind, and is convex in Q with the slope p. It
does not depend on how the farms correlate.
"""

import functools

import attrs
import numpy as np
from numpy.typing import NDArray

from ccts.domain.fields import Array
from ccts.uncertainty.shortage import Shortage

_HALVINGS = 50  # Of the range of p, which leaves it as exact as a float near 1 can be.


@attrs.frozen(eq=False)
class Pools:
    """Arrays are (farms, periods), or (pools, periods) for totals."""

    pool: NDArray[np.intp]
    """Each farm's, numbered from 0."""
    apart: Shortage
    """The farms' own, with its `quantile`."""
    most_mw: Array
    """What each farm may commit, which is no less than its wind can be."""

    @functools.cached_property
    def first(self) -> NDArray[np.intp]:
        """Each pool's first farm."""
        return np.unique(self.pool, return_index=True)[1]

    def totals(self, farms_mw: Array) -> Array:
        """The farms are the last axis but one."""
        return np.add.reduceat(farms_mw.take(self._order, axis=-2), self._starts, axis=-2)

    def shortage(self) -> Shortage:
        """Of the pools' totals."""

        def tangent(totals_mw: Array) -> tuple[Array, Array]:
            shares_mw, slope = self.shared(totals_mw)
            past_most_mw = totals_mw - self.totals(shares_mw)
            return self.totals(self.apart.tangent(shares_mw)[0]) + slope * past_most_mw, slope

        sorted_mw = self.totals(self.apart.sorted_mw)
        return Shortage(tangent, sorted_mw, self.apart.is_sample_mean)

    def shared(self, totals_mw: Array) -> tuple[Array, Array]:
        """What each farm best commits of its pool's total, and each pool's p, by bisection."""
        assert self.apart.quantile is not None
        totals_mw = totals_mw.clip(0)
        low_mw, high_mw = np.zeros(()), np.minimum(self.most_mw, totals_mw[self.pool])
        p = np.zeros(totals_mw.shape)
        for step in 0.5 ** np.arange(1, _HALVINGS + 1):
            tried_mw = self.apart.quantile((p + step)[self.pool])
            fits = self.totals(tried_mw) <= totals_mw
            p += step * fits
            low_mw = np.where(fits[self.pool], tried_mw, low_mw)
            high_mw = np.where(fits[self.pool], high_mw, tried_mw)
        # Where the quantiles jump at p, any way to fill the jump costs the same.
        rest, room = totals_mw - self.totals(low_mw), self.totals(high_mw - low_mw)
        filled = np.divide(rest, room, out=np.zeros(p.shape), where=room > 0).clip(0, 1)
        return low_mw + filled[self.pool] * (high_mw - low_mw), p

    @functools.cached_property
    def _order(self) -> NDArray[np.intp]:
        return np.argsort(self.pool, kind="stable")

    @functools.cached_property
    def _starts(self) -> NDArray[np.intp]:
        return np.flatnonzero(np.diff(self.pool[self._order], prepend=-1))
