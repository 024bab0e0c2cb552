"""The star inequalities (26): a staircase of requirements, descended by dropping scenarios."""

from collections.abc import Sequence
from typing import NamedTuple

import mip
import numpy as np

from ccts.domain.fields import Array


class Staircase(NamedTuple):
    """One row's r variables. With the first j of them at 1, it need only reach `levels_mw[j]`."""

    steps: list[mip.Var]
    levels_mw: Array


def floors_of(required: Array, allowed: int) -> Array:
    """What each row must reach whichever scenarios are dropped: the sorting approach."""
    return np.asarray(np.partition(required, -allowed - 1, axis=0)[-allowed - 1])


def add_star_rows(
    model: mip.Model, totals: Sequence[mip.Var], required: Array, allowed: int, step_type: str
) -> dict[int, Staircase]:
    """For totals that are already held to their floors, which is all that a lone row needs."""
    order = np.argsort(-required, axis=0, kind="stable")[: allowed + 1]
    ranked = np.take_along_axis(required, order, axis=0)
    dropped: dict[int, mip.Var] = {}  # Only scenarios among some row's largest need a variable.
    staircases = {}
    for row, (total, needs) in enumerate(zip(totals, ranked.T, strict=True)):
        floor = needs[-1]
        levels = np.append(needs[needs > floor], floor)
        if len(totals) == 1 or len(levels) == 1:
            continue
        steps = [model.add_var(ub=1, var_type=step_type) for _ in levels[1:]]
        for rank, (step, scenario) in enumerate(zip(steps, order[:, row].tolist(), strict=False)):
            if scenario not in dropped:
                dropped[scenario] = model.add_var(var_type=mip.BINARY)
            model.add_constr(step <= dropped[scenario])
            if rank:
                model.add_constr(step <= steps[rank - 1])
        drops = (-np.diff(levels)).tolist()
        model.add_constr(mip.LinExpr([total, *steps], [1, *drops]) >= float(levels[0]))
        staircases[row] = Staircase(steps, levels)
    if dropped:
        model.add_constr(mip.xsum(dropped.values()) <= allowed)
    return staircases
