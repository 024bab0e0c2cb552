"""`check`: does a stored result stand up, judged from what it holds and nothing else?"""

from collections.abc import Iterator

from ccts.checker.schedule import check_schedule
from ccts.domain.recourse import redispatch_of
from ccts.domain.schedule import Costs
from ccts.errors import Problem
from ccts.methods.evidence import Promise, draws_for
from ccts.methods.lost_load import lost_load_floor
from ccts.results.result import Result
from ccts.results.roll import Roll
from ccts.results.simulation import Simulation
from ccts.solving.outcome import committed_wind
from ccts.uncertainty.draws import Stream, generator
from ccts.validation.audit_redispatch import redispatch_problems
from ccts.validation.audit_roll import roll_problems
from ccts.validation.audit_simulation import simulation_problems
from ccts.validation.claims import (
    bound_problems,
    by_policy_problems,
    cost_problems,
    estimate_problems,
    floor_problems,
    policy_claims,
)

_EVENTS = 20_000
_FLOOR_EFFORT = 10


def check(result: Result | Simulation | Roll) -> tuple[Problem, ...]:
    """Everything wrong with a result's schedule, costs, bound and risk: nothing, if it is sound.

    It recomputes them with code that shares nothing with the model, and tests the risk on new
    draws. It does not judge prices or `extra_rows`. A result without a schedule never passes.
    """
    if isinstance(result, Simulation):
        return tuple(simulation_problems(result))
    if isinstance(result, Roll):
        return tuple(roll_problems(result))
    if result.schedule is None:
        return (Problem("schedule", f"there is none: the status is {result.status}"),)
    verdict = check_schedule(result.case, result.schedule, result.scenarios_mw)
    if verdict.violations or verdict.costs is None:
        return verdict.violations
    if redispatch_of(result.case):
        return (*dict.fromkeys(redispatch_problems(result)), *_lost_load_problems(result))
    costs = _cost_problems(result, verdict.costs)
    return (*costs, *_risk_problems(result), *_lost_load_problems(result))


def _lost_load_problems(result: Result) -> Iterator[Problem]:
    if (stated := result.lost_load_floor) is not None:
        yield from floor_problems(stated, lost_load_floor(result, Stream.CHECK, _FLOOR_EFFORT))


def _cost_problems(result: Result, costs: Costs) -> Iterator[Problem]:
    yield from cost_problems({"objective": result.objective}, result.costs, costs)
    yield from bound_problems(result, costs.total)


def _risk_problems(result: Result) -> Iterator[Problem]:
    if result.schedule is None or (promise := Promise.of(result.case)) is None:
        return
    if (risk := result.risk) is None:
        yield Problem("risk", "is missing, though the case has a policy and a distribution")
        return
    yield from by_policy_problems(risk, result.case)
    rows, rng = promise.rows, generator(result.settings.seed, Stream.CHECK)
    draws = draws_for(result.case, max(rows.least_risk, 0.01), _EVENTS)
    committed = committed_wind(result.case, result.schedule)
    counts = [rows.worst(each) for each in promise.broken_committed_and_used(committed, draws, rng)]
    for index, place, own in policy_claims(risk, len(rows.policies)):
        claims = {
            f"{place}.": (own.estimate, own.upper_limit),
            f"{place}.used_": (own.used_estimate, own.used_upper_limit),
        }
        for (prefix, (estimate, limit)), worst in zip(claims.items(), counts, strict=True):
            if estimate is None or limit is None:
                if estimate != limit:
                    yield Problem(f"{prefix}estimate", "and its upper limit must be given together")
            elif rows.group_counts[index]:
                seen = int(worst[index]), draws
                yield from estimate_problems(prefix, own, (estimate, limit), seen, len(rows.groups))
