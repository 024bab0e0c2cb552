"""The reference model and the enumeration, against known optima and against each other."""

import csv

import attrs
import pytest

from ccts.io.documents import load_case
from ccts.io.scenarios import load_scenarios
from tests.paths import DATA
from tests.reference.enumeration import enumerate_optimum
from tests.reference.model import solve_reference
from tests.reference.random_cases import POLICIES, random_case

with (DATA / "edge" / "expected.csv").open(encoding="utf-8") as file:
    EDGE = {r["case"]: r["objective"] for r in csv.DictReader(file) if r["exit_code"] != "2"}


def under(case, policy, risk):
    policy = POLICIES[policy](utilization=case.policy.utilization, risk=risk)
    return attrs.evolve(case, policy=policy)


@pytest.mark.parametrize("solver", ["cbc", "highs"])
@pytest.mark.parametrize("name", EDGE)
def test_edge_cases(name, solver):
    case = load_case(DATA / "edge" / name)
    answer = solve_reference(case, case.forecast_mw[None], solver=solver)
    if EDGE[name]:
        assert answer == ("optimal", *[pytest.approx(float(EDGE[name]))] * 2)
    else:
        assert answer == ("infeasible", None, None)


@pytest.mark.parametrize(
    ("policy", "risk", "formulation", "optimum"),
    [
        ("horizon", 0.2, "strong", 241580.425),
        ("hourly", 0.2, "strong", 298656.285),
        ("joint", 0, "big-m", 765897.83),
        ("joint", 0.2, "strong", 511729.605),
        pytest.param("horizon", 0, "strong", 343587.835, marks=pytest.mark.slow),
        pytest.param("hourly", 0, "strong", 765897.83, marks=pytest.mark.slow),
        pytest.param("joint", 0.2, "big-m", 511729.605, marks=pytest.mark.slow),
        pytest.param("joint", 0.58, "strong", 309247.895, marks=pytest.mark.slow),
        pytest.param("joint", 1, "strong", 94209.065, marks=pytest.mark.slow),
    ],
)
def test_six_bus(six_bus, policy, risk, formulation, optimum):
    wind_mw = load_scenarios(DATA / "six-bus.scenarios.csv", six_bus).wind_mw
    answer = solve_reference(under(six_bus, policy, risk), wind_mw, formulation=formulation)
    assert answer.objective == pytest.approx(optimum, abs=0.1)


@pytest.mark.slow
def test_ieee118(external_data):
    case = load_case(external_data / "cases" / "ieee118-33.json")
    wind_mw = load_scenarios(external_data / "cases" / "ieee118-33.scenarios.csv", case).wind_mw
    answer = solve_reference(under(case, "joint", 0.2), wind_mw, gap=0.001)
    assert answer.status == "optimal"
    assert answer.bound <= 737651.64
    assert 737643.74 <= answer.objective <= 737651.64 / 0.999


@pytest.mark.parametrize("seed", range(16))
def test_the_model_matches_enumeration(seed):
    case, wind_mw = random_case(seed, tiny=True)
    optimum = enumerate_optimum(case, wind_mw)
    for formulation, solver in (("strong", "cbc"), ("big-m", "highs")):
        answer = solve_reference(case, wind_mw, formulation=formulation, solver=solver)
        assert answer.objective == pytest.approx(optimum, abs=1e-3)
