"""A budget of broken scenarios, shared between a group's rows along convex curves."""

import numpy as np

from ccts.domain.fields import Array
from ccts.model.program import Program
from ccts.model.terms import Index, Term
from ccts.policies.tails import RiskCurve


class RiskBudget:
    """Lets each level fall from the top of its curve, while the counts sum to at most `allowed`.

    Each curve stands in by its convex hull. With `overdraft_price`, in $ per scenario, the
    budget may be exceeded.
    """

    def __init__(
        self,
        program: Program,
        levels: Index,
        curves: list[RiskCurve],
        allowed: float,
        overdraft_price: float | None = None,
    ) -> None:
        self._program = program
        hulls = [_lower_hull(curve) for curve in curves]
        width = np.concatenate([-np.diff(hull.levels_mw) for hull in hulls])
        slope = np.concatenate([np.diff(hull.counts) for hull in hulls]) / width
        row = np.repeat(np.arange(len(hulls)), [len(hull.counts) - 1 for hull in hulls])

        self._fall = program.add_columns("fall", width.shape, upper=width)
        self._lifted = program.add_columns("lifted", (1,), upper=0)
        terms = [Term(1, levels), Term(1, self._fall, row), Term(1, self._lifted)]
        program.add_rows("fall", terms, ">", [hull.levels_mw[0] for hull in hulls])

        most = 0 if overdraft_price is None else np.inf
        self._overdraft = program.add_columns("over", (1,), upper=most, cost=overdraft_price or 0)
        spent = [Term(slope, self._fall, np.zeros_like(row)), Term(-1, self._overdraft)]
        program.add_rows("budget", [*spent, Term(-1, self._lifted)], "<", [allowed])

    def overdraft(self, values: Array) -> float:
        return max(0.0, float(values[self._overdraft[0]]))

    def lift(self) -> None:
        """Make it ask nothing. Deleting its rows would cost the solver its basis."""
        self._program.set_bounds(self._lifted, np.zeros(1), np.full(1, np.inf))
        none = np.zeros(len(self._fall))
        self._program.set_bounds(self._fall, none, none)


def _lower_hull(curve: RiskCurve) -> RiskCurve:
    hull: list[tuple[float, float]] = []
    for level, count in zip(curve.levels_mw.tolist(), curve.counts.tolist(), strict=True):
        while len(hull) > 1:
            (level_0, count_0), (level_1, count_1) = hull[-2:]
            if (count_1 - count_0) * (level_0 - level) < (count - count_0) * (level_0 - level_1):
                break
            hull.pop()
        if not hull or level < hull[-1][0]:
            hull.append((level, count))
    points: Array = np.array(hull)
    return RiskCurve(*points.T)
