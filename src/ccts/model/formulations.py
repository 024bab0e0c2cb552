"""Ways to write a sampled chance constraint as rows: section IV of Wang, Guan and Wang."""

import abc
from collections.abc import Sequence

import attrs
import mip

from ccts.domain.fields import Array
from ccts.domain.strategy import Strategy
from ccts.model.star import add_star_rows, floors_of


@attrs.frozen(kw_only=True)
class FormulationStrategy(Strategy, abc.ABC):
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
        _star(model, totals, required, allowed, mip.BINARY)


@attrs.frozen(kw_only=True)
class AutoFormulation(FormulationStrategy):
    """The fastest exact one: the strong formulation with continuous r, and what follows from it.

    Knowing the rows' structure, ccts also prices each step's shortage, which tightens the
    relaxation, and bounds a large sample without writing it out.
    """

    def formulate(
        self, model: mip.Model, totals: Sequence[mip.Var], required: Array, allowed: int
    ) -> None:
        _star(model, totals, required, allowed, mip.CONTINUOUS)


def _star(
    model: mip.Model, totals: Sequence[mip.Var], required: Array, allowed: int, step_type: str
) -> None:
    for total, floor in zip(totals, floors_of(required, allowed).tolist(), strict=True):
        total.lb = max(total.lb, floor)
    add_star_rows(model, totals, required, allowed, step_type)
