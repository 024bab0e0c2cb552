"""The child's standard streams."""

import os
import subprocess
import sys

import pytest

from ccts.execution.worker import Worker


def test_nothing_waits_on_the_childs_standard_input():
    """On Windows that would hang the import of NumPy. Elsewhere only the cause can be seen."""
    worker = Worker()
    try:
        assert worker.call(lambda _: os.path.samestat(os.fstat(0), os.stat(os.devnull)), print)  # noqa: PTH116
        assert worker.call(lambda _: sys.stdin.read(), print) == ""
    finally:
        worker.kill()


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
@pytest.mark.parametrize("redirection", ["2>&-", "2>/dev/full"])
def test_a_plug_in_may_print_whatever_standard_error_is(redirection):
    script = """
from ccts.execution.worker import Worker
print(Worker().call(lambda _: print("noise", flush=True) or 42, print))
"""
    command = ["sh", "-c", f'exec "$@" {redirection}', "sh", sys.executable, "-c", script]
    assert subprocess.run(command, capture_output=True, timeout=60).stdout == b"42\n"
