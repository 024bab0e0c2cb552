import math

import numpy as np
import pytest

from ccts.model.backend import open_program
from ccts.model.terms import Term


def test_an_optimum_just_outside_the_tolerance_is_not_the_one_before(monkeypatch):
    program = open_program("highs")
    first = program.add_columns("first", (1,), cost=2)
    program.add_rows("first", [Term(1, first)], ">", 1)
    assert program.relax(math.inf).objective == pytest.approx(2)

    second = program.add_columns("second", (1,), cost=3)
    row = program.add_rows("second", [Term(1, second)], ">", 4)
    for test in ("_has_primal_solution", "_has_dual_solution"):
        monkeypatch.setattr(program._solver, test, lambda: False)
    answer = program.relax(math.inf)
    assert answer.values[np.append(first, second)] == pytest.approx([1, 4])
    assert (answer.objective, *answer.duals[row]) == pytest.approx((14, 3))
