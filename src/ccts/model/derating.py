"""Limits on output that change by period, inside a unit's own."""

from ccts.model.fleet import Fleet
from ccts.model.program import Program
from ccts.model.terms import Index, Term


def add_derating(
    program: Program, fleet: Fleet, on: Index, above: Index, spare: Index | None
) -> None:
    reach = [Term(1, above)] if spare is None else [Term(1, above), Term(1, spare)]
    ceiling_mw, floor_mw = fleet.ceiling_mw, fleet.floor_mw
    program.add_rows("ceiling", [*reach, Term(-ceiling_mw, on)], "<", 0, ceiling_mw < fleet.span_mw)
    program.add_rows("floor", [Term(1, above), Term(-floor_mw, on)], ">", 0, floor_mw > 0)
