"""`saa` under redispatch, against known optima and the plain reference model."""

import attrs
import mip
import numpy as np
import pytest

import ccts
from tests import known_redispatch
from tests.methods.test_against_reference import same_cost
from tests.methods.test_known_optima import rows_of
from tests.paths import DATA
from tests.reference.random_redispatch import random_redispatch_case
from tests.reference.redispatch import solve_redispatch_reference

OPERATION = DATA / "operation"
QUICK_SEEDS = 30


def given(wind_mw, **settings):
    return ccts.Settings(sampler=ccts.GivenScenarios(wind_mw=wind_mw), **settings)


@pytest.mark.parametrize("solver", ["highs", pytest.param("cbc", marks=pytest.mark.slow)])
@pytest.mark.parametrize("row", rows_of(OPERATION / "expected.csv"), ids=lambda row: row["case"])
def test_known_optima(row, solver):
    case = attrs.evolve(ccts.load_case(OPERATION / row["case"]), uncertainty=None)
    sampler = row["scenario_file"] and ccts.load_scenarios(OPERATION / row["scenario_file"], case)
    result = ccts.solve(case, ccts.Settings(sampler=sampler or None, solver=solver, gap=1e-7))
    assert result.status == "optimal"
    assert result.objective == pytest.approx(float(row["optimum"]), abs=0.011)


@pytest.mark.parametrize(
    ("seed", "solver"),
    [
        pytest.param(seed, solver, marks=[pytest.mark.slow] * (seed >= quick))
        for solver, quick in (("highs", QUICK_SEEDS), ("cbc", 6))
        for seed in range(200)
    ],
)
def test_random_cases_match_the_reference(seed, solver):
    case, wind_mw = random_redispatch_case(seed)
    result = ccts.solve(case, given(wind_mw, solver=solver, gap=0))
    assert result.objective == same_cost(solve_redispatch_reference(case, wind_mw))
    if result.schedule is None:
        assert result.status == "infeasible"
        assert result.explanation
    else:
        assert ccts.check(result) == ()


class CurtailAtMost(ccts.ChanceConstraintPolicy):
    def __init__(self, mwh):
        super().__init__(utilization=1, risk=0)
        self.mwh = mwh

    def groups(self, case):
        yield [ccts.Row.total(case)]

    def required(self, weights, wind_mw):
        return super().required(weights, wind_mw) - self.mwh


def test_a_plain_subclass_limits_the_wind_used():
    """A wind of 60 MW needs five peakers, and they curtail 20 MW of a wind of 150 MW."""
    case = attrs.evolve(known_redispatch.case(None, None), uncertainty=None)
    settings = given(np.array([[[150, 100]], [[60, 100]]]), gap=0)
    enough, short = (
        ccts.solve(attrs.evolve(case, policy=CurtailAtMost(mwh)), settings) for mwh in (20, 19)
    )
    assert known_redispatch.peakers_of(enough)[0] == 5
    assert short.status == "infeasible"
    assert "policy" in short.explanation[0]


def test_extra_rows_hold_in_every_scenario():
    def derate(view):
        for output in view.output_mw["Base"]:
            view.model.add_constr(output <= 98)

    case = attrs.evolve(known_redispatch.case(None, 0), uncertainty=None)
    wind_mw = np.array([[[100, 100]], [[81, 88]]])
    plain, derated = (
        ccts.solve(case, given(wind_mw, gap=0, extra_rows=rows)) for rows in (None, derate)
    )
    assert (known_redispatch.peakers_of(derated) == known_redispatch.peakers_of(plain) + 1).all()


def test_the_true_risks_are_measured_on_fresh_draws():
    result = ccts.solve(known_redispatch.case(0.2, 0.2), ccts.Settings(method="saa", scenarios=5))
    truths = known_redispatch.true_risks(known_redispatch.peakers_of(result))
    for risk, truth in zip((result.risk, result.imbalance_risk), truths, strict=True):
        assert risk.estimate == pytest.approx(truth, abs=4 * np.sqrt(truth / risk.draws))
        assert risk.certified == (risk.upper_limit <= 0.2)


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_the_exported_model_has_the_same_optimum(tmp_path, suffix):
    case, wind_mw = random_redispatch_case(0)
    ccts.export_model(case, path := tmp_path / f"model{suffix}", given(wind_mw))
    model = mip.Model(solver_name="cbc")
    model.verbose, model.max_mip_gap = 0, 0
    model.read(str(path))
    model.optimize()
    assert model.objective_value == same_cost(solve_redispatch_reference(case, wind_mw))
