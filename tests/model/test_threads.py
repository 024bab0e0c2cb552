"""Solving in the user's own process, beside other threads."""

import concurrent.futures
import subprocess
import sys
import threading

import mip
import pytest

import ccts
from tests import closed_form

CHATTER = """
import sys, threading, time, ccts
done, count = threading.Event(), 0
def chatter():
    global count
    while not done.wait(0.001):
        print(count, flush=True)
        count += 1
thread = threading.Thread(target=chatter, daemon=True)
thread.start()
settings = ccts.Settings(solver=sys.argv[1], method="saa", scenarios=10)
ccts.solve(ccts.load_example("six-bus"), settings)
done.set()
thread.join()
print(count)
"""


@pytest.mark.parametrize("solver", ["highs", "cbc"])
def test_other_threads_keep_their_output_and_the_solver_adds_none(solver):
    ran = subprocess.run([sys.executable, "-c", CHATTER, solver], capture_output=True, check=True)
    lines = ran.stdout.decode().splitlines()
    assert lines == [str(i) for i in range(int(lines[-1]) + 1)]


def test_two_threads_are_inside_highs_at_once_and_get_the_same_answer(monkeypatch):
    case, settings = closed_form.case("joint"), ccts.Settings(method="saa")
    alone = ccts.solve(case, settings)
    both, optimize = threading.Barrier(2, timeout=20), mip.Model.optimize

    def in_step(*arguments, **options):
        both.wait()
        return optimize(*arguments, **options)

    monkeypatch.setattr(mip.Model, "optimize", in_step)
    with concurrent.futures.ThreadPoolExecutor(2) as pool:
        assert list(pool.map(ccts.solve, [case] * 2, [settings] * 2)) == [alone] * 2
