"""The answer that a report leads with: cost, promise and evidence."""

from collections import Counter
from collections.abc import Iterator

from ccts.domain.case import Case
from ccts.reports.blocks import Fact, Headline, Outcome, Tone, Verdict
from ccts.reports.promise import backtest_standing, promise, standing, verdict
from ccts.reports.text import counted, duration, money, percent, stated
from ccts.results.backtest import Backtest, BacktestSummary
from ccts.results.result import Result, Validation
from ccts.results.sweep import Sweep, SweepPoint

_STATUSES = {
    "optimal": "proven within the gap asked for",
    "feasible": "not proven within the gap asked for",
    "infeasible": "the problem solved has no schedule",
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
        promised = f"on fresh draws; promised at most {stated(result.case.policy.risk)}"
        yield Fact("Risk", percent(result.risk.estimate, 2), promised)
    if result.utilization is not None:
        over = "the sample" if saa else "fresh draws"
        yield Fact("Utilization", percent(result.utilization), f"of the wind, over {over}")
    yield from _proof_facts(result)
    if isinstance(result, Validation):
        yield from _bound_facts(result)


def _proof_facts(result: Result) -> Iterator[Fact]:
    checked = "" if result.schedule is None else "schedule checked; "
    yield Fact("Status", result.status, checked + _STATUSES[result.status])
    if result.bound is not None:
        detail = "on the problem solved"
        if result.objective:
            gap = max(result.objective - result.bound, 0) / abs(result.objective)
            detail += f"; gap {gap:.3%}"
        yield Fact("Proven bound", money(result.bound), detail)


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
        f"utilization {stated(point.promised_utilization)}{sample}"
    )


def _sweep_verdict(sweep: Sweep) -> Verdict:
    counts = Counter(map(point_standing, sweep.points))
    solved = len(sweep.points) - counts["no schedule"]
    if not solved:
        return Verdict("bad", "No point has a schedule")
    risks = [point.risk for point in sweep.points if point.risk is not None]
    evidence = list(dict.fromkeys(risk.basis for risk in risks))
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
        Fact(row.method, percent(row.broken_share), _backtest_detail(row))
        for row in backtest.summary
    ]
    return Headline(backtest.name or "Unnamed system", subtitle, facts, _backtest_verdict(backtest))


def _backtest_detail(row: BacktestSummary) -> str:
    if row.broken_share is None:
        return "gave no schedule"
    cost = "" if row.cost is None else f", at a mean cost of {money(row.cost)}"
    return f"broken over {counted(row.days, 'day')}{cost}"


def _backtest_verdict(backtest: Backtest) -> Verdict:
    promised = promise(backtest.policy, backtest.promised_utilization, backtest.promised_risk)
    certified_first = sorted(backtest.summary, key=lambda row: row.method != "certified")
    if not certified_first:
        return Verdict("bad", "No day was scored", [promised])
    row = certified_first[0]
    titles: dict[str, tuple[Tone, str]] = {
        "kept": ("good", "kept the promise on real days"),
        "consistent": ("plain", "is consistent with the promise on real days"),
        "not kept": ("bad", "did not keep the promise on real days"),
        "no schedule": ("bad", "gave no schedule"),
    }
    tone, finding = titles[backtest_standing(row, backtest.promised_risk)]
    evidence = [promised]
    if row.broken_interval is not None:
        low, high = map(percent, row.broken_interval)
        evidence.append(
            f"Measured: the policy was broken {percent(row.broken_share)} of the time over "
            f"{counted(row.days, 'day')}, so the true risk is between {low} and {high}, at "
            f"{stated(backtest.settings.confidence)} confidence if days are independent."
        )
    if row.days_without_schedule:
        evidence.append(f"It gave no schedule on {counted(row.days_without_schedule, 'day')}.")
    based = [day for day in backtest.days if day.method == row.method and day.basis]
    evidence += [f"On {day.date}: {day.basis}" for day in based[-1:]]
    return Verdict(tone, f"The {row.method} method {finding}", evidence)
