"""The answer that a rolling horizon's report leads with."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from ccts.domain.dispatch import IMBALANCE_MW
from ccts.domain.recourse import operating_terms, redispatch_of
from ccts.plugins import name_of
from ccts.reports.blocks import Fact, Headline, Tone, Verdict
from ccts.reports.promise import (
    USE_REDISPATCH,
    Standing,
    promise,
    risks_promised,
    wind_promise,
    worst_standing,
)
from ccts.reports.roll_series import total_mw
from ccts.reports.text import counted, duration, energy, money, stated
from ccts.reports.titles import case_title
from ccts.results.policies import each_policy
from ccts.results.roll import Roll, Window
from ccts.uncertainty.samplers import GivenScenarios

_EACH_ALONE = (
    "A certificate is for one window, from the state in which it was left, and holds at its "
    "confidence by itself. No risk is promised over the whole horizon."
)
_AS_OPERATED = (
    "Each step was dispatched with foresight of its own wind, and with the reserve released. "
    "LMPs are those of the windows' schedules."
)


def window_name(window: Window) -> str:
    return f"Window from {f'{window.date}, ' if window.date else ''}period {window.first_period:,}"


def roll_headline(roll: Roll) -> Headline:
    case = roll.case
    recourse = ", with redispatch," if redispatch_of(case) else ""
    subtitle = (
        f"Roll by the {roll.settings.method} method{recourse} in {duration(roll.seconds)}: "
        f"windows of {roll.window_hours:g} h, in steps of {roll.step_hours:g} h"
    )
    return Headline(case_title(case), subtitle, list(_facts(roll)), _verdict(roll))


def _facts(roll: Roll) -> Iterator[Fact]:
    if roll.cost is not None:
        yield Fact("Cost", money(roll.cost), _meaning_of_cost(roll))
    steps = counted(len(roll._kept), "step")
    of = f"of {roll.case.periods:,}, each {roll.case.period_hours:.4g} h, in {steps}"
    yield Fact("Periods scheduled", f"{roll.periods:,}", of)
    if roll.operation is not None:
        for label, key in (("Lost load", "lost_load_mw"), ("Power dumped", "dumped_mw")):
            mw = total_mw(roll, key)
            when = (
                f"in {counted(int(np.count_nonzero(mw > IMBALANCE_MW)), 'period')}"
                if mw.any()
                else ""
            )
            yield Fact(label, energy(mw.sum() * roll.case.period_hours), when)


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
    standings = dict(_standings(roll))
    clauses += _certified(standings, len(roll.windows))
    for subject, found in standings.items():
        if others := [f"{name} in {n:,}" for name, n in found.items() if name != "certified"]:
            tone = "bad" if found["not kept"] or tone == "bad" else "doubtful"
            lines.append(f"{subject}, by window: {'; '.join(others)}.")
    lines += [_EACH_ALONE] * bool(standings)
    if warning := _on_lost_load(roll):
        clauses.append(warning)
        tone = "caution" if tone == "plain" else tone
    if roll.operation is not None:
        lines.append(_AS_OPERATED)
    if roll.case.grid.wind_farms and operating_terms(roll.case).imbalance_risk is None:
        lines.append(f"No risk of lost load is promised. {USE_REDISPATCH}")
    lines.append("Windows see no further than their ends, so a cheaper schedule may exist.")
    return Verdict(tone, "; ".join(clauses), lines)


def _certified(standings: dict[str, Counter[Standing]], windows: int) -> list[str]:
    """A clause for each promise, or one for all of them where they agree."""
    counts = {subject.lower(): found["certified"] for subject, found in standings.items()}
    if len(counts) > 1 and set(counts.values()) == {windows}:
        counts = {"every promise": windows}
    of = counted(windows, "window")
    return [f"{subject} is certified in {count:,} of {of}" for subject, count in counts.items()]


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
        if total_mw(roll, "lost_load_mw").any():
            return "load was lost"
        return "power was dumped" if total_mw(roll, "dumped_mw").any() else ""
    count = sum(bool(w.lost_load_floor and w.lost_load_floor.estimate) for w in roll.windows)
    return f"{counted(count, 'window')} can lose load" if count else ""
