import subprocess

import mip
import pytest

import ccts
from tests.commands import COMMAND, SIX_BUS
from tests.paths import DATA


@pytest.fixture(scope="module")
def problem(six_bus):
    wind_mw = ccts.load_scenarios(DATA / "six-bus.scenarios.csv", six_bus).wind_mw[:10]
    settings = ccts.Settings(sampler=ccts.GivenScenarios(wind_mw=wind_mw), gap=1e-8)
    return six_bus, settings, ccts.solve(six_bus, settings).objective


@pytest.mark.parametrize("solver", ["cbc", "highs"])
@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_a_solver_reads_the_file_with_its_integers(problem, tmp_path, suffix, solver):
    case, settings, optimum = problem
    ccts.export_model(case, path := tmp_path / f"model.{suffix}", settings)
    model = mip.Model(solver_name=solver)
    model.verbose, model.max_mip_gap = 0, 1e-8
    model.read(str(path))
    assert model.optimize() == mip.OptimizationStatus.OPTIMAL
    assert model.objective_value == pytest.approx(optimum, rel=1e-7)


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_a_write_that_is_cut_short_fails_and_keeps_the_old_file(tmp_path, suffix):
    resource = pytest.importorskip("resource")
    (path := tmp_path / f"model.{suffix}").write_text("old")
    ran = subprocess.run(
        [*COMMAND, "export", SIX_BUS, "--scenarios", "10", "--output", path],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (40_960, 40_960)),
        capture_output=True,
        text=True,
        check=False,
    )
    assert (ran.returncode, path.read_text()) == (2, "old")
    assert f"{path}: cannot be written" in ran.stderr
    assert "File too large" in ran.stderr
