"""A given commitment in one outcome of the wind, which bounds alone can change."""

import numpy as np
from numpy.typing import NDArray

from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.domain.recourse import operating_terms
from ccts.domain.schedule import Costs
from ccts.model.base import UnitModel
from ccts.model.commitment import Commitment, add_unlinked_commitment
from ccts.model.dispatch import DispatchBlock
from ccts.model.first_stage import commit, joined
from ccts.model.fleet import Fleet
from ccts.model.program import Program
from ccts.model.terms import Index, Term
from ccts.model.view import ExtraRows
from ccts.policies.rows import PolicyRows

_KINDS = {
    "production": ("on", "piece", "renewable", "charge", "discharge", "spill"),
    "startup": ("start", "hot_start"),
    "shutdown": ("stop",),
    "shortage": (),
    "imbalance": ("lost", "dumped"),
}


class OperatedModel(UnitModel):
    """Either promise may be broken: `violations` are the total imbalance and the total shortfall.

    Without `on`, it is a relaxation of every commitment: any unit may run, in any period by itself.
    """

    def __init__(
        self,
        program: Program,
        case: Case,
        on: NDArray[np.bool_] | None,
        extra_rows: ExtraRows | None,
    ) -> None:
        super().__init__(program, case)
        program.substitutes = True
        self.fleet = Fleet(case)
        if on is None:
            self.commitment = add_unlinked_commitment(program, self.fleet)
        else:
            self.commitment = self._add_commitment(on, every_unit=extra_rows is not None)
        self.dispatch = DispatchBlock(
            program,
            case,
            self.fleet,
            self.commitment,
            program.add_columns("wind", case.wind_shape),
            imbalance_price=operating_terms(case).imbalance_penalty_per_mwh,
            linked=on is not None,
        )
        self.blocks = [self.dispatch]
        self.rows = PolicyRows.of(case)
        self._add_violations()
        if on is not None:
            self.dispatch.add_extra_rows(extra_rows)
        self._kinds = {kind: program.columns_of(*names) for kind, names in _KINDS.items()}
        self._extra_costs = np.zeros(len(program.costs))
        for columns, costs in program.added_costs:
            self._extra_costs[columns] += costs

    def set_wind(self, wind_mw: Array, required_mw: Array) -> None:
        """Set the wind that came, and what it requires of the policy's rows."""
        self.program.set_bounds(
            np.append(self.dispatch.wind, self._required),
            np.append(np.zeros(wind_mw.size), required_mw),
            np.append(wind_mw, required_mw),
        )

    def costs(self, values: Array) -> Costs:
        spent = (self.program.costs - self._extra_costs) * values
        own = {kind: float(spent[each].sum()) for kind, each in self._kinds.items()}
        return Costs(**own, extra=float(self._extra_costs @ values))

    def most_operating_cost(self, most_wind_mw: Array) -> float:
        """In $: no dispatch that uses at most this wind costs more before its imbalance."""
        costs = self.program.costs.copy()
        costs[self._kinds["imbalance"]] = 0
        wind = float((costs[self.dispatch.wind].clip(0) * most_wind_mw).sum())
        costs[self.dispatch.wind] = 0
        columns = np.flatnonzero(costs)
        return wind + float((costs[columns] * self.program.bounds(columns)).max(axis=0).sum())

    @property
    def choices(self) -> Index:
        """The integers that settle all others, with a row for each element."""
        columns = self.program.columns_of("on", "past_kink")
        return columns[self.program.integer[columns]].reshape(-1, self.case.periods)

    def _add_commitment(self, on: NDArray[np.bool_], *, every_unit: bool) -> Commitment:
        case, program, is_quick = self.case, self.program, self.fleet.is_quick
        matters = on.any(axis=1) | self.fleet.initially_on[:, 0] | is_quick | every_unit
        self.fleet, given = Fleet(case, matters), matters & ~is_quick
        with program.block("", 1.0, whole=False), program.folding():
            first_stage = commit(program, Fleet(case, given), on[given])
        return joined(self.fleet.is_quick, first_stage, commit(program, Fleet(case, is_quick)))

    def _add_violations(self) -> None:
        program, count = self.program, 0 if self.rows is None else len(self.rows.names)
        self._required = program.add_columns("required", (count,), upper=0)
        short = program.add_columns("shortfall", (count,))
        if self.rows is not None:
            totals = self.dispatch.policy_totals(self.rows)
            program.add_rows("policy", [totals, Term(1, short), Term(-1, self._required)], ">", 0)
        self.violations = program.add_columns("violation", (2,))
        first, second = np.array([0]), np.array([1])
        terms = [*self.dispatch.imbalance_mw(first), Term(1, short, second)]
        program.add_rows("violation", [*terms, Term(-1, self.violations)], "=", 0)
