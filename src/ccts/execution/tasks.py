"""Many tasks on any executor: retried when a worker dies, and saved as they finish."""

import concurrent.futures as futures
import contextlib
import functools
import itertools
import logging
import math
import os
import pickle
import time
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar

import attrs

from ccts import limits
from ccts.domain.fields import Checked, about
from ccts.errors import InputError, Problem, SolverError, import_extra
from ccts.execution.attempts import Attempts
from ccts.execution.contained import Contained, deadline_of
from ccts.execution.journal import Journal
from ccts.execution.limited import run_packed
from ccts.execution.pool import LocalPool
from ccts.execution.progress import OnProgress, Progress
from ccts.execution.worker import WorkerDiedError, packed
from ccts.results.settings import Settings
from ccts.solving.control import Control

T = TypeVar("T")

_FAULTS = (SolverError, WorkerDiedError, futures.BrokenExecutor)
_POLL_SECONDS = 0.1
_CONNECT_SECONDS = 10
_CLOCK_SLACK_SECONDS = 1.0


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


class _ExecutorLostError(Exception):
    """It will finish no more tasks."""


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
        del chosen["time_limit"], chosen["extra_costs"]  # The run's case holds the prices.
        self.journal = Journal(execution.resume, {**chosen, **run})
        self.complete = True
        self._resources = contextlib.ExitStack()
        self._faults: tuple[type[Exception], ...] = _FAULTS
        self._client: Any = None
        self._clocks_agree = True

    def __enter__(self) -> "TaskRunner":
        if self.journal.was_damaged:
            self._tell(Progress(f"{self.journal.path} was damaged, so the run starts afresh"))
        self._executor = self.execution.executor or self._dask() or self._local()
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self._resources.close()
        if kind is None and self.complete:
            self.journal.finish()
        else:
            self.journal.keep()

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
        running: dict[futures.Future[bytes | None], str] = {}
        deadline = self.deadline if deadline is None else deadline
        try:
            while (waiting or running) and time.time() < deadline:
                try:
                    self._expect_scheduler()
                    while waiting and len(running) < self._window and time.time() < deadline:
                        key = waiting[-1]
                        future = self._submit(tasks[key], attempts[key].current, deadline)
                        running[future] = waiting.pop()
                    self._tell(Progress(label, len(done), len(tasks)))
                    ended = futures.wait(running, _POLL_SECONDS, futures.FIRST_COMPLETED).done
                    # Answers first, so that none is lost with the executor.
                    for future in sorted(ended, key=futures.Future.cancelled):
                        key = running[future]
                        if (answer := self._answer(key, future, attempts[key], deadline)) is None:
                            waiting.append(key)
                        else:
                            done[key] = pickle.loads(answer)
                            self.journal.put(key, done[key])
                        del running[future]
                except _ExecutorLostError as lost:
                    self._go_local(str(lost))
                    waiting += running.values()
                    self._cancel(running)
        finally:
            self._cancel(running)
        self._tell(Progress(label, len(done), len(tasks)))
        self.complete &= len(done) == len(tasks)
        return {key: done[key] for key in tasks if key in done}

    def run_in_order(
        self,
        label: str,
        tasks: Mapping[str, Callable[[Control], T]],
        kind: type[T],
        deadline: float | None = None,
    ) -> list[T]:
        """The answers before the first that is missing: which finish may depend on their draws."""
        done = self.run(label, tasks, kind, deadline)
        return [done[key] for key in itertools.takewhile(done.__contains__, tasks)]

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

    def _submit(
        self, task: Callable[[Control], T], control: Control, deadline: float
    ) -> "futures.Future[bytes | None]":
        payload = packed(functools.partial(task, control))
        if isinstance(self._executor, LocalPool) or not self._clocks_agree:
            deadline = math.inf  # Local processes are killed from here.
        try:
            return self._executor.submit(run_packed, payload, deadline)
        except futures.BrokenExecutor as error:
            raise _ExecutorLostError("The executor broke") from error
        except Exception:
            self._expect_scheduler()
            raise

    def _answer(
        self, key: str, future: "futures.Future[bytes | None]", attempts: Attempts, deadline: float
    ) -> bytes | None:
        """What a task gave; None if it has yet to be done."""
        try:
            answer = future.result()
        except futures.CancelledError as error:  # As Dask does when it loses its scheduler.
            self._expect_scheduler()
            raise _ExecutorLostError("The executor cancelled its tasks") from error
        except self._faults as error:
            self.notes.append(f"{key}: {attempts.failed(error)}")
            return None
        if answer is None and self._clocks_agree and time.time() < deadline - _CLOCK_SLACK_SECONDS:
            self._clocks_agree = False
            self.notes.append("A worker's clock is ahead, so tasks may run on past the time limit.")
        return answer

    @property
    def _scheduler_is_lost(self) -> bool:
        return self._client is not None and self._client.status != "running"

    def _expect_scheduler(self) -> None:
        if self._scheduler_is_lost and not isinstance(self._executor, LocalPool):
            raise _ExecutorLostError(f"The Dask scheduler at {self.execution.scheduler} was lost")

    def _go_local(self, cause: str) -> None:
        self.notes.append(f"{cause}, so local processes ran the remaining tasks.")
        self._tell(Progress(f"{cause}: going on with local processes"))
        self._executor = self._local()

    def _cancel(self, running: "dict[futures.Future[bytes | None], str]") -> None:
        if not self._scheduler_is_lost:  # Dask would log a traceback for each.
            for future in running:
                future.cancel()
        running.clear()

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
        self._client = client
        self._resources.callback(self._close_client)
        executor: futures.Executor = client.get_executor(pure=False)
        return executor

    def _close_client(self) -> None:
        logger = logging.getLogger("distributed.client")
        level = logger.level
        if self._scheduler_is_lost:  # Stopped as it tries to reconnect, Dask logs a traceback.
            logger.setLevel(logging.CRITICAL)
        try:
            self._client.close()
        finally:
            logger.setLevel(level)

    def _tell(self, progress: Progress) -> None:
        if self.execution.progress is not None:
            self.execution.progress(progress)
