"""Each fault is caused for real, and stays contained."""

import contextlib
import os
import signal
import subprocess
import sys

import attrs
import mip
import psutil
import pytest

import ccts
from ccts.model.program import Program
from ccts.solving.search import Search
from tests import closed_form
from tests.commands import SIX_BUS, finish, gone, read_until, run, start, wait_for
from tests.paths import DATA

HARD = ("solve", SIX_BUS, "--method", "saa", "--risk", 0.7, "--scenarios", 200)
posix = pytest.mark.skipif(os.name == "nt", reason="uses POSIX signals or limits")


@posix
def test_a_killed_solver_is_retried_and_reported():
    process = start("solve", SIX_BUS, "--json")
    (solver,) = wait_for(process.children)
    solver.kill()
    ran = finish(process)
    assert (ran.code, ran.json["risk"]["certified"]) == (0, True)
    assert "retried on highs without presolve" in ran.json["notes"][0]


def test_a_solver_that_always_crashes_gives_way_to_the_other():
    def crash_on_highs(view):
        if view.model.solver_name == "highs":
            os._exit(139)

    result = ccts.solve(
        closed_form.case("joint"), ccts.Settings(extra_rows=crash_on_highs), isolate=True
    )
    assert result.status == "optimal"
    assert "retried on cbc" in result.notes[1]


@pytest.mark.parametrize("lie", ["values", "objective", "infeasible"])
def test_a_wrong_answer_is_retried_and_never_shown(monkeypatch, lie):
    honest = Program.relax

    def lying(program, seconds):
        answer = honest(program, seconds)
        if program._careful or not answer.objective:  # The diagnosis, at no cost, is left alone.
            return answer
        if lie == "infeasible":
            return type(answer)("infeasible")
        return attrs.evolve(answer, **{lie: getattr(answer, lie) * 0.9})

    monkeypatch.setattr(Program, "relax", lying)
    result = ccts.solve(ccts.load_case(DATA / "edge" / "parallel-lines.json"))
    assert (result.status, result.objective) == ("optimal", pytest.approx(6900))
    assert "retried on highs without presolve" in result.notes[0]


def test_a_solver_that_gives_up_is_not_taken_for_a_time_limit(monkeypatch):
    monkeypatch.setattr(Program, "_run_linear", lambda *_: mip.OptimizationStatus.NO_SOLUTION_FOUND)
    result = ccts.solve(closed_form.case("hourly"), ccts.Settings(solver="cbc"))
    assert result.status == "optimal"
    assert "(the solver gave up) and was retried on highs" in result.notes[1]


def test_when_every_solver_fails_there_is_no_schedule():
    with pytest.raises(ccts.SolverError, match="with none left to try"):
        ccts.solve(
            closed_form.case("joint"), ccts.Settings(extra_rows=lambda _: os._exit(1)), isolate=True
        )


def test_the_time_limit_gives_the_best_checked_schedule():
    ran = run(*HARD, "--time-limit", 8, "--json")
    assert (ran.code, ran.json["status"], ran.json["settings"]["time_limit"]) == (0, "feasible", 8)
    assert ran.json["bound"] is None or ran.json["bound"] < 0.999 * ran.json["objective"]


@posix
def test_a_solver_that_ignores_the_time_limit_is_stopped(six_bus):
    """Its process freezes for good after rounding, so the solve can only end by cutting it off."""

    def freeze_when_branching(_):
        Search.branch = lambda _: os.kill(os.getpid(), signal.SIGSTOP)

    before = psutil.Process().children()
    result = ccts.solve(
        six_bus,
        ccts.Settings(
            method="saa", scenarios=5, gap=0, time_limit=8, extra_rows=freeze_when_branching
        ),
    )
    assert result.status == "feasible"
    assert result.bound < result.objective
    assert result.notes[0] == "The solver overran the time limit and was stopped."
    assert ccts.check(result) == ()
    assert set(psutil.Process().children()) <= set(before)


@pytest.mark.parametrize("command", ["solve", "validate"])
def test_no_time_at_all(command):
    ran = run(command, SIX_BUS, "--time-limit", 0.001, "--json")
    assert (ran.code, ran.json["status"], ran.json["schedule"]) == (4, "no-solution", None)


@posix
@pytest.mark.parametrize(("number", "code"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_a_signal_leaves_no_process_and_no_file(tmp_path, number, code):
    process = start(*HARD, "--output", tmp_path / "out.json")
    read_until(process, "Building the model")
    solvers = process.children(recursive=True)
    process.send_signal(getattr(signal, number))
    ran = finish(process)
    assert ran.code == code
    assert "Traceback" not in ran.err
    assert solvers
    assert wait_for(lambda: gone(solvers))
    assert not list(tmp_path.iterdir())


@posix
@pytest.mark.parametrize("solver", ["highs", pytest.param("cbc", marks=pytest.mark.slow)])
def test_ctrl_c_keeps_the_best_checked_schedule(tmp_path, solver):
    sizes = {"highs": (), "cbc": ("--scenarios", 40, "--gap", 0)}[solver]
    process = start(*HARD, *sizes, "--solver", solver, "--output", tmp_path / "out.json")
    read_until(process, "Branching: best $" if solver == "highs" else "Branching")
    process.send_signal(signal.SIGINT)
    assert finish(process).code == 130
    result = ccts.load_result(tmp_path / "out.json")
    assert result.status == "feasible"
    assert result.bound < result.objective
    assert result.notes[0].startswith("The solve was interrupted")
    assert ccts.check(result) == ()


@pytest.mark.parametrize("command", ["solve", "validate", "sweep"])
@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("missing/out.json", "folder does not exist"),
        (".", "is a folder"),
        ("case.json/out", "cannot be written"),
        ("case.json", "never overwrites"),
    ],
)
def test_a_bad_destination_is_refused_before_solving(tmp_path, command, name, words):
    (tmp_path / "case.json").write_bytes(SIX_BUS.read_bytes())
    ran = run(command, tmp_path / "case.json", "--output", tmp_path / name)
    assert ran.code == 2
    assert ran.err.startswith("error: ")
    assert words in ran.err
    assert (tmp_path / "case.json").read_bytes() == SIX_BUS.read_bytes()


@posix
def test_a_write_that_fails_halfway_leaves_the_old_file(tmp_path):
    import resource

    (tmp_path / "out.json").write_text("old")
    process = start(
        "solve",
        DATA / "edge" / "two-islands.json",
        "--output",
        tmp_path / "out.json",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500)),
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
    )
    ran = finish(process)
    assert ran.code == 2
    assert "cannot be written" in ran.err
    assert "3,200" in ran.out
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("out.json", "old")]


def test_a_missing_solver_says_what_to_do():
    with contextlib.suppress(ccts.InputError):
        ccts.solve(closed_form.case("joint"), ccts.Settings(solver="gurobi"))
        pytest.skip("Gurobi is licensed here")
    ran = run("solve", SIX_BUS, "--solver", "gurobi")
    assert (ran.code, ran.out) == (2, "")
    assert "full licence" in ran.err


def test_a_missing_extra_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    ran = run("validate", SIX_BUS, "--scheduler", "tcp://127.0.0.1:8786")
    assert ran.code == 2
    assert '[dask]"' in ran.err


@pytest.mark.parametrize("solver", ["highs", "cbc"])
def test_freeing_a_model_during_a_symbol_lookup_does_not_hang(solver):
    script = f"""
from ccts.model.backend import open_model
model = open_model("{solver}")
with type(model.solver).__init__.__globals__["ffi"]._lock:
    model.solver = None
"""
    assert subprocess.run([sys.executable, "-c", script], timeout=60, check=False).returncode == 0
