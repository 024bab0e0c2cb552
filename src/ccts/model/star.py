"""The star inequalities (26): a staircase of requirements, descended by dropping scenarios."""

from collections.abc import Sequence
from typing import NamedTuple

import mip
import numpy as np

from ccts.domain.fields import Array
from ccts.model.garbage import uncollected


class Staircase(NamedTuple):
    """One row's r variables. With the first j of them at 1, it need only reach `levels_mw[j]`."""

    steps: list[mip.Var]
    levels_mw: Array


def floors_of(required: Array, allowed: int, counts: Array | None = None) -> Array:
    """What each row must reach whichever scenarios are dropped: the sorting approach.

    With `counts`, each scenario stands for that many equal ones.
    """
    if counts is None:
        return np.asarray(np.partition(required, -allowed - 1, axis=0)[-allowed - 1])
    order = np.argsort(-required, axis=0)
    droppable = np.count_nonzero(counts[order].cumsum(axis=0) <= allowed, axis=0)
    ranked = np.take_along_axis(required, order, axis=0)
    ranked = np.vstack([ranked, np.full(required.shape[1], -np.inf)])
    return np.asarray(ranked[droppable, np.arange(len(droppable))])


@uncollected()
def add_star_rows(
    model: mip.Model,
    totals: Sequence[mip.Var],
    required: Array,
    allowed: int,
    step_type: str,
    counts: Array | None = None,
) -> dict[int, Staircase]:
    """For totals that are already held to their floors, which is all that a lone row needs."""
    if len(totals) == 1:
        return {}
    floors = floors_of(required, allowed, counts)
    dropped: dict[int, mip.Var] = {}  # Only scenarios above some row's floor need a variable.
    staircases = {}
    for row, (total, needs, floor) in enumerate(zip(totals, required.T, floors, strict=True)):
        above = np.flatnonzero(needs > floor)
        if not len(above):
            continue
        above = above[np.argsort(-needs[above], kind="stable")]
        levels = np.append(needs[above], floor)
        steps = [model.add_var(ub=1, var_type=step_type) for _ in above]
        for rank, (step, scenario) in enumerate(zip(steps, above.tolist(), strict=True)):
            if scenario not in dropped:
                dropped[scenario] = model.add_var(var_type=mip.BINARY)
            model.add_constr(step <= dropped[scenario])
            if rank:
                model.add_constr(step <= steps[rank - 1])
        drops = (-np.diff(levels)).tolist()
        model.add_constr(mip.LinExpr([total, *steps], [1, *drops]) >= float(levels[0]))
        staircases[row] = Staircase(steps, levels)
    if dropped:
        _add_allowance(model, dropped, allowed, counts)
    return staircases


def _add_allowance(
    model: mip.Model, dropped: dict[int, mip.Var], allowed: int, counts: Array | None
) -> None:
    if counts is not None:
        own = counts[list(dropped)]
        # Half a scenario of slack, so that rounding can neither add nor remove a choice.
        shares = (own / (allowed + 0.5)).tolist()
        model.add_constr(mip.LinExpr(list(dropped.values()), shares) <= 1)
        # Where counts are alike, the relaxation would otherwise drop part of one more.
        allowed = int(np.count_nonzero(np.sort(own).cumsum() <= allowed))
    model.add_constr(mip.xsum(dropped.values()) <= allowed)
