"""A linear optimum from a basis, with only the rows that turn out to matter.

Most ramps and line limits are slack before and after, yet every pivot would pay for them.
"""

import time

import attrs
import numpy as np

from ccts.errors import SolverError
from ccts.model.highs import BASIC
from ccts.model.highs_copy import HighsCopy, States, Vertex
from ccts.model.matrix import Matrix

_NOISE = 1e-7


def vertex_from(matrix: Matrix, basis: States, seconds: float, *, lazily: bool) -> Vertex | None:
    """Like `HighsCopy.vertex`. `lazily`, rows that are slack in `basis` join only once broken."""
    deadline, width = time.monotonic() + seconds, len(matrix.costs)
    columns, rows = basis[:width], basis[width:].copy()
    is_endless = np.isinf(np.where(matrix.costs < 0, matrix.upper, matrix.lower))
    is_in = (rows != BASIC) | (matrix.least == matrix.most) | (abs(matrix.rows) @ is_endless > 0)
    is_in |= not lazily
    while True:
        part = attrs.evolve(
            matrix,
            rows=matrix.rows[np.flatnonzero(is_in)],
            least=matrix.least[is_in],
            most=matrix.most[is_in],
        )
        copy = HighsCopy(part)
        copy.start_from(np.append(columns, rows[is_in]))
        try:
            vertex = copy.vertex(part.lower, part.upper, deadline - time.monotonic())
        except SolverError:
            if is_in.all():
                raise
            is_in[:] = True  # The cost may have no floor without the others.
            continue
        if vertex is None:
            return None
        columns, rows[is_in] = vertex.basis[:width], vertex.basis[width:]
        sums = matrix.rows @ vertex.values
        is_broken = ~is_in & ((sums < matrix.least - _NOISE) | (sums > matrix.most + _NOISE))
        if not is_broken.any():
            duals = np.zeros(len(rows))
            duals[is_in] = vertex.duals
            return vertex._replace(duals=duals, basis=np.append(columns, rows))
        is_in |= is_broken
