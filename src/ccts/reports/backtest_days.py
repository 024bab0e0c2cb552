"""A backtest, day by day."""

import datetime

from ccts.reports.blocks import Section, Table
from ccts.reports.text import MISSING, energy, money, spans
from ccts.results.backtest import Backtest, BacktestDay


def days_sections(backtest: Backtest) -> list[Section]:
    methods = [row.method for row in backtest.summary]
    by_date: dict[datetime.date, dict[str, BacktestDay]] = {}
    for day in backtest.days:
        by_date.setdefault(day.date, {})[day.method] = day
    header = ["Date", "History", *(f"{m}{part}" for m in methods for part in ("", " cost"))]
    rows = [
        [
            str(date),
            _support(own.get("certified")),
            *(c for m in methods for c in _cells(own.get(m))),
        ]
        for date, own in sorted(by_date.items())
    ]
    table = Table(header, "<<" + "<>" * len(methods), rows)
    return [Section("over-time", "Over time", ()), Section("days", "Each day", (), table)]


def _support(day: BacktestDay | None) -> str:
    if day is None or day.supported is None:
        return MISSING
    return "supports" if day.supported else "in doubt"


def _breach(day: BacktestDay) -> str:
    if day.groups_by_policy:
        parts = enumerate(map(day._of_policy, range(len(day.groups_by_policy))), 1)
        return "; ".join(f"policy {number} {_breach(own)}" for number, own in parts if own.broken)
    is_several = day.broken_groups and day.groups != 1
    return f"broken in {spans(day.broken_groups or ())}" if is_several else "broken"


def _cells(day: BacktestDay | None) -> tuple[str, str]:
    if day is None or day.broken is None:
        return "no schedule", MISSING
    words = _breach(day) if day.broken else "held" if day.groups != 0 else "operated"
    if (operated := day.operated) is not None:
        amounts = {"lost": operated.lost_load_mwh, "dumped": operated.dumped_mwh}
        words += "".join(f"; {energy(mwh)} {verb}" for verb, mwh in amounts.items() if mwh)
    return words, money(day.cost)
