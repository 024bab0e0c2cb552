"""`bound` and `optimal` are about the problem searched, whose optimum may not be the true one."""

import attrs
import pytest

from ccts.results.settings import Settings
from tests.reports import made_up
from tests.reports.test_console import words


def test_a_certified_solve_shows_no_bound():
    text = words(made_up.result())
    assert "Search gap 0.045% at the wind levels fitted to the policy; others may cost" in text
    assert "123,400" not in text
    assert "proven" not in text.lower()


def test_a_sampled_bound_is_for_its_sample():
    text = words(attrs.evolve(made_up.result(), settings=Settings(method="saa")))
    assert "Proven bound $123,400 for this sample only; gap 0.045%" in text


def test_without_wind_the_bound_is_the_problems_own():
    assert "Proven bound $123,400 on the problem solved" in words(made_up.result(farms=0))


@pytest.mark.parametrize("method", ["certified", "saa"])
def test_a_validation_shows_only_the_bound_on_the_true_optimum(method):
    text = words(made_up.validation(method))
    assert "Lower bound $123,000 on the true optimum" in text
    assert "123,400" not in text
    assert "0.045%" not in text
    assert "gap asked for" not in text
