"""Ways to write a sampled chance constraint as rows: section IV of Wang, Guan and Wang."""

import abc
from collections.abc import Sequence

import attrs
import mip

from ccts.domain.fields import Array
from ccts.domain.strategy import Strategy
from ccts.model.totals import add_star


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

    def _may_be_skipped(self) -> bool:
        """Whether a large sample may first be bounded from both sides, without these rows."""
        return False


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
    """The star inequalities (26), as published, with q = ⌊εN⌋. A lone row is sorted (IV-A).

    Only the scenarios that require the most of some row get a binary, so its relaxation is far
    tighter than that of big-M.
    """

    def formulate(
        self, model: mip.Model, totals: Sequence[mip.Var], required: Array, allowed: int
    ) -> None:
        add_star(model, totals, required, allowed, mip.BINARY)


@attrs.frozen(kw_only=True)
class AutoFormulation(FormulationStrategy):
    """The default, and the fastest: the strong formulation, with continuous steps.

    Knowing the rows' structure, ccts also prices each step's shortage, which tightens the
    relaxation, and bounds a large sample without writing it out."""

    def formulate(
        self, model: mip.Model, totals: Sequence[mip.Var], required: Array, allowed: int
    ) -> None:
        add_star(model, totals, required, allowed, mip.CONTINUOUS)

    def _may_be_skipped(self) -> bool:
        # Rows of a subclass's own may say more than the contract does.
        return type(self).formulate is AutoFormulation.formulate
