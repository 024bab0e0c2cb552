"""Relaxations under limits on integer columns, and what each such limit has been seen to cost."""

import functools
import math
import zlib
from collections.abc import Callable
from typing import NamedTuple

import attrs
import numpy as np

from ccts.domain.fields import Array
from ccts.model.highs_copy import HighsCopy
from ccts.model.matrix import Matrix
from ccts.model.terms import Index

_NOISE = 1e-6
_CALL = 30  # Simplex iterations that take as long as a solve's own overhead.
_ALONG_RUN = 0.1  # What a column's rise says of the others of its run.


class Limit(NamedTuple):
    column: int
    lower: float = -math.inf
    upper: float = math.inf


@attrs.frozen(eq=False)
class Node:
    """A solved relaxation."""

    cost: float
    limits: tuple[Limit, ...]
    prices: Array
    """What each limit costs, per unit."""
    columns: Index
    """The fractional ones to branch on."""
    values: Array
    """Of those; or of all columns, if there are none."""
    basis: bytes
    """Compressed, since thousands of nodes may be open."""

    @property
    def is_whole(self) -> bool:
        return not len(self.columns)

    @functools.cached_property
    def runs(self) -> Index:
        """Numbers each run of periods through which one fraction persists."""
        ends = (np.diff(self.columns) > 1) | (np.abs(np.diff(self.values)) > _NOISE)
        return np.append(0, ends.cumsum())


class Brancher:
    """Solves nodes, and learns pseudo-costs from them. Raises `TimeoutError`."""

    def __init__(self, matrix: Matrix, first: Index, seconds: Callable[[], float]) -> None:
        """No other column is branched on while any of `first` is fractional."""
        self._matrix, self._copy, self._seconds = matrix, HighsCopy(matrix), seconds
        self._tiers = first, np.flatnonzero(matrix.integer)
        self._seen, self._learnt = np.zeros((2, 2, 2, len(matrix.costs)))
        """Weighted sums of the rise per unit, and their weights: (2, down or up, columns)."""
        self._held: bytes | None = None
        self.solves = 0

    @property
    def work(self) -> int:
        """A clock that reads the same on every run."""
        return self._copy.iterations + _CALL * self.solves

    def learn_from(self, other: "Brancher") -> None:
        self._seen += other._seen - self._learnt
        self._learnt = other._seen.copy()

    def solve(self, limits: tuple[Limit, ...], near: Node | None, cutoff: float) -> Node | None:
        """None if nothing within the limits costs less than `cutoff`."""
        limited, least, most = np.reshape(limits, (-1, 3)).T
        limited = limited.astype(np.intp)
        lower, upper = self._matrix.lower.copy(), self._matrix.upper.copy()
        np.maximum.at(lower, limited, least)
        np.minimum.at(upper, limited, most)
        self.solves += 1
        if near is not None and near.basis is not self._held:
            self._copy.start_from(np.frombuffer(zlib.decompress(near.basis), dtype=np.int8))
        self._held = None
        if (vertex := self._copy.vertex(lower, upper, self._seconds(), cutoff)) is None:
            return None
        cost, values, reduced_costs, _, states = vertex
        basis = self._held = zlib.compress(states.tobytes(), 1)
        prices = reduced_costs[limited] * np.where(most == math.inf, 1, -1)
        for tier in self._tiers:
            if len(columns := tier[np.abs(values[tier] - values[tier].round()) > _NOISE]):
                return Node(cost, limits, prices, columns, values[columns], basis)
        return Node(cost, limits, prices, columns, values, basis)

    def child(self, node: Node, place: int, up: bool, cutoff: float) -> Node | None:
        """With the node's fractional column at `place` rounded up, or down."""
        column, value = int(node.columns[place]), float(node.values[place])
        limit = Limit(column, lower=value // 1 + 1) if up else Limit(column, upper=value // 1)
        child = self.solve((*node.limits, limit), node, cutoff)
        weights = _ALONG_RUN * (node.runs == node.runs[place])
        weights[place] = 1
        rate = _rise(node, child, cutoff) / (1 - value % 1 if up else value % 1)
        self._seen[:, int(up), node.columns] += [weights * rate, weights]
        return child

    def choice(self, node: Node) -> tuple[int, bool]:
        """The place of the column that seems to matter most, and whether up seems cheaper."""
        down, up = self._rises(node)
        place = int(np.argmax(down * up))
        return place, bool(up[place] < down[place])

    def estimate(self, node: Node) -> float:
        """Of its best whole solution: each run is rounded once, the cheaper way."""
        if node.is_whole:
            return node.cost
        lengths = np.bincount(node.runs)[node.runs]
        return node.cost + float((self._rises(node).min(axis=0) / lengths).sum())

    def _rises(self, node: Node) -> Array:
        """As expected from rounding each fractional column: (down or up, columns)."""
        total, weight = self._seen.sum(axis=2, keepdims=True)
        rises, weights = self._seen[..., node.columns]
        rates = np.where(weights > 0, rises / weights.clip(_NOISE), total / weight.clip(_NOISE))
        share = node.values % 1
        return np.asarray(rates * [share, 1 - share] + _NOISE * abs(node.cost))

    def split(self, node: Node, trials: int, cutoff: float) -> list[Node]:
        """The children that raise the cost most, after trying out so many runs not yet seen."""

        def both(place: int) -> list[Node | None]:
            return [self.child(node, place, up, cutoff) for up in (False, True)]

        tried: dict[int, list[Node | None]] = {}
        while len(tried) < trials and (place := self._unseen(node)) is not None:
            tried[place] = both(place)
        if (place := self.choice(node)[0]) not in tried:
            tried[place] = both(place)
        best = max(tried.values(), key=lambda pair: math.prod(_rise(node, c, cutoff) for c in pair))
        return [child for child in best if child is not None]

    def _unseen(self, node: Node) -> int | None:
        """The middle of a long and very fractional run, of which nothing is known."""
        if not len(unseen := np.flatnonzero(self._seen[1, 0, node.columns] == 0)):
            return None
        runs, share = node.runs[unseen], node.values[unseen] % 1
        promise = np.minimum(share, 1 - share) * np.sqrt(np.bincount(node.runs)[runs])
        run = unseen[runs == runs[np.argmax(promise)]]
        return int(run[len(run) // 2])


def _rise(node: Node, child: Node | None, cutoff: float) -> float:
    """Above 0, and capped, so that one dead end does not outweigh all else that is known."""
    rise = (cutoff if child is None else child.cost) - node.cost
    return min(max(rise, 0), 0.01 * abs(node.cost)) + _NOISE * abs(node.cost)
