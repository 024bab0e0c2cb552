"""The fixed rule: least imbalance, then least shortfall from the policy, then least cost."""

import contextlib
import functools
import math
from collections.abc import Iterator

import attrs
import numpy as np
from numpy.typing import NDArray

from ccts.checker.outcome import OutcomeChecker
from ccts.domain.case import Case
from ccts.domain.dispatch import Dispatch
from ccts.domain.fields import Array
from ccts.domain.policy import TOLERANCE_MW
from ccts.domain.schedule import Costs
from ccts.errors import InputError, SolverError
from ccts.model.operated import OperatedModel
from ccts.model.program import Answer
from ccts.model.view import ExtraRows
from ccts.operation.rounding import dive
from ccts.solving.control import Control
from ccts.solving.neighbourhoods import fractional

_NOISE_MW = 1e-6
_PRICES = np.array([3e3, 1e2])  # Of the two violations, in times the dearest MW.
_TIE_BREAK = 1e-4  # Likewise, by which the last row's shortfall is dearer than the first's.
_NODES = 500  # A limit on work, not time, so that one seed gives one result.
_GAP = 1e-7


@attrs.frozen(kw_only=True, eq=False)
class Operated:
    """One outcome, as it was dispatched."""

    wind_mw: Array
    dispatch: Dispatch
    costs: Costs
    """The commitment's included."""
    shortfall_mw: Array
    """By how much each row of the policy falls short; 0 if it holds."""
    broken: NDArray[np.bool_]
    """For each group of the policy. Imbalance breaks them all."""

    @property
    def imbalance_mw(self) -> Array:
        """In each period; 0 where it is only rounding."""
        total_mw = (self.dispatch.lost_load_mw + self.dispatch.dumped_mw).sum(axis=0)
        return np.asarray(total_mw * self.dispatch.imbalanced)

    @property
    def failed(self) -> bool:
        return bool(self.broken.any() or self.dispatch.imbalanced.any())


class Operator:
    """Operates one commitment, `on`, as (units, periods). Its rows for quick starts are ignored.

    Each outcome starts from the basis of the one before, so the order of outcomes can break ties.
    If it is `thorough`, integers are found by branching. Otherwise they are rounded, and it
    branches only where a promise is at stake. Without `on`, it operates a relaxation of every
    commitment: what fails there fails under all.
    """

    def __init__(
        self,
        case: Case,
        on: NDArray[np.bool_] | None,
        control: Control,
        extra_rows: ExtraRows | None = None,
        *,
        thorough: bool = False,
    ) -> None:
        self.case, self._on, self._thorough = case, on, thorough
        self.is_relaxed = on is None
        self.model = model = OperatedModel(control.open(), case, on, extra_rows)
        self._program, self._choices = model.program, model.choices
        is_lone = model.rows is not None and len(model.rows.groups) == 1
        self._lone_group = model.violations[1] if is_lone else None

        # Priced highly, the violations rarely need a solve of their own.
        self._priced = self._program.costs.copy()
        self._priced[np.append(model.dispatch.lost, model.dispatch.dumped)] = 0
        self._priced[model.violations] = _PRICES * model.fleet.dearest_per_mwh * case.period_hours
        if model.rows is not None and not is_lone:
            # Or the outcome before would choose which group breaks, and counts be dependent.
            short = self._program.columns_of("shortfall")
            dearer = np.linspace(0, _TIE_BREAK, len(short))
            self._priced[short] = dearer * model.fleet.dearest_per_mwh
        self._program.set_costs(self._priced)

    def operate(self, wind_mw: Array) -> Operated:
        """`wind_mw` is (farms, periods), within the farms' capacity."""
        required_mw = self._set_wind(wind_mw)
        if not (answer := self._solve()).found:
            raise InputError(
                "an outcome has no dispatch, even with load lost and power dumped: check the "
                "least flows of DC links, units that consume, phase shifts and any extra rows"
            )
        violations = self.model.violations
        if (answer.values[violations] > _NOISE_MW).any():
            for column in violations:
                answer = self._lessened(answer, column)
            self._program.set_bounds(violations, np.zeros(2), np.full(2, np.inf))
        return self.read(answer.values, wind_mw, required_mw)

    def with_least_wind(self, wind_mw: Array, weights: Array) -> Array | None:
        """The values of a balanced dispatch that needs little of this wind, if one is found."""
        self._set_wind(wind_mw)
        imbalance = self.model.violations[:1]
        balanced = self._program.fixed(imbalance, np.zeros(1))
        with balanced, self._minimising(self.model.dispatch.wind, weights):
            answer = self._solve(branch=False)
        return answer.values if answer.found else None

    def read(self, values: Array, wind_mw: Array, required_mw: Array) -> Operated:
        dispatch, rows = self.model.dispatch.read(values), self.model.rows
        shortfall_mw, broken = np.zeros(0), np.zeros(0, dtype=bool)
        if rows is not None:
            shortfall_mw = required_mw - rows.totals(dispatch.wind_used_mw)
            shortfall_mw = np.where(shortfall_mw > TOLERANCE_MW, shortfall_mw, 0)
            broken = (np.bincount(rows.group_of, shortfall_mw) > 0) | dispatch.imbalanced.any()
        return Operated(
            wind_mw=wind_mw,
            dispatch=dispatch,
            costs=self.model.costs(values),
            shortfall_mw=shortfall_mw,
            broken=broken,
        )

    def check(self, outcome: Operated, *, priced: bool = True) -> None:
        """Raises `SolverError` unless the independent checker agrees on all of it."""
        verdict = self._checker.check(outcome.wind_mw, outcome.dispatch)
        if verdict.violations or verdict.costs is None:
            raise SolverError(f"an outcome failed the checker: {verdict.violations[0]}")
        cost, stated = verdict.costs.total, outcome.costs.total
        if priced and not math.isclose(cost, stated, rel_tol=1e-6, abs_tol=0.05):
            raise SolverError(f"an outcome costs {cost:,.2f}, not {stated:,.2f}")
        if (verdict.broken != outcome.broken).any():
            raise SolverError("the checker differs on whether an outcome keeps the policy")

    @functools.cached_property
    def _checker(self) -> OutcomeChecker:
        assert self._on is not None
        return OutcomeChecker(self.case, self._on)

    def _set_wind(self, wind_mw: Array) -> Array:
        rows = self.model.rows
        required_mw = np.zeros(0) if rows is None else rows.required(wind_mw[None])[0]
        self.model.set_wind(wind_mw, required_mw)
        return required_mw

    def _lessened(self, answer: Answer, column: int) -> Answer:
        """The cheapest dispatch with the least of one violation, which is then held to that."""
        columns, found = np.array([column]), answer.values[column]
        least, thorough = answer, True
        if found > _NOISE_MW:
            with self._minimising(columns, np.ones(1)):
                possible = self._relax().objective
                # A lone group that must fail counts the same however far short it falls.
                thorough = possible <= _NOISE_MW or column != self._lone_group
                if possible < found - _NOISE_MW:
                    least = min(answer, self._solve(thorough), key=lambda a: _value(a, column))
        most = least.values[columns].clip(0)
        self._program.set_bounds(columns, np.zeros(1), most * (1 + 1e-9) + _NOISE_MW * (most > 0))
        if least.values[column] > found - _NOISE_MW:
            return answer
        if (cheapest := self._solve(thorough)).found:
            return cheapest
        return cheapest if (cheapest := self._polished(least)).found else least

    @contextlib.contextmanager
    def _minimising(self, columns: NDArray[np.intp], weights: Array) -> Iterator[None]:
        costs = np.zeros(len(self._priced))
        costs[columns] = weights
        self._program.set_costs(costs)
        yield
        self._program.set_costs(self._priced)

    def _solve(self, thorough: bool = False, *, branch: bool = True) -> Answer:
        """A dispatch with whole integers. Unless it may `branch`, it gives up if rounding fails."""
        answer = self._relax()
        if self._is_settled(answer):
            return answer
        rounded = dive(self._program, self._choices, self._relax, answer)
        if not self._is_settled(rounded):
            rounded = self._polished(rounded)
        if not branch or (rounded.found and not (thorough or self._thorough)):
            return rounded
        return min(rounded, self._branch(rounded), key=lambda each: each.objective)

    def _is_settled(self, answer: Answer) -> bool:
        return not answer.found or not fractional(self.model, answer.values).any()

    def _relax(self) -> Answer:
        while (answer := self._program.relax_again()).found:
            if not self.model.tighten(answer.values, 0):
                break
        return answer

    def _branch(self, known: Answer) -> Answer:
        start = known.values if known.found else None
        nodes = _NODES if known.found else None
        while True:
            integers = self._program.integer.sum()
            answer = self._program.branch(
                math.inf, _GAP, start=start, target=-math.inf, nodes=nodes
            )
            if not answer.found:
                return answer
            if not self.model.tighten(answer.values, 0) and self._program.integer.sum() == integers:
                return self._polished(answer)

    def _polished(self, answer: Answer) -> Answer:
        """The best dispatch with the same integers."""
        return self._program.with_integers_of(answer.values, self._relax)


def _value(answer: Answer, column: int) -> float:
    return float(answer.values[column]) if answer.found else math.inf
