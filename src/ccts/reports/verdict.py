"""A result's answer in one sentence, a sentence for each promise, and the evidence for them."""

from collections.abc import Iterator

import attrs

from ccts.domain.recourse import operating_terms, redispatch_of
from ccts.domain.several_policies import policy_called
from ccts.plugins import name_of
from ccts.reports.blocks import Section, Tone, Verdict
from ccts.reports.promise import (
    ONLY_WIND_USED,
    USE_REDISPATCH,
    WORST_FIRST,
    Standing,
    at_least,
    least_lost,
    promise,
    risks_promised,
    standing,
    wind_promise,
)
from ccts.reports.text import counted, percent, stated
from ccts.results.policies import each_policy
from ccts.results.result import Result
from ccts.results.risk import LostLoadFloor, Risk

_FORESIGHT = (
    "Each outcome is dispatched with foresight of its own wind over the whole horizon. An "
    "operator who sees less far ahead may do worse."
)
_TOGETHER = "The limits on the risks promised all hold at once, at that confidence."
_MODEL_ONLY = "certified for the fitted model only, not for real days"
_FINDINGS: dict[Standing, tuple[Tone, str, str]] = {  # Of one, and of both.
    "not kept": ("bad", "not kept", "Neither promise is kept"),
    "not shown": ("doubtful", "not shown to be kept", "Neither promise is shown to be kept"),
    "model only": ("doubtful", _MODEL_ONLY, f"Both promises are {_MODEL_ONLY}"),
    "certified": ("good", "certified", "Both promises are certified"),
}


@attrs.frozen
class Promised:
    """One promise of a result, and what was measured of it."""

    subject: str
    label: str
    at_most: float
    risk: Risk | None

    @property
    def standing(self) -> Standing:
        return "not shown" if self.risk is None else standing(self.risk, self.at_most)


def promises_of(result: Result) -> Iterator[Promised]:
    case, recourse = result.case, redispatch_of(result.case)
    if not case.grid.wind_farms:
        return
    count = len(case.policies)
    for index, risk in enumerate(each_policy(result.risk, count)):
        label = f"Risk of breaking {policy_called(index, count)}"
        yield Promised(wind_promise(index, count), label, case.policies[index].risk, risk)
    if recourse is not None and (most := recourse.imbalance_risk) is not None:
        yield Promised("The promise on imbalance", "Risk of imbalance", most, result.imbalance_risk)


def _in_words(result: Result) -> Iterator[str]:
    case, recourse = result.case, redispatch_of(result.case)
    if case.policy is not None:
        verb = "use" if recourse else "commit"
        yield promise(name_of(case.policy), result.promised_to, risks_promised(case), verb)
    if recourse is not None and (risk := recourse.imbalance_risk) is not None:
        yield (
            "Promised (imbalance): lose no load and dump no power, failing in at most "
            f"{stated(risk)} of outcomes."
        )


def verdict(result: Result) -> Verdict:
    promises = list(promises_of(result))
    lines = list(_in_words(result)) if promises else []
    if result.schedule is None:
        infeasible = result.status == "infeasible"
        title = "No schedule: infeasible" if infeasible else "No schedule was found"
        return Verdict("bad", title, [*lines, *result.explanation])
    if not result.case.grid.wind_farms:
        return _without_wind(result)
    tone, title = _finding(promises)
    lines += _qualifications(result, promises)
    if operating_terms(result.case).imbalance_risk is None:
        is_seen, clause, remedy = _unpromised(result)
        title += (", but " if is_seen and tone in ("good", "plain") else "; ") + clause
        if tone in ("good", "plain"):
            tone = "caution" if is_seen else "plain"
        lines.append(remedy)
    return Verdict(tone, title, [*lines, *result.explanation])


def _without_wind(result: Result) -> Verdict:
    if result.costs is not None and round(result.costs.imbalance, 2) > 0:
        title = "A checked schedule, but losing load or dumping power is cheaper than avoiding it"
        remedy = "To forbid that, use --imbalance-risk 0, or raise --imbalance-penalty."
        return Verdict("caution", title, [remedy, *result.explanation])
    title = "A checked schedule; the case has no wind farms, so nothing is left to chance"
    return Verdict("plain", title, result.explanation)


def _finding(promises: list[Promised]) -> tuple[Tone, str]:
    if not promises:
        return "plain", "The schedule is checked"
    worst = min((each.standing for each in promises), key=WORST_FIRST.index)
    tone, finding, of_both = _FINDINGS[worst]
    first, *others = (each for each in promises if each.standing == worst)
    if not others:
        return tone, f"{first.subject} is {finding}"
    if len(promises) == 2:
        return tone, of_both
    share = "All" if worst == "certified" else f"{1 + len(others)} of the"
    return tone, f"{share} {len(promises)} promises are {finding}"


def _qualifications(result: Result, promises: list[Promised]) -> Iterator[str]:
    """What a reader who does not open the evidence must still know."""
    risks = [each.risk for each in promises if each.risk is not None]
    yield from dict.fromkeys(risk.basis for risk in risks if not risk.supported)
    policies = result.case.policies
    on_use = [
        f"{policy_called(index, len(policies))} fails in {percent(risk.used_estimate)}"
        for index, risk in enumerate(each_policy(result.risk, len(policies)))
        if risk is not None and (risk.used_estimate or 0) > max(policies[index].risk, risk.estimate)
    ]
    if on_use:
        yield f"{ONLY_WIND_USED} {' and '.join(on_use)} of outcomes."
    if len(risks) < len(promises):
        yield "The true risk of failing was not measured."
    is_open = any(each.standing in ("not shown", "not kept") for each in promises)
    if is_open and result.settings.method == "saa":
        needed = "" if result.case.uncertainty is not None else "give the case an uncertainty and "
        yield (
            "Sample average approximation (saa) keeps a promise on its own sample only. To keep "
            f"it under the distribution, {needed}use --method certified."
        )


def _unpromised(result: Result) -> tuple[bool, str, str]:
    """Of lost load, where no risk of it is promised: if any was seen, a clause, and a remedy."""
    if redispatch_of(result.case):
        remedy = "To promise a risk of lost load or dumped power, add --imbalance-risk 0.01."
        if (risk := result.imbalance_risk) is not None and risk.estimate > 0:
            return True, f"{percent(risk.estimate)} of outcomes have imbalance", remedy
        if result.costs is not None and round(result.costs.imbalance, 2) > 0:
            return True, "some scenarios have imbalance", remedy
        return False, "no risk of imbalance is promised", remedy
    remedy = f"No unit has to replace wind that does not come. {USE_REDISPATCH}"
    if (floor := result.lost_load_floor) is None or not floor.estimate:
        return False, "the risk of lost load is unknown", remedy
    outcomes = "scenarios" if floor.lower_limit is None else "outcomes"
    return True, f"at least {at_least(least_lost(floor))} of {outcomes} lose load", remedy


def evidence_sections(result: Result) -> Iterator[Section]:
    if result.schedule is not None and (sentences := list(_evidence(result))):
        yield Section("evidence", "Evidence", sentences)


def _evidence(result: Result) -> Iterator[str]:
    redispatches = redispatch_of(result.case) is not None
    if (risk := result.risk) is not None:
        parts = risk.by_policy or [risk]
        for index, own in enumerate(parts):
            yield from _policy_evidence(policy_called(index, len(parts)), own, redispatches)
        yield from [_TOGETHER] * (len(parts) > 1)
    if (risk := result.imbalance_risk) is not None:
        yield _measured("Load was lost or power dumped", risk, "imbalance")
    if (floor := result.lost_load_floor) is not None:
        yield _floor_evidence(floor)
    if redispatches and result.case.grid.wind_farms:
        yield _FORESIGHT
    yield from dict.fromkeys(_bases(result))


def _bases(result: Result) -> Iterator[str]:
    """Those in doubt are said above the evidence."""
    for risk in filter(None, (result.risk, result.imbalance_risk)):
        parts = [risk] if risk.supported else risk.by_policy
        yield from (each.basis for each in parts if each.supported)


def _measured(event: str, risk: Risk, of_what: str) -> str:
    return (
        f"{event} on {percent(risk.estimate, 2)} of {risk.draws:,} fresh draws, so the true risk "
        f"of {of_what} is at most {percent(risk.upper_limit, 2)}, at {stated(risk.confidence)} "
        "confidence."
    )


def _policy_evidence(policy: str, risk: Risk, redispatches: bool) -> Iterator[str]:
    if risk.groups == 0:
        yield f"{policy.capitalize()} has no rows in this case, so nothing can break it."
        return
    worst = f", in the worst of its {risk.groups:,} groups," if (risk.groups or 1) > 1 else ""
    if risk.groups is None:
        worst = ", in its worst group if it has several,"
    counts = " It counts the wind used, and any imbalance breaks it." if redispatches else ""
    yield _measured(f"{policy.capitalize()} was broken{worst}", risk, "breaking it") + counts
    if risk.used_estimate is not None:
        yield (
            f"{ONLY_WIND_USED} it was broken on {percent(risk.used_estimate, 2)} of those draws, "
            f"so that risk is at most {percent(risk.used_upper_limit, 2)}, at "
            f"{stated(risk.confidence)} confidence."
        )


def _floor_evidence(floor: LostLoadFloor) -> str:
    outcomes = counted(floor.draws, "scenario" if floor.lower_limit is None else "fresh draw")
    seen = (
        "Even at their most, the units that are on and any quick-start units could not cover the "
        f"missing wind in {round(floor.estimate * floor.draws):,} of {outcomes}"
    )
    if floor.estimate and floor.lower_limit is not None and floor.confidence is not None:
        seen += (
            f", so the true risk of lost load is at least {at_least(floor.lower_limit)}, at "
            f"{stated(floor.confidence)} confidence"
        )
    meaning = "the risk may be higher" if floor.estimate else "it does not show that load is safe"
    return (
        f"{seen}. This count leaves out line limits and most ramping, so {meaning}. ccts simulate "
        "operates each outcome in full."
    )
