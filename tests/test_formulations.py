"""Tightness, the shortcut for large samples, and export."""

import attrs
import numpy as np
import pytest

import ccts
from ccts.methods.caveats import with_caveats
from ccts.methods.overrides import with_policy
from ccts.model.builder import CommitmentModel
from ccts.policies.minorant import Minorant
from ccts.policies.tails import tails_of
from ccts.solving import problems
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


@pytest.mark.parametrize("seed", range(20))
def test_tails_and_minorants_count_truly(seed):
    rng = np.random.default_rng(seed)
    required = rng.normal(size=(400, 4)).cumsum(axis=1).round(seed % 3).clip(max=3)
    allowed, groups = int(rng.integers(1, 300)), (slice(0, 4),)
    (tail,) = tails_of(np.array_split(required, 7), groups, allowed)
    assert (tail.needs_mw == -np.sort(-required, axis=0)[: allowed + 1].T).all()

    levels = tail.levelled(tail.floor_mw + rng.random(4))
    assert tail.broken(levels) == (required > levels).any(axis=1).sum() <= allowed

    minorant = Minorant.around(levels, [tail])
    counts = minorant.count(required, groups)
    assert (minorant.floors_mw(counts, allowed) <= tail.floor_mw).all()
    curves = minorant.curves(counts, tail.floor_mw, groups[0])
    for other in tail.floor_mw + 3 * rng.random((50, 4)):
        counted = sum(
            c.counts[np.argmax(c.levels_mw <= r)] for c, r in zip(curves, other, strict=True)
        )
        assert counted <= (required > other).any(axis=1).sum()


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
    monkeypatch.setattr(problems, "_LARGE_SAMPLE", 0)
    short = ccts.solve(case, settings)
    about_the_case = with_caveats(attrs.evolve(short, notes=())).notes
    assert (short.status, short.notes) == (exact.status, about_the_case)
    if exact.status == "optimal":
        assert short.objective == pytest.approx(exact.objective, rel=2e-4)
        assert short.bound <= exact.objective + 1e-4


def test_ten_thousand_scenarios_are_proven():
    result = ccts.solve(ccts.load_example("ieee118"), ccts.Settings(method="saa", scenarios=10_000))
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
