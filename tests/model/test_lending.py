"""Users' rows may not change the objective, and are told so before anything is solved."""

import attrs
import mip
import pytest

import ccts
from ccts.model.program import Program
from tests.rolling.cases import given, plain, unit, windy

CASE = windy(plain([50, 60], unit("G", 10, startup_cost=5)))
REDISPATCHED = attrs.evolve(CASE, recourse=ccts.RedispatchRecourse())


def forget_the_sense(view):
    model = view.model
    model += view.output_mw["G"][0] + view.output_mw["G"][1]


CHANGES = {
    "replaced": (lambda v: setattr(v.model, "objective", v.on["G"][0]), "changed the objective,"),
    "cleared": (lambda v: setattr(v.model, "objective", 0), "changed the objective,"),
    "added to": (
        lambda v: setattr(v.model, "objective", v.model.objective + 3 * v.output_mw["G"][0]),
        "changed the objective,",
    ),
    "row without a sense": (forget_the_sense, "changed the objective,"),
    "obj": (lambda v: setattr(v.start["G"][1], "obj", 1e-3), "changed the objective,"),
    "sense": (lambda v: setattr(v.model, "sense", mip.MAXIMIZE), "objective's sense"),
    "constant": (
        lambda v: setattr(v.model, "objective", v.model.objective + 5),
        "added a constant",
    ),
    "variable": (lambda v: v.model.add_var(obj=-2, ub=1), "a variable with a cost"),
}


@pytest.fixture
def unsolved(monkeypatch):
    for method in ("relax", "branch"):
        monkeypatch.setattr(Program, method, lambda *_, **__: pytest.fail("a solve began"))


@pytest.mark.parametrize("case", [CASE, REDISPATCHED], ids=["shortage", "redispatch"])
@pytest.mark.parametrize("solver", ["highs", "cbc"])
@pytest.mark.parametrize("name", CHANGES)
def test_a_changed_objective_is_refused_at_once(name, solver, case, unsolved):
    (change, words), calls = CHANGES[name], []

    def rows(view):
        calls.append(change(view))

    with pytest.raises(ccts.InputError, match=rf"^extra_rows: .*{words}.*Settings\(extra_costs="):
        ccts.solve(case, attrs.evolve(given([20, 20]), solver=solver, extra_rows=rows))
    assert len(calls) == 1


@pytest.mark.parametrize("solver", ["highs", "cbc"])
def test_the_constant_by_itself(solver, unsolved):
    def rows(view):
        view.model.objective_const = 5

    with pytest.raises(ccts.InputError, match="added a constant"):
        ccts.solve(CASE, ccts.Settings(solver=solver, extra_rows=rows))


def test_the_refusal_comes_from_a_child_process_too():
    with pytest.raises(ccts.InputError, match="extra_rows: added a variable with a cost"):
        ccts.solve(CASE, ccts.Settings(extra_rows=CHANGES["variable"][0]), isolate=True)


def test_simulate_and_export_refuse_it(here, tmp_path):
    settings = ccts.Settings(extra_rows=CHANGES["obj"][0])
    with pytest.raises(ccts.InputError, match="extra_rows: changed the objective"):
        ccts.simulate(ccts.solve(CASE, given([20, 20])), settings, here, draws=2)
    with pytest.raises(ccts.InputError, match="extra_rows: changed the objective"):
        ccts.export_model(CASE, tmp_path / "model.lp", settings)


def test_a_formulation_may_not_change_it_either():
    class Dear(ccts.FormulationStrategy):
        def formulate(self, model, totals, required, allowed):
            model.add_var(obj=1)

    with pytest.raises(ccts.InputError, match="formulation: added a variable with a cost"):
        ccts.solve(CASE, attrs.evolve(given([20, 20]), formulation=Dear()))


@pytest.mark.parametrize("solver", ["highs", "cbc"])
def test_costless_variables_and_an_objective_put_back_are_allowed(solver):
    def rows(view):
        view.model.objective = view.model.objective
        view.model.add_constr(view.output_mw["G"][0] >= view.model.add_var(lb=35))

    settings = attrs.evolve(given([20, 20]), solver=solver, extra_rows=rows)
    assert ccts.solve(CASE, settings).objective == pytest.approx(10 * (35 + 40))


def test_a_row_may_be_added_in_place_but_the_model_not_replaced():
    def rows(view):
        view.model += view.output_mw["G"][0] >= 45
        with pytest.raises(attrs.exceptions.FrozenInstanceError):
            view.model = None

    case = attrs.evolve(CASE, policy=None)
    result = ccts.solve(case, attrs.evolve(given([20, 20]), extra_rows=rows))
    assert result.schedule.thermal_units["G"].output_mw[0] == pytest.approx(45)
