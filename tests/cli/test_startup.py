"""What `ccts solve` imports, and how often."""

import collections
import os
import sys

import pytest

from tests.commands import finish, run, start
from tests.paths import CASES

SOLVE = ("solve", CASES / "two-bus.json", "--method", "saa", "--scenarios", 10)
UNUSED = (
    "ccts.importers",
    "ccts.io.tables",
    "ccts.methods.redispatch.certified",
    "ccts.reports.page",
    "ccts.reports.plots",
    "ccts.studies",
    "ccts.validation",
    "highspy",
    "matplotlib",
    "mip.cbc",
    "mip.gurobi",
    "pandas",
    "scipy.optimize",
    "scipy.stats",
)

linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")


def solved(**variables):
    """The command's report, and how many of its processes imported each module."""
    inherited = {key: value for key, value in os.environ.items() if "NUM_THREADS" not in key}
    ran = finish(start(*SOLVE, env=inherited | {"PYTHONVERBOSE": "1"} | variables))
    assert ran.code == 0
    lines = (line for line in ran.err.splitlines() if line.startswith("import '"))
    return ran.out, collections.Counter(line.split("'")[1] for line in lines)


@pytest.fixture(scope="module")
def plain():
    return solved()


def test_a_plain_solve_imports_nothing_that_it_does_not_use(plain):
    imported = plain[1]
    assert {"ccts.model.builder", "ccts.reports.console"} <= imported.keys()
    assert not imported.keys() & set(UNUSED)


@linux
def test_the_solvers_process_imports_nothing_again(plain):
    assert [plain[1][name] for name in ("numpy", "scipy", "mip", "ccts")] == [1] * 4


@linux
def test_scipy_does_not_load_the_rest_of_numpy(plain):
    assert not plain[1].keys() & {"numpy.f2py.rules", "numpy.testing.overrides"}


def test_a_fork_and_a_new_process_give_one_report(plain):
    def after_the_time(report):
        return report.split(" s:", 1)[1]

    assert after_the_time(plain[0]) == after_the_time(run(*SOLVE).out)


def test_a_process_with_another_thread_is_not_forked(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "import threading\nthreading.Thread(target=threading.Event().wait, daemon=True).start()"
    )
    path = os.pathsep.join(filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")]))
    assert solved(PYTHONPATH=path)[1]["numpy"] == 2
