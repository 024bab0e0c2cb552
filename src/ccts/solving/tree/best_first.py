"""Best-first branching for the bound, while a second thread dives for solutions.

The two keep step by work done, not by time, so every run on any machine finds the same.
"""

import heapq
import itertools
import math
import weakref
from collections.abc import Callable, Iterator
from concurrent import futures

from ccts.domain.fields import Array
from ccts.model.matrix import Matrix
from ccts.model.terms import Index
from ccts.solving.tree.dives import Diver
from ccts.solving.tree.nodes import Brancher, Node

_OTHER_SPLITS = 50  # More than those on counts, of late.


class Tree:
    """Its caller judges each solution, and tells it the best with `beat`."""

    def __init__(
        self, matrix: Matrix, counts: Index, window: int, seconds: Callable[[], float]
    ) -> None:
        """`counts` are columns, as (kinds, periods), and `window` is in periods."""
        self._counts, self._is_closed = counts, False
        self._brancher, self._second = (
            Brancher(matrix, counts.ravel(), lambda: 0 if self._is_closed else seconds())
            for _ in range(2)
        )
        self._diver = Diver(self._second, counts, window)
        self._thread = futures.ThreadPoolExecutor(1)
        self._dive: futures.Future[Node | None] | None = None
        self._dived: weakref.WeakSet[Node] = weakref.WeakSet()
        self._lead = 0
        """The work of branching less that of diving, when the dive began."""
        self._open: list[tuple[float, int, Node]] = []
        self._numbers = itertools.count()
        self._cutoff = self._least_whole = math.inf
        self._best_counts: Array | None = None
        self.bound = -math.inf

    @property
    def work(self) -> int:
        return self._brancher.work

    def beat(self, cost: float, counts: Array) -> None:
        self._cutoff, self._best_counts = cost, counts

    def steps(self) -> Iterator[Node | None]:
        """Any whole node that each step found, until no node is open. Raises `TimeoutError`.

        It also ends where the counts turn out not to be what keeps the bound down.
        """
        others = 0
        if root := self._brancher.solve((), None, math.inf):
            self._push(root)
        while self._open and (node := heapq.heappop(self._open)[2]).cost < self._cutoff:
            self.bound = min(node.cost, self._least_whole)
            if node.is_whole:  # It may cost more than it seems, but no less.
                self._least_whole = self.bound
                yield node
                continue
            others = max(0, others + (-1 if node.columns[0] in self._counts else 1))
            if others > _OTHER_SPLITS:
                return
            if self._dive is None and node is not root:
                self._begin_dive(node)
            # The first choices shape the whole tree, so they get the most trials.
            trials = 20 if node is root else 3 if self._brancher.solves < 200 else 1
            for child in self._brancher.split(node, trials, self._cutoff):
                self._push(child)
            yield self._end_of_dive()
        if root and math.isfinite(bound := min(self._cutoff, self._least_whole)):
            self.bound = bound
            yield None

    def close(self) -> None:
        self._is_closed = True
        self._thread.shutdown()

    def _begin_dive(self, node: Node) -> None:
        if self._diver.is_due_afresh or self._best_counts is None:
            waiting = (each for *_, each in self._open if each.cost < self._cutoff)
            fresh = (each for each in waiting if each not in self._dived)
            self._dived.add(node := min([node, *fresh], key=self._brancher.estimate))
        self._second.learn_from(self._brancher)
        self._lead = self.work - self._second.work
        self._dive = self._thread.submit(self._diver.next, node, self._cutoff, self._best_counts)

    def _end_of_dive(self) -> Node | None:
        """What the dive found, once branching has done as much work as the dive took."""
        while self._dive is not None:
            is_done = self._dive.done()
            if self._second.work + self._lead > self.work:
                break
            if is_done:
                found, self._dive = self._dive.result(), None
                return found if found and found.cost < self._cutoff else None
            futures.wait([self._dive], timeout=0.005)
        return None

    def _push(self, node: Node) -> None:
        heapq.heappush(self._open, (node.cost, next(self._numbers), node))
