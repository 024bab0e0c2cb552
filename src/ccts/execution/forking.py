"""A child that is a copy of this process, and so has nothing to import."""

import contextlib
import os
import signal
import sys
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import NoReturn


def may_fork() -> bool:
    """Only on Linux, with one thread: a lock that any other held would stay held in the copy.

    The kernel is asked, since Python does not know of the threads that libraries start.
    """
    with contextlib.suppress(OSError):
        return sys.platform == "linux" and len(list(Path("/proc/self/task").iterdir())) == 1
    return False


class Fork:
    """Runs `main` in a session of its own, with pipes for standard input and output.

    It has as much of `subprocess.Popen` as a worker needs.
    """

    def __init__(self, main: Callable[[], object]) -> None:
        (its_input, to_it), (from_it, its_output) = os.pipe(), os.pipe()
        sys.stdout.flush()  # Or both processes would print what is buffered.
        sys.stderr.flush()
        # Ctrl-C waits, or the copy could unwind through its parent's code.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            self._pid = os.fork()
            if not self._pid:
                _run_child(main, mask, (its_input, its_output), (to_it, from_it))
        finally:
            os.close(its_input)
            os.close(its_output)
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        self.stdin, self.stdout = os.fdopen(to_it, "wb"), os.fdopen(from_it, "rb")
        self._code: int | None = None

    def kill(self) -> None:
        if self._code is None:  # Once it has been waited for, its number may be another's.
            with contextlib.suppress(ProcessLookupError):
                os.kill(self._pid, signal.SIGKILL)

    def wait(self) -> int:
        if self._code is None:
            try:
                self._code = os.waitstatus_to_exitcode(os.waitpid(self._pid, 0)[1])
            except ChildProcessError:  # Whoever started this process had it ignore SIGCHLD.
                self._code = 0
        return self._code


def _run_child(
    main: Callable[[], object],
    mask: set[int | signal.Signals],
    own: tuple[int, int],
    parents: tuple[int, int],
) -> NoReturn:
    try:
        os.setsid()
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        os.dup2(own[0], 0)
        os.dup2(own[1], 1)
        for descriptor in (*own, *parents):
            os.close(descriptor)
        main()
    except Exception:
        traceback.print_exc()
    finally:
        os._exit(1)
