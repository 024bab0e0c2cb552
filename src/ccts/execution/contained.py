"""One job, kept within its time and retried when its solver fails."""

import contextlib
import functools
import math
import time
from collections.abc import Callable
from typing import Any, Generic, TypeVar

import attrs

from ccts.errors import SolverError
from ccts.execution.attempts import Attempts
from ccts.execution.progress import OnProgress, Progress
from ccts.execution.worker import Send, Worker, WorkerDiedError, new_worker, stop_asked
from ccts.solving.control import Control, Standing

T = TypeVar("T")

_GRACE_SECONDS = 60.0


def deadline_of(time_limit: float | None) -> float:
    return math.inf if time_limit is None else time.time() + time_limit


@attrs.define
class Contained(Generic[T]):
    """Runs a job in this process, or in a child if it is isolated or has a deadline."""

    solver: str
    deadline: float = math.inf
    progress: OnProgress | None = None
    isolate: bool = False
    repeat: bool = False
    """As for `Attempts`."""
    patient: bool = False
    """Whether Ctrl-C asks an isolated job for its best answer, if it has found any."""
    interrupted: bool = False
    notes: list[str] = attrs.field(factory=list)
    offered: T | None = None
    """The last answer that any attempt gave on its way."""
    _step: str = ""
    _has_cost: bool = False

    def run(self, job: Callable[[Control], T]) -> T | None:
        """The job's answer; if time runs out first, the last that it offered, or None."""
        seconds = self.deadline - time.time()
        # Solvers are told to stop early, which leaves time to dispatch and to judge the risk.
        soft = self.deadline - min(0.08 * seconds, 15.0) if seconds < math.inf else math.inf
        cutoff = self.deadline + max(0.6, 0.04 * seconds)
        attempts = Attempts(Control(self.solver, deadline=soft), repeat=self.repeat)
        while True:
            try:
                return self._attempt(job, attempts.current, cutoff)
            except TimeoutError:
                self.notes.append("The solver overran the time limit and was stopped.")
                return self.offered
            except (SolverError, WorkerDiedError) as error:
                self.notes.append(attempts.failed(error))

    def _attempt(self, job: Callable[[Control], T], control: Control, cutoff: float) -> T | None:
        if not self.isolate and self.deadline == math.inf:
            return job(attrs.evolve(control, say=self._receive))
        # Only HiGHS can be stopped while it branches, so the others must offer as they go.
        stoppable = control.solver == "highs"
        offers = self.deadline < math.inf or (self.patient and not stoppable)
        worker = new_worker()
        try:
            call = functools.partial(_in_child, job, control, offers)
            answer: T = worker.call(call, self._receive, cutoff)
            return answer
        except KeyboardInterrupt:
            if not self.patient:
                raise
            self.interrupted = True
            return self._wind_up(worker, cutoff) if stoppable and self._has_cost else self.offered
        finally:
            worker.kill()

    def _wind_up(self, worker: Worker, cutoff: float) -> T | None:
        with contextlib.suppress(KeyboardInterrupt, TimeoutError, SolverError, WorkerDiedError):
            self._receive("Finishing the best schedule so far. Ctrl-C again stops at once")
            worker.ask_to_stop()
            answer: T = worker.wait(self._receive, min(cutoff, time.time() + _GRACE_SECONDS))
            return answer
        return self.offered

    def _receive(self, message: Any) -> None:
        if isinstance(message, str):
            self._step, progress = message, Progress(message)
        elif isinstance(message, Standing):
            cost, bound = (each if math.isfinite(each) else None for each in message)
            self._has_cost |= cost is not None
            progress = Progress(self._step, cost=cost, bound=bound)
        else:
            self.offered = message
            return
        if self.progress is not None:
            self.progress(progress)


def _in_child(job: Callable[[Control], T], control: Control, offers: bool, send: Send) -> T:
    offer = send if offers else None
    return job(attrs.evolve(control, say=send, offer=offer, stopped=stop_asked.is_set))
