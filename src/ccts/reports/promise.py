"""Whether a promise was kept, and how to say so."""

from collections.abc import Iterator
from typing import Literal, TypeAlias

from ccts.methods import binomial
from ccts.plugins import name_of
from ccts.reports.blocks import Tone, Verdict
from ccts.reports.text import percent, stated
from ccts.results.result import Result, Risk

Standing: TypeAlias = Literal["certified", "model only", "not shown", "not kept"]

ONLY_WIND_USED = "Not promised: counting only the wind used, which is committed and also comes,"

_TITLES: dict[Standing, tuple[Tone, str]] = {
    "certified": ("good", "The promise is kept: certified"),
    "model only": ("doubtful", "Certified for the fitted model only, not for real days"),
    "not shown": ("doubtful", "The promise is not shown to be kept"),
    "not kept": ("bad", "The promise is not kept"),
}


def standing(risk: Risk, promised: float) -> Standing:
    """`not kept` takes evidence too: an estimate just above the promise may be chance."""
    if risk.certified:
        return "certified" if risk.supported else "model only"
    # The upper limit's margin allows for the estimate being the worst of many groups.
    beyond_margin = risk.estimate - promised > risk.upper_limit - risk.estimate
    broken = round(risk.estimate * risk.draws)
    unlikely = binomial.lower_limit(broken, risk.draws, 1 - risk.confidence) > promised
    return "not kept" if beyond_margin and unlikely else "not shown"


def promise(policy: str, promised_to: str | None, risk: float | None = None) -> str:
    """`policy` is only a label: the words are the policy's own, if the file has them."""
    words = promised_to or "commit the wind that the policy's rows require"
    at_risk = "" if risk is None else f", with a risk of at most {stated(risk)}"
    return f"Promised ({policy} policy): {words}{at_risk}."


def verdict(result: Result) -> Verdict:
    if result.schedule is None:
        infeasible = result.status == "infeasible"
        title = "No schedule: infeasible" if infeasible else "No schedule was found"
        return Verdict("bad", title, result.explanation)
    policy = result.case.policy
    if policy is None or not result.case.grid.wind_farms:
        absent = "no wind policy" if result.case.grid.wind_farms else "no wind farms"
        title = f"A checked schedule; the case has {absent}, so no risk is promised"
        return Verdict("plain", title, result.explanation)
    kept = "not shown" if result.risk is None else standing(result.risk, policy.risk)
    evidence = [promise(name_of(policy), result.promised_to, policy.risk)]
    if result.risk is None:
        evidence.append("The true risk was not measured.")
    else:
        evidence += [*_measurements(result.risk), result.risk.basis]
    if kept in ("not shown", "not kept") and result.settings.method == "saa":
        needed = "" if result.case.uncertainty is not None else "give the case an uncertainty and "
        evidence.append(
            "The saa method keeps the promise on its own sample only. For a schedule that keeps "
            f"it under the distribution, {needed}use --method certified."
        )
    return Verdict(*_TITLES[kept], [*evidence, *result.explanation])


def _measurements(risk: Risk) -> Iterator[str]:
    worst = f", in the worst of its {risk.groups:,} groups," if (risk.groups or 1) > 1 else ""
    if risk.groups is None:
        worst = ", in its worst group if it has several,"
    confidence = f"at {stated(risk.confidence)} confidence"
    yield (
        f"Measured: the schedule broke the policy{worst} on {percent(risk.estimate, 2)} of "
        f"{risk.draws:,} fresh draws, so its true risk is at most "
        f"{percent(risk.upper_limit, 2)}, {confidence}."
    )
    if risk.used_estimate is not None:
        yield (
            f"{ONLY_WIND_USED} it broke the policy on {percent(risk.used_estimate, 2)} of those "
            f"draws, so that risk is at most {percent(risk.used_upper_limit, 2)}, {confidence}."
        )
