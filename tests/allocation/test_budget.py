import math

import numpy as np
import pytest

from ccts.allocation.budget import Jumps, RiskBudget
from ccts.allocation.curves import RiskCurve
from ccts.model.backend import open_program


def least_cost(curves, prices, allowed):
    program = open_program("highs")
    levels = program.add_columns("level", prices.shape, cost=prices)
    RiskBudget(program, levels, curves, Jumps(program, [np.zeros(0)] * len(curves)), allowed)
    return program.relax(math.inf).objective


def test_risk_goes_where_it_saves_most():
    """The first row falls 10 MW for 2 scenarios, and the second 5 MW for the other 2."""
    curves = [
        RiskCurve(np.array([30.0, 20, 10]), np.array([0.0, 2, 10])),
        RiskCurve(np.array([30.0, 20]), np.array([0.0, 4])),
    ]
    assert least_cost(curves, np.ones(2), 4) == pytest.approx(45)


@pytest.mark.parametrize("seed", range(20))
def test_steps_along_the_hulls_cost_what_mixtures_of_points_do(seed):
    """Counting in the same way twice changes nothing, but makes the budget mix points."""
    rng = np.random.default_rng(seed)
    curves = [
        RiskCurve(100 - rng.uniform(1, 9, size).cumsum(), rng.integers(0, 4, size).cumsum() * 1.0)
        for size in rng.integers(1, 10, 4)
    ]
    twice = [RiskCurve(levels_mw, np.stack([counts, counts])) for levels_mw, counts in curves]
    prices, allowed = rng.uniform(0, 5, 4), rng.integers(12, 30)
    assert least_cost(curves, prices, allowed) == pytest.approx(least_cost(twice, prices, allowed))
