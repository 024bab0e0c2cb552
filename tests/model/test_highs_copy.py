import attrs
import numpy as np
import pytest
from scipy import sparse

from ccts.errors import SolverError
from ccts.model.highs import BASIC
from ccts.model.highs_copy import HighsCopy
from ccts.model.matrix import Matrix

# Maximise x, where x ≤ y and y ≤ 5.
CHAIN = Matrix(
    costs=np.array([-1.0, 0]),
    lower=np.zeros(2),
    upper=np.full(2, np.inf),
    integer=np.zeros(2, dtype=bool),
    rows=sparse.csr_array([[1.0, -1], [0, 1]]),
    least=np.full(2, -np.inf),
    most=np.array([0.0, 5]),
)


def test_presolving_steps_in_where_the_simplex_fails_from_a_cold_start():
    copy = HighsCopy(CHAIN)
    copy._solver._set_int_option_value("simplex_iteration_limit", 0)
    vertex = copy.vertex(CHAIN.lower, CHAIN.upper, np.inf)
    assert vertex.cost == pytest.approx(-5)
    assert vertex.duals == pytest.approx([-1, -1])
    assert (vertex.basis == BASIC).tolist() == [True, True, False, False]


def test_a_cost_with_no_floor_is_never_taken_for_infeasible():
    endless = attrs.evolve(CHAIN, most=np.array([0, np.inf]))
    with pytest.raises(SolverError, match="gave up"):
        HighsCopy(endless).vertex(endless.lower, endless.upper, np.inf)
