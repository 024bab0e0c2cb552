"""A forked worker, from a process that has one thread."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")

START = """
import os, signal, sys, time
from ccts.execution.worker import Worker, WorkerDiedError
def outcome(function, prepare=int, seconds=60):
    worker = Worker.forked(prepare)
    try:
        return worker.call(function, print, time.time() + seconds)
    except (WorkerDiedError, TimeoutError) as error:
        return repr(error)
    finally:
        worker.kill()
"""


def printed(script):
    command = [sys.executable, "-c", START + script]
    return subprocess.run(command, capture_output=True, text=True, timeout=60, check=True).stdout


def test_nothing_is_printed_twice_or_into_the_messages():
    script = 'print("before"); print(outcome(lambda _: print("noise", flush=True) or 42))'
    assert printed(script) == "before\n42\n"


def test_ctrl_c_at_the_terminal_does_not_reach_it():
    assert printed("print(outcome(lambda _: os.getsid(0) == os.getpid()))") == "True\n"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("lambda _: os.kill(os.getpid(), signal.SIGKILL)", "ended with code -9"),
        ("lambda _: sys.exit(0)", "ended with code 1"),
        ("print, prepare=lambda: 1 / 0", "ended with code 1"),
        ("lambda _: os.kill(os.getpid(), signal.SIGSTOP), seconds=0.2", "TimeoutError"),
    ],
)
def test_whatever_befalls_it_only_the_parent_goes_on(arguments, words):
    first, *rest = printed(f"print(outcome({arguments})); print('went on')").splitlines()
    assert words in first
    assert rest == ["went on"]
