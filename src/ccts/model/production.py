"""Output and its cost: (5) and F_c, with pieces scaled by the on variable."""

import numpy as np
from numpy.typing import ArrayLike

from ccts.domain.fields import Array
from ccts.model.commitment import Commitment
from ccts.model.fleet import Fleet
from ccts.model.program import Program
from ccts.model.terms import Index, Term, by_owner, lagged


def add_production(program: Program, fleet: Fleet, commitment: Commitment) -> tuple[Index, Index]:
    """Output above minimum, as (units, periods), and the pieces that it is the sum of."""
    curves = fleet.curves
    owner, periods = curves.owner, fleet.shape[1]
    above = program.add_columns("above_min", fleet.shape, upper=fleet.span_mw)
    cost = curves.slope * fleet.period_hours * fleet.cost_multiplier[owner]
    piece = program.add_columns("piece", (len(owner), periods), upper=curves.width_mw, cost=cost)
    program.add_rows("pieces", [Term(-1, above), Term(1, piece, by_owner(owner, periods))], "=", 0)
    add_switching_caps(
        program,
        "piece_cap",
        [Term(1, piece)],
        Commitment(*(binaries[owner] for binaries in commitment)),
        cap=curves.width_mw,
        start_loss=(curves.top_mw - fleet.startup_mw[owner]).clip(0, curves.width_mw),
        stop_loss=(curves.top_mw - fleet.shutdown_mw[owner]).clip(0, curves.width_mw),
        brief=fleet.up_periods[owner] == 1,
    )
    _add_filling_order(program, fleet, piece)
    return above, piece


def add_switching_caps(
    program: Program,
    name: str,
    terms: list[Term],
    commitment: Commitment,
    *,
    cap: Array,
    start_loss: Array,
    stop_loss: Array,
    brief: Array,
    where: ArrayLike = True,
) -> None:
    """Hold `terms` to `cap` while on, less a loss in the first and in the last period on.

    A `brief` unit's first period may be its last, so the two losses must not add up.
    """
    on, start, stop = commitment
    shared = brief * np.minimum(start_loss, stop_loss)
    for suffix, at_start, at_stop, needed in (
        ("", start_loss, stop_loss - shared, True),
        ("_at_stop", start_loss - shared, stop_loss, shared > 0),
    ):
        limit = [Term(-cap, on), Term(at_start, start), Term(at_stop, lagged(stop, -1))]
        program.add_rows(name + suffix, terms + limit, "<", 0, np.logical_and(where, needed))


def _add_filling_order(program: Program, fleet: Fleet, piece: Index) -> None:
    """A binary at each concave kink: what lies past it is used only once the rest is full."""
    curves = fleet.curves
    for kink in curves.concave_kinks():
        unit = curves.owner[kink]
        own = np.flatnonzero(curves.owner == unit)
        past = program.add_columns(f"past_kink_{kink + 1}", fleet.shape[1:], upper=1, integer=True)
        filled = curves.top_mw[kink]
        before = [Term(1, piece[k]) for k in own[own <= kink]]
        after = [Term(1, piece[k]) for k in own[own > kink]]
        program.add_rows(f"full_{kink + 1}", [*before, Term(-filled, past)], ">", 0)
        program.add_rows(
            f"held_{kink + 1}", [*after, Term(filled - fleet.span_mw[unit], past)], "<", 0
        )
