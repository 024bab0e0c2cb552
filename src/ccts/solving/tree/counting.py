"""The tree's part in a search. What it leaves open goes to the solver's own branch and cut."""

import contextlib
import math
from typing import TYPE_CHECKING, Any

import numpy as np

from ccts.domain.fields import Array
from ccts.model.program import Program
from ccts.solving.neighbourhoods import fractional
from ccts.solving.tree.best_first import Tree
from ccts.solving.tree.counted import Counted

if TYPE_CHECKING:
    from ccts.solving.search import Search

_STARTS = 4
_FIRST_REVIEW = 25_000  # In the tree's work. Each review comes after twice that of the last.
_PROGRESS = 0.9  # Unless the excess gap shrinks to this share between two, the tree has stalled.


def counts_pay(program: Program) -> bool:
    """A solver is quick on a small model, and on a large one each node would take seconds."""
    return program.can_be_copied and program.has_many_integers and not program.is_large


def branch_on_counts(search: "Search[Any]") -> None:
    """The tree works on a copy, so it starts afresh when rows that the copy lacks mislead it."""
    for _ in range(_STARTS):
        if search.closed or not search.control.seconds():
            return
        search.control.say("Branching")
        if search.best is not None:
            search.model.surround(search.best.values, tangents=False)
        counted = Counted(search.model)
        tree = Tree(counted.matrix, counted.counts, counted.window, search.control.seconds)
        with contextlib.suppress(TimeoutError), contextlib.closing(tree):
            if not _grow(tree, counted, search):
                return


def _grow(tree: Tree, counted: Counted, search: "Search[Any]") -> bool:
    """Whether it stopped on being misled."""
    program = search.model.program
    rows, review, excess = program.row_count, _FIRST_REVIEW, math.inf

    def tell() -> None:
        if search.best is not None:
            tree.beat(search.cost, counted.counts_of(search.best.values))

    tell()
    for found in tree.steps():
        search.prove(tree.bound)
        if found is not None and not search.closed:
            _share_out(counted.spread(found.values), search)
            is_dearer = search.cost > found.cost + search.gap / 2 * abs(found.cost)
            if is_dearer and program.row_count > rows:
                return True
            tell()
        search.report()
        if search.closed:
            break
        if tree.work > review:
            if search.excess() >= _PROGRESS * excess:
                break
            review, excess = 2 * review, search.excess()
    return False


def _share_out(values: Array, search: "Search[Any]") -> None:
    """Settle which of some merged units run, where the tree has only said how many."""
    if (shared := fractional(search.model, values)).any():
        search.solve_around(values, np.flatnonzero(search.model.program.integer & ~shared))
    else:
        search.consider(search.model.program.settled(values))
