"""The tree, made to run on small cases, against the solver's own branching."""

import threading
import time

import numpy as np
import pytest

import ccts
from ccts.model.backend import open_program
from ccts.model.builder import CommitmentModel
from ccts.model.program import Program
from ccts.solving.control import Control
from ccts.solving.search import Search
from ccts.solving.tree.counted import Counted
from ccts.solving.tree.counting import branch_on_counts
from ccts.solving.tree.nodes import Brancher
from ccts.uncertainty.shortage import Shortage
from tests.fleets import day_case, fleet_case
from tests.methods.test_against_reference import assert_optimum, solve_sample


def model_of(case):
    return CommitmentModel(
        open_program("highs"), case, Shortage.of_sample(np.zeros((1, *case.wind_shape)))
    )


def counted(case, gap=1e-7, control=None):
    search = Search(model_of(case), gap, control or Control("highs"))
    branch_on_counts(search)
    return search


@pytest.mark.parametrize(
    "seed",
    [*range(1, 12), *(pytest.param(s, marks=pytest.mark.slow) for s in (0, *range(12, 200)))],
)
def test_every_feature_reaches_the_solver_s_optimum(seed, monkeypatch):
    case, wind_mw = fleet_case(seed)
    optimum = solve_sample(case, wind_mw).objective
    monkeypatch.setattr(Program, "has_many_integers", True)
    assert_optimum(solve_sample(case, wind_mw), wind_mw, optimum)


@pytest.mark.parametrize("seed", range(3))
def test_it_closes_the_gap_alone(seed):
    case = day_case(seed)
    optimum = ccts.solve(case, ccts.Settings(gap=1e-7)).objective
    search = counted(case, gap=1e-3)
    assert search.closed
    assert search.bound <= optimum * (1 + 1e-7)
    assert search.cost >= optimum * (1 - 1e-7)


@pytest.mark.parametrize("slowed", ["diving", "branching"])
def test_the_speed_of_each_thread_changes_nothing(slowed, monkeypatch):
    case, solve = day_case(1, units=16), Brancher.solve
    expected, threads = counted(case, gap=1e-3), set()

    def slowly(*arguments):
        threads.add(is_main := threading.current_thread() is threading.main_thread())
        time.sleep(0.002 * (is_main == (slowed == "branching")))
        return solve(*arguments)

    monkeypatch.setattr(Brancher, "solve", slowly)
    search = counted(case, gap=1e-3)
    assert threads == {True, False}
    assert search.bound == expected.bound
    assert (search.best.values == expected.best.values).all()


@pytest.mark.parametrize("looks", [1, 2, 5, 30, 60])
def test_stopping_leaves_a_true_bound_and_no_thread(looks):
    case, threads, left = day_case(1, units=16), threading.active_count(), iter(range(looks))
    search = counted(case, control=Control("highs", stopped=lambda: next(left, None) is None))
    assert threading.active_count() == threads
    assert not search.closed
    assert search.bound <= ccts.solve(case, ccts.Settings(gap=0.01)).objective


def test_identical_units_are_merged_and_the_relaxation_is_the_same():
    model = model_of(day_case(0, units=30))
    merged = Counted(model)
    root = Brancher(merged.matrix, merged.counts.ravel(), lambda: 10).solve((), None, np.inf)
    assert len(merged.matrix.costs) < len(model.program.costs) / 2
    assert root.cost == pytest.approx(model.program.relax(10).objective)
