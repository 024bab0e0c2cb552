"""Flows after the loss of one line: f_l + d_lk f_k, for the outage factor d_lk of line l."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ccts.domain.fields import Array
from ccts.network.dc import Network

_BLOCK_VALUES = 2_000_000
_HELD_VALUES = 40_000_000  # More factors than this are worked out afresh each time.
_NEGLIGIBLE = 1e-10


class Pairs(NamedTuple):
    """Lines, each with an outage and the share of that outage's flow which it takes up."""

    line: NDArray[np.intp]
    outage: NDArray[np.intp]
    factor: Array

    def only(self, chosen: NDArray[np.intp] | NDArray[np.bool_] | slice) -> "Pairs":
        return Pairs(self.line[chosen], self.outage[chosen], self.factor[chosen])

    def after(self, by_line: Array) -> Array:
        """Flows or shift factors with a row per line, as they are after each pair's outage."""
        return by_line[self.line] + self.factor[:, None] * by_line[self.outage]


class OutageFactors:
    """For the lines at the places `outages`, none of which splits the network."""

    def __init__(self, network: Network, outages: list[int], lines: int) -> None:
        self._network, self.outages = network, np.array(outages, dtype=np.intp)
        self._width = max(1, _BLOCK_VALUES // max(1, lines))
        self._is_held = lines * len(outages) <= _HELD_VALUES

    def pairs(self, most_mw: Array, limit_mw: Array, batch: int) -> Iterator[Pairs]:
        """All that could pass their line's limit, if no line now carries more than `most_mw`."""
        for first in range(0, len(self.outages), self._width):
            outages = self.outages[first : first + self._width]
            if (factors := self._network.outage_blocks.get(outages.tobytes())) is None:
                factors = self._network.outage_factors(outages)
                factors[np.abs(factors) < _NEGLIGIBLE] = 0
                if self._is_held:
                    self._network.outage_blocks[outages.tobytes()] = factors
            near = np.abs(factors) * most_mw[outages] > (limit_mw - most_mw)[:, None]
            near[outages, np.arange(len(outages))] = False
            line, column = np.nonzero(near)
            found = Pairs(line, outages[column], factors[line, column])
            yield from (found.only(slice(at, at + batch)) for at in range(0, len(line), batch))

    def worst(self, flow_mw: Array, limit_mw: Array) -> tuple[Pairs, NDArray[np.intp], Array]:
        """Each line's worst outage in each period, where that takes it past `limit_mw`.

        Both arguments are (lines, periods). Gives the pairs, their periods and their flows.
        """
        worst_mw, factor = np.zeros((2, *flow_mw.shape))
        outage = np.zeros(flow_mw.shape, dtype=np.intp)
        batch = max(1, _BLOCK_VALUES // flow_mw.shape[1])
        for pairs in self.pairs(np.abs(flow_mw).max(axis=1), limit_mw.min(axis=1), batch):
            after_mw = pairs.after(flow_mw)
            lines, firsts, owner = np.unique(pairs.line, return_index=True, return_inverse=True)
            most_mw = np.maximum.reduceat(np.abs(after_mw), firsts)
            most_mw[most_mw <= np.maximum(limit_mw[lines], np.abs(worst_mw[lines]))] = -1
            pair, period = np.nonzero(np.abs(after_mw) == most_mw[owner])
            one = np.unique(owner[pair] * flow_mw.shape[1] + period, return_index=True)[1]
            pair, period = pair[one], period[one]
            place = pairs.line[pair], period
            worst_mw[place] = after_mw[pair, period]
            outage[place], factor[place] = pairs.outage[pair], pairs.factor[pair]
        line, period = np.nonzero(found := worst_mw != 0)
        return Pairs(line, outage[found], factor[found]), period, worst_mw[found]
