"""Tightness, the shortcut for large samples, and export."""

import attrs
import numpy as np
import pytest

import ccts
from ccts.allocation import sampled
from ccts.methods.caveats import with_caveats
from ccts.methods.overrides import with_policy
from ccts.model.builder import CommitmentModel
from ccts.model.chance import Chance
from ccts.solving.control import Control
from ccts.solving.search import Search
from ccts.uncertainty.shortage import Shortage
from tests.closed_form import case as closed_form_case
from tests.paths import DATA
from tests.reference.random_cases import random_case


@pytest.fixture(scope="module")
def scenarios(six_bus):
    return ccts.load_scenarios(DATA / "six-bus.scenarios.csv", six_bus)


def relaxation(case, wind, formulation=None, allowed=0):
    control = Control("highs")
    model = CommitmentModel(control.open(), case, Shortage.of_sample(wind))
    if formulation is not None:
        model.chance.formulate(formulation, model.chance.rows.required(wind), allowed)
    return Search(model, 0, control).relax().objective


@pytest.mark.parametrize(
    ("formulation", "value"),
    [
        (ccts.BigMFormulation(), 268_476.86),
        (ccts.StrongFormulation(), 506_251.63),
        (ccts.AutoFormulation(), 508_711.01),
    ],
    ids=repr,
)
def test_relaxations_keep_their_value(six_bus, scenarios, formulation, value):
    """The optimum is 511,729.60."""
    assert relaxation(six_bus, scenarios.wind_mw, formulation, 10) == pytest.approx(value, abs=0.01)


def test_the_commitment_rows_keep_their_tightness(six_bus, scenarios):
    """The optimum is 94,209.07."""
    assert relaxation(six_bus, scenarios.wind_mw) == pytest.approx(93_856.72, abs=0.01)


@pytest.mark.parametrize("seed", range(100, 140))
def test_the_shortcut_for_large_samples_changes_no_optimum(monkeypatch, seed):
    case, wind = random_case(seed)
    if wind is None:
        case, wind = (
            closed_form_case("joint"),
            np.random.default_rng(seed).uniform(40, 120, (60, 1, 2)),
        )
    case = with_policy(case, "joint", 0.3, 0.6)
    settings = ccts.Settings(sampler=ccts.GivenScenarios(wind_mw=wind), gap=1e-4)
    exact = ccts.solve(case, attrs.evolve(settings, formulation=ccts.StrongFormulation()))
    monkeypatch.setattr(sampled, "_LARGE_SAMPLE", 0)
    short = ccts.solve(case, settings)
    about_the_case = with_caveats(attrs.evolve(short, notes=())).notes
    assert (short.status, short.notes) == (exact.status, about_the_case)
    if exact.status == "optimal":
        assert short.objective == pytest.approx(exact.objective, rel=2e-4)
        assert short.bound <= exact.objective + 1e-4


# At the default gap the two bounds do not meet on this case, so the sample is written out.
@pytest.mark.parametrize("gap", [0.003, pytest.param(0.001, marks=pytest.mark.slow)])
def test_ten_thousand_scenarios_are_proven(gap):
    settings = ccts.Settings(method="saa", scenarios=10_000, gap=gap)
    result = ccts.solve(ccts.load_example("ieee118"), settings)
    assert result.status == "optimal"
    assert ccts.check(result) == ()


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_gurobipy_solves_the_exported_model_to_the_same_optimum(
    six_bus, scenarios, tmp_path, suffix
):
    gurobipy = pytest.importorskip("gurobipy")
    case = with_policy(six_bus, risk=0.2)
    # Ten scenarios keep the model within gurobipy's size-limited licence.
    settings = ccts.Settings(sampler=ccts.GivenScenarios(wind_mw=scenarios.wind_mw[:10]), gap=1e-8)
    ccts.export_model(case, tmp_path / f"model.{suffix}", settings)
    assert [path.name for path in tmp_path.iterdir()] == [f"model.{suffix}"]
    try:
        environment = gurobipy.Env(params={"OutputFlag": 0, "MIPGap": 1e-8})
    except gurobipy.GurobiError as error:
        pytest.skip(f"gurobipy has no licence: {error}")
    with environment, gurobipy.read(str(tmp_path / f"model.{suffix}"), environment) as model:
        model.optimize()
        assert model.ObjVal == pytest.approx(ccts.solve(case, settings).objective, rel=1e-7)
        assert model.getVarByName("on_2_5") is not None


class Renamed(ccts.AutoFormulation):
    pass


class Watched(ccts.AutoFormulation):
    def formulate(self, model, totals, required, allowed):
        self.calls = getattr(self, "calls", 0) + 1
        super().formulate(model, totals, required, allowed)


@pytest.mark.parametrize("subclass", [Renamed, Watched])
def test_a_subclass_of_auto_is_as_tight(six_bus, scenarios, subclass):
    assert relaxation(six_bus, scenarios.wind_mw, subclass(), 10) == pytest.approx(508_711.01)


def test_a_subclass_of_auto_skips_the_rows_of_a_large_sample_unless_they_are_its_own(monkeypatch):
    written, formulate = [], Chance.formulate
    monkeypatch.setattr(Chance, "formulate", lambda *a: written.append(type(a[1])) or formulate(*a))
    monkeypatch.setattr(sampled, "_LARGE_SAMPLE", 0)
    for subclass in (Renamed, Watched):
        settings = ccts.Settings(method="saa", scenarios=200, gap=0.05, formulation=subclass())
        assert ccts.solve(closed_form_case("joint"), settings).status == "optimal"
    assert written == [Watched]


@pytest.mark.parametrize("run", [ccts.solve, ccts.sweep, ccts.Validator(replications=1).validate])
def test_a_formulation_that_is_not_used_is_said_to_be(run, here):
    settings = ccts.Settings(formulation=ccts.BigMFormulation(), gap=0.05)
    with pytest.warns(UserWarning, match="big-m was not used"):
        result = run(closed_form_case("hourly"), settings, *([] if run is ccts.solve else [here]))
    assert "big-m was not used: only --method saa" in result.notes[0]
