"""`check`: does a stored result stand up, judged from what it holds and nothing else?"""

from collections.abc import Iterator

import attrs

from ccts.checker.schedule import check_schedule
from ccts.domain.schedule import Costs
from ccts.errors import Problem
from ccts.methods import binomial
from ccts.methods.evidence import Promise, draws_for
from ccts.results.result import Result, Risk
from ccts.solving.outcome import committed_wind
from ccts.uncertainty.draws import Stream, generator

_FALSE_ALARM = 1e-6
_EVENTS = 20_000


def check(result: Result) -> tuple[Problem, ...]:
    """Everything wrong with a result's schedule, costs, bound and risk: nothing, if it is sound."""
    if result.schedule is None:
        return (Problem("schedule", f"there is none: the status is {result.status}"),)
    verdict = check_schedule(result.case, result.schedule, result.scenarios_mw)
    if verdict.violations or verdict.costs is None:
        return verdict.violations
    return (*_cost_problems(result, verdict.costs), *_risk_problems(result))


def _cost_problems(result: Result, costs: Costs) -> Iterator[Problem]:
    tolerance = 1e-6 * abs(costs.total) + 1e-4
    claims = {"objective": (result.objective, costs.total)}
    for kind, cost in attrs.asdict(costs).items():
        claims[f"costs.{kind}"] = (getattr(result.costs, kind, None), cost)
    for place, (stated, cost) in claims.items():
        if stated is None or abs(stated - cost) > tolerance:
            yield Problem(place, f"is {stated}, but the schedule costs {cost:,.2f}")
    if result.bound is not None and result.bound > costs.total + tolerance:
        yield Problem("bound", f"{result.bound:,.2f} is above the schedule's cost")
    allowed = result.settings.gap * abs(costs.total) + tolerance
    if result.status == "optimal" and (
        result.bound is None or costs.total - result.bound > allowed
    ):
        yield Problem("status", "is optimal, but the bound is not within the gap of the cost")


def _risk_problems(result: Result) -> Iterator[Problem]:
    if result.schedule is None or (promise := Promise.of(result.case)) is None:
        return
    if (risk := result.risk) is None:
        yield Problem("risk", "is missing, though the case has a policy and a distribution")
        return
    promised = promise.rows.policy.risk
    if risk.certified and risk.upper_limit > promised:
        yield Problem("risk.certified", f"is true, but upper_limit is above {promised:g}")
    draws = draws_for(result.case, max(promised, 0.01), _EVENTS)
    committed = committed_wind(result.case, result.schedule)
    counts = promise.worst_counts(committed, draws, generator(result.settings.seed, Stream.CHECK))
    claims = {
        "risk.": (risk.estimate, risk.upper_limit),
        "risk.used_": (risk.used_estimate, risk.used_upper_limit),
    }
    groups = len(promise.rows.groups)
    for (prefix, (estimate, limit)), count in zip(claims.items(), counts, strict=True):
        if estimate is None or limit is None:
            if estimate != limit:
                yield Problem(f"{prefix}estimate", "and its upper limit must be given together")
        elif _disagree(round(estimate * risk.draws), risk.draws, count, draws, groups):
            cause = f"is {estimate:.4g}, but {draws:,} new draws give {count / draws:.4g}"
            yield Problem(f"{prefix}estimate", cause)
        elif limit < (least := _least_limit(estimate, risk)) * (1 - 1e-9):
            cause = f"is {limit:.6g}, but its estimate and draws support no less than {least:.6g}"
            yield Problem(f"{prefix}upper_limit", cause)


def _disagree(stated: int, stated_draws: int, count: int, draws: int, groups: int) -> bool:
    """The stated count is a measurement too, so the new one must exceed it beyond both errors."""
    error = _FALSE_ALARM / groups
    least = binomial.lower_limit(count, draws, error)
    return least > binomial.upper_limit(stated, stated_draws, error)


def _least_limit(estimate: float, risk: Risk) -> float:
    """With all of the error spent on this one claim."""
    return binomial.upper_limit(round(estimate * risk.draws), risk.draws, 1 - risk.confidence)
