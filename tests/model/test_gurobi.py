"""What a stand-in can show of the Gurobi path, through Python-MIP's own code for it."""

import math

import mip
import numpy as np
import pytest

import ccts
from ccts.model.backend import open_program
from ccts.model.terms import Term
from tests import closed_form

pytest.importorskip("gurobipy")


@pytest.fixture
def gurobi(monkeypatch):
    from tests.model import gurobi_stand_in

    return gurobi_stand_in.install(monkeypatch)


def knapsack(solver="gurobi", **options):
    """Cover five rows at least cost, with 30 binaries."""
    random = np.random.default_rng(0)
    program = open_program(solver, **options)
    chosen = program.add_columns("x", (30,), upper=1, cost=random.uniform(5, 9, 30), integer=True)
    weights = random.uniform(1, 9, (30, 5))
    terms = [Term(w, np.full(5, j)) for j, w in zip(chosen, weights, strict=True)]
    program.add_rows("cover", terms, ">", [60] * 5)
    return program


def branch(program, start=None, target=-math.inf, nodes=None):
    return program.branch(math.inf, 0.0, start=start, target=target, nodes=nodes)


def test_a_solve_agrees_with_highs_and_is_deterministic_on_one_thread(gurobi):
    case, options = closed_form.case("joint"), {"method": "saa", "scenarios": 20}
    expected = ccts.solve(case, ccts.Settings(**options))
    result = ccts.solve(case, ccts.Settings(solver="gurobi", **options))
    assert (result.status, result.notes) == ("optimal", expected.notes)
    assert result.objective == pytest.approx(expected.objective, rel=1e-4)
    assert {(solve["Method"], solve["Threads"]) for solve in gurobi.solves} == {(1, 1)}


def test_extra_costs_count_and_extra_rows_may_add_none(gurobi):
    case = closed_form.case("joint")
    costs = [ccts.ExtraCost(element=case.grid.thermal_units[0].name, price=3, per="output_mwh")]
    options = {"method": "saa", "scenarios": 5, "extra_costs": lambda _: costs}
    expected = ccts.solve(case, ccts.Settings(**options))
    result = ccts.solve(case, ccts.Settings(solver="gurobi", **options))
    assert result.notes == expected.notes
    assert result.costs.extra == pytest.approx(expected.costs.extra, rel=1e-4)
    with pytest.raises(ccts.InputError, match="added a variable with a cost"):
        ccts.solve(
            case, ccts.Settings(solver="gurobi", extra_rows=lambda view: view.model.add_var(obj=1))
        )


def test_the_node_limit_holds_for_one_solve(gurobi):
    program = knapsack()
    branch(program, nodes=1)
    assert branch(program).objective == pytest.approx(branch(knapsack("highs")).objective)
    assert [solve["NodeLimit"] for solve in gurobi.solves] == [1, mip.INT_MAX]


def test_a_start_holds_for_one_solve_and_a_target_stops_it_with_an_answer(gurobi):
    program, start = knapsack(), np.r_[0.0, np.ones(30)]
    early = branch(program, start, target=1000.0)
    best = branch(program)
    assert (early.stop, best.stop) == ("limit", "optimal")
    assert early.bound <= best.objective < early.objective <= 1000
    assert early.values.shape == (31,)
    assert gurobi.solves[0]["Start"] == start.tolist()
    assert min(gurobi.solves[1]["Start"]) > 1e100


def test_a_careful_solve_has_no_presolve_and_no_start(gurobi):
    program = knapsack(careful=True)
    program.relax(math.inf)
    branch(program, np.r_[0.0, np.ones(30)])
    assert [solve["Presolve"] for solve in gurobi.solves] == [0, 0]
    assert min(gurobi.solves[1]["Start"]) > 1e100


def test_duals_do_not_rest_on_a_late_update(gurobi, monkeypatch):
    from mip.gurobi import SolverGurobi

    set_type = SolverGurobi.var_set_var_type

    def set_type_and_mark_the_change(solver, *arguments):
        set_type(solver, *arguments)
        solver._SolverGurobi__updated = False  # Python-MIP misspells this.

    monkeypatch.setattr(SolverGurobi, "var_set_var_type", set_type_and_mark_the_change)
    program, expected = knapsack(), knapsack("highs")
    for _ in range(2):
        assert program.relax(math.inf).duals == pytest.approx(expected.relax(math.inf).duals)
        assert branch(program).objective == pytest.approx(branch(expected).objective)


@pytest.mark.parametrize("code", [10001, 10009, 10011])
def test_a_failure_falls_back_to_highs_and_says_so(gurobi, code):
    gurobi.error = code
    result = ccts.solve(closed_form.case("joint"), ccts.Settings(solver="gurobi", method="saa"))
    assert result.status == "optimal"
    assert "Gurobi failed" in result.notes[0]
    assert "retried on highs" in result.notes[1]
