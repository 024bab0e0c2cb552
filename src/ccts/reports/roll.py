"""What a report says about a rolling horizon."""

from collections import Counter
from collections.abc import Iterator, Mapping

import attrs
import numpy as np

from ccts.domain.fields import Array
from ccts.domain.recourse import operating_terms, redispatch_of
from ccts.domain.schedule import Costs
from ccts.errors import InputError
from ccts.plugins import name_of
from ccts.reports.blocks import Fact, Headline, Section, Table, Tone, Verdict
from ccts.reports.promise import (
    USE_REDISPATCH,
    Standing,
    estimates_cell,
    lost_load_cell,
    promise,
    risks_promised,
    wind_promise,
    worst_standing,
)
from ccts.reports.schedule_sections import cost_table, operating_costs, schedule_sections
from ccts.reports.series import ScheduleSeries, stacked
from ccts.reports.text import MISSING, counted, duration, energy, money, percent, spans, stated
from ccts.results.policies import each_policy
from ccts.results.result import Result
from ccts.results.roll import Roll, Window
from ccts.rolling.verdict import first_part
from ccts.uncertainty.samplers import GivenScenarios

_MOST_WINDOWS = 31
_EACH_ALONE = (
    "A certificate is for one window, from the state in which it was left, and holds at its "
    "confidence by itself. No risk is promised over the whole horizon."
)
_AS_OPERATED = (
    "Each step was dispatched with foresight of its own wind, and with the reserve released. "
    "LMPs are those of the windows' schedules."
)


def joined_result(roll: Roll) -> Result:
    """The steps as one result, for whatever draws or tabulates a schedule."""
    if roll.schedule is None or not 0 < roll.periods <= roll.case.periods:
        raise InputError(f"the result has no schedule: its status is {roll.status}")
    case = first_part(roll.case, roll.periods, roll.first_levels_mwh)
    if roll.operation is not None:  # It is no plan, holds no reserve, and has no outage priced.
        case = attrs.evolve(
            case, recourse=None, reserve=None, security=None, shortage_penalty_per_mwh=0.0
        )
    return Result(status="feasible", schedule=roll.schedule, case=case, settings=roll.settings)


def operated_mw(roll: Roll, series: ScheduleSeries) -> dict[str, Array]:
    """Each series of the operation, as (farms or buses, periods)."""
    if roll.operation is None:
        return {}
    found, zeros = {}, (0.0,) * roll.periods
    for key, kind in (
        ("actual_mw", "wind_farms"),
        ("lost_load_mw", "buses"),
        ("dumped_mw", "buses"),
    ):
        given: Mapping[str, tuple[float, ...]] = getattr(roll.operation, key)
        rows = {f"operation.{key}.{name}": given.get(name, zeros) for name in series.names(kind)}
        found[key] = stacked(series.case, rows)
    return found


def window_name(window: Window) -> str:
    return f"Window from {f'{window.date}, ' if window.date else ''}period {window.first_period:,}"


def roll_headline(roll: Roll) -> Headline:
    case = roll.case
    recourse = ", with redispatch," if redispatch_of(case) else ""
    subtitle = (
        f"Roll by the {roll.settings.method} method{recourse} in {duration(roll.seconds)}: "
        f"windows of {roll.window_hours:g} h, in steps of {roll.step_hours:g} h"
    )
    return Headline(case.name or "Unnamed case", subtitle, list(_facts(roll)), _verdict(roll))


def _facts(roll: Roll) -> Iterator[Fact]:
    if roll.cost is not None:
        yield Fact("Cost", money(roll.cost), _meaning_of_cost(roll))
    steps = counted(len(_kept(roll)), "step")
    of = f"of {roll.case.periods:,}, each {roll.case.period_hours:.4g} h, in {steps}"
    yield Fact("Periods scheduled", f"{roll.periods:,}", of)
    if roll.operation is not None:
        for label, key in (("Lost load", "lost_load_mw"), ("Power dumped", "dumped_mw")):
            mw = _total_mw(roll, key)
            when = f"in {counted(int(np.count_nonzero(mw > 1e-4)), 'period')}" if mw.any() else ""
            yield Fact(label, energy(mw.sum() * roll.case.period_hours), when)


def _total_mw(roll: Roll, key: str) -> Array:
    """In each period, over all buses or farms."""
    rows = getattr(roll.operation, key).values()
    if any(len(row) != roll.periods for row in rows):
        raise InputError(f"operation.{key}: needs {roll.periods:,} values in each series")
    return np.asarray(sum(map(np.array, rows), np.zeros(roll.periods)))


def _meaning_of_cost(roll: Roll) -> str:
    if roll.operation is not None:
        return "as operated against the actual wind"
    if not roll.case.grid.wind_farms:
        return "of the joined schedule"
    if redispatch_of(roll.case):
        return "of the plans, at the forecast; not an expected cost"
    if not isinstance(sampler := roll.settings.sampler, GivenScenarios):
        return "with the expected shortage"
    if np.array_equal(sampler.wind_mw, roll.case.forecast_mw[None]):
        return "if the wind comes as forecast; not an expected cost"
    return "with the mean shortage over the given scenarios"


def _kept(roll: Roll) -> list[Window]:
    return [window for window in roll.windows if window.cost is not None]


def _standings(roll: Roll) -> Iterator[tuple[str, Counter[Standing]]]:
    """Each promise, and in how many windows it has each standing."""
    case = roll.case
    if not case.grid.wind_farms:
        return
    for index, policy in enumerate(case.policies):
        risks = (each_policy(w.risk, len(case.policies))[index] for w in roll.windows)
        found = Counter(worst_standing(risk, [policy.risk]) for risk in risks)
        yield wind_promise(index, len(case.policies)), found
    if (most := operating_terms(case).imbalance_risk) is not None:
        found = Counter(worst_standing(window.imbalance_risk, [most]) for window in roll.windows)
        yield "The promise on imbalance", found


def _verdict(roll: Roll) -> Verdict:
    if roll.status != "feasible":
        what = "is infeasible" if roll.status == "infeasible" else "has no schedule"
        kept = f"the {counted(roll.periods, 'period')} before it are kept"
        title = f"A window {what}; {kept}" if roll.periods else f"The first window {what}"
        return Verdict("bad", title, roll.explanation)
    tone: Tone = "plain"
    clauses, lines = ["The joined schedule is checked"], list(_promises(roll))
    for subject, found in _standings(roll):
        among = f"{found['certified']:,} of {counted(len(roll.windows), 'window')}"
        clauses.append(f"{subject.lower()} is certified in {among}")
        if others := [f"{name} in {n:,}" for name, n in found.items() if name != "certified"]:
            tone = "bad" if found["not kept"] or tone == "bad" else "doubtful"
            lines.append(f"{subject}, by window: {'; '.join(others)}.")
    lines += [_EACH_ALONE] * (len(clauses) > 1)
    if warning := _on_lost_load(roll):
        clauses.append(warning)
        tone = "caution" if tone == "plain" else tone
    if roll.operation is not None:
        lines.append(_AS_OPERATED)
    if roll.case.grid.wind_farms and operating_terms(roll.case).imbalance_risk is None:
        lines.append(f"No risk of lost load is promised. {USE_REDISPATCH}")
    lines.append("Windows see no further than their ends, so a cheaper schedule may exist.")
    return Verdict(tone, "; ".join(clauses), lines)


def _promises(roll: Roll) -> Iterator[str]:
    case = roll.case
    if not case.grid.wind_farms:
        return
    if case.policy is not None:
        words = promise(name_of(case.policy), roll.promised_to, risks_promised(case))
        yield words.replace("Promised", "Promised in each window", 1)
    if (most := operating_terms(case).imbalance_risk) is not None:
        yield (
            "Promised in each window (imbalance): lose no load and dump no power, failing in at "
            f"most {stated(most)} of outcomes."
        )


def _on_lost_load(roll: Roll) -> str:
    if roll.operation is not None:
        if _total_mw(roll, "lost_load_mw").any():
            return "load was lost"
        return "power was dumped" if _total_mw(roll, "dumped_mw").any() else ""
    count = sum(bool(w.lost_load_floor and w.lost_load_floor.estimate) for w in roll.windows)
    return f"{counted(count, 'window')} can lose load" if count else ""


def roll_sections(roll: Roll) -> Iterator[Section]:
    if roll.windows:
        yield _windows(roll)
    if roll.schedule is None or roll.costs is None:
        return
    yield _costs(roll, roll.costs)
    result = joined_result(roll)
    for section in schedule_sections(result):
        if section.key != "periods":  # The windows stand in its place.
            yield section if roll.operation is None else _as_operated(section, roll, result)


def _as_operated(section: Section, roll: Roll, result: Result) -> Section:
    if section.key == "wind":
        return _wind(roll, ScheduleSeries(result))
    said = [each for each in section.sentences if "schedule's reserve" not in each]
    return attrs.evolve(section, sentences=[s.replace("Scheduled,", "Supplied,") for s in said])


def _windows(roll: Roll) -> Section:
    shown = (
        roll.windows[-_MOST_WINDOWS:] if roll.status != "feasible" else roll.windows[:_MOST_WINDOWS]
    )
    columns: dict[str, list[str]] = {
        "Periods": [f"{w.first_period}-{w.last_period}" for w in shown],
        "From": [str(w.date or MISSING) for w in shown],
        "Status": [w.status for w in shown],
        "Cost of\nits step": [money(w.cost) for w in shown],
        "Policy\nbroken": [estimates_cell(w.risk, len(roll.case.policies)) for w in shown],
        "Load lost\nor dumped": [
            percent(w.imbalance_risk.estimate if w.imbalance_risk else None, 2) for w in shown
        ],
        "Load\nlost": [lost_load_cell(w.lost_load_floor) for w in shown],
    }
    columns = {heading: cells for heading, cells in columns.items() if set(cells) != {MISSING}}
    align = "".join("<" if heading in ("From", "Status") else ">" for heading in columns)
    footnotes = ["The status and any risks are of the whole window, before its wind is known."]
    if rest := len(roll.windows) - len(shown):
        footnotes.append(f"Left out: {counted(rest, 'window')}, in the windows table.")
    table = Table(list(columns), align, list(zip(*columns.values(), strict=True)))
    return Section("windows", "Windows", (), table, footnotes)


def _costs(roll: Roll, costs: Costs) -> Section:
    kinds = operating_costs(roll.case, costs)
    if roll.operation is not None:
        price = money(roll.operation.imbalance_penalty_per_mwh)
        kinds[f"Imbalance, at {price}/MWh"] = costs.imbalance
    elif roll.case.grid.wind_farms and not redispatch_of(roll.case):
        kinds["Expected wind shortage"] = costs.shortage
    return Section("costs", "Costs", table=cost_table(kinds, costs.total))


def _wind(roll: Roll, series: ScheduleSeries) -> Section:
    came, used = series.mwh(_total_mw(roll, "actual_mw")), series.mwh(series.committed_mw)
    sentences = [
        f"Of {energy(came)} that came, {energy(used)} was used and {energy(max(came - used, 0))} "
        f"curtailed. The forecast was {energy(series.mwh(series.case.forecast_mw))}."
    ]
    for key, words in (("lost_load_mw", "Load was lost"), ("dumped_mw", "Power was dumped")):
        if (periods := np.flatnonzero(_total_mw(roll, key) > 1e-4) + 1).size:
            sentences.append(f"{words} in period{'s' * (periods.size > 1)} {spans(periods, 6)}.")
    return Section("wind", "Wind", sentences)
