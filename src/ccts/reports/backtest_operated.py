"""What a backtest's schedules came to when they were operated against the real wind."""

from collections.abc import Callable, Iterator

from ccts.reports.blocks import Section, Table, Tone, Verdict
from ccts.reports.promise import USE_REDISPATCH
from ccts.reports.text import MISSING, counted, money, number, percent, stated
from ccts.results.backtest import Backtest, BacktestSummary, OperatedSummary

_WORST_FIRST: tuple[Tone, ...] = "bad", "doubtful", "caution", "plain", "good"


def operated_sections(backtest: Backtest) -> Iterator[Section]:
    methods = backtest.summary
    if not any(row.operated for row in methods):
        return
    level = stated(backtest.settings.confidence)
    scores: dict[str, Callable[[OperatedSummary], str]] = {
        "Days with lost load": lambda s: number(s.days_with_lost_load, 0),
        "Days with any imbalance": lambda s: number(s.days_with_imbalance, 0),
        f"Its risk, {level} interval": lambda s: "-".join(map(percent, s.imbalance_interval)),
        "Days short of the policy": lambda s: number(s.days_short_of_policy, 0),
        "Lost load MWh": lambda s: number(s.lost_load_mwh),
        "Dumped MWh": lambda s: number(s.dumped_mwh),
        "Utilization": lambda s: percent(s.utilization),
        "Cost": lambda s: money(s.cost),
        "Of that, imbalance": lambda s: money(s.imbalance_cost),
    }
    footnotes = [
        "Each day's commitment is dispatched with foresight of that day's wind. Imbalance is load "
        f"lost or power dumped, at {money(backtest.imbalance_penalty_per_mwh)}/MWh. Energies and "
        "costs are daily means over the days on which every method gave a schedule."
    ]
    if backtest.policy is None:
        del scores["Days short of the policy"]
    else:
        footnotes.append("A day is short if the wind used is less than the policy asks.")
    rows = [("Days operated", *(number(r.days, 0) if r.operated else MISSING for r in methods))]
    rows += [
        (name, *(MISSING if row.operated is None else cell(row.operated) for row in methods))
        for name, cell in scores.items()
    ]
    table = Table(["Method", *(row.method for row in methods)], "<" + ">" * len(methods), rows)
    yield Section("operated", "Operated against the real wind", (), table, footnotes)


def with_operation(found: Verdict, backtest: Backtest, row: BacktestSummary) -> Verdict:
    """`found` judges the policy alone. A method that loses load is never simply good."""
    if (operated := row.operated) is None:
        return found
    low, high = operated.imbalance_interval
    lost, promised = operated.days_with_lost_load, backtest.promised_imbalance_risk
    lines = [
        f"Operated with foresight of each day's wind, it had imbalance on "
        f"{operated.days_with_imbalance:,} of {counted(row.days, 'day')}, so that risk is between "
        f"{percent(low)} and {percent(high)}, at {stated(backtest.settings.confidence)} confidence "
        "if days are independent."
    ]
    clause = f"lost load on {lost:,} of {counted(row.days, 'day')}" if lost else "lost no load"
    tone: Tone = "caution" if operated.days_with_imbalance else "plain"
    if promised is not None:
        tone = "bad" if low > promised else "good" if high <= promised else "plain"
        finding = {"bad": "was not kept", "good": "was kept"}.get(tone, "is consistent with that")
        lines.append(f"The promise of an imbalance risk of at most {stated(promised)} {finding}.")
        clause += ", and broke its promise on imbalance" if tone == "bad" else ""
    elif operated.days_with_imbalance and not backtest.redispatched:
        lines.append(USE_REDISPATCH)
    if backtest.policy is None:
        return Verdict(tone, f"The {row.method} method {clause}", [*lines, *found.evidence])
    worst = min(tone, found.tone, key=_WORST_FIRST.index)
    return Verdict(worst, f"{found.title}; it {clause}", [*found.evidence, *lines])
