import attrs
import numpy as np
import pytest
from scipy import sparse

from ccts.model.by_unit.lazy_rows import vertex_from
from ccts.model.highs_copy import HighsCopy
from ccts.model.matrix import Matrix
from tests.model.test_highs_copy import CHAIN


def random_matrix(rng):
    """Only rows hold the first column from falling for ever."""
    return Matrix(
        costs=np.append(-1, rng.normal(size=11)),
        lower=np.zeros(12),
        upper=np.append(np.inf, np.ones(11)),
        integer=np.zeros(12, dtype=bool),
        rows=sparse.csr_array(np.column_stack([np.arange(30) < 3, rng.normal(size=(30, 11))])),
        least=np.full(30, -3.0),
        most=rng.uniform(0, 3, 30),
    )


def solved(matrix):
    return HighsCopy(matrix).vertex(matrix.lower, matrix.upper, np.inf)


@pytest.mark.parametrize("seed", range(20))
def test_it_finds_the_optimum_and_its_prices_from_any_basis(seed):
    rng = np.random.default_rng(seed)
    matrix = random_matrix(rng)
    start = solved(attrs.evolve(matrix, costs=rng.normal(size=12))).basis
    found, expected = vertex_from(matrix, start, np.inf, lazily=True), solved(matrix)
    assert found.cost == pytest.approx(expected.cost)
    assert found.duals == pytest.approx(expected.duals, abs=1e-7)
    assert len(found.basis) == len(start)


def test_a_row_left_out_still_makes_it_infeasible():
    matrix = random_matrix(np.random.default_rng(0))
    start = solved(matrix)
    row = 3 + np.flatnonzero(start.duals[3:] == 0)[0]
    least, most = matrix.least.copy(), matrix.most.copy()
    least[row], most[row] = 100, 101
    impossible = attrs.evolve(matrix, least=least, most=most)
    assert vertex_from(impossible, start.basis, np.inf, lazily=True) is None


def test_a_row_left_out_may_be_all_that_bounds_the_cost():
    """Only x has a cost, and the last row is not on it."""
    start = solved(attrs.evolve(CHAIN, costs=np.ones(2))).basis
    assert vertex_from(CHAIN, start, np.inf, lazily=True).cost == pytest.approx(-5)
