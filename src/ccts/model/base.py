"""What a search needs of any model."""

import functools

import numpy as np

from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.model.by_unit.sifting import Sifter
from ccts.model.chance import Chance
from ccts.model.commitment import Commitment
from ccts.model.dispatch import DispatchBlock
from ccts.model.fleet import Fleet
from ccts.model.program import Answer, Program
from ccts.model.startup import coldest_start_cost
from ccts.model.wind import Wind


class UnitModel:
    """A commitment and its dispatches, short of the rows and tangents that no one needs yet."""

    fleet: Fleet
    commitment: Commitment
    chance: Chance | None = None

    def __init__(self, program: Program, case: Case) -> None:
        self.program, self.case = program, case
        self.blocks: list[DispatchBlock] = []
        self.shortages: list[Wind] = []
        """Convex costs, which the model knows by their tangents."""

    @functools.cached_property
    def cost_scale(self) -> float:
        """About the most that a schedule can cost, in $."""
        running = (self.fleet.curves.dearest @ self.fleet.cost_multiplier).sum()
        running += abs(self.fleet.standby_cost_per_hour).sum()
        running *= self.case.period_hours
        starts = self.fleet.column(coldest_start_cost).sum()
        short = sum((each.penalty * each.shortage.sorted_mw[-1]).sum() for each in self.shortages)
        return float(1 + running + starts + short + self.fleet.extra.scale)

    def relax(self, precision: float, seconds: float) -> Answer:
        """The linear optimum to this relative precision, or a step toward it: see `Sifter`."""
        if self._sifter is None:
            return self.program.relax(seconds)
        return self._sifter.step(precision, seconds)

    @functools.cached_property
    def _sifter(self) -> Sifter | None:
        # The other rows with prices are shared anyway: a limit comes later, a level is endless.
        priced = np.concatenate([block.balance.load_rows for block in self.blocks])
        return Sifter.of(self.program, self.fleet, self.commitment.on, priced)

    def totals_mw(self, values: Array) -> Array:
        """What a solution gives each row of the chance constraint."""
        assert self.chance is not None
        return self.chance.rows.totals(values[self.chance.columns])

    def tighten(self, values: Array, tolerance: float) -> int:
        """Add the rows that a solution breaks, and tangents to `tolerance` $. Returns how many."""
        rows = sum(block.tighten(values) for block in self.blocks)
        return rows + sum(shortage.tighten(values, tolerance) for shortage in self.shortages)

    def understated(self, values: Array) -> float:
        """By how many $ the tangents understate a solution's cost."""
        return sum(float(shortage.understated(values).sum()) for shortage in self.shortages)

    def surround(self, values: Array, *, tangents: bool) -> None:
        """Add what a solution's neighbours are likely to need."""
        for shortage in self.shortages if tangents else ():
            shortage.surround(values)
        for block in self.blocks:
            block.surround(values)

    def add_every_row(self) -> None:
        for block in self.blocks:
            block.add_every_row()
        self.program.make_integer(self.program.discrete)
        for shortage in self.shortages:
            shortage.add_every_tangent()
