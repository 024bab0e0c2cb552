"""Standard output and error that are closed or full cost no file and hide no failure."""

import os
import subprocess
from pathlib import Path

import pytest

import ccts
from tests import closed_form
from tests.commands import COMMAND, run

pytestmark = pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
LOST = "error: standard output cannot be written: No space left on device\n"


@pytest.fixture(autouse=True)
def _cases(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    ccts.save(closed_form.case("joint"), "case.json")
    unit = ccts.ThermalUnit(name="coal", bus="A", min_mw=0, max_mw=100)
    grid = ccts.Grid(buses=[ccts.Bus(name="A", load_mw=[130])], thermal_units=[unit])
    ccts.save(ccts.Case(periods=1, grid=grid), "infeasible.json")


def shell(arguments, redirections, before=""):
    """Standard output starts as a pipe whose reader has gone."""
    reader, writer = os.pipe()
    os.close(reader)
    script = f'{before} exec "$@" {arguments} {redirections}'
    with os.fdopen(writer, "wb") as pipe:
        ran = subprocess.run(
            ["sh", "-c", script, "sh", *COMMAND], stdout=pipe, stderr=subprocess.PIPE, timeout=120
        )
    assert b"Traceback" not in ran.stderr
    assert b"Exception ignored" not in ran.stderr
    return ran.returncode, ran.stderr.decode()


@pytest.mark.parametrize("redirections", ["2>&1", "<&- >&- 2>&-", ">/dev/null 2>/dev/full"])
def test_a_solve_keeps_its_file(redirections):
    assert shell("solve case.json --method saa --output r.json", redirections)[0] == 0
    assert ccts.load_result("r.json").status == "optimal"


@pytest.mark.parametrize(("option", "redirections"), [("", "2>&1"), ("--json", ">/dev/full")])
def test_an_infeasible_case_keeps_its_exit_code(option, redirections):
    assert shell(f"solve infeasible.json {option}", redirections)[0] == 3


@pytest.mark.parametrize(("redirections", "code"), [("2>&1", 0), (">/dev/full", 2)])
def test_a_sweep_keeps_every_file(redirections, code):
    pytest.importorskip("matplotlib")
    command = "sweep case.json --method saa --risk 0.1 --output s.json --csv s.csv --plot s.svg"
    assert shell(command, redirections)[0] == code
    assert ccts.load_result("s.json").points[0].status == "optimal"
    assert "optimal" in Path("s.csv").read_text()
    assert "</svg>" in Path("s.svg").read_text()


def test_a_file_that_fails_costs_neither_the_others_nor_the_answer():
    ran = run("sweep", "case.json", "--method", "saa", "--output", "/dev/full", "--csv", "s.csv")
    assert ran.code == 2
    assert "/dev/full: cannot be written" in ran.err
    assert "optimal" in Path("s.csv").read_text()
    assert ran.out


@pytest.mark.parametrize(
    "command", ["--version", "example", "example six-bus", "check case.json --json"]
)
def test_an_answer_lost_to_a_full_device_is_an_error(command):
    assert shell(command, ">/dev/full") == (2, LOST)


def test_a_report_goes_the_same_way():
    ccts.save(ccts.solve(ccts.load_case("infeasible.json")), "r.json")
    assert shell("report r.json", ">/dev/full") == (2, LOST)
    assert shell("report r.json", "") == (0, "")


def test_an_answer_cut_short_is_an_error_even_unbuffered():
    code, said = shell("example six-bus", ">part", "ulimit -f 1; export PYTHONUNBUFFERED=1;")
    assert (code, said) == (2, "error: standard output cannot be written: File too large\n")


@pytest.mark.parametrize("command", ["check absent.json", "no-such-command"])
def test_bad_input_keeps_its_exit_code(command):
    assert shell(command, "2>&1")[0] == 2
