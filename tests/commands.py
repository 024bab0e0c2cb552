"""Running the command, here or as a process of its own."""

import contextlib
import io
import json
import os
import signal
import subprocess
import sys
import time
from typing import NamedTuple

import psutil

from ccts.cli import main
from tests.paths import CASES

SIX_BUS = CASES / "six-bus.json"
COMMAND = (sys.executable, "-m", "ccts")


class Ran(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def run(*arguments):
    out, err = io.TextIOWrapper(io.BytesIO(), "utf-8"), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        code = main([str(argument) for argument in arguments])
    out.seek(0)
    return Ran(code, out.read(), err.getvalue())


def start(*arguments, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
    if os.name != "nt":  # A shell makes its background jobs, and so their children, ignore Ctrl-C.
        options.setdefault("preexec_fn", lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    return psutil.Popen([*COMMAND, *map(str, arguments)], **pipes, **options)


def finish(process):
    out, err = process.communicate(timeout=120)
    return Ran(process.returncode, out, err)


def wait_for(condition):
    """The condition's first true value. The limit only keeps a broken test from hanging."""
    for _ in range(6000):
        if found := condition():
            return found
        time.sleep(0.02)
    raise AssertionError("it never happened")


def read_until(process, words):
    """Follow the progress lines until one holds `words`."""
    assert any(words in line for line in process.stderr), f"it never said {words!r}"


def gone(processes):
    def ended(process):
        with contextlib.suppress(psutil.NoSuchProcess):
            return process.status() == psutil.STATUS_ZOMBIE
        return True

    return all(map(ended, processes))
