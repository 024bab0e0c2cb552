"""One job, kept within its time and retried when its solver fails."""

import functools
import math
import time
from collections.abc import Callable
from typing import Any, Generic, TypeVar

import attrs

from ccts.errors import SolverError
from ccts.execution.attempts import Attempts
from ccts.execution.progress import OnProgress, Progress
from ccts.execution.worker import Send, WorkerDiedError, new_worker
from ccts.solving.control import Control

T = TypeVar("T")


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
    notes: list[str] = attrs.field(factory=list)
    offered: T | None = None
    """The last answer that any attempt gave on its way."""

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

    def _attempt(self, job: Callable[[Control], T], control: Control, cutoff: float) -> T:
        if not self.isolate and self.deadline == math.inf:
            return job(attrs.evolve(control, say=lambda text: self._receive(Progress(text))))
        worker = new_worker()
        try:
            answer: T = worker.call(
                functools.partial(_in_child, job, control), self._receive, cutoff
            )
            return answer
        finally:
            worker.kill()

    def _receive(self, message: Any) -> None:
        if not isinstance(message, Progress):
            self.offered = message
        elif self.progress is not None:
            self.progress(message)


def _in_child(job: Callable[[Control], T], control: Control, send: Send) -> T:
    offer = send if control.deadline < math.inf else None
    return job(attrs.evolve(control, say=lambda text: send(Progress(text)), offer=offer))
