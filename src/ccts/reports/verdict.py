"""A result's answer in one sentence, a sentence for each promise, and the evidence for them."""

from collections.abc import Iterator

import attrs

from ccts.domain.recourse import operating_terms, redispatch_of
from ccts.plugins import name_of
from ccts.reports.blocks import Section, Tone, Verdict
from ccts.reports.promise import (
    ONLY_WIND_USED,
    USE_REDISPATCH,
    Standing,
    at_least,
    least_lost,
    promise,
    standing,
)
from ccts.reports.text import counted, percent, stated
from ccts.results.result import LostLoadFloor, Result, Risk

_FORESIGHT = (
    "Each outcome is dispatched with foresight of its own wind over the whole horizon. An "
    "operator who sees less far ahead may do worse."
)
_MODEL_ONLY = "certified for the fitted model only, not for real days"
_FINDINGS: dict[Standing, tuple[Tone, str, str]] = {  # The worst first; of one, and of both.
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
    words: str
    at_most: float
    risk: Risk | None

    @property
    def standing(self) -> Standing:
        return "not shown" if self.risk is None else standing(self.risk, self.at_most)


def promises_of(result: Result) -> Iterator[Promised]:
    case, recourse = result.case, redispatch_of(result.case)
    if not case.grid.wind_farms:
        return
    if (policy := case.policy) is not None:
        verb = "use" if recourse else "commit"
        words = promise(name_of(policy), result.promised_to, policy.risk, verb)
        yield Promised(
            "The wind promise", "Risk of breaking the policy", words, policy.risk, result.risk
        )
    if recourse is not None and (risk := recourse.imbalance_risk) is not None:
        words = (
            "Promised (imbalance): lose no load and dump no power, failing in at most "
            f"{stated(risk)} of outcomes."
        )
        yield Promised(
            "The promise on imbalance", "Risk of imbalance", words, risk, result.imbalance_risk
        )


def verdict(result: Result) -> Verdict:
    promises = list(promises_of(result))
    lines = [each.words for each in promises]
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
    worst = min((each.standing for each in promises), key=list(_FINDINGS).index)
    tone, finding, of_both = _FINDINGS[worst]
    first, *others = (each for each in promises if each.standing == worst)
    return tone, of_both if others else f"{first.subject} is {finding}"


def _qualifications(result: Result, promises: list[Promised]) -> Iterator[str]:
    """What a reader who does not open the evidence must still know."""
    risks = [each.risk for each in promises if each.risk is not None]
    yield from dict.fromkeys(risk.basis for risk in risks if not risk.supported)
    if (risk := result.risk) is not None and (policy := result.case.policy) is not None:
        used = risk.used_estimate or 0
        if used > max(policy.risk, risk.estimate):
            yield f"{ONLY_WIND_USED} the policy fails in {percent(used)} of outcomes."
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
        yield from _policy_evidence(risk, redispatches)
    if (risk := result.imbalance_risk) is not None:
        yield _measured("Load was lost or power dumped", risk, "imbalance")
    if (floor := result.lost_load_floor) is not None:
        yield _floor_evidence(floor)
    if redispatches and result.case.grid.wind_farms:
        yield _FORESIGHT
    risks = (result.risk, result.imbalance_risk)
    yield from dict.fromkeys(risk.basis for risk in risks if risk is not None and risk.supported)


def _measured(event: str, risk: Risk, of_what: str) -> str:
    return (
        f"{event} on {percent(risk.estimate, 2)} of {risk.draws:,} fresh draws, so the true risk "
        f"of {of_what} is at most {percent(risk.upper_limit, 2)}, at {stated(risk.confidence)} "
        "confidence."
    )


def _policy_evidence(risk: Risk, redispatches: bool) -> Iterator[str]:
    worst = f", in the worst of its {risk.groups:,} groups," if (risk.groups or 1) > 1 else ""
    if risk.groups is None:
        worst = ", in its worst group if it has several,"
    counts = " It counts the wind used, and any imbalance breaks it." if redispatches else ""
    yield _measured(f"The policy was broken{worst}", risk, "breaking it") + counts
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
