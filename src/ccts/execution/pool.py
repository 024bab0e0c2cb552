"""Local worker processes, as a `concurrent.futures` executor."""

import concurrent.futures
import threading
from collections.abc import Callable
from typing import Any

from ccts.execution.worker import Worker, WorkerDiedError, new_worker


class LocalPool(concurrent.futures.ThreadPoolExecutor):
    """A thread minds each process. Unlike `ProcessPoolExecutor`, it outlives a worker's death."""

    def __init__(self, workers: int) -> None:
        super().__init__(workers)
        self._lock = threading.Lock()
        self._workers: dict[int, Worker] = {}
        self._closed = False

    def submit(
        self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any
    ) -> "concurrent.futures.Future[Any]":
        return super().submit(self._call, lambda _: fn(*args, **kwargs))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Stops the processes at once, with whatever they are running."""
        super().shutdown(wait=False, cancel_futures=True)
        with self._lock:
            self._closed = True
            for worker in self._workers.values():
                worker.kill()
        super().shutdown(wait)

    def _call(self, function: Callable[[Any], Any]) -> Any:
        thread = threading.get_ident()
        with self._lock:
            if self._closed:
                raise concurrent.futures.CancelledError
            if thread not in self._workers:
                self._workers[thread] = new_worker()
        try:
            return self._workers[thread].call(function, print)
        except WorkerDiedError:
            with self._lock:
                self._workers.pop(thread).kill()
            raise
