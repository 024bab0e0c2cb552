"""The hook through which users add their own rows."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeAlias

import attrs
import mip

from ccts.domain.case import Case


@attrs.frozen(kw_only=True, eq=False)
class ModelView:
    """The Python-MIP model and its main variables, by element name, then by period from 0."""

    case: Case
    model: mip.Model
    on: Mapping[str, Sequence[mip.Var]]
    start: Mapping[str, Sequence[mip.Var]]
    stop: Mapping[str, Sequence[mip.Var]]
    output_mw: Mapping[str, Sequence[mip.LinExpr]]
    committed_mw: Mapping[str, Sequence[mip.Var]]


ExtraRows: TypeAlias = Callable[[ModelView], object]
"""Adds rows, and any costless variables they need. Called for each model that is built."""
