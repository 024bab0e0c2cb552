"""Whether a stated bound or risk stands beside a new measurement."""

import math
from collections.abc import Iterator

import attrs

from ccts.domain.case import Case
from ccts.domain.schedule import Costs
from ccts.errors import Problem
from ccts.methods import binomial
from ccts.results.policies import each_policy
from ccts.results.result import Result
from ccts.results.risk import LostLoadFloor, Risk, together

_FALSE_ALARM = 1e-6


def tolerance_of(cost: float) -> float:
    return 1e-6 * abs(cost) + 1e-4


def cost_problems(
    totals: dict[str, float | None], by_kind: Costs | None, costs: Costs
) -> Iterator[Problem]:
    """`totals`, by their places, and `by_kind` are as stated, and `costs` are the checker's."""
    claims = {place: (stated, costs.total) for place, stated in totals.items()}
    for kind, cost in attrs.asdict(costs).items():
        claims[f"costs.{kind}"] = (getattr(by_kind, kind, None), cost)
    for place, (stated, cost) in claims.items():
        if stated is None or abs(stated - cost) > tolerance_of(costs.total):
            yield Problem(place, f"is {stated}, but the schedule costs {cost:,.2f}")


def bound_problems(result: Result, cost: float) -> Iterator[Problem]:
    if result.bound is not None and result.bound > cost + tolerance_of(cost):
        yield Problem("bound", f"{result.bound:,.2f} is above the schedule's cost")
    allowed = result.settings.gap * abs(cost) + tolerance_of(cost)
    if result.status == "optimal" and (result.bound is None or cost - result.bound > allowed):
        yield Problem("status", "is optimal, but the bound is not within the gap of the cost")


def certificate_problems(place: str, risk: Risk, promised: float | None) -> Iterator[Problem]:
    if risk.certified and promised is None:
        yield Problem(f"{place}.certified", "is true, but the case promises no such risk")
    elif risk.certified and promised is not None and risk.upper_limit > promised:
        yield Problem(f"{place}.certified", f"is true, but upper_limit is above {promised:g}")


def by_policy_problems(risk: Risk, case: Case) -> Iterator[Problem]:
    """Whether each policy's certificate is for its own risk, and `risk` sums them up."""
    count = len(case.policies)
    if len(risk.by_policy) != count * (count > 1):
        cause = (
            f"has {len(risk.by_policy)} entries, but the case lists {count * (count > 1)} policies"
        )
        yield Problem("risk.by_policy", cause)
        return
    if risk.by_policy and risk != together(risk.by_policy):
        yield Problem("risk", "does not agree with its by_policy")
    for index, place, own in policy_claims(risk, max(count, 1)):
        yield from certificate_problems(place, own, case.policies[index].risk if count else None)


def policy_claims(risk: Risk, count: int) -> Iterator[tuple[int, str, Risk]]:
    """Of each of `count` policies: its index, and the place and content of what is stated of it."""
    for index, own in enumerate(each_policy(risk, count)):
        if own is not None:
            yield index, "risk" if count == 1 else f"risk.by_policy[{index}]", own


def estimate_problems(
    prefix: str, risk: Risk, stated: tuple[float, float], seen: tuple[int, int], groups: int
) -> Iterator[Problem]:
    """`stated` is an estimate and its upper limit, and `seen` a new count and its draws.

    The stated count is a measurement too, so the new one must exceed it beyond both errors.
    """
    (estimate, limit), (count, draws) = stated, seen
    events, error = round(estimate * risk.draws), _FALSE_ALARM / groups
    least = binomial.upper_limit(events, risk.draws, 1 - risk.confidence)
    if binomial.lower_limit(count, draws, error) > binomial.upper_limit(events, risk.draws, error):
        cause = f"is {estimate:.4g}, but {draws:,} new draws give {count / draws:.4g}"
        yield Problem(f"{prefix}estimate", cause)
    elif limit < least * (1 - 1e-9):
        cause = f"is {limit:.6g}, but its estimate and draws support no less than {least:.6g}"
        yield Problem(f"{prefix}upper_limit", cause)


def floor_problems(stated: LostLoadFloor, seen: LostLoadFloor | None) -> Iterator[Problem]:
    """A floor that is too high is false, and one that is too low hides a warning."""
    place = "lost_load_floor"
    if seen is None:
        yield Problem(place, "is given, but needs wind farms and the recourse shortage")
    elif stated.draws < 1 or not 0 <= stated.estimate <= 1:
        yield Problem(f"{place}.estimate", "must be a share of at least one draw")
    elif seen.lower_limit is None:
        if stated.lower_limit is not None:
            yield Problem(f"{place}.lower_limit", "is given, but the case has no distribution")
        if stated.draws != seen.draws or not math.isclose(stated.estimate, seen.estimate):
            found = f"the {seen.draws:,} scenarios give {seen.estimate:.4g}"
            cause = f"is {stated.estimate:.4g} of {stated.draws:,}, but {found}"
            yield Problem(f"{place}.estimate", cause)
    elif stated.lower_limit is None or not 0 < (stated.confidence or 0) < 1:
        yield Problem(f"{place}.lower_limit", "and its confidence are needed with a distribution")
    else:
        lows, highs = zip(_limits(stated, _FALSE_ALARM), _limits(seen, _FALSE_ALARM), strict=True)
        most = _limits(stated, 1 - (stated.confidence or 0))[0]
        if max(lows) > min(highs):
            found = f"{seen.draws:,} new draws give {seen.estimate:.4g}"
            yield Problem(f"{place}.estimate", f"is {stated.estimate:.4g}, but {found}")
        elif not math.isclose(stated.lower_limit, most, rel_tol=1e-6):
            cause = f"is {stated.lower_limit:.6g}, but its estimate and draws give {most:.6g}"
            yield Problem(f"{place}.lower_limit", cause)


def _limits(floor: LostLoadFloor, error: float) -> tuple[float, float]:
    counted = round(floor.estimate * floor.draws), floor.draws, error
    return binomial.lower_limit(*counted), binomial.upper_limit(*counted)
