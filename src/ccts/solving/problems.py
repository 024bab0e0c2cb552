"""The problems that the methods pose, each from a case to an outcome."""

import math
from collections.abc import Callable

import attrs
import numpy as np

from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.domain.schedule import Status
from ccts.model.budget import RiskBudget
from ccts.model.builder import CommitmentModel
from ccts.model.formulations import AutoFormulation, FormulationStrategy
from ccts.model.view import ExtraRows
from ccts.policies.minorant import Minorant
from ccts.policies.rows import allowed_violations
from ccts.policies.tails import Tail, tails_of
from ccts.solving.control import Control
from ccts.solving.diagnosis import explain, unit_conflicts
from ccts.solving.outcome import Outcome, checked_outcome
from ccts.solving.search import Search
from ccts.solving.shaping import Shaper
from ccts.uncertainty.shortage import Shortage

_LARGE_SAMPLE = 3_000  # Steps of the strong formulation, past which a minorant is tried first.


@attrs.frozen(kw_only=True, eq=False)
class CommitmentProblem:
    """One case's unit commitment, under whichever form of its chance constraint is asked for."""

    case: Case
    shortage: Shortage
    gap: float
    control: Control
    extra_rows: ExtraRows | None = None
    improved: Callable[[Outcome], None] | None = None
    explained: bool = True
    """Whether to find out why, if it is infeasible."""

    def on_sample(self, wind_mw: Array, formulation: FormulationStrategy) -> Outcome:
        """The sampled problem of section III-A, exactly."""
        if conflicts := unit_conflicts(self.case):
            return Outcome(status="infeasible", explanation=conflicts)
        search = self._search(wind_mw)
        if (chance := search.model.chance) is None:
            return self._finish(search, search.run(), wind_mw, lambda _: None)
        required = chance.rows.required(wind_mw)
        allowed = allowed_violations(chance.rows.policy.risk, len(wind_mw))

        def require(model: CommitmentModel) -> None:
            assert model.chance is not None
            model.chance.formulate(formulation, required, allowed)

        steps = allowed * sum(g.stop - g.start for g in chance.rows.groups if g.stop > g.start + 1)
        is_large = steps > _LARGE_SAMPLE and allowed < len(wind_mw)
        if is_large and type(formulation) is AutoFormulation:
            self._close_in(search, required, allowed)
        if not search.closed and self.control.seconds():
            require(search.model)
            search.complete()
        return self._finish(search, search.run(), wind_mw, require)

    def on_levels(
        self, tails: list[Tail], resample: Callable[[list[Tail], float], list[Tail]] | None
    ) -> tuple[Outcome, Minorant | None]:
        """Choose levels that the tails allow, then commit to meet them.

        `resample` may first replace the tails, given how much the cost depends on the risk.
        """
        if conflicts := unit_conflicts(self.case):
            return Outcome(status="infeasible", explanation=conflicts), None
        search = self._search(None)
        if not tails:
            return self._finish(search, search.run(), None, lambda _: None), None
        if resample is not None:
            tails = resample(tails, _elasticity(search, tails))
        shaper = Shaper(search.model, tails, self.gap, self.control)
        shaper.run()

        def require(model: CommitmentModel) -> None:
            assert model.chance is not None
            model.chance.require(shaper.levels_mw)

        search.prove(shaper.bound)
        self._adopt(search, shaper)
        outcome = self._finish(search, search.run(), None, require)
        return outcome, Minorant.around(shaper.levels_mw, tails)

    def lower_bound(self, minorant: Minorant | None, counts: Array, allowed: int) -> float | None:
        """A proven bound on every schedule that breaks at most `allowed` counted scenarios."""
        model = self._model()
        if minorant is not None:
            _cut(model, minorant, counts, allowed, minorant.floors_mw(counts, allowed))
        search = Search(model, self.gap, self.control)
        status = search.run()
        return None if status == "infeasible" or not math.isfinite(search.bound) else search.bound

    def _close_in(self, search: Search, required: Array, allowed: int) -> None:
        """Try to close the gap between shaped levels and a minorant, with no new binary."""
        model = search.model
        assert model.chance is not None
        groups = model.chance.rows.groups
        tails = tails_of([required], groups, allowed)
        shaper = Shaper(model, tails, self.gap, self.control)
        shaper.run()
        self._adopt(search, shaper)

        minorant = Minorant.around(shaper.levels_mw, tails)
        _cut(model, minorant, minorant.count(required, groups), allowed, shaper.floors_mw)
        relaxation = Search(model, self.gap / 3, self.control)
        search.prove(relaxation.relax().bound)
        if search.closed:
            return
        relaxation.run()
        search.prove(relaxation.bound)
        if not search.closed and relaxation.best is not None:
            shaper.refine(relaxation.best)
            self._adopt(search, shaper)
        model.chance.require(shaper.floors_mw)

    def _adopt(self, search: Search, shaper: Shaper) -> None:
        assert search.model.chance is not None
        search.model.chance.require(shaper.levels_mw)
        if shaper.dispatch is not None:
            search.consider(shaper.dispatch.values)

    def _model(self) -> CommitmentModel:
        self.control.say("Building the model")
        return CommitmentModel(self.control.open(), self.case, self.shortage, self.extra_rows)

    def _search(self, scenarios_mw: Array | None) -> Search:
        def improved(search: Search) -> None:
            if self.improved is not None:
                self.improved(checked_outcome(search, "feasible", scenarios_mw))

        return Search(self._model(), self.gap, self.control, improved)

    def _finish(
        self,
        search: Search,
        status: Status,
        scenarios_mw: Array | None,
        require: Callable[[CommitmentModel], None],
    ) -> Outcome:
        outcome = checked_outcome(search, status, scenarios_mw)
        if status == "infeasible" and self.explained:
            reasons = explain(self.case, require, self.extra_rows, self.control)
            return attrs.evolve(outcome, explanation=reasons)
        return outcome


def _elasticity(search: Search, tails: list[Tail]) -> float:
    """Roughly, the share of the cost that dividing the risk by e adds."""
    chance = search.model.chance
    assert chance is not None
    if search.model.program.is_large:
        return math.inf  # Finding out would take longer than any sample takes to draw.
    floors = np.concatenate([tail.floor_mw for tail in tails])
    spread = np.concatenate([tail.spread_mw(tail.floor_mw) for tail in tails])
    chance.require(floors)
    if (relaxed := search.relax(precision=1)).found:
        return float(chance.row_prices(relaxed.duals) @ spread) / max(abs(relaxed.objective), 1e-9)
    # Infeasible: it matters only if a tenth more risk would make it feasible.
    chance.require(floors - spread / 10)
    return math.inf if search.relax(precision=1).found else 0.0


def _cut(
    model: CommitmentModel, minorant: Minorant, counts: Array, allowed: int, floors_mw: Array
) -> None:
    """Add what every schedule obeys that breaks each group in at most `allowed` scenarios."""
    assert model.chance is not None
    floors_mw = model.chance.require(floors_mw)
    for group in model.chance.rows.groups:
        if group.stop > group.start + 1:
            curves = minorant.curves(counts, floors_mw, group)
            RiskBudget(model.program, model.chance.levels[group], curves, allowed)
