"""The commitment of some units, with its costs: starts, stops and running at minimum output."""

import numpy as np
from numpy.typing import NDArray

from ccts.model.commitment import Commitment, add_commitment
from ccts.model.fleet import Fleet
from ccts.model.program import Program
from ccts.model.startup import add_startup_tiers, coldest_start_cost


def commit(program: Program, fleet: Fleet, given: NDArray[np.bool_] | None = None) -> Commitment:
    commitment = add_commitment(program, fleet, fleet.column(coldest_start_cost), given)
    add_startup_tiers(program, fleet, commitment)
    return commitment


def joined(is_second: NDArray[np.bool_], first: Commitment, second: Commitment) -> Commitment:
    """Two parts of a fleet as one, in the fleet's order."""
    order = np.argsort(np.argsort(is_second, kind="stable"))
    return Commitment(*(np.vstack(pair)[order] for pair in zip(first, second, strict=True)))
