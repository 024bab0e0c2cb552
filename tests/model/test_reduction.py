"""A reduced program has the solutions of the one that it came from."""

import numpy as np
import pytest
from scipy import optimize, sparse

from ccts.model.matrix import Matrix
from ccts.model.merging import merged
from ccts.model.reduction import reduced


def random_matrix(seed):
    """Small whole numbers, so that rows often hold only just, or not at all."""
    rng = np.random.default_rng(seed)
    rows = rng.integers(-2, 3, (6, 7)) * (rng.random((6, 7)) < 0.3)
    middle, lower = rows @ rng.integers(0, 2, 7), rng.integers(0, 2, 7) * (rng.random(7) < 0.3)
    return Matrix(
        costs=rng.integers(-3, 4, 7) * 1.0,
        lower=lower * 1.0,
        upper=lower + rng.choice([0.0, 1, 1, 1, 2], 7),
        integer=rng.random(7) < 0.5,
        rows=sparse.csr_array(rows * 1.0),
        least=middle - rng.choice([0, 1.5, np.inf], 6),
        most=middle + rng.choice([0, 1.5, np.inf], 6),
    )


def optimum(matrix, whole=True):
    """Infinite if there is none."""
    rows = [(matrix.rows, matrix.least, matrix.most)] if len(matrix.least) else []
    found = optimize.milp(
        matrix.costs,
        integrality=matrix.integer & whole,
        bounds=(matrix.lower, matrix.upper),
        constraints=rows,
        options={"presolve": False},
    )
    return (found.fun + matrix.constant, found.x) if found.success else (np.inf, None)


def test_reducing_keeps_the_optimum_and_maps_it_back():
    solved = 0
    for matrix in map(random_matrix, range(150)):
        part = reduced(matrix)
        cost, values = optimum(part.matrix)
        assert cost == pytest.approx(optimum(matrix)[0], abs=1e-5)
        if values is not None:
            solved += 1
            sides = matrix.rows @ part.expanded(values)
            assert ((matrix.least - 1e-5 <= sides) & (sides <= matrix.most + 1e-5)).all()
    assert 30 < solved < 150


def test_merging_keeps_the_linear_optimum_and_bounds_the_whole_one():
    for one in map(random_matrix, range(60)):
        twice = Matrix(
            **{
                key: np.tile(getattr(one, key), 2) for key in ("costs", "lower", "upper", "integer")
            },
            rows=sparse.vstack([sparse.block_diag([one.rows] * 2), np.ones((1, 14))]).tocsr(),
            least=np.append(np.tile(one.least, 2), 7),
            most=np.append(np.tile(one.most, 2), 9),
        )
        sums = merged(twice, apart=np.arange(0))[0]
        assert len(sums.costs) <= 7
        assert optimum(sums, False)[0] == pytest.approx(optimum(twice, False)[0], abs=1e-5)
        assert optimum(sums)[0] <= optimum(twice)[0] + 1e-5
