"""Both bounds on the expected cost under redispatch. docs/redispatch-bounds.md has the arguments.

Half of the error allowed goes to the certificates, and a quarter to each bound.
"""

import functools
import math
import time

import attrs
import numpy as np

from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.execution.tasks import TaskRunner
from ccts.methods.redispatch.bound import lower_bound
from ccts.methods.redispatch.evidence import Examiner
from ccts.methods.redispatch.promises import Promises
from ccts.methods.redispatch.results import commitment_of, is_certified
from ccts.methods.redispatch.sizes import Sizes
from ccts.methods.redispatch.surrogate import is_imbalance_cheap
from ccts.methods.solve import out_of_time, solve_redispatch
from ccts.results.result import Result, Validation
from ccts.results.settings import Settings
from ccts.solving.control import Control, halfway_to
from ccts.uncertainty.draws import Stream
from ccts.validation.means import upper_mean
from ccts.validation.plan import Plan

_MOST_SCREENED = 125  # Draws for each one operated. Only those with imbalance take a solve.
_SCHEDULE, _LOWER = "Schedule", "Lower bound"
_UNCERTIFIED = "The schedule is not certified, so its cost does not bound the optimum from above."
_NO_LOWER = "There is no lower bound: the time ran out, or the relaxation has no solution."
_CHEAP_IMBALANCE = (
    "Imbalance is cheaper than some unit, so the gap may be wide: the lower bound may shed load to "
    "save money, but the schedule is operated to serve all that it can."
)


@attrs.frozen(eq=False)
class Sample:
    """Independent costs in $, how often each was drawn, and the most that any can be."""

    costs: Array
    counts: Array
    ceiling: float


@attrs.frozen(eq=False)
class Batch:
    """One replication: the cost without imbalance, and on other draws that of imbalance."""

    operating: Sample
    imbalance: Sample


@attrs.frozen
class Bound:
    """Absent if none was proven."""

    value: float | None


def validate_redispatch(
    case: Case, settings: Settings, plan: Plan, runner: TaskRunner
) -> Validation:
    error = 1 - settings.confidence
    result = _schedule(case, settings, error / 2, runner)
    if result.schedule is None:
        return plan.report(result, None, None)
    if not case.grid.wind_farms:
        return plan.report(result, result.bound, result.objective)

    notes, upper = result.notes, None
    if result.imbalance_risk is None or not is_certified(result, Promises.of(case, error)):
        notes += (_UNCERTIFIED,)
    elif done := _batches(result, result.imbalance_risk.upper_limit, plan, runner):
        kinds = [b.operating for b in done], [b.imbalance for b in done]
        upper = sum(_upper(samples, error / 8) for samples in kinds)
    if upper is not None and len(done) < len(plan.tasks):
        notes += (f"The time limit left {len(done):,} of {len(plan.tasks):,} replications done.",)
    if (lower := _lower(result, error / 4, runner)) is None:
        notes += (_NO_LOWER,)
    elif upper is not None:
        lower = min(lower, upper)
        notes += (_CHEAP_IMBALANCE,) * is_imbalance_cheap(case)
    return plan.report(result, lower, upper, notes=notes)


def _schedule(case: Case, settings: Settings, error: float, runner: TaskRunner) -> Result:
    if (saved := runner.journal.get(_SCHEDULE, Result)) is not None:
        return attrs.evolve(saved, case=case, settings=settings)
    deadline = halfway_to(runner.deadline)
    result = runner.run_one(functools.partial(solve_redispatch, case, settings, error), deadline)
    if result is not None and deadline == math.inf:
        runner.journal.put(_SCHEDULE, result)
    else:  # A time limit shapes the search, so a rerun might operate another commitment.
        runner.journal.detach()
    return result or out_of_time(case, settings)


def _batches(result: Result, risk: float, plan: Plan, runner: TaskRunner) -> list[Batch]:
    operated = plan.validation_scenarios
    sizes = Sizes(operated, round(operated / max(risk, 1 / _MOST_SCREENED)))
    job = functools.partial(_batch, result, sizes)
    tasks = {name: functools.partial(job, place) for name, place in plan.tasks.items()}
    return runner.run_in_order("Operating fresh draws", tasks, Batch, halfway_to(runner.deadline))


def _batch(result: Result, sizes: Sizes, place: tuple[int, int], control: Control) -> Batch:
    assert result.schedule is not None
    on = commitment_of(result.case, result.schedule)
    examiner = Examiner(result.case, on, result.settings, control)
    evidence = examiner.test(sizes, Stream.BOUND, *place)
    operated, screened = evidence.operated, evidence.screened
    most_operating, most_imbalance = examiner.ceilings()
    balanced = screened.draws - screened.counts.sum()
    return Batch(
        Sample(operated.operating_costs, operated.counts, most_operating),
        Sample(
            np.append(screened.imbalance_costs, 0),
            np.append(screened.counts, balanced),
            most_imbalance,
        ),
    )


def _upper(samples: list[Sample], error: float) -> float:
    costs = np.concatenate([sample.costs for sample in samples])
    counts = np.concatenate([sample.counts for sample in samples])
    return upper_mean(costs, counts, max(sample.ceiling for sample in samples), error)


def _lower(result: Result, error: float, runner: TaskRunner) -> float | None:
    if (saved := runner.journal.get(_LOWER, Bound)) is not None:
        return saved.value
    assert result.schedule is not None
    near = commitment_of(result.case, result.schedule)
    job = functools.partial(lower_bound, result.case, result.settings, near, error)
    found = runner.run_one(job, runner.deadline)
    if time.time() < runner.deadline:
        runner.journal.put(_LOWER, Bound(found))
    return found
