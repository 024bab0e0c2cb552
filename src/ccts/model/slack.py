"""Room to break a family of rows, which only the diagnosis of an infeasible case asks for."""

from collections.abc import Mapping
from typing import Literal, TypeAlias

import mip
import numpy as np

from ccts.model.program import Program
from ccts.model.terms import ABSENT, Index

Family: TypeAlias = Literal["policy", "reserve", "storage", "outage", "line", "unserved", "surplus"]


class Slacks:
    """Slack columns for the families that have a price, and none for the others."""

    def __init__(self, program: Program, prices: Mapping[Family, float]) -> None:
        self._program = program
        self._prices = prices
        self.columns: dict[Family, Index] = {}

    def of(self, family: Family, shape: tuple[int, ...]) -> Index:
        if family not in self._prices:
            return np.full(shape, ABSENT)
        self.columns[family] = self._program.add_columns(f"{family}_slack", shape)
        return self.columns[family]

    def become_the_objective(self) -> None:
        with self._program.lent() as model:
            model.objective = mip.xsum(
                self._prices[family] * model.vars[j]
                for family, columns in self.columns.items()
                for j in columns.ravel().tolist()
            )
