"""The answer that a report leads with: cost, promise and evidence."""

from collections import Counter
from collections.abc import Iterator

from ccts.domain.case import Case
from ccts.reports.backtest import backtest_verdict, is_averaged
from ccts.reports.blocks import Fact, Headline, Outcome, Verdict
from ccts.reports.promise import ONLY_WIND_USED, promise, standing, verdict
from ccts.reports.text import counted, duration, money, percent, stated
from ccts.results.backtest import Backtest, BacktestSummary
from ccts.results.result import Result, Validation
from ccts.results.sweep import Sweep, SweepPoint

_MOST_PROMISES = 6
_AT_LEVELS = "only for the wind levels fitted to the policy"
_STATUSES = {
    "optimal": "within the gap asked for",
    "feasible": "not shown to be within the gap asked for",
    "infeasible": "proven to have no schedule",
    "no-solution": "no schedule was found",
}


def headline(document: Outcome) -> Headline:
    if isinstance(document, Backtest):
        return _of_backtest(document)
    if isinstance(document, Sweep):
        return _of_sweep(document)
    action = "Validation" if isinstance(document, Validation) else "Solve"
    facts = list(_result_facts(document))
    return Headline(_title(document.case), _run(action, document), facts, verdict(document))


def _title(case: Case) -> str:
    return case.name or "Unnamed case"


def _run(action: str, document: Result | Sweep) -> str:
    case, settings = document.case, document.settings
    sizes = [
        counted(len(case.grid.thermal_units), "unit"),
        counted(len(case.grid.wind_farms), "wind farm"),
        counted(len(case.grid.buses), "bus", "buses"),
        f"{counted(case.periods, 'period')} of {case.period_hours:.4g} h",
    ]
    return (
        f"{action} by the {settings.method} method in {duration(document.seconds)}: "
        f"{', '.join(sizes)}"
    )


def _result_facts(result: Result) -> Iterator[Fact]:
    saa = result.settings.method == "saa"
    if result.objective is not None:
        over = "mean over the sample" if saa else "expected over the distribution"
        yield Fact("Cost", money(result.objective), over if result.case.grid.wind_farms else "")
    if result.risk is not None and result.case.policy is not None:
        promised = f"promised at most {stated(result.case.policy.risk)}"
        yield Fact("Risk", percent(result.risk.estimate, 2), f"on wind committed; {promised}")
        if (used := result.risk.used_estimate) is not None:
            yield Fact("Risk on wind used", percent(used, 2), "on the same draws; not promised")
    if result.utilization is not None:
        over = "the sample" if saa else "fresh draws"
        yield Fact("Utilization", percent(result.utilization), f"of the wind is used, over {over}")
    yield from _proof_facts(result)
    if isinstance(result, Validation):
        yield from _bound_facts(result)


def _proof_facts(result: Result) -> Iterator[Fact]:
    """The search knows only its own problem, whose optimum may be above the true one."""
    checked = "" if result.schedule is None else "schedule checked; "
    scope = _search_scope(result)
    within = f", {scope}" if scope and result.schedule is not None else ""
    yield Fact("Status", result.status, checked + _STATUSES[result.status] + within)
    if result.bound is None or isinstance(result, Validation):
        return
    gap = ""
    if result.objective:
        gap = f"{max(result.objective - result.bound, 0) / abs(result.objective):.3%}"
    if scope != _AT_LEVELS:
        detail = (scope or "on the problem solved") + (gap and f"; gap {gap}")
        yield Fact("Proven bound", money(result.bound), detail)
    elif gap:
        yield Fact("Search gap", gap, "at those levels; others may cost less: see ccts validate")


def _search_scope(result: Result) -> str:
    if not result.case.grid.wind_farms:
        return ""
    if result.settings.method == "saa":
        return "for this sample only"
    return "" if result.case.policy is None else _AT_LEVELS


def _bound_facts(validation: Validation) -> Iterator[Fact]:
    lower, upper, gap = validation.lower_bound, validation.upper_bound, validation.gap
    confidence = f"{stated(validation.settings.confidence)} confidence"
    if validation.settings.method == "saa":
        confidence = f"a nominal {confidence}"
    yield Fact("Lower bound", "none" if lower is None else money(lower), "on the true optimum")
    if upper is None:
        yield Fact("Upper bound", "none", "no schedule was shown to keep the promise")
    else:
        yield Fact("Upper bound", money(upper), "on the schedule's expected cost")
    between = f"between those bounds, at {confidence}"
    yield Fact("Gap", "none" if gap is None else percent(gap, 2), between)


def point_standing(point: SweepPoint) -> str:
    if point.objective is None:
        return "no schedule"
    return "not shown" if point.risk is None else standing(point.risk, point.promised_risk)


def _of_sweep(sweep: Sweep) -> Headline:
    solved = [point for point in sweep.points if point.objective is not None]
    facts = [Fact("Points", f"{len(sweep.points):,}", f"{len(solved):,} with a schedule")]
    if solved:
        by_cost = sorted(solved, key=lambda point: point.objective or 0)
        for label, point in (("Lowest cost", by_cost[0]), ("Highest cost", by_cost[-1])):
            facts.append(Fact(label, money(point.objective), point_name(point)))
    return Headline(_title(sweep.case), _run("Sweep", sweep), facts, _sweep_verdict(sweep))


def point_name(point: SweepPoint) -> str:
    sample = "" if point.scenarios is None else f", N = {point.scenarios:,}"
    return (
        f"{point.policy}, risk {stated(point.promised_risk)}, "
        f"β = {stated(point.promised_utilization)}{sample}"
    )


def _sweep_promises(sweep: Sweep) -> Iterator[str]:
    promises = list(dict.fromkeys(promise(p.policy, p.promised_to) for p in sweep.points))
    yield from promises[:_MOST_PROMISES]
    if rest := promises[_MOST_PROMISES:]:
        yield f"Left out: {counted(len(rest), 'more promise')}, in the points table."


def _sweep_verdict(sweep: Sweep) -> Verdict:
    counts = Counter(map(point_standing, sweep.points))
    solved = len(sweep.points) - counts["no schedule"]
    if not solved:
        return Verdict("bad", "No point has a schedule")
    risks = [point.risk for point in sweep.points if point.risk is not None]
    evidence = list(_sweep_promises(sweep))
    if used := sorted(risk.used_estimate for risk in risks if risk.used_estimate is not None):
        spread = " to ".join(dict.fromkeys(map(percent, (used[0], used[-1]))))
        evidence.append(f"{ONLY_WIND_USED} the risk measured is {spread}.")
    evidence += dict.fromkeys(risk.basis for risk in risks)
    among = f"of {counted(solved, 'point')} with a schedule"
    if counts["certified"] == solved:
        return Verdict("good", f"The promise is certified at {solved:,} {among}", evidence)
    if sweep.settings.method == "saa":
        evidence.append("For schedules that keep their promise, use --method certified.")
    if counts["not kept"]:
        return Verdict(
            "bad", f"The promise is not kept at {counts['not kept']:,} {among}", evidence
        )
    title = f"The promise is not shown to be kept at {solved - counts['certified']:,} {among}"
    return Verdict("doubtful", title, evidence)


def _of_backtest(backtest: Backtest) -> Headline:
    dates = sorted({day.date for day in backtest.days})
    span = f", {dates[0]} to {dates[-1]}" if dates else ""
    subtitle = f"Backtest in {duration(backtest.seconds)}: {counted(len(dates), 'day')}{span}"
    facts = [
        Fact(row.method, percent(row.broken_share), _backtest_detail(backtest, row))
        for row in backtest.summary
    ]
    return Headline(backtest.name or "Unnamed system", subtitle, facts, backtest_verdict(backtest))


def _backtest_detail(backtest: Backtest, row: BacktestSummary) -> str:
    if row.broken_share is None:
        return "gave no schedule"
    where = " in the worst group" if (row.groups or 1) > 1 else ""
    if is_averaged(backtest, row):
        where = " in the average group"
    cost = "" if row.cost is None else f", at a mean cost of {money(row.cost)}"
    return f"broken{where} over {counted(row.days, 'day')}{cost}"
