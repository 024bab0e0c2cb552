"""What one attempt at a solve is told from outside, and how it answers while it runs."""

import math
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import attrs

from ccts.model.backend import open_program
from ccts.model.program import Program


def halfway_to(deadline: float) -> float:
    """The deadline of a stage that leaves half of the remaining time to those that follow."""
    return (time.time() + deadline) / 2


class Standing(NamedTuple):
    """A search's best cost and bound so far. Each is infinite until there is one."""

    cost: float
    bound: float


def _nothing(_: object) -> None:
    pass


@attrs.frozen
class Control:
    """The solver to use, the time to stop, and the ways to report."""

    solver: str
    careful: bool = False
    deadline: float = math.inf
    """By `time.time`, which processes share."""
    say: Callable[[str | Standing], None] = _nothing
    offer: Callable[[Any], None] | None = None
    """Takes the best answer so far, if the attempt might be cut short."""
    stopped: Callable[[], bool] | None = None
    """Whether the user wants the best answer now. From then on, there is no time left."""

    def open(self) -> Program:
        return open_program(self.solver, careful=self.careful)

    def seconds(self) -> float:
        if self.stopped is not None and self.stopped():
            return 0.0
        return max(0.0, self.deadline - time.time())

    def unhurried(self) -> "Control":
        """For a short step without which the work so far would be lost."""
        return attrs.evolve(self, deadline=math.inf, stopped=None)

    def __str__(self) -> str:
        return f"{self.solver} without presolve" if self.careful else self.solver
