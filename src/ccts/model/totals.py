"""One group's totals, as a formulation is given them."""

from collections.abc import Iterable, Sequence

import mip
import numpy as np

from ccts.domain.fields import Array
from ccts.model.star import Staircase, add_star_rows, floors_of


class Totals(list[mip.Var]):
    """The variables, and what a formulation has found out about them.

    The model acts on that afterwards, in bulk: in HiGHS, setting one bound through Python-MIP
    scans the whole matrix.
    """

    def __init__(self, variables: Iterable[mip.Var]) -> None:
        super().__init__(variables)
        self.floors_mw: Array = np.full(len(self), -np.inf)
        self.staircases: dict[int, Staircase] = {}


def add_star(
    model: mip.Model,
    totals: Sequence[mip.Var],
    required: Array,
    allowed: int,
    step_type: str,
    counts: Array | None = None,
) -> None:
    """Floors and star rows. Continuous steps are handed back, to have their shortage priced."""
    floors_mw = floors_of(required, allowed, counts)
    staircases = add_star_rows(model, totals, required, allowed, step_type, counts)
    if not isinstance(totals, Totals):  # As from a subclass that picks some of them.
        for total, floor in zip(totals, floors_mw.tolist(), strict=True):
            total.lb = max(total.lb, floor)
        return
    totals.floors_mw = np.maximum(totals.floors_mw, floors_mw)
    if step_type == mip.CONTINUOUS:
        totals.staircases = staircases
