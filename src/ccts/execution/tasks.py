"""Many tasks on any executor: retried when a worker dies, and saved as they finish."""

import concurrent.futures as futures
import contextlib
import functools
import os
import pickle
import time
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar

import attrs
import cloudpickle

from ccts import limits
from ccts.domain.fields import Checked, about
from ccts.errors import InputError, Problem, SolverError, import_extra
from ccts.execution.attempts import Attempts
from ccts.execution.contained import Contained, deadline_of
from ccts.execution.journal import Journal
from ccts.execution.pool import LocalPool
from ccts.execution.progress import OnProgress, Progress
from ccts.execution.worker import WorkerDiedError, packed
from ccts.results.settings import Settings
from ccts.solving.control import Control

T = TypeVar("T")

_FAULTS = (SolverError, WorkerDiedError, futures.BrokenExecutor)
_POLL_SECONDS = 0.1
_CONNECT_SECONDS = 10


@attrs.frozen(kw_only=True)
class Execution(Checked):
    """Where a long run's tasks go, and where they are saved. None of it changes the answer."""

    workers: int | None = attrs.field(
        default=None,
        metadata=about(
            "Local processes; by default one per core", at_least=1, at_most=limits.WORKERS
        ),
    )
    scheduler: str | None = attrs.field(default=None, metadata=about("A Dask scheduler's address"))
    executor: futures.Executor | None = attrs.field(
        default=None, metadata=about("Any other executor; it is left open")
    )
    resume: str | os.PathLike[str] | None = attrs.field(
        default=None,
        metadata=about(
            "A file to save finished tasks in and resume from. In a folder, each run gets a "
            "file of its own, which is removed when the run completes"
        ),
    )
    progress: OnProgress | None = attrs.field(default=None, metadata=about("Told of each step"))

    def problems(self) -> Iterator[Problem]:
        given = [k for k in ("workers", "scheduler", "executor") if getattr(self, k) is not None]
        if len(given) > 1:
            yield Problem("", f"give only one of {' and '.join(given)}")


class TaskRunner:
    """The tasks of one run, within its time limit. Use it as a context manager.

    `run` says what the answers depend on besides `settings`, so that a resume file from another
    run is never taken for this one's.
    """

    def __init__(self, execution: Execution, settings: Settings, run: Mapping[str, Any]) -> None:
        self.execution, self.solver = execution, settings.solver
        self.deadline = deadline_of(settings.time_limit)
        self.notes: list[str] = []
        """Faults that were worked around."""
        chosen = attrs.asdict(settings, recurse=False)
        del chosen["time_limit"]
        self.journal = Journal(execution.resume, {**chosen, **run})
        self.complete = True
        self._resources = contextlib.ExitStack()
        self._faults: tuple[type[Exception], ...] = _FAULTS

    def __enter__(self) -> "TaskRunner":
        self._executor = self.execution.executor or self._dask() or self._local()
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self._resources.close()
        if kind is None and self.complete:
            self.journal.finish()

    def run(
        self,
        label: str,
        tasks: Mapping[str, Callable[[Control], T]],
        kind: type[T],
        deadline: float | None = None,
    ) -> dict[str, T]:
        """Each task's answer, in the tasks' order. Only running out of time leaves any out.

        A task takes the `Control` to solve with. Its answer, a `kind`, must be storable as JSON.
        """
        done = {key: got for key in tasks if (got := self.journal.get(key, kind)) is not None}
        if done:
            label = f"{label} (resumed with {len(done):,} done)"
        attempts = {key: Attempts(Control(self.solver), repeat=True) for key in tasks}
        waiting = [key for key in reversed(list(tasks)) if key not in done]
        running: dict[futures.Future[bytes], str] = {}
        deadline = self.deadline if deadline is None else deadline
        try:
            while (waiting or running) and time.time() < deadline:
                while waiting and len(running) < self._window and time.time() < deadline:
                    key = waiting.pop()
                    running[self._submit(tasks[key], attempts[key].current)] = key
                self._tell(Progress(label, len(done), len(tasks)))
                for future in futures.wait(running, _POLL_SECONDS, futures.FIRST_COMPLETED).done:
                    key = running.pop(future)
                    try:
                        done[key] = pickle.loads(future.result())
                        self.journal.put(key, done[key])
                    except self._faults as error:
                        self.notes.append(f"{key}: {attempts[key].failed(error)}")
                        waiting.append(key)
        finally:
            for future in running:
                future.cancel()
        self._tell(Progress(label, len(done), len(tasks)))
        self.complete &= len(done) == len(tasks)
        return {key: done[key] for key in tasks if key in done}

    def run_one(self, job: Callable[[Control], T], deadline: float) -> T | None:
        """A single solve, on this machine. Whoever brings an executor also manages processes."""
        isolate = self.execution.executor is None
        contained: Contained[T] = Contained(
            self.solver, deadline, self.execution.progress, isolate, repeat=True
        )
        answer = contained.run(job)
        self.notes += contained.notes
        self.complete &= time.time() < deadline
        return answer

    @property
    def _window(self) -> int:
        """Enough tasks in flight for any cluster, without a copy of the case for each of all."""
        return 2 * self._workers if isinstance(self._executor, LocalPool) else 2 * limits.WORKERS

    @property
    def _workers(self) -> int:
        cores = getattr(os, "sched_getaffinity", None)
        return self.execution.workers or (len(cores(0)) if cores else os.cpu_count() or 1)

    def _submit(self, task: Callable[[Control], T], control: Control) -> "futures.Future[bytes]":
        payload = packed(functools.partial(task, control))
        try:
            return self._executor.submit(_run_packed, payload)
        except futures.BrokenExecutor:
            self.notes.append("The executor broke, so local processes ran the remaining tasks.")
            self._executor = self._local()
            return self._executor.submit(_run_packed, payload)

    def _local(self) -> futures.Executor:
        return self._resources.enter_context(LocalPool(self._workers))

    def _dask(self) -> futures.Executor | None:
        if (address := self.execution.scheduler) is None:
            return None
        distributed = import_extra("distributed", "dask")
        self._faults += (distributed.KilledWorker,)
        try:
            client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: {error}") from error
        executor: futures.Executor = self._resources.enter_context(client).get_executor(pure=False)
        return executor

    def _tell(self, progress: Progress) -> None:
        if self.execution.progress is not None:
            self.execution.progress(progress)


def _run_packed(payload: bytes) -> bytes:
    """Bytes in and out, so that any executor can carry classes from a script or a notebook."""
    return bytes(cloudpickle.dumps(pickle.loads(payload)()))
