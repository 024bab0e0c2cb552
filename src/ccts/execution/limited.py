"""What runs at the far end of an executor: a packed task, stopped at its deadline.

A task is never told to hurry, since its answer would then depend on the clock. It either runs
whole or is killed, so whatever comes back is complete.
"""

import contextlib
import math
import pickle
import threading
import time

import cloudpickle

from ccts.execution.worker import Worker

_IDLE_SECONDS = 3.0  # A child waits this long for another task, which saves starting one for each.
_idle: dict[Worker, threading.Timer] = {}
_lock = threading.Lock()


def run_packed(payload: bytes, deadline: float = math.inf) -> bytes | None:
    """The task's answer, or None if the deadline came first.

    Bytes in and out, so that any executor can carry classes from a script or a notebook.
    """
    if deadline == math.inf:
        return bytes(cloudpickle.dumps(pickle.loads(payload)()))
    if time.time() >= deadline:
        return None
    worker = _take()
    try:
        answer: bytes = worker.call(lambda _: run_packed(payload), print, deadline)
    except BaseException as error:
        worker.kill()
        if isinstance(error, TimeoutError) and time.time() >= deadline:
            return None
        raise
    _keep(worker)
    return answer


def _take() -> Worker:
    with _lock, contextlib.suppress(KeyError):
        worker, timer = _idle.popitem()
        timer.cancel()
        return worker
    return Worker()


def _keep(worker: Worker) -> None:
    def dismiss() -> None:
        with _lock:
            if _idle.get(worker) is timer:
                del _idle[worker]
                worker.kill()

    timer = threading.Timer(_IDLE_SECONDS, dismiss)
    timer.daemon = True
    with _lock:
        _idle[worker] = timer
        timer.start()
