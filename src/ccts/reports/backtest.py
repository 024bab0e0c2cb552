"""What a backtest's days show about the promise, and how to say so."""

from collections.abc import Iterator

from ccts.domain.several_policies import policy_called
from ccts.methods import binomial
from ccts.reports.backtest_operated import with_operation
from ccts.reports.blocks import Fact, Headline, Tone, Verdict
from ccts.reports.promise import ONLY_WIND_USED, promise
from ccts.reports.text import counted, duration, money, percent, stated
from ccts.results.backtest import Backtest, BacktestSummary

_EACH_ALONE = "Each policy's interval holds at that confidence by itself."
_FINDINGS: dict[str, tuple[Tone, str]] = {  # The best first.
    "kept": ("good", "kept the promise on real days"),
    "consistent": ("plain", "is consistent with the promise on real days"),
    "not shown": ("doubtful", "is not shown to have kept the promise on real days"),
    "not kept": ("bad", "did not keep the promise on real days"),
    "no schedule": ("bad", "gave no schedule"),
}


def is_averaged(backtest: Backtest, row: BacktestSummary) -> bool:
    """Whether the row's share is a mean over groups that broke on different days."""
    return row.groups is None and any(0 < share < 1 for share in _shares(backtest, row))


def _shares(backtest: Backtest, row: BacktestSummary) -> list[float]:
    return [d.broken for d in backtest.days if d.method == row.method and d.broken is not None]


def risk_interval(backtest: Backtest, row: BacktestSummary) -> tuple[float, float] | None:
    """On the worst group's risk, which lies between the groups' mean and that of any breaking."""
    if row.broken_interval is None or not is_averaged(backtest, row):
        return row.broken_interval
    shares, error = _shares(backtest, row), (1 - backtest.settings.confidence) / 2
    any_broken = sum(share > 0 for share in shares)
    return row.broken_interval[0], binomial.upper_limit(any_broken, len(shares), error)


def backtest_standing(backtest: Backtest, row: BacktestSummary) -> str:
    if (interval := risk_interval(backtest, row)) is None or backtest.promised_risk is None:
        return "no schedule"
    low, high = interval
    if low > backtest.promised_risk:
        return "not kept"
    if high <= backtest.promised_risk:
        return "kept"
    return "not shown" if is_averaged(backtest, row) else "consistent"


def backtest_headline(backtest: Backtest) -> Headline:
    dates = sorted({day.date for day in backtest.days})
    span = f", {dates[0]} to {dates[-1]}" if dates else ""
    subtitle = f"Backtest in {duration(backtest.seconds)}: {counted(len(dates), 'day')}{span}"
    views = backtest._by_policy()
    facts = [
        _fact(view, row, f", policy {number}" * (len(views) > 1))
        for rows in zip(*(view.summary for view in views), strict=True)
        for number, (view, row) in enumerate(zip(views, rows, strict=True), 1)
    ]
    return Headline(backtest.name or "Unnamed system", subtitle, facts, backtest_verdict(backtest))


def _fact(backtest: Backtest, row: BacktestSummary, which: str) -> Fact:
    if backtest.policy is not None or row.operated is None:
        return Fact(row.method + which, percent(row.broken_share), _detail(backtest, row))
    cost = "" if row.cost is None else f", at a mean cost of {money(row.cost)}"
    share = percent(row.operated.days_with_lost_load / max(row.days, 1))
    return Fact(row.method, share, f"of {counted(row.days, 'day')} lost load{cost}")


def _detail(backtest: Backtest, row: BacktestSummary) -> str:
    if row.broken_share is None:
        return "gave no schedule"
    where = " in the worst group" if (row.groups or 1) > 1 else ""
    if is_averaged(backtest, row):
        where = " in the average group"
    cost = "" if row.cost is None else f", at a mean cost of {money(row.cost)}"
    return f"broken{where} over {counted(row.days, 'day')}{cost}"


def backtest_verdict(backtest: Backtest) -> Verdict:
    risks = [each.promised_risk for each in backtest._terms]
    promised = [promise(backtest.policy or "", backtest.promised_to, risks)] if risks else []
    if not (methods := [row.method for row in backtest.summary]):
        return Verdict("bad", "No day was scored", promised)
    place = methods.index("certified") if "certified" in methods else 0
    row, views = backtest.summary[place], backtest._by_policy()
    standings = [backtest_standing(view, view.summary[place]) for view in views]
    tone, finding = _FINDINGS[worst := max(standings, key=list(_FINDINGS).index)]
    if len(views) > 1:
        is_all = len(set(standings)) == 1 and tone in ("good", "plain")
        which = "every promise" if is_all else f"the promise of policy {standings.index(worst) + 1}"
        finding = finding.replace("the promise", which)
    evidence = list(promised)
    for index, view in enumerate(views):
        evidence += _measurements(view, view.summary[place], policy_called(index, len(views)))
    evidence += [_EACH_ALONE] * (len(views) > 1)
    if row.days_without_schedule:
        evidence.append(f"It gave no schedule on {counted(row.days_without_schedule, 'day')}.")
    own = [day for day in backtest.days if day.method == row.method]
    if doubted := [day for day in own if day.basis and day.supported is False]:
        days = counted(len(doubted), "day")
        evidence.append(f"The history did not support the promise on {days}.")
        evidence.append(f"On {doubted[-1].date}: {doubted[-1].basis}")
    found = Verdict(tone, f"The {row.method} method {finding}", evidence)
    return with_operation(found, backtest, row)


def _measurements(backtest: Backtest, row: BacktestSummary, policy: str) -> Iterator[str]:
    if (interval := risk_interval(backtest, row)) is None:
        return
    confidence = f"at {stated(backtest.settings.confidence)} confidence if days are independent"
    often = f"{percent(row.broken_share)} of the time over {counted(row.days, 'day')}"
    if is_averaged(backtest, row):
        yield (
            f"Measured: the policy's groups were broken {often}, on average. Which of them broke "
            f"was not recorded, so the worst one's true risk may be anywhere {_between(interval)}, "
            f"{confidence}."
        )
    else:
        yield (
            f"Measured: {_worst(row, policy)} was broken {often}, so the true risk is "
            f"{_between(interval)}, {confidence}."
        )
    if row.used_broken_interval is not None and not backtest.redispatched:
        yield (
            f"{ONLY_WIND_USED} the figure is {percent(row.used_broken_share)}, so that risk is "
            f"{_between(row.used_broken_interval)}."
        )


def _worst(row: BacktestSummary, policy: str) -> str:
    if (row.groups or 1) == 1:
        return policy
    which = "" if row.worst_group is None else f", number {row.worst_group:,},"
    return f"the worst of {policy}'s {row.groups:,} groups{which}"


def _between(interval: tuple[float, float]) -> str:
    return f"between {percent(interval[0])} and {percent(interval[1])}"
