"""A certified schedule between two bounds that hold. docs/certification.md gives the arguments.

The error allowed is split so that the certificate and both bounds hold together.
"""

import functools
import time

import attrs
import numpy as np

from ccts.allocation.atoms import Atoms
from ccts.allocation.bounding import Relaxation, lower_bound, relaxation_around
from ccts.allocation.minorant import Minorant
from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.execution.tasks import TaskRunner
from ccts.methods.evidence import held_requirements, most_to_expect
from ccts.methods.saa import problem_of
from ccts.methods.solve import certify, out_of_time
from ccts.policies.rows import Counts, PolicyRows
from ccts.results.result import Result, Validation
from ccts.results.settings import Settings
from ccts.solving.control import Control, halfway_to
from ccts.solving.outcome import committed_wind
from ccts.uncertainty.draws import Stream, batches, generator
from ccts.uncertainty.shortage import Shortage
from ccts.validation.plan import Plan
from ccts.validation.shortage_limits import ShortageTally, guide_sample

_EFFORT = 16
_GAP_SHARE = 1 / 4  # Both solves' gaps end up inside the validation's.
_GUIDE_EVENTS = 6_000
_CUT_SHORT = 0.01  # Of the bounds' error, for all the lengths at which time may run out.
_SCHEDULE = "Schedule"


@attrs.frozen(eq=False)
class Candidate:
    """A certified result, and how to count draws so that the lower bound is tight near it."""

    result: Result
    minorant: Minorant | None = None
    atoms: Atoms | None = None

    @property
    def relaxation(self) -> Relaxation | None:
        return self.atoms or self.minorant


@attrs.frozen(eq=False)
class Batch:
    """What one replication's draws add to the counts."""

    policy: Array | None
    shortage: Array | None


def validate_certified(
    case: Case, settings: Settings, plan: Plan, runner: TaskRunner
) -> Validation:
    error = 1 - settings.confidence
    tight = attrs.evolve(settings, gap=settings.gap * _GAP_SHARE)
    found = _schedule(case, tight, error / 2, runner)
    result, relaxation = attrs.evolve(found.result, settings=settings), found.relaxation
    if result.schedule is None or result.costs is None:
        return plan.report(result, None, None)
    if not case.grid.wind_farms:
        return plan.report(result, result.bound, result.objective)

    committed, guide = committed_wind(case, result.schedule), guide_sample(case, settings.seed)
    exact = Shortage.exact(case, guide)
    tally = None if exact else ShortageTally.on(case, committed, guide)
    if relaxation is None and tally is None:
        is_free = (rows := PolicyRows.of(case)) is None or rows.least_risk == 1
        return plan.report(result, result.bound if is_free else None, result.objective)

    done = _batches(case, settings, plan, relaxation, tally, runner)
    draws = len(done) * plan.validation_scenarios
    notes = result.notes
    if len(done) < len(plan.tasks):
        notes += (f"The time limit left {len(done):,} of {len(plan.tasks):,} replications done.",)
    if not done:
        return plan.report(result, None, result.objective if exact else None, notes=notes)

    error *= _share_of_error(len(done), len(plan.tasks))
    upper, shortage, count_error = result.costs.total, exact, error / 2
    if tally is not None:
        sums, count_error = np.sum([np.asarray(b.shortage) for b in done], axis=0), error / 4
        upper = attrs.evolve(result.costs, shortage=tally.upper_cost(sums, draws, error / 8)).total
        shortage = tally.lower_function(sums, draws, error / 8)
    assert shortage is not None
    counts, allowed = np.zeros(0), np.zeros(0, dtype=np.intp)
    if relaxation is not None and (rows := PolicyRows.of(case)) is not None:
        counts = np.sum([np.asarray(batch.policy) for batch in done], axis=0)
        allowed = most_to_expect(rows, draws, count_error)
    job = functools.partial(_lower_bound, case, tight, shortage, relaxation, counts, allowed)
    lower = runner.run_one(job, runner.deadline)
    return plan.report(result, None if lower is None else min(lower, upper), upper, notes=notes)


def _schedule(case: Case, settings: Settings, error: float, runner: TaskRunner) -> Candidate:
    if (saved := runner.journal.get(_SCHEDULE, Candidate)) is not None:
        return attrs.evolve(saved, result=attrs.evolve(saved.result, case=case))
    job = functools.partial(certify, case, settings, error, _EFFORT)
    result = runner.run_one(job, halfway_to(runner.deadline)) or out_of_time(case, settings)
    if result.schedule is None:
        return Candidate(result)
    deadline = halfway_to(runner.deadline)
    found = runner.run_one(functools.partial(_candidate, result, settings), deadline)
    if found is not None and result.status == "optimal" and time.time() < deadline:
        runner.journal.put(_SCHEDULE, found)
    else:  # A rerun might end elsewhere, and the batches are counted around this place.
        runner.journal.detach()
    return attrs.evolve(found or Candidate(result), result=result)


def _candidate(result: Result, settings: Settings, control: Control) -> Candidate:
    case = result.case
    rows = PolicyRows.of(case)
    if rows is None or rows.least_risk == 1 or result.schedule is None:
        return Candidate(result)
    control.say("Placing the lower bound's cuts")
    required = held_requirements(case, rows, _GUIDE_EVENTS, generator(settings.seed, Stream.CUTS))
    shortage = Shortage.of_sample(guide_sample(case, settings.seed))
    found = relaxation_around(
        problem_of(case, settings, shortage, attrs.evolve(control, say=lambda _: None)),
        rows,
        rows.totals(committed_wind(case, result.schedule)),
        required,
        rows.allowed(len(required)),
    )
    return Candidate(result, atoms=found) if isinstance(found, Atoms) else Candidate(result, found)


def _batches(
    case: Case,
    settings: Settings,
    plan: Plan,
    relaxation: Relaxation | None,
    tally: ShortageTally | None,
    runner: TaskRunner,
) -> list[Batch]:
    def task(place: tuple[int, int], _: Control) -> Batch:
        rows = PolicyRows.of(case)
        policy = shortage = np.zeros(())
        rng = generator(settings.seed, Stream.BOUND, *place)
        for wind in batches(case, plan.validation_scenarios, rng):
            if relaxation is not None and rows is not None:
                policy = policy + relaxation.count(rows.required(wind), rows.groups)
            if tally is not None:
                shortage = shortage + tally.count(wind)
        return Batch(policy if policy.ndim else None, shortage if shortage.ndim else None)

    tasks = {name: functools.partial(task, place) for name, place in plan.tasks.items()}
    return runner.run_in_order("Drawing for the bounds", tasks, Batch, halfway_to(runner.deadline))


def _share_of_error(done: int, planned: int) -> float:
    """Where a run stops may depend on its draws, so the bounds hold at every length at once."""
    return 1 - _CUT_SHORT if done == planned else _CUT_SHORT / (planned - 1)


def _lower_bound(
    case: Case,
    settings: Settings,
    shortage: Shortage,
    relaxation: Relaxation | None,
    counts: Array,
    allowed: Counts,
    control: Control,
) -> float | None:
    return lower_bound(problem_of(case, settings, shortage, control), relaxation, counts, allowed)
