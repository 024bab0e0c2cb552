"""The body of a report, for each kind of result."""

from collections.abc import Iterator

from ccts.reports.backtest import backtest_standing, is_averaged, risk_interval
from ccts.reports.backtest_days import days_sections
from ccts.reports.backtest_operated import operated_sections
from ccts.reports.blocks import Outcome, Section, Table
from ccts.reports.facts import is_nominal
from ccts.reports.frontier import is_of_imbalance, risks_cell, shares_cell, sweeps_sample_size
from ccts.reports.headline import point_name, point_standing
from ccts.reports.promise import estimates_cell, lost_load_cell
from ccts.reports.roll import roll_sections, window_name
from ccts.reports.schedule_sections import schedule_sections
from ccts.reports.simulation_sections import simulation_periods, simulation_sections
from ccts.reports.text import MISSING, counted, duration, money, number, percent, stated
from ccts.reports.verdict import evidence_sections
from ccts.reports.wind_model import wind_model_sections
from ccts.results.backtest import Backtest
from ccts.results.result import Validation
from ccts.results.roll import Roll
from ccts.results.simulation import Simulation
from ccts.results.sweep import Sweep, SweepPoint

_MOST_ROUNDS = 25
_MOST_DAILY_NOTES = 10
_RISK_ON_USE = "Broken\non use"
_IMBALANCE = "Load lost\nor dumped"
_LOST_LOAD = "Load\nlost"
_SHARED = {
    "Policy": "the {} policy",
    "Policy\nrisk": "policy risk {}",
    "Imbalance\nrisk": "imbalance risk {}",
    "β": "β = {}",
    "N": "N = {}",
}


def sections(document: Outcome) -> Iterator[Section]:
    if isinstance(document, Backtest):
        if document.policy is not None:
            yield _backtest(document)
        yield from operated_sections(document)
    elif isinstance(document, Simulation):
        yield from simulation_sections(document)
    elif isinstance(document, Roll):
        yield from roll_sections(document)
    elif isinstance(document, Sweep):
        yield from _sweep(document)
    else:
        yield from evidence_sections(document)
        if isinstance(document, Validation):
            yield from _validation(document)
        if document.schedule is not None:
            yield from schedule_sections(document)


def page_sections(document: Outcome) -> Iterator[Section]:
    """Those that need their charts, or are too long for a terminal."""
    if isinstance(document, Backtest):
        yield from days_sections(document)
    elif isinstance(document, Simulation):
        yield simulation_periods(document)
    elif not isinstance(document, Sweep | Roll):
        yield from wind_model_sections(document)


def notes(document: Outcome) -> list[str]:
    """Every caveat, with those of a sweep's points and a backtest's days, each said once."""
    places: dict[str, list[str]] = {}
    noun = "point" if isinstance(document, Sweep) else "daily schedule"
    if isinstance(document, Sweep):
        parts = [(point_name(p), (*p.explanation, *p.notes)) for p in document.points]
    elif isinstance(document, Backtest):
        parts = [(f"{day.date}, {day.method}", day.notes) for day in document.days]
    elif isinstance(document, Roll):
        noun, parts = "window", [(window_name(each), each.notes) for each in document.windows]
    else:
        parts = []
    for place, remarks in parts:
        for remark in dict.fromkeys(remarks):
            places.setdefault(remark, []).append(place)
    gathered = [
        f"{first} and {counted(len(rest), f'other {noun}')}: {note}" if rest else f"{first}: {note}"
        for note, (first, *rest) in places.items()
    ]
    if not isinstance(document, Sweep) and (rest := gathered[_MOST_DAILY_NOTES:]):
        kind = "windows" if isinstance(document, Roll) else "days"
        more = counted(len(rest), "more note")
        left_out = f"Left out: {more} on single {kind}, in the {kind} table."
        gathered[_MOST_DAILY_NOTES:] = [left_out]
    return [*document.notes, *gathered]


def _validation(validation: Validation) -> Iterator[Section]:
    if not is_nominal(validation):
        yield Section("bounds", "Bounds", [_what_bounds_show(validation)])
        return
    row = {
        "S × M": f"{validation.rounds:,} × {validation.replications:,}",
        "N'": number(validation.validation_scenarios, 0),
        "N": number(validation.settings.scenarios, 0),
        "LB": money(validation.lower_bound),
        "UB": money(validation.upper_bound),
        "Gap": percent(validation.gap, 2),
        "Time": duration(validation.seconds),
    }
    footnotes = ["S rounds of M replications, each fitted to N scenarios and tested on N' draws."]
    if validation.rank is not None:
        footnotes.append(f"A round's LB is its L-th smallest bound, with L = {validation.rank}.")
    if validation.sample_risk is not None:
        fitted = f"Candidates were fitted at a policy risk of {stated(validation.sample_risk)}"
        others = " for the policy of highest risk, and in proportion for the rest"
        footnotes.append(f"{fitted}{others * (len(validation.case.policies) > 1)}.")
    table = Table(list(row), ">" * len(row), [list(row.values())])
    yield Section("bounds", "Bounds", (), table, footnotes)
    if validation.by_round:
        yield _rounds(validation)


def _what_bounds_show(validation: Validation) -> str:
    lower, upper = validation.lower_bound, validation.upper_bound
    if lower is None or upper is None:
        return "Without both bounds, the distance from the true optimum is unknown."
    return (
        f"At {stated(validation.settings.confidence)} confidence, no schedule that keeps "
        f"every promise is more than {money(upper - lower)} cheaper than this one, on average."
    )


def _rounds(validation: Validation) -> Section:
    rows = [
        (
            str(index),
            money(each.lower_bound),
            money(each.upper_bound),
            f"{each.passed:,} of {validation.replications:,}",
        )
        for index, each in enumerate(validation.by_round[:_MOST_ROUNDS], start=1)
    ]
    rest = len(validation.by_round) - len(rows)
    table = Table(("Round", "LB", "UB", "Candidates passed"), ">>>>", rows)
    left_out = [f"Left out: {counted(rest, 'later round')}."] if rest else []
    return Section("rounds", "Rounds", (), table, left_out)


def _sweep(sweep: Sweep) -> Iterator[Section]:
    points = sweep.points
    asked = {
        "Policy": [point.policy or MISSING for point in points],
        "Policy\nrisk": list(map(risks_cell, points)),
        "Imbalance\nrisk": [stated(point.promised_imbalance_risk) for point in points],
        "β": list(map(shares_cell, points)),
        "N": [number(point.scenarios, 0) for point in points],
    }
    if not sweeps_sample_size(sweep) and len(set(asked["N"])) > 1:
        del asked["N"]
    fixed = {key: cells[0] for key, cells in asked.items() if len(set(cells)) == 1}
    columns = {key: cells for key, cells in asked.items() if key not in fixed} | {
        "Cost": [_point_cost(point) for point in points],
        "Wind\nused": [percent(point.utilization) for point in points],
        "Policy\nbroken": [estimates_cell(p.risk, len(p._terms)) for p in points],
        _IMBALANCE: [_point_imbalance(point) for point in points],
        "Promise": [MISSING if p.objective is None else point_standing(p) for p in points],
        _RISK_ON_USE: [estimates_cell(p.risk, len(p._terms), "used_estimate") for p in points],
        _LOST_LOAD: [lost_load_cell(point.lost_load_floor) for point in points],
    }
    if not (has_policy := any(point.policy for point in points)):
        del columns["Policy\nbroken"]
    for key in (_RISK_ON_USE, _LOST_LOAD, _IMBALANCE):
        if set(columns[key]) <= {MISSING}:
            del columns[key]
    align = "".join("<" if key in ("Policy", "Promise") else ">" for key in columns)
    rows = list(zip(*columns.values(), strict=True))
    table = Table(list(columns), align, rows, keys=len(asked) - len(fixed))
    shared = [_SHARED[key].format(cell) for key, cell in fixed.items() if cell != MISSING]
    sentences = [f"At every point: {', '.join(shared)}."] if shared else []
    has_share = set(asked["β"]) != {MISSING}
    footnotes = [
        "β is the policy's utilization setting. "
        * has_share
        + "The policy risk is the share of outcomes in which the policy may be broken. How often "
        "it was is measured on fresh draws."
    ] * has_policy
    if any(point.policies for point in points):
        footnotes.append("Policies that are held together have a figure each, in their order.")
    if _IMBALANCE in columns:
        footnotes.append(
            "The imbalance risk is the share of outcomes in which load may be lost or power "
            "dumped. How often it was is measured on fresh draws, each dispatched with foresight "
            "of its own wind."
        )
    if _RISK_ON_USE in columns:
        footnotes.append(
            "The promise counts the wind committed. Broken on use counts only the wind used, and "
            "is not promised."
        )
    if _LOST_LOAD in columns:
        footnotes.append(
            "Load lost is the share of outcomes in which the units that are on cannot cover the "
            "missing wind. It leaves out line limits, so finding none does not show safety."
        )
    risks = [risk for point in points for risk in (point.risk, point.imbalance_risk) if risk]
    footnotes += dict.fromkeys(risk.basis for risk in risks if risk.supported)
    if any(point.status == "feasible" for point in points):
        footnotes.append("* Checked, but the search did not close the gap asked for.")
    yield Section("points", "Points", sentences, table, footnotes)
    if any(point.objective is not None for point in points):
        event = "lost load" if is_of_imbalance(sweep) else "breaking the policy"
        yield Section("frontier", f"Cost against the risk of {event}")


def _point_imbalance(point: SweepPoint) -> str:
    return percent(point.imbalance_risk.estimate if point.imbalance_risk else None, 2)


def _point_cost(point: SweepPoint) -> str:
    if point.objective is None:
        return point.status
    return ("*" if point.status == "feasible" else "") + money(point.objective)


def _backtest(backtest: Backtest) -> Section:
    """A column for each method, which fits a narrow screen better than a column for each score."""
    methods = backtest.summary
    scores = {
        "Days with a schedule": [number(row.days, 0) for row in methods],
        "Days without": [number(row.days_without_schedule, 0) for row in methods],
    }
    rows = [(score, *cells) for score, cells in scores.items()]
    for index, view in enumerate(backtest._by_policy(), 1):
        rows += _breaches(view, f"Policy {index}" if backtest.policies else "Policy")
    if not backtest.redispatched:
        rows.append(("Utilization", *(percent(row.utilization) for row in methods)))
        rows.append(("Shortage MWh", *(number(row.shortage_mwh) for row in methods)))
        rows.append(("Cost", *(money(row.cost) for row in methods)))
    header = ["Method", *(row.method for row in methods)]
    footnotes = [
        "The promise is about the wind committed, and is consistent when its risk lies within "
        "the interval. Utilization, shortage and cost are daily means over the days on which "
        "every method gave a schedule."
    ]
    if backtest.redispatched:
        footnotes = [
            "The promise is about the wind used, and any imbalance breaks it. It is consistent "
            "when its risk lies within the interval."
        ]
    if any(is_averaged(backtest, row) for row in methods):
        footnotes.append(
            "Where the days do not record which groups broke, the share broken is their mean, "
            "and the interval is widened to hold the worst group's risk."
        )
    elif any((row.groups or 1) > 1 for row in methods):
        footnotes.append("Shares broken and their intervals are those of the worst group.")
    table = Table(header, "<" + ">" * len(methods), rows)
    return Section("backtest", "Methods compared", (), table, footnotes)


def _breaches(backtest: Backtest, policy: str) -> Iterator[tuple[str, ...]]:
    """The rows on one policy."""
    methods, interval = backtest.summary, f"{stated(backtest.settings.confidence)} interval"
    yield f"{policy} broken", *(percent(row.broken_share) for row in methods)
    yield interval, *(_interval(risk_interval(backtest, row)) for row in methods)
    yield "Promise", *(backtest_standing(backtest, row) for row in methods)
    if not backtest.redispatched:
        yield "Broken on wind used", *(percent(row.used_broken_share) for row in methods)
        yield f"Its {interval}", *(_interval(row.used_broken_interval) for row in methods)


def _interval(ends: tuple[float, float] | None) -> str:
    return MISSING if ends is None else "-".join(map(percent, ends))
