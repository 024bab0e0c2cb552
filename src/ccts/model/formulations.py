"""Ways to write a sampled chance constraint as rows: section IV of Wang, Guan and Wang."""

import abc
from collections.abc import Sequence

import attrs
import mip
import numpy as np

from ccts.domain.fields import Array, Checked


@attrs.frozen(kw_only=True)
class FormulationStrategy(Checked, abc.ABC):
    """Turns one group of a policy's rows, on a sample, into rows of the model."""

    @abc.abstractmethod
    def formulate(
        self, model: mip.Model, totals: Sequence[mip.Var], required: Array, allowed: int
    ) -> None:
        """Make `totals[i] >= required[j, i]` for all i, in all but `allowed` scenarios j.

        Called once per group, with 0 <= `allowed` < scenarios. Each total is a weighted sum of
        committed wind, and already has a finite lower bound.
        """


@attrs.frozen(kw_only=True)
class BigMFormulation(FormulationStrategy):
    """A binary per scenario that switches its rows off, as published."""

    def formulate(
        self, model: mip.Model, totals: Sequence[mip.Var], required: Array, allowed: int
    ) -> None:
        dropped = [model.add_var(var_type=mip.BINARY) for _ in required]
        model.add_constr(mip.xsum(dropped) <= allowed)
        for total, column in zip(totals, required.T.tolist(), strict=True):
            least = total.lb
            for z, need in zip(dropped, column, strict=True):
                if need > least:
                    model.add_constr(total + (need - least) * z >= need)


@attrs.frozen(kw_only=True)
class StrongFormulation(FormulationStrategy):
    """The star inequalities (26), as published, with q = ⌊εN⌋. A lone row is sorted (IV-A)."""

    def formulate(
        self, model: mip.Model, totals: Sequence[mip.Var], required: Array, allowed: int
    ) -> None:
        _star_rows(model, totals, required, allowed, mip.BINARY)


@attrs.frozen(kw_only=True)
class AutoFormulation(FormulationStrategy):
    """The fastest exact one: the strong formulation with continuous r, and what follows from it.

    Knowing the rows' structure also lets the search bound a large sample without writing it out.
    """

    def formulate(
        self, model: mip.Model, totals: Sequence[mip.Var], required: Array, allowed: int
    ) -> None:
        _star_rows(model, totals, required, allowed, mip.CONTINUOUS)


def _star_rows(
    model: mip.Model, totals: Sequence[mip.Var], required: Array, allowed: int, step_type: str
) -> None:
    order = np.argsort(-required, axis=0, kind="stable")[: allowed + 1]
    ranked = np.take_along_axis(required, order, axis=0)
    dropped: dict[int, mip.Var] = {}  # Only scenarios among some row's largest need a variable.
    for total, scenarios, needs in zip(totals, order.T.tolist(), ranked.T, strict=True):
        total.lb = floor = max(total.lb, float(needs[-1]))
        above = needs[needs > floor]
        if len(totals) == 1 or not len(above):
            continue
        steps = [model.add_var(ub=1, var_type=step_type) for _ in above]
        for rank, step in enumerate(steps):
            if scenarios[rank] not in dropped:
                dropped[scenarios[rank]] = model.add_var(var_type=mip.BINARY)
            model.add_constr(step <= dropped[scenarios[rank]])
            if rank:
                model.add_constr(step <= steps[rank - 1])
        drops = -np.diff(above, append=floor)
        model.add_constr(mip.LinExpr([total, *steps], [1, *drops.tolist()]) >= float(above[0]))
    if dropped:
        model.add_constr(mip.xsum(dropped.values()) <= allowed)
