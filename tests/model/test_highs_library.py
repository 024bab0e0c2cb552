"""HiGHS beside highspy, of which the `lowest` and `highspy` tox environments each have one."""

import ctypes
import importlib.machinery
import importlib.metadata
import importlib.util
import json
import os
import subprocess
import sys

import pytest

SOLVE = """
import ccts, json, os, sys
{before}
result = ccts.solve(ccts.load_example("six-bus"), ccts.Settings(method="saa", scenarios=10))
{after}
print(json.dumps([result.objective, result.notes, result.versions["highs"]]))
"""
OWN_MODELS = """
import highspy, mip
own = highspy.Highs()
own.silent()
own.minimize(own.addVariable(lb=2))
assert own.getObjectiveValue() == 2
own = mip.Model(solver_name="highs")
own.verbose = 0
own.add_var(lb=3, obj=1)
own.optimize()
assert own.objective_value == 3
assert "PMIP_HIGHS_LIBRARY" not in os.environ
"""
OPTIMUM = pytest.approx(420_409.38, rel=1e-4)
needs_highspy = pytest.mark.skipif(
    importlib.util.find_spec("highspy") is None, reason="highspy is not installed"
)


def run(before="", after="", **environment):
    command = [sys.executable, "-c", SOLVE.format(before=before, after=after)]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)


def solve(*arguments, **environment):
    ran = run(*arguments, **environment)
    assert ran.returncode == 0, ran.stderr
    objective, notes, version = json.loads(ran.stdout.splitlines()[-1])
    assert not [note for note in notes if "retried" in note]
    return objective, version


def highsbox_version():
    return ".".join(importlib.metadata.version("highsbox").split(".")[:3])


def test_results_record_the_version_of_highs_and_highspy_is_left_alone():
    assert solve(after="assert 'highspy' not in sys.modules") == (OPTIMUM, highsbox_version())


@needs_highspy
@pytest.mark.parametrize("when", ["before", "after"])
def test_highsbox_solves_whatever_else_uses_highs(when):
    assert solve(**{when: OWN_MODELS}) == (OPTIMUM, highsbox_version())


@needs_highspy
@pytest.mark.parametrize("how", ["named", "the only one"])
def test_an_older_library_solves_and_is_recorded(how):
    # Not imported: highspy 1.9 cannot share a process with SciPy 1.15.0's own HiGHS.
    folders = importlib.util.find_spec("highspy").submodule_search_locations
    path = importlib.machinery.PathFinder.find_spec("_core", folders).origin
    if not hasattr(ctypes.CDLL(path), "Highs_create"):
        pytest.skip("this highspy hides its C interface")
    if how == "named":
        found = solve(PMIP_HIGHS_LIBRARY=path)
    else:
        found = solve("sys.modules['highsbox'] = None")
    assert found == (OPTIMUM, importlib.metadata.version("highspy"))


def test_highs_solves_where_cbcbox_is_missing():
    assert solve("sys.modules['cbcbox'] = None")[0] == OPTIMUM


def test_a_named_library_that_does_not_load_is_not_replaced_in_silence(tmp_path):
    error = run(PMIP_HIGHS_LIBRARY=str(tmp_path / "absent.so")).stderr.splitlines()[-1]
    assert "InputError: the solver highs is not available" in error
    assert "PMIP_HIGHS_LIBRARY" in error
