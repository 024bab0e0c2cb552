import attrs
import numpy as np
import pytest

import ccts
from ccts.solving.horizon import basis, long_rows, relaxer, sampling
from ccts.solving.horizon.relaxer import Relaxer
from tests.solving.horizon.cases import random_long_case, search_of, six_bus


@pytest.fixture(autouse=True)
def thirty_periods_are_long(monkeypatch):
    monkeypatch.setattr(long_rows, "_LEAST_PERIODS", 30)
    monkeypatch.setattr(long_rows, "_FEW_COLUMNS", 1)
    monkeypatch.setattr(sampling, "_PERIODS", 3)
    monkeypatch.setattr(basis, "_LEAST_PERIODS", 30)
    monkeypatch.setattr(basis, "_PERIODS", 12)
    monkeypatch.setattr(basis, "_OVERLAP", 4)


def assert_as_if_plain(case, wind_mw, more=1.0):
    """The optimum is that of the program as it was given, and the program is left so."""
    priced, plain = (search_of(case, more * wind_mw, 0.01).model for _ in range(2))
    solver, before = Relaxer(priced), priced.program.matrix()
    assert solver._rows or not case.grid.wind_farms
    for _ in range(3):
        answer, expected = solver.relax(60), plain.program.relax(60)
        assert (answer.stop, answer.objective) == (expected.stop, pytest.approx(expected.objective))
        for model in (priced, plain) if answer.found else ():
            model.tighten(expected.values, 0)
    after = priced.program.matrix()
    assert np.array_equal(after.costs, before.costs)
    for side in ("least", "most"):
        assert np.array_equal(getattr(after, side)[: len(before.least)], getattr(before, side))
    return answer


@pytest.mark.parametrize("seed", range(12))
def test_random_cases(seed):
    assert_as_if_plain(*random_long_case(seed, periods=30))


@pytest.mark.parametrize(("more", "stop"), [(0, "optimal"), (1, "optimal"), (20, "infeasible")])
def test_a_row_that_is_slack_or_binds_or_cannot_hold(more, stop):
    assert assert_as_if_plain(*six_bus(48), more).stop == stop


def test_two_rows():
    case, wind_mw = six_bus(48)
    policies = [ccts.HorizonPolicy(utilization=share, risk=1) for share in (0.9, 0.7)]
    assert assert_as_if_plain(attrs.evolve(case, policy=policies), wind_mw).found


def test_a_sample_of_windows_guesses_the_price(monkeypatch):
    monkeypatch.setattr(sampling, "_WINDOWS", 1)
    monkeypatch.setattr(sampling, "_PERIODS", 96)
    guesses = []
    guess = relaxer.guessed_prices
    monkeypatch.setattr(relaxer, "guessed_prices", lambda *a: guesses.append(guess(*a)))
    case, _ = six_bus(192)
    shares = np.linspace(0.5, 1.5, 8).reshape(-1, 1, 1)  # The same every day, so any will do.
    model = search_of(case, shares * case.forecast_mw, 0.01).model
    (price,) = model.chance.row_prices(Relaxer(model).relax(60).duals)
    assert guesses[0] == pytest.approx([price], rel=0.05)


def test_the_windows_basis_leaves_few_pivots(monkeypatch):
    monkeypatch.setattr(basis, "_PERIODS", 48)
    monkeypatch.setattr(basis, "_OVERLAP", 24)
    started, cold = (search_of(*six_bus(144, ccts.HourlyPolicy), 0.01).model for _ in range(2))
    assert Relaxer(started).relax(60).objective == pytest.approx(cold.program.relax(60).objective)
    few, many = (
        solver._lib.Highs_getSimplexIterationCount(solver._model)
        for solver in (started.program._solver, cold.program._solver)
    )
    assert few < many / 10
