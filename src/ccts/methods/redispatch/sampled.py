"""`saa` under redispatch: every scenario is dispatched, and the optimum picks those that fail."""

import time

import attrs
import numpy as np

from ccts.checker.outcome import OutcomeChecker
from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.domain.recourse import operating_terms
from ccts.domain.schedule import Status, costs_of
from ccts.errors import SolverError
from ccts.methods.evidence import result_of
from ccts.methods.redispatch.evidence import Examiner
from ccts.methods.redispatch.infeasibility import proven_infeasible
from ccts.methods.redispatch.plan import cheapest_plan, without_plan
from ccts.methods.redispatch.promises import Promises
from ccts.methods.redispatch.results import commitment_of, with_risks
from ccts.methods.saa import sample_of, with_defaults
from ccts.model.scenarios import ScenarioModel
from ccts.operation.trials import OutOfTimeError
from ccts.results.result import Result
from ccts.results.settings import Settings
from ccts.solving.conflicts import conflicts
from ccts.solving.control import Control
from ccts.solving.outcome import Outcome, checked_bound
from ccts.solving.search import Search
from ccts.uncertainty.draws import Stream, generator
from ccts.uncertainty.samplers import GivenScenarios

UNMEASURED = "No time was left to measure the risks on fresh draws."
_SEARCH_SHARE = 0.8  # Of the time. Fresh draws get the rest.
_PILOT = 0.05
_ANY_GAP = 0.9


def solve_scenarios(case: Case, settings: Settings, error: float, control: Control) -> Result:
    """Also solves a case without wind, which has one outcome."""
    settings = with_defaults(case, settings)
    wind_mw = sample_of(case, settings, generator(settings.seed, Stream.SAMPLE))
    is_measured = case.uncertainty is not None and bool(case.grid.wind_farms)
    seconds = control.seconds() * (_SEARCH_SHARE if is_measured else 1)
    problem = SampledProblem(
        case, settings, wind_mw, attrs.evolve(control, deadline=time.time() + seconds)
    )
    result = problem.solve()
    if result.status == "infeasible":
        return problem.explained(control)
    return (
        measured(result, error, control) if is_measured and result.schedule is not None else result
    )


def measured(result: Result, error: float, control: Control) -> Result:
    """With the true risks of a schedule that was fitted to a sample."""
    case, settings = result.case, result.settings
    assert result.schedule is not None
    unmeasured = attrs.evolve(result, notes=(*result.notes, UNMEASURED))
    if control.offer is not None:
        control.offer(unmeasured)
    control.say("Operating the schedule on fresh draws")
    promises = Promises.of(case, error)
    examiner = Examiner(case, commitment_of(case, result.schedule), settings, control)
    try:
        evidence = examiner.test(examiner.rehearse(promises, _PILOT).needed, Stream.RISK)
    except OutOfTimeError:
        return unmeasured
    return with_risks(result, evidence, promises)


@attrs.frozen(eq=False)
class SampledProblem:
    """Its `infeasible` is about these scenarios alone."""

    case: Case
    settings: Settings
    wind_mw: Array
    control: Control

    def search(self) -> Search[ScenarioModel]:
        self.control.say("Building the model")
        model = ScenarioModel(
            self.control.open(), self.case, self.settings.extra_rows, self.wind_mw
        )
        improved = None if self.control.offer is None else self._offer
        return Search(model, self.settings.gap, self.control, improved)

    def solve(self) -> Result:
        if conflicts(self.case):
            return self._result(Outcome(status="infeasible"))
        search = self.search()
        return self.checked(search, search.run())

    def checked(self, search: Search[ScenarioModel], status: Status) -> Result:
        """Raises `SolverError` unless the checker passes the plan and every scenario."""
        if search.best is None:
            return self._result(Outcome(status=status, bound=checked_bound(search, status, None)))
        model, values = search.model, search.best.values
        on, dispatches = model.committed(values), [each.read(values) for each in model.outcomes]
        checker = OutcomeChecker(self.case, on)
        verdicts = list(map(checker.check, self.wind_mw, dispatches))
        if violations := [each for verdict in verdicts for each in verdict.violations]:
            raise SolverError(f"a scenario failed the checker: {violations[0]}")
        broken = np.sum([verdict.broken for verdict in verdicts], axis=0)
        imbalanced = sum(verdict.imbalanced for verdict in verdicts)
        if (broken > model.allowed_broken).any() or imbalanced > model.allowed_imbalanced:
            raise SolverError("the answer breaks a promise in more scenarios than it may")
        costs = costs_of(np.mean([attrs.astuple(v.costs) for v in verdicts if v.costs], axis=0))
        outcome = Outcome(
            status=status,
            schedule=cheapest_plan(self.case, on, self.settings, self.control),
            costs=costs,
            bound=checked_bound(search, status, costs.total),
        )
        used_mw, available_mw = sum(d.wind_used_mw.sum() for d in dispatches), self.wind_mw.sum()
        utilization = float(used_mw / available_mw) if available_mw else None
        return attrs.evolve(self._result(outcome), utilization=utilization)

    def explained(self, control: Control) -> Result:
        """Why the sample has no schedule. The case is infeasible only if that is proven of it."""
        control.say("Finding out why it is infeasible")
        case, settings = self.case, self.settings
        if outcome := without_plan(case, settings, control):
            return self._result(outcome)
        reasons = self._blame(control)
        if isinstance(settings.sampler, GivenScenarios) or not case.grid.wind_farms:
            return self._result(Outcome(status="infeasible", explanation=reasons))
        doubt = "The case is not proven infeasible: try more --scenarios, or --method certified."
        return self._result(
            proven_infeasible(case, settings, control)
            or Outcome(status="no-solution", explanation=(*reasons, doubt))
        )

    def _blame(self, control: Control) -> tuple[str, ...]:
        case, sample = self.case, f"on the {len(self.wind_mw):,} scenarios"
        balance = f"No commitment avoids imbalance often enough {sample}: raise --imbalance-risk."
        if case.policy is None:
            return (balance,)
        if operating_terms(case).imbalance_risk is not None:
            quiet = attrs.evolve(control, say=lambda _: None, offer=None)
            loose = attrs.evolve(self.settings, gap=_ANY_GAP)
            alone = SampledProblem(attrs.evolve(case, policy=None), loose, self.wind_mw, quiet)
            if (status := alone.search().run()) == "infeasible":
                return (balance,)
            if status == "no-solution":
                return (f"No commitment keeps all the promises {sample}.",)
        return (
            f"No commitment uses enough wind, with no imbalance, often enough {sample}: make the "
            "policy ask for less wind, or raise its risk.",
        )

    def _offer(self, search: Search[ScenarioModel]) -> None:
        if self.control.offer is not None:
            result = self.checked(search, "feasible")
            is_measured = self.case.uncertainty is not None and self.case.grid.wind_farms
            self.control.offer(attrs.evolve(result, notes=(UNMEASURED,) if is_measured else ()))

    def _result(self, outcome: Outcome) -> Result:
        result = result_of(self.case, self.settings, outcome, self.wind_mw)
        return attrs.evolve(result, scenarios_mw=self.wind_mw if self.wind_mw.size else None)
