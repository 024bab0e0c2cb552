import numpy as np
import pytest

from ccts.methods.bernstein import upper_limit


def test_is_the_published_formula():
    values = np.tile([0.0, 2.0], 500)
    found = upper_limit(values.sum(), values @ values, 1000, 3.0, 2 / np.e**4)
    assert found == pytest.approx(1 + np.sqrt(8 / 999) + 28 / 999)


def test_is_never_above_the_most():
    assert upper_limit(np.array([1.0]), np.array([1.0]), 2, 3.0, 0.05) == [3.0]
