"""Whether a promise was kept, and how to say so."""

from typing import Literal, TypeAlias

from ccts.domain.policy import ChanceConstraintPolicy
from ccts.methods import binomial
from ccts.plugins import name_of
from ccts.reports.blocks import Tone, Verdict
from ccts.reports.text import percent, stated
from ccts.results.backtest import BacktestSummary
from ccts.results.result import Result, Risk

Standing: TypeAlias = Literal["certified", "model only", "not shown", "not kept"]

_SCOPES = {
    "horizon": "of the wind over the horizon",
    "hourly": "of the wind in each period, taken singly",
    "joint": "of the wind in all periods at once",
}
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


def backtest_standing(summary: BacktestSummary, promised: float) -> str:
    if summary.broken_interval is None:
        return "no schedule"
    low, high = summary.broken_interval
    if low > promised:
        return "not kept"
    return "kept" if high <= promised else "consistent"


def promise(policy: str, utilization: float, risk: float) -> str:
    scope = _SCOPES.get(policy, "of the wind")
    return (
        f"Promised ({policy} policy): use at least {stated(utilization)} {scope}, "
        f"with a risk of at most {stated(risk)}."
    )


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
    evidence = [promise(name_of(policy), policy.utilization, policy.risk)]
    if result.risk is None:
        evidence.append("The true risk was not measured.")
    else:
        evidence += [_measurement(result.risk, policy), result.risk.basis]
    if kept in ("not shown", "not kept") and result.settings.method == "saa":
        needed = "" if result.case.uncertainty is not None else "give the case an uncertainty and "
        evidence.append(
            "The saa method keeps the promise on its own sample only. For a schedule that keeps "
            f"it under the distribution, {needed}use --method certified."
        )
    return Verdict(*_TITLES[kept], [*evidence, *result.explanation])


def _measurement(risk: Risk, policy: ChanceConstraintPolicy) -> str:
    worst = " in its worst period" if name_of(policy) == "hourly" else ""
    return (
        f"Measured: the schedule broke the policy{worst} on {percent(risk.estimate, 2)} of "
        f"{risk.draws:,} fresh draws, so its true risk is at most "
        f"{percent(risk.upper_limit, 2)}, at {stated(risk.confidence)} confidence."
    )
