import numpy as np
import pytest

from ccts.validation.means import upper_mean
from tests.closed_form import too_many


@pytest.mark.parametrize("rare", [0.002, 0.05, 0.5])
def test_the_limit_holds_where_a_rare_cost_is_seldom_seen(rare):
    counts = np.random.default_rng(0).binomial(200, rare, 300)
    values = np.array([-5.0, 995.0])
    limits = [upper_mean(values, np.array([200 - k, k]), 995, 0.05) for k in counts]
    assert not too_many(np.less(limits, 1000 * rare - 5).sum(), len(limits))


def test_it_is_nearly_as_tight_as_the_normal_approximation():
    values = np.random.default_rng(0).normal(100, 10, 10_000)
    margin = upper_mean(values, np.ones(len(values)), 200, 0.05) - values.mean()
    assert 0.165 < margin < 0.4


@pytest.mark.parametrize(("values", "ceiling"), [([7, 7], 7), ([0, 0], 0), ([1, 2], np.inf)])
def test_without_room_or_a_ceiling_it_is_the_ceiling(values, ceiling):
    assert upper_mean(np.array(values, dtype=float), np.ones(2), ceiling, 0.05) == ceiling
