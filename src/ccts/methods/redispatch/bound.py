"""A lower bound on the expected cost of every commitment that keeps the promises."""

import math

import numpy as np
from numpy.typing import NDArray

from ccts.domain.case import Case
from ccts.methods.redispatch.limits import cells_of, floors_of, least_shortage
from ccts.methods.redispatch.surrogate import band_count, band_edges, is_small
from ccts.model.bounding import BoundingModel
from ccts.results.settings import Settings
from ccts.solving.control import Control
from ccts.solving.search import Search
from ccts.uncertainty.draws import Stream, generator

_CELLS_PER_BAND = 2
_LEAST_GAP = 0.005  # Of a large model. Its relaxation of the wind loses more than this anyway.


def lower_bound(
    case: Case, settings: Settings, near: NDArray[np.bool_], error: float, control: Control
) -> float | None:
    """False with probability at most `error`. The commitment `near` only speeds the proof."""
    control.say("Drawing for the lower bound")
    rngs = [generator(settings.seed, Stream.CUTS, index) for index in range(3)]
    edges = band_edges(_CELLS_PER_BAND * band_count(case))
    floors = floors_of(case, rngs[0], error / 3)
    model = BoundingModel(control.open(), case, settings.extra_rows)
    model.add_balance_floors(floors)
    model.add_policy_floors(floors)
    model.add_expected_cost(
        cells_of(case, edges, rngs[1], error / 3), least_shortage(case, rngs[2], error / 3)
    )
    search = Search(
        model, settings.gap if is_small(case) else max(settings.gap, _LEAST_GAP), control
    )
    with model.holding(near):
        start = search.relax()
    if start.found:
        search.consider(start.values)
    status = search.run()
    return None if status == "infeasible" or not math.isfinite(search.bound) else search.bound
