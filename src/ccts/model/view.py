"""The hook through which users add their own rows."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeAlias, TypeVar

import attrs
import mip
import numpy as np

from ccts.domain.case import Case
from ccts.errors import InputError, brief, suggestion
from ccts.model.flows import Flows, intact
from ccts.model.terms import Index
from ccts.network.outages import Pairs

T = TypeVar("T")


def _unchanged(view: object, field: "attrs.Attribute[T]", value: T) -> T:
    """Frozen, but for Python-MIP's `view.model += row`, which assigns the same model again."""
    if value is not getattr(view, field.name):
        raise attrs.exceptions.FrozenInstanceError
    return value


@attrs.define(kw_only=True, eq=False, on_setattr=_unchanged)
class ModelView:
    """The Python-MIP model and its main variables, by element name, then by period from 0.

    `Settings(extra_rows=...)` is called with one for each model that is built. `on`, `start` and
    `stop` are a thermal unit's binaries, and `output_mw` its whole output. `committed_mw` is a
    farm's wind. `charge_mw`, `discharge_mw` and `level_mwh` are a storage unit's.
    """

    case: Case
    model: mip.Model
    on: Mapping[str, Sequence[mip.Var]]
    start: Mapping[str, Sequence[mip.Var]]
    stop: Mapping[str, Sequence[mip.Var]]
    output_mw: Mapping[str, Sequence[mip.LinExpr]]
    committed_mw: Mapping[str, Sequence[mip.Var]]
    charge_mw: Mapping[str, Sequence[mip.Var]] = attrs.field(factory=dict)
    discharge_mw: Mapping[str, Sequence[mip.Var]] = attrs.field(factory=dict)
    level_mwh: Mapping[str, Sequence[mip.Var]] = attrs.field(factory=dict)
    flow_mw: "FlowsOf" = attrs.field(default=None)
    """Called as `flow_mw(line, period)`, or with `outage=` another line's name."""


@attrs.frozen(eq=False)
class FlowsOf:
    """Flows are no variables, so each is written out when it is asked for."""

    _case: Case
    _model: mip.Model
    _flows: Flows

    def __call__(self, line: str, period: int, *, outage: str | None = None) -> mip.LinExpr:
        if period not in range(periods := self._case.periods):
            raise InputError(f"extra_rows: periods count from 0 to {periods - 1}, not {period}")
        pairs = intact(self._place(line))
        if outage is not None:
            lost = self._place(outage)
            pairs = Pairs(pairs.line, lost, self._flows.network.outage_factors(lost)[pairs.line, 0])
        term, base_mw = self._flows.written(pairs, np.array([period]), np.ones(1))
        factors = zip(np.ravel(term.coefficient).tolist(), term.columns[0].tolist(), strict=True)
        variables = self._model.vars
        return mip.xsum(f * variables[j] for f, j in factors if abs(f) > 1e-11) + float(base_mw[0])

    def _place(self, name: str) -> Index:
        names = [line.name for line in self._case.grid.lines]
        if name not in names:
            raise InputError(f"extra_rows: there is no line {brief(name)}{suggestion(name, names)}")
        return np.array([names.index(name)])


ExtraRows: TypeAlias = Callable[[ModelView], object]
"""Adds rows, and any costless variables they need. Called for each model that is built."""
