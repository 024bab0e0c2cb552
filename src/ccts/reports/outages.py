"""Which outage takes which line to its emergency limit, in a schedule or a simulation."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ccts.domain.case import Case
from ccts.domain.schedule import BindingOutage
from ccts.reports.blocks import Section, Table
from ccts.reports.text import counted, number, spans
from ccts.results.simulation import Simulation

_MOST_ROWS = 10
_Pair = tuple[str, str, float, Iterable[int]]
"""The line lost, the line at its limit, a figure to rank them by, and the periods."""


def outage_sections(case: Case, binding: Sequence[BindingOutage], title: str) -> Iterator[Section]:
    by_pair: dict[tuple[str, str], list[BindingOutage]] = {}
    for each in binding:
        by_pair.setdefault((each.outage, each.line), []).append(each)
    pairs: list[_Pair] = [
        (*names, max(e.shadow_price_per_mwh for e in found), sorted(e.period for e in found))
        for names, found in by_pair.items()
    ]
    return _sections(case, title, "Top shadow price\n$/MWh", 2, pairs)


def operated_outage_sections(simulation: Simulation) -> Iterator[Section]:
    case = simulation.case
    pairs: list[_Pair] = [
        (
            each.outage,
            each.line,
            sum(each.at_limit_share) * case.period_hours,
            np.flatnonzero(each.at_limit_share) + 1,
        )
        for each in simulation.binding_outages
    ]
    return _sections(case, "Line outages", "Mean hours\nat it", 3, pairs)


def _sections(
    case: Case, title: str, figure: str, decimals: int, pairs: list[_Pair]
) -> Iterator[Section]:
    if case.security is None:
        return
    outages, lines = len(case.security._places(case.grid)), case.grid.lines
    covered = f"Outages covered, one at a time: {outages:,} of {counted(len(lines), 'line')}."
    if not pairs:
        yield Section("outages", title, [f"{covered} None takes a line to its emergency limit."])
        return
    limit_mw = {line.name: line._after_outage_mw for line in lines}
    rows = [
        (outage, line, number(limit_mw.get(line)), number(value, decimals), spans(periods))
        for outage, line, value, periods in sorted(pairs, key=lambda pair: -pair[2])[:_MOST_ROWS]
    ]
    header = ("After the\nloss of", "Line at\nits limit", "Emergency\nlimit MW", figure, "Periods")
    rest = len(pairs) - len(rows)
    left_out = [f"Left out: {counted(rest, 'more pair')}."] if rest else []
    yield Section("outages", title, [covered], Table(header, "<<>><", rows, keys=2), left_out)
