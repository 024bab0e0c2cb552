"""A group's allowance of broken scenarios, as rows that share it out along risk curves."""

from collections.abc import Sequence

import numpy as np

from ccts.allocation.curves import RiskCurve, lower_hull
from ccts.domain.fields import Array
from ccts.model.program import Program
from ccts.model.terms import Index, Term


class Jumps:
    """A binary for each jump of each row of a group: 1 if the row's level may fall past it."""

    def __init__(self, program: Program, levels_mw: Sequence[Array]) -> None:
        self.levels_mw = levels_mw
        self.row = np.repeat(np.arange(len(levels_mw)), [len(each) for each in levels_mw])
        self.passed = program.add_columns("past_jump", self.row.shape, upper=1, integer=True)


class RiskBudget:
    """Holds each level to a mixture λ of the points k of its row r's curve:

        level_r ≥ Σ_k λ_rk level_rk,   Σ_k λ_rk = 1,   Σ_rk λ_rk count_rk ≤ allowed

    The last row stands once for each way to count. Only points between the same two jumps may
    mix, so a curve stands in by its convex hull there, and a jump is exact. With `excess_price`,
    in $ per scenario, the counts may exceed the allowance.

    If every curve is convex, each weight is instead the share taken of the step to its point.
    Cheap steps then come first by themselves, and the simplex needs a third of the pivots.
    """

    def __init__(
        self,
        program: Program,
        levels: Index,
        curves: Sequence[RiskCurve],
        jumps: Jumps,
        allowed: float,
        excess_price: float | None = None,
    ) -> None:
        self._program = program
        curves = [_corners(*each) for each in zip(curves, jumps.levels_mw, strict=True)]
        row = np.repeat(np.arange(len(curves)), [len(curve.levels_mw) for curve in curves])
        level_mw = np.concatenate([curve.levels_mw for curve in curves])
        counts = np.concatenate([curve.counts for curve in curves], axis=1)

        # Each curve's top point takes whatever weight is left, and so needs no column.
        top = np.append(True, np.diff(row) > 0)
        top_mw, allowances = level_mw[top], allowed - counts[:, top].sum(axis=1)
        in_steps = len(counts) == 1 and not len(jumps.row)
        origin = np.arange(len(row)) - 1 if in_steps else np.flatnonzero(top)[row]
        fall_mw, rise = (level_mw[origin] - level_mw)[~top], (counts - counts[:, origin])[:, ~top]
        row, level_mw = row[~top], level_mw[~top]

        self._weights = weights = program.add_columns("weight", row.shape, upper=1)
        self._lifted = program.add_columns("lifted", (1,), upper=0)
        lifted, most = Term(1, self._lifted), 0 if excess_price is None else np.inf
        self._excess = program.add_columns("excess", (1,), upper=most, cost=excess_price or 0)

        program.add_rows(
            "mixture", [Term(1, weights, row)], "<", np.ones(len(curves)), not in_steps
        )
        program.add_rows(
            "fall", [Term(1, levels), Term(fall_mw, weights, row), lifted], ">", top_mw
        )
        spent = Term(-rise, weights, np.arange(len(rise))[:, None])
        program.add_rows("budget", [spent, Term(1, self._excess), lifted], ">", -allowances)
        if len(jumps.row):
            jump_mw = np.concatenate(jumps.levels_mw)
            jump, point = np.nonzero((jumps.row[:, None] == row) & (level_mw <= jump_mw[:, None]))
            past = [Term(1, weights[point], jump), Term(-1, jumps.passed)]
            program.add_rows("past_jump", past, "<", 0)
            reachable = np.isin(np.arange(len(jump_mw)), jump)
            program.add_rows("wholly_past_jump", [*past, lifted], ">", 0, reachable)

    def excess(self, values: Array) -> float:
        """By how many scenarios a solution exceeds the allowance."""
        return max(0.0, float(values[self._excess[0]]))

    def lift(self) -> None:
        """Make it ask nothing. Deleting its rows would cost the solver its basis."""
        self._program.set_bounds(self._lifted, np.zeros(1), np.full(1, np.inf))
        none = np.zeros(len(self._weights))
        self._program.set_bounds(self._weights, none, none)


def _corners(curve: RiskCurve, jumps_mw: Array) -> RiskCurve:
    """Without the points that no optimal mixture needs, and with counts as (ways, points)."""
    counts = np.atleast_2d(curve.counts)
    if len(counts) > 1:
        kept = np.flatnonzero(np.append(np.diff(counts).any(axis=0), True))
    else:
        starts = np.searchsorted(-curve.levels_mw, -jumps_mw)
        parts = (part for part in np.split(np.arange(counts.size), starts) if len(part))
        kept = np.concatenate([p[lower_hull(curve.levels_mw[p], counts[0, p])] for p in parts])
    kept = np.union1d(0, kept)
    return RiskCurve(curve.levels_mw[kept], counts[:, kept])
