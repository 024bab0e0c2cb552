"""A result's headline figures: its cost, one for each promise, and how good it is proven to be."""

from collections.abc import Iterator

from ccts.domain.recourse import redispatch_of
from ccts.reports.blocks import Fact
from ccts.reports.promise import at_least, least_lost
from ccts.reports.series import curtailed_mwh
from ccts.reports.text import counted, money, number, percent, stated
from ccts.reports.verdict import promises_of
from ccts.results.result import Result, Validation

_AT_LEVELS = "at the wind levels fitted to the policy"
_STATUSES = {
    "optimal": "within the gap asked for",
    "feasible": "not shown to be within the gap asked for",
    "infeasible": "proven to have no schedule",
    "no-solution": "no schedule was found",
}


def result_facts(result: Result) -> Iterator[Fact]:
    if result.objective is not None:
        yield Fact("Cost", money(result.objective), _cost_detail(result))
    if result.schedule is not None and result.case.grid.wind_farms:
        yield from _risk_facts(result)
    if result.utilization is not None:
        curtailed = curtailed_mwh(result)
        lost = "" if curtailed is None else f"; {number(curtailed)} MWh curtailed"
        yield Fact("Wind used", percent(result.utilization), f"on average{lost}")
    if isinstance(result, Validation) and result.schedule is not None:
        yield from _bound_facts(result)
        return
    yield from _search_facts(result)
    if isinstance(result, Validation) and result.lower_bound is not None:
        yield from _bound_facts(result)


def is_nominal(validation: Validation) -> bool:
    """Whether its bounds are the published ones, whose confidence is not proven."""
    return validation.settings.method == "saa" and not redispatch_of(validation.case)


def _cost_detail(result: Result) -> str:
    if not result.case.grid.wind_farms:
        return ""
    if result.settings.method == "saa":
        size = result.settings.scenarios
        return "mean over " + (counted(size, "scenario") if size else "the sample")
    if result.objective_interval is None or isinstance(result, Validation):
        return "expected over the distribution"
    low, high = result.objective_interval
    confidence = stated(result.settings.confidence)
    return f"expected, ± {money((high - low) / 2)} at {confidence} confidence"


def _risk_facts(result: Result) -> Iterator[Fact]:
    for each in promises_of(result):
        promised = f"promised at most {stated(each.at_most)}"
        if each.risk is None:
            yield Fact(each.label, "unknown", promised)
        else:
            yield Fact(each.label, percent(each.risk.estimate, 2), f"{promised}: {each.standing}")
    if (recourse := redispatch_of(result.case)) is None:
        yield _lost_load(result)
    elif recourse.imbalance_risk is None:
        risk = result.imbalance_risk
        measured = "unknown" if risk is None else percent(risk.estimate, 2)
        yield Fact("Risk of imbalance", measured, "lost load or dumped power; not promised")


def _lost_load(result: Result) -> Fact:
    label, floor = "Risk of lost load", result.lost_load_floor
    if floor is None:
        return Fact(label, "unknown", "not measured, and not promised")
    if not floor.estimate:
        return Fact(label, "unknown", "a partial test found none; not promised")
    among = "" if floor.lower_limit is not None else "on these scenarios; "
    return Fact(label, f"≥ {at_least(least_lost(floor))}", f"{among}not promised")


def _search_facts(result: Result) -> Iterator[Fact]:
    """The search knows only its own problem, whose optimum may be above the true one."""
    scope, found = _search_scope(result), _STATUSES[result.status]
    if result.schedule is not None:
        found = f"schedule checked; {found}"
        if result.bound is not None and result.status == "optimal":
            found = "schedule checked"  # The next line gives the gap, and says what it is of.
        elif _is_heuristic(result):
            found = "found by a heuristic: see ccts validate"
    yield Fact("Status", result.status, found)
    if result.bound is None or isinstance(result, Validation):
        return
    gap = ""
    if result.objective:
        gap = f"{max(result.objective - result.bound, 0) / abs(result.objective):.3%}"
    if scope != _AT_LEVELS:
        detail = (scope or "on the problem solved") + (gap and f"; gap {gap}")
        yield Fact("Proven bound", money(result.bound), detail)
    elif gap:
        yield Fact("Search gap", gap, f"{scope}; others may cost less: see ccts validate")


def _is_heuristic(result: Result) -> bool:
    is_certified = result.settings.method == "certified"
    return is_certified and bool(result.case.grid.wind_farms and redispatch_of(result.case))


def _search_scope(result: Result) -> str:
    if not result.case.grid.wind_farms or _is_heuristic(result):
        return ""
    if result.settings.method == "saa":
        return "for this sample only"
    return "" if result.case.policy is None else _AT_LEVELS


def _bound_facts(validation: Validation) -> Iterator[Fact]:
    lower, upper, gap = validation.lower_bound, validation.upper_bound, validation.gap
    confidence = f"{stated(validation.settings.confidence)} confidence"
    if is_nominal(validation):
        confidence = f"a nominal {confidence}"
    yield Fact("Lower bound", "none" if lower is None else money(lower), "on the true optimum")
    if upper is None:
        yield Fact("Upper bound", "none", "none was shown for a schedule that keeps every promise")
    else:
        yield Fact("Upper bound", money(upper), "on the schedule's expected cost")
    between = f"between those bounds, at {confidence}"
    yield Fact("Gap", "none" if gap is None else percent(gap, 2), between)
