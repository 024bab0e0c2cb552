"""Ramps and the limits at starts and stops: (10) and (11), tightened.

The two-period rows are Damci-Kurt et al.'s and the trajectories Pan and Guan's, as Knueven,
Ostrowski and Watson survey them. They admit the same schedules as the published rows.
"""

import numpy as np

from ccts.domain.fields import Array
from ccts.model.commitment import Commitment
from ccts.model.fleet import Fleet
from ccts.model.production import add_switching_caps
from ccts.model.program import Program
from ccts.model.terms import Index, Term, lagged


def add_ramping(
    program: Program, fleet: Fleet, commitment: Commitment, above: Index, spare: Index | None
) -> None:
    """`spare` is headroom reserve, which counts as output in every upward limit."""
    reach = [Term(1, above)] if spare is None else [Term(1, above), Term(1, spare)]
    _add_ramps(program, fleet, commitment, above, reach)

    span, up = fleet.span_mw, fleet.up_periods
    climbing = _losses(span - fleet.startup_mw, fleet.ramp_up_mw, up - 2)
    after_start = [Term(loss, lagged(commitment.start, lag)) for lag, loss in climbing]
    add_switching_caps(
        program,
        "cap",
        reach + after_start,
        commitment,
        cap=span,
        start_loss=span - fleet.startup_mw,
        stop_loss=span - fleet.shutdown_mw,
        brief=up == 1,
        # Without reserve, the pieces' own caps imply all but the climb.
        where=spare is not None or _longest(climbing) > 0,
    )

    falling = _losses(span - fleet.shutdown_mw, fleet.ramp_down_mw, up - 1)
    room = up - 2 - _longest(falling)  # Starts and stops so close together exclude each other.
    starts = [(0, (span - fleet.startup_mw) * (room >= 0))]
    starts += _losses(span - fleet.startup_mw, fleet.ramp_up_mw, room)
    terms = [Term(1, above), Term(-span, commitment.on)]
    terms += [Term(loss, lagged(commitment.start, lag)) for lag, loss in starts]
    for lead, loss in [(0, span - fleet.shutdown_mw), *falling]:
        terms.append(Term(loss, lagged(commitment.stop, -1 - lead)))
    program.add_rows("cap_before_stop", terms, "<", 0, _longest(falling) > 0)


def _add_ramps(
    program: Program, fleet: Fleet, commitment: Commitment, above: Index, reach: list[Term]
) -> None:
    on, start, stop = commitment
    known = ~fleet.first_period | (fleet.has_initial & ~np.isnan(fleet.initial_mw))
    initial = np.nan_to_num(fleet.initial_mw) * fleet.first_period
    up, down = fleet.ramp_up_mw, fleet.ramp_down_mw

    rise = [Term(-1, lagged(above, 1)), Term(-up, on), Term(up - fleet.startup_mw, start)]
    program.add_rows("ramp_up", reach + rise, "<", initial, known & (up < fleet.span_mw))

    fall = [Term(1, lagged(above, 1)), Term(-1, above)]
    fall += [Term(-down, on), Term(down, start), Term(-fleet.shutdown_mw, stop)]
    program.add_rows("ramp_down", fall, "<", -initial, known & (down < fleet.span_mw))


def _losses(at_switch: Array, ramp: Array, furthest: Array) -> list[tuple[int, Array]]:
    """How far below its maximum a unit must be 1, 2, … periods from a start or a stop."""
    losses = []
    for distance in range(1, int(furthest.max(initial=0)) + 1):
        loss = (at_switch - distance * ramp).clip(0) * (distance <= furthest)
        if not loss.any():
            break
        losses.append((distance, loss))
    return losses


def _longest(losses: list[tuple[int, Array]]) -> Array:
    return np.asarray(sum(loss > 0 for _, loss in losses))
