"""The sampled problem with redispatch: a dispatch for each scenario, and binaries that excuse it.

With y_s = 1 if scenario s may have imbalance, and z_sg = 1 if it may break group g:

    imbalance_st ≤ M_st y_s                       Σ_s y_s ≤ ⌊imbalance risk × N⌋
    total_sr + M_sr z_sg ≥ required_sr            Σ_s z_sg ≤ ⌊ε_g N⌋, y_s ≤ z_sg
"""

import numpy as np

from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.domain.recourse import operating_terms
from ccts.model.program import Program
from ccts.model.redispatch import RedispatchModel
from ccts.model.terms import Index, Term
from ccts.model.view import ExtraRows
from ccts.model.wind import most_demand_mw, most_supply_mw
from ccts.policies.rows import Counts, PolicyRows, allowed_violations


class ScenarioModel(RedispatchModel):
    """`outcomes` are the dispatches of `wind_mw`, which is (scenarios, farms, periods)."""

    def __init__(
        self, program: Program, case: Case, extra_rows: ExtraRows | None, wind_mw: Array
    ) -> None:
        super().__init__(program, case, extra_rows)
        terms, count = operating_terms(case), len(wind_mw)
        self.wind_mw, rows = wind_mw, PolicyRows.of(case)
        risk = terms.imbalance_risk
        self.allowed_imbalanced = count if risk is None else allowed_violations(risk, count)
        self.allowed_broken = np.zeros(0, dtype=np.intp) if rows is None else rows.allowed(count)
        excused = int(self.allowed_broken.min(initial=self.allowed_imbalanced))
        price = terms.imbalance_penalty_per_mwh / count if excused else None
        self.outcomes = [self.add_outcome(wind, 1 / count, price, whole=True) for wind in wind_mw]
        if excused < count:
            imbalanced = self._add_imbalance_promise(excused)
            if rows is not None and self.allowed_broken.min() < count:
                self._add_policy(rows, imbalanced)

    def _add_imbalance_promise(self, allowed: int) -> Index:
        program, period = self.program, np.arange(self.case.periods)
        imbalanced = self._add_excuses("imbalanced", (len(self.outcomes), 1), allowed)
        most_mw = most_demand_mw(self.case) + most_supply_mw(self.case) + self.wind_mw.sum(axis=1)
        for s, outcome in enumerate(self.outcomes if allowed else ()):
            terms = [*outcome.imbalance_mw(period), Term(-most_mw[s], imbalanced[s])]
            program.add_rows(f"s{s + 1}_imbalance", terms, "<", np.zeros(len(period)))
        return imbalanced

    def _add_policy(self, rows: PolicyRows, imbalanced: Index) -> None:
        shape = len(self.outcomes), len(rows.groups)
        broken = self._add_excuses("broken", shape, self.allowed_broken)
        self.program.add_rows("imbalance_breaks", [Term(1, imbalanced), Term(-1, broken)], "<", 0)
        required = rows.required(self.wind_mw)
        least = rows.least_totals(self.wind_mw)
        for s, outcome in enumerate(self.outcomes):
            excuse = Term((required[s] - least[s]).clip(0), broken[s, rows.group_of])
            terms = [outcome.policy_totals(rows), excuse]
            self.program.add_rows(f"s{s + 1}_policy", terms, ">", required[s])

    def _add_excuses(self, name: str, shape: tuple[int, int], allowed: int | Counts) -> Index:
        """Binaries as (scenarios, promises), with at most `allowed` set for each promise."""
        excused = self.program.add_columns(name, shape, upper=np.minimum(1, allowed), integer=True)
        count = Term(1, excused, np.arange(shape[1]))
        self.program.add_rows(f"{name}_count", [count], "<", np.full(shape[1], allowed))
        return excused
