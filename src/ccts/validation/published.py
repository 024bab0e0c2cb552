"""The combined SAA algorithm: section III-C of Wang, Guan and Wang."""

import functools
import itertools
import math
from collections.abc import Iterator

import attrs
import numpy as np
from scipy import special

from ccts.allocation.sampled import solve_sample
from ccts.domain.case import Case
from ccts.domain.construction import replaced
from ccts.domain.fields import Array
from ccts.domain.several_policies import policy_called
from ccts.execution.tasks import TaskRunner
from ccts.methods import binomial
from ccts.methods.evidence import Promise
from ccts.methods.infeasibility import proven_infeasible
from ccts.methods.saa import judged, only_the_sample, problem_of, sample_of, with_defaults
from ccts.methods.solve import out_of_time
from ccts.policies.rows import PolicyRows, allowed_violations
from ccts.results.result import Result, Round, Validation
from ccts.results.settings import Settings
from ccts.solving.control import Control
from ccts.solving.outcome import Outcome, committed_wind
from ccts.uncertainty.draws import Stream, batches, generator
from ccts.uncertainty.samplers import MonteCarloSampler
from ccts.uncertainty.shortage import Shortage, shortage_costs
from ccts.validation.plan import Plan


@attrs.frozen(kw_only=True)
class Replication:
    """Step 1(1) for one sample."""

    bound: float | None
    """Proven, of the sampled problem at ε; None if that is infeasible."""
    risk_limit: float | None = None
    """(24), of the candidate."""
    policy: int = 0
    """Which that limit is of: the one for which it is furthest above the risk promised."""
    upper_bound: float | None = None
    """(25), if the candidate passed."""
    candidate: Outcome | None = None
    explanation: tuple[str, ...] = ()


def validate_published(
    case: Case, settings: Settings, plan: Plan, runner: TaskRunner
) -> Validation:
    # The argument for L needs independent draws, which a Latin hypercube does not give.
    settings = with_defaults(
        case, attrs.evolve(settings, sampler=settings.sampler or MonteCarloSampler())
    )
    tasks = {
        name: functools.partial(_replicate, case, settings, plan, place)
        for name, place in plan.tasks.items()
    }
    done = {plan.tasks[k]: v for k, v in runner.run("Replications", tasks, Replication).items()}

    rows = PolicyRows.of(case)
    theta = _theta(rows, settings)
    rank = lower_rank(plan.replications, theta, 1 - settings.confidence)
    by_round = [
        _round([done[s, m] for m in range(plan.replications)], rank)
        for s in range(plan.rounds)
        if all((s, m) in done for m in range(plan.replications))
    ]
    lowers = [each.lower_bound for each in by_round if each.lower_bound is not None]
    lower = float(np.mean(lowers)) if lowers and len(lowers) == len(by_round) else None
    passed = {place: r.upper_bound for place, r in done.items() if r.upper_bound is not None}
    best = min(passed, key=passed.__getitem__, default=None)

    if best is None or (candidate := done[best].candidate) is None:
        result = _no_candidate(case, settings, plan, list(done.values()), runner)
    else:
        wind = sample_of(case, settings, generator(settings.seed, Stream.REPLICATION, *best))
        result = judged(case, settings, candidate, wind, Promise.of(case))
    notes = list(_caveats(case, rows, settings))
    if rank is None:
        enough = math.ceil(math.log(1 - settings.confidence) / math.log(1 - theta))
        notes.append(f"No lower bound: at this confidence, L needs at least {enough} replications.")
    if len(done) < len(tasks):
        notes.append(f"The time limit left {len(done):,} of {len(tasks):,} replications done.")
    upper = None if best is None else passed[best]
    return plan.report(
        result, lower, upper, rank=rank, by_round=tuple(by_round), notes=tuple(notes)
    )


def lower_rank(replications: int, theta: float, error: float) -> int | None:
    """L of Pagnoncelli, Ahmed and Shapiro: the largest with B(L − 1; M, θ) ≤ τ."""
    ranks = range(1, replications + 1)
    valid = itertools.takewhile(
        lambda r: binomial.at_most(r - 1, replications, theta) <= error, ranks
    )
    return max(valid, default=None)


def _theta(rows: PolicyRows | None, settings: Settings) -> float:
    """The chance that a sampled optimum is at most the true one; a half without a constraint."""
    risks, count = set() if rows is None else set(rows.risks.tolist()), settings.scenarios
    if count is None:
        return 0.5
    chances = (binomial.at_most(allowed_violations(r, count), count, r) for r in risks if 0 < r < 1)
    return min(chances, default=0.5)


def _replicate(
    case: Case, settings: Settings, plan: Plan, place: tuple[int, int], control: Control
) -> Replication:
    wind = sample_of(case, settings, generator(settings.seed, Stream.REPLICATION, *place))
    problem = problem_of(case, settings, Shortage.of_sample(wind), control)
    problem = attrs.evolve(problem, explained=place == (0, 0))
    outcome = candidate = solve_sample(problem, wind, settings.formulation)
    if outcome.schedule is not None and case.policy is not None and plan.sample_risk is not None:
        stricter = _at_sample_risk(case, plan.sample_risk)
        if _allowed(stricter, len(wind)) != _allowed(case, len(wind)):
            problem = attrs.evolve(problem, case=stricter)
            candidate = solve_sample(problem, wind, settings.formulation)
    if candidate.schedule is None or candidate.costs is None:
        return Replication(bound=outcome.bound, explanation=candidate.explanation)

    rng = generator(settings.seed, Stream.BOUND, *place)
    risks, shortage = _estimates(case, candidate, plan.validation_scenarios, rng)
    spreads = np.sqrt(risks * (1 - risks) / plan.validation_scenarios)
    limits = np.minimum(1.0, risks + float(special.ndtri(settings.confidence)) * spreads)
    limits, promised = np.broadcast_arrays(limits, [p.risk for p in case.policies] or 1.0)
    excess = limits - promised
    worst = int(excess.argmax())
    found = Replication(bound=outcome.bound, risk_limit=float(limits[worst]), policy=worst)
    if excess[worst] > 0:
        return found
    upper = attrs.evolve(candidate.costs, shortage=shortage).total
    return attrs.evolve(found, upper_bound=upper, candidate=candidate)


def _at_sample_risk(case: Case, risk: float) -> Case:
    """With this for the highest of its policies' risks, and the others in proportion."""
    highest = max(policy.risk for policy in case.policies)
    if not highest:
        return case
    lowered = [replaced(policy, risk=policy.risk / highest * risk) for policy in case.policies]
    return attrs.evolve(case, policy=lowered)


def _allowed(case: Case, scenarios: int) -> list[int]:
    return [allowed_violations(policy.risk, scenarios) for policy in case.policies]


def _estimates(
    case: Case, candidate: Outcome, draws: int, rng: np.random.Generator
) -> tuple[Array, float]:
    """The risk of each policy's worst group, and the mean shortage cost, on the same draws."""
    if not case.grid.wind_farms or candidate.schedule is None:
        return np.zeros(1), 0.0
    rows, committed = PolicyRows.of(case), committed_wind(case, candidate.schedule)
    broken, cost = np.zeros(1), 0.0
    for wind in batches(case, draws, rng):
        cost += shortage_costs(case, committed, wind).sum()
        if rows is not None:
            broken = broken + rows.broken(committed, wind).sum(axis=0)
    return (broken if rows is None else rows.worst(broken)) / draws, float(cost / draws)


def _round(replications: list[Replication], rank: int | None) -> Round:
    bounds = sorted(each.bound for each in replications if each.bound is not None)
    uppers = [each.upper_bound for each in replications if each.upper_bound is not None]
    lower = bounds[rank - 1] if rank is not None and rank <= len(bounds) else None
    return Round(lower_bound=lower, upper_bound=min(uppers, default=None), passed=len(uppers))


def _no_candidate(
    case: Case, settings: Settings, plan: Plan, done: list[Replication], runner: TaskRunner
) -> Result:
    limits = [(each.risk_limit, each.policy) for each in done if each.risk_limit is not None]
    failed = out_of_time(case, settings)
    if not done:
        return failed
    if not limits or case.policy is None:
        reasons = ("Every candidate's sampled problem is infeasible.", *done[0].explanation)
        if all(each.bound is None for each in done):
            job = functools.partial(proven_infeasible, case, settings)
            if proof := runner.run_one(job, runner.deadline):
                return attrs.evolve(failed, status=proof.status, explanation=proof.explanation)
            advice = only_the_sample(settings.scenarios or 1)
        else:
            advice = "Some samples are feasible at the policy's own risk: raise --sample-risk."
        return attrs.evolve(failed, explanation=(*reasons, advice))
    limit, index = min(limits, key=lambda pair: pair[0] - case.policies[pair[1]].risk)
    which = policy_called(index, len(case.policies))
    return attrs.evolve(
        failed,
        explanation=(
            "No candidate passed, so there is no upper bound: the nearest one's risk of breaking "
            f"{which} is at most {limit:.1%}, and the promise is {case.policies[index].risk:.1%}.",
            f"Raise --scenarios above {settings.scenarios}, "
            + (f"lower --sample-risk below {plan.sample_risk:g}, " if plan.sample_risk else "")
            + "or use --method certified.",
        ),
    )


def _caveats(case: Case, rows: PolicyRows | None, settings: Settings) -> Iterator[str]:
    if not case.grid.wind_farms:
        return
    yield (
        "The published lower bound is not rigorous: its argument needs an objective that does "
        "not depend on the sample, and a mean over rounds has no stated confidence."
    )
    if rows is not None and len(rows.groups) > 1:
        yield (
            f"Its L is derived for one chance constraint and this case has {len(rows.groups)}, "
            "so the lower bound may well lie above the true optimum."
        )
    if not isinstance(settings.sampler, MonteCarloSampler):
        yield "Its argument also needs independent draws, which this sampler may not give."
    yield (
        "The published upper bound is not rigorous: it is the least of many estimates, and (24) "
        "passes some candidates by luck. For bounds that hold, use --method certified."
    )
