"""Optima that an independent model found."""

import csv

import pytest

import ccts
from ccts.methods.overrides import with_policy
from tests.commands import run
from tests.paths import CASES, DATA

SOLVERS = ["highs", "cbc"]


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def assert_within_the_gap(case_file, scenario_file, row, solver):
    case = with_policy(ccts.load_case(case_file), row["policy"], float(row["risk"]))
    result = ccts.solve(
        case, ccts.Settings(sampler=ccts.load_scenarios(scenario_file, case), solver=solver)
    )
    least, most = float(row["optimum_at_least"]), float(row["optimum_at_most"])
    assert (result.status, result.notes) == ("optimal", ())
    assert least - 0.01 <= result.objective <= most / (1 - 0.001)
    assert result.objective * (1 - 0.001) <= result.bound <= most + 0.01
    assert ccts.check(result) == ()


@pytest.mark.parametrize(
    ("row", "solver"),
    [
        pytest.param(
            row,
            solver,
            id=f"{row['policy']}-{row['risk']}-{solver}",
            marks=[pytest.mark.slow] * ((row["risk"], solver) == ("0.58", "cbc")),
        )
        for row in rows_of(DATA / "six-bus.expected.csv")
        for solver in SOLVERS
    ],
)
def test_six_bus(row, solver):
    assert_within_the_gap(CASES / row["case"], DATA / row["scenario_file"], row, solver)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("system", ["ieee118-33", pytest.param("rts-gmlc", marks=pytest.mark.slow)])
def test_larger_systems(external_data, system, solver):
    folder = external_data / "cases"
    rows = [row for row in rows_of(folder / "expected.csv") if row["case"].startswith(system)]
    assert rows
    for row in rows:
        assert_within_the_gap(folder / row["case"], folder / row["scenario_file"], row, solver)


EDGES = rows_of(DATA / "edge" / "expected.csv")


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("method", ["certified", "saa"])
@pytest.mark.parametrize("row", [r for r in EDGES if r["objective"]], ids=lambda r: r["case"])
def test_edge_cases_that_solve(row, method, solver):
    case = ccts.load_case(DATA / "edge" / row["case"])
    result = ccts.solve(case, ccts.Settings(method=method, solver=solver))
    assert (result.status, result.notes) == ("optimal", ())
    assert result.objective == pytest.approx(float(row["objective"]), abs=1e-6)


@pytest.mark.parametrize("row", [r for r in EDGES if not r["objective"]], ids=lambda r: r["case"])
def test_edge_cases_that_do_not(row):
    ran = run("solve", DATA / "edge" / row["case"])
    assert ran.code == int(row["exit_code"])
    for word in row["message_names"].split():
        assert word in ran.out + ran.err
