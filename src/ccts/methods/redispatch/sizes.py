"""How many draws a test can afford, and how many it needs."""

import math
from typing import NamedTuple

import numpy as np

from ccts.domain.case import Case
from ccts.methods import binomial
from ccts.methods.evidence import draws_for
from ccts.methods.redispatch.promises import Promises, Target
from ccts.policies.rows import Counts

_WORK = 8e6  # Solves times elements times periods, for one test.
_SOLVES = 200, 4_000
SCREENED_SOLVES = 800
_ROUNDING_WORK = 4  # Times as much, with quick starts.
_EVENTS = 5_000
_FEWEST_EVENTS = 20
_MOST_OPERATED = 100_000


class Sizes(NamedTuple):
    """How many draws are operated, and how many screened."""

    operated: int
    screened: int


def affordable_solves(case: Case) -> int:
    rounds = any(unit.quick_start for unit in case.grid.thermal_units)
    return int(np.clip(min(_WORK / case._size, _SOLVES[1]) / _ROUNDING_WORK**rounds, *_SOLVES))


def likely_sizes(case: Case, promises: Promises) -> Sizes:
    """Before any rehearsal: as if the screen left twice the draws that fail."""
    share = min(1.0, 2 * promises.imbalance.least_risk)
    return affordable_sizes(case, promises, 1.0, share)


def affordable_sizes(case: Case, promises: Promises, operated: float, screened: float) -> Sizes:
    """The most draws that a test can afford, from the solves that a draw takes in each set."""

    def size(target: Target | None, solves: float, per_draw: float, limit: float) -> int:
        least = 1.0 if target is None else target.least_risk
        risk = 0.01 if least == 1 else least
        fewest = _FEWEST_EVENTS / risk if 0 < least < 1 else 0
        wanted = min(draws_for(case, risk, _EVENTS), limit)
        return round(min(wanted, max(fewest, solves / max(per_draw, 1e-9))))

    solves = affordable_solves(case)
    return Sizes(
        size(promises.policy, solves, operated, _MOST_OPERATED),
        size(promises.imbalance, min(solves, SCREENED_SOLVES), screened, math.inf),
    )


def enough_draws(target: Target | None, events: Counts, draws: int, fewest: int, most: int) -> int:
    """Draws with which a test is likely to pass, after a rehearsal's count."""
    size, feared = fewest, [binomial.upper_limit(each, draws, 0.01) for each in events.tolist()]
    while target is not None and size < most and (target.safe_risks(size) < feared).any():
        size *= 2
    return min(size, most)
