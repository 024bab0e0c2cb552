"""From a node down to a whole solution, taking the cheaper child at each step.

Early steps can leave a later one nothing but a dear way out, such as a start for a few MW. So when
the cost jumps, the limits that caused it are lifted again. A dive therefore proves nothing.
"""

import itertools
import math

import numpy as np
from numpy.typing import NDArray

from ccts.domain.fields import Array
from ccts.model.terms import Index
from ccts.solving.tree.nodes import Brancher, Limit, Node

# Shares of the cost.
_SMALL_RISE = 5e-5  # The other child cannot be much better.
_JUMP = 5e-4

_WINDOWS = 3  # Dives within a window of time, for each over the whole horizon.
_GOLDEN = (3 - math.sqrt(5)) / 2  # Steps of this length spread evenly, and never repeat.


class Diver:
    """Hours far apart go wrong independently, so most dives mend a window of the best solution."""

    def __init__(self, brancher: Brancher, counts: Index, window: int) -> None:
        self._brancher, self._counts, self._window = brancher, counts, window
        self._windows_due, self._places = 0, itertools.count(1)
        self._tried: set[tuple[Limit, ...]] = set()

    def next(self, node: Node, cutoff: float, best_counts: Array | None) -> Node | None:
        """One more try for a solution below `cutoff`, from an open node."""
        if self.is_due_afresh or best_counts is None:
            self._windows_due = _WINDOWS
            return dive(self._brancher, node, cutoff)
        self._windows_due -= 1
        held = self._outside_next_window()
        counts = best_counts[held].tolist()
        limits = tuple(map(Limit, self._counts[held].tolist(), counts, counts))
        if limits in self._tried:
            return None
        self._tried.add(limits)
        start = self._brancher.solve(limits, node, cutoff)
        return start and dive(self._brancher, start, cutoff, kept=len(limits))

    @property
    def is_due_afresh(self) -> bool:
        """Whether the next dive is over the whole horizon, so that its node matters."""
        return not self._windows_due

    def _outside_next_window(self) -> NDArray[np.bool_]:
        periods, width = self._counts.shape[1], self._window
        first = int(next(self._places) * _GOLDEN % 1 * (periods - width / 2) - width / 4)
        first = max(0, min(first, periods - width))
        held = np.ones(self._counts.shape, dtype=bool)
        held[:, first : first + width] = False
        return held


def dive(brancher: Brancher, start: Node, cutoff: float, *, kept: int = 0) -> Node | None:
    """None unless it finds a solution below `cutoff`. The first `kept` limits are never lifted."""
    node: Node | None = start
    lifted = set(start.limits[:kept])  # Each only once, so that the dive ends.
    while node is not None and node.cost < cutoff:
        if node.is_whole:
            return node
        parent, node = node, _cheaper_child(brancher, node)
        if node is not None and (rise := node.cost - parent.cost) > _JUMP * abs(start.cost):
            culprits = _culprits(node, rise, lifted)
            lifted |= culprits
            if culprits:
                limits = tuple(limit for limit in node.limits if limit not in culprits)
                node = brancher.solve(limits, node, math.inf)
    return None


def _cheaper_child(brancher: Brancher, node: Node) -> Node | None:
    place, up = brancher.choice(node)
    child = brancher.child(node, place, up, math.inf)
    cost = math.inf if child is None else child.cost
    if cost - node.cost <= _SMALL_RISE * abs(node.cost):
        return child
    return brancher.child(node, place, not up, cost) or child


def _culprits(node: Node, rise: float, lifted: set[Limit]) -> set[Limit]:
    """The dearest of the earlier limits, if they are dear enough to explain the rise."""
    earlier = zip(node.limits[:-1], node.prices, strict=False)
    prices = {limit: price for limit, price in earlier if limit not in lifted}
    dear = max(0.3 * max(prices.values(), default=0), 0.5 * rise)
    return {limit for limit, price in prices.items() if price > dear}
