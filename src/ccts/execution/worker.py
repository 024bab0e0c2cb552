"""A child process that runs functions, and that can be killed whatever they are doing.

It is a fresh interpreter unless a fork is asked for, and it never imports the parent's main script:
functions and classes defined there travel by value. It exits by itself if the parent dies.
"""

import contextlib
import importlib
import math
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from typing import IO, Any, TypeAlias

import cloudpickle

from ccts.errors import CctsError, InputError
from ccts.execution.forking import Fork
from ccts.execution.streams import fill_closed_descriptors, guarded_streams, point_at_null

Send: TypeAlias = Callable[[Any], None]

ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
"""Workers share the cores, and their matrix products are too small to gain from threads."""

_BOOT = "import sys; sys.path[:] = sys.argv[1:]; import ccts.execution.worker as w; w.serve()"
_POLL_SECONDS = 0.1  # On Windows, Ctrl-C does not interrupt a wait.
_STOP = b"stop"

stop_asked = threading.Event()
"""In a worker: set once its parent has called `ask_to_stop`."""


class WorkerDiedError(CctsError):
    """The process ended in the middle of a call."""


class Worker:
    """One process, started at once so that its imports overlap with the parent's work."""

    def __init__(self, process: "subprocess.Popen[bytes] | Fork | None" = None) -> None:
        self._process = process or _spawn()
        self._inbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        threading.Thread(
            target=_read, args=(self._process.stdout, self._inbox.put), daemon=True
        ).start()

    @classmethod
    def forked(cls, prepare: Callable[[], object]) -> "Worker":
        """A copy of this process, which must be one that `may_fork`. It first runs `prepare`."""
        return cls(Fork(lambda: serve(prepare)))

    def call(
        self, function: Callable[[Send], Any], receive: Send, deadline: float = math.inf
    ) -> Any:
        """Run `function(send)`; what it sends goes to `receive`. `TimeoutError` at the deadline."""
        request = packed(function)
        threading.Thread(target=self._post, args=(request,), daemon=True).start()
        return self.wait(receive, deadline)

    def ask_to_stop(self) -> None:
        self._post(_STOP)

    def wait(self, receive: Send, deadline: float) -> Any:
        """For the call that is running."""
        while time.time() < deadline:
            try:
                message = self._inbox.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            if message is None:
                raise WorkerDiedError(f"its process ended with code {self._process.wait()}")
            kind, value = pickle.loads(message)
            if kind == "return":
                return value
            if kind == "raise":
                raise value
            receive(value)
        raise TimeoutError

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()
        with contextlib.suppress(OSError):
            assert self._process.stdin is not None
            self._process.stdin.close()

    def _post(self, request: bytes) -> None:
        with contextlib.suppress(OSError, ValueError):  # The reader reports a death.
            _write(self._process.stdin, request)


def _spawn() -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _BOOT, *sys.path],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=ONE_THREAD | os.environ,
        # Ctrl-C goes to the parent alone, which then stops its workers.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


_spares: list[Worker] = []


@contextlib.contextmanager
def spare_worker(worker: Worker) -> Iterator[None]:
    """The next `new_worker` finds this one ready."""
    _spares.append(worker)
    try:
        yield
    finally:
        while _spares:
            _spares.pop().kill()


def new_worker() -> Worker:
    return _spares.pop() if _spares else Worker()


def packed(function: Callable[..., Any]) -> bytes:
    try:
        return bytes(cloudpickle.dumps(function))
    except (TypeError, pickle.PicklingError) as error:
        raise InputError(f"a plug-in or hook cannot be sent to another process: {error}") from error


def _import_solving() -> None:
    importlib.import_module("ccts.allocation.sampled")


def serve(prepare: Callable[[], object] = _import_solving) -> None:
    """The child's main loop. It runs `prepare` while the parent makes the first request."""
    fill_closed_descriptors()
    requests, outbox = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # On Windows, loading NumPy hangs while another thread waits on standard input.
    point_at_null(0)
    os.dup2(2, 1)  # What users' code prints must not get into the messages.
    with guarded_streams():
        _answer(requests, outbox, prepare)


def _answer(requests: IO[bytes], outbox: IO[bytes], prepare: Callable[[], object]) -> None:
    inbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()

    def listen() -> None:
        _read(requests, lambda m: stop_asked.set() if m == _STOP else inbox.put(m))
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    prepare()

    def send(kind: str, value: Any) -> None:
        _write(outbox, cloudpickle.dumps((kind, value)))

    while (request := inbox.get()) is not None:
        try:
            send("return", pickle.loads(request)(lambda value: send("message", value)))
        except Exception as error:
            if not isinstance(error, CctsError):
                error.add_note(f"In a worker process:\n{traceback.format_exc()}")
            send("raise", error)


def _write(stream: IO[bytes] | None, message: bytes) -> None:
    assert stream is not None
    stream.write(len(message).to_bytes(8) + message)
    stream.flush()


def _read(stream: IO[bytes], put: Callable[[bytes | None], None]) -> None:
    with stream:
        while size := int.from_bytes(stream.read(8)):
            if len(message := stream.read(size)) < size:
                break
            put(message)
    put(None)
