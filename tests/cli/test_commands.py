import csv
import json
import subprocess
import sys

import attrs
import pytest

import ccts
from tests import closed_form
from tests.commands import SIX_BUS, finish, run, start
from tests.paths import DATA

SCENARIOS = DATA / "six-bus.scenarios.csv"


def test_help_imports_neither_scipy_nor_a_solver():
    command = [sys.executable, "-X", "importtime", "-m", "ccts", "--help"]
    ran = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip().split(".")[0] for line in ran.stderr.splitlines()}
    assert "ccts" in imported
    assert not imported & {"scipy", "mip", "numpy", "highsbox", "cbcbox"}


@pytest.mark.parametrize("solver", ["cbc", "highs"])
def test_json_is_all_that_is_printed(solver):
    options = ("--scenario-file", SCENARIOS, "--policy", "hourly", "--risk", 0, "--solver", solver)
    ran = finish(start("solve", SIX_BUS, *options, "--json"))
    assert (ran.code, ran.json["settings"]["method"]) == (0, "saa")
    assert ran.json["objective"] == pytest.approx(765_897.83, rel=0.001)
    assert ran.json["case"]["policy"] == {"type": "hourly", "utilization": 0.85, "risk": 0}
    assert {line.split()[0] for line in ran.err.splitlines()} <= {
        "Building",
        "Solving",
        "Rounding",
        "Branching",
    }


def test_example_solve_check(tmp_path):
    case, output = tmp_path / "case.json", tmp_path / "result.json"
    assert [line for line in run("example").out.splitlines() if line[0] != " "] == [
        "two-bus",
        "six-bus",
        "ieee118",
    ]
    assert run("example", "six-bus", "--output", case).code == 0
    assert run("check", case).code == 0
    solved = run("solve", case, "--output", output)
    assert solved.code == 0
    assert "The wind promise is certified" in solved.out
    assert run("check", output).code == 0

    data = json.loads(output.read_text())
    data["schedule"]["thermal_units"]["G2"]["output_mw"][3] += 5
    output.write_text(json.dumps(data))
    checked = run("check", output)
    assert checked.code == 4
    assert "period 4" in checked.out
    assert run("check", output, "--json").json["valid"] is False


def test_a_result_repeats_from_its_own_file(tmp_path):
    result = ccts.solve(closed_form.case("joint"), ccts.Settings(seed=5))
    ccts.save(result, tmp_path / "result.json.gz")
    stored = ccts.load_result(tmp_path / "result.json.gz")
    assert ccts.solve(stored.case, stored.settings) == stored == result


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--risk", 1.5], "risk: must be at most 1"),
        (["--risk", "nan"], "risk: must be a finite number"),
        (["--gap", -1], "gap: must be at least 0"),
        (["--scenarios", 0], "scenarios: must be at least 1"),
        (["--policy", "jiont"], "did you mean 'joint'?"),
        (["--sampler", "sobel"], "did you mean 'sobol'?"),
        (["--scenario-file", SCENARIOS, "--scenarios", 7], "but 50 are given"),
        (["--scenario-file", "nowhere.csv"], "nowhere.csv: cannot be read"),
    ],
)
def test_bad_options(options, words):
    ran = run("solve", SIX_BUS, *options)
    assert (ran.code, ran.out) == (2, "")
    assert words in ran.err


def test_wind_needs_a_distribution_or_scenarios(six_bus, tmp_path):
    ccts.save(attrs.evolve(six_bus, uncertainty=None), tmp_path / "case.json")
    assert "uncertainty: is needed" in run("solve", tmp_path / "case.json").err
    given = run(
        "solve", tmp_path / "case.json", "--scenario-file", SCENARIOS, "--risk", 0, "--json"
    )
    assert (given.code, given.json["risk"]) == (0, None)


def test_export(tmp_path):
    assert run("export", SIX_BUS, "--scenarios", 5, "--output", tmp_path / "m.lp").code == 0
    assert "committed_1_24" in (tmp_path / "m.lp").read_text()
    assert "must end in .lp or .mps" in run("export", SIX_BUS, "--output", tmp_path / "m.txt").err


def test_sweep(tmp_path):
    case = closed_form.case("joint")
    grid = attrs.evolve(case.grid, buses=[ccts.Bus(name="A", load_mw=110)])
    ccts.save(attrs.evolve(case, grid=grid), tmp_path / "case.json")
    files = {
        key: tmp_path / name
        for key, name in (("--output", "s.json"), ("--csv", "s.csv"), ("--plot", "s.svg"))
    }
    options = ("--risk", "0.02,0.2,0.4", "--policy", "hourly,joint", "--method", "saa")
    ran = run(
        "sweep",
        tmp_path / "case.json",
        *options,
        *(word for pair in files.items() for word in pair),
    )
    assert ran.code == 0
    points = ccts.load_result(files["--output"]).points
    assert [p.status for p in points] == ["infeasible", "optimal", "optimal"] * 2
    assert points[2].objective < points[1].objective < points[4].objective
    alone = ccts.solve(attrs.evolve(case, grid=grid), ccts.Settings(method="saa"))
    assert (points[4].objective, points[4].risk) == (alone.objective, alone.risk)
    assert len(list(csv.DictReader(files["--csv"].read_text("utf-8-sig").splitlines()))) == 6
    assert "<svg" in files["--plot"].read_text()


def test_a_sweep_resumes(here, tmp_path):
    case, told = closed_form.case("joint"), []
    execution = attrs.evolve(here, resume=tmp_path / "run", progress=told.append)
    first, again = (ccts.sweep(case, None, execution, utilization=[0.8, 0.9]) for _ in range(2))
    assert first == again
    assert told[-1] == ccts.Progress("Points (resumed with 2 done)", 2, 2)
    assert all(point.risk.certified for point in first.points)
