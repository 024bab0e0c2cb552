"""Parts of a relaxation to fix, so that what is left is quick to solve."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ccts.domain.fields import Array
from ccts.model.builder import CommitmentModel
from ccts.model.program import Answer
from ccts.model.terms import Index


def neighbourhoods(
    model: CommitmentModel, relaxed: Answer, search: Any
) -> Iterator[tuple[Index, Array]]:
    """Columns and the values to fix them at, fewer each time."""
    values = relaxed.values
    whole = model.program.integer & (np.abs(values - values.round()) < 1e-6)
    yield np.flatnonzero(whole), values[whole].round()

    on = model.commitment.on
    settled = on[whole[on].all(axis=1)].ravel()
    yield settled, values[settled].round()
