"""What one attempt at a solve is told from outside, and how it answers while it runs."""

import math
import time
from collections.abc import Callable
from typing import Any

import attrs

from ccts.model.backend import open_program
from ccts.model.program import Program


def halfway_to(deadline: float) -> float:
    """The deadline of a stage that leaves half of the remaining time to those that follow."""
    return (time.time() + deadline) / 2


def _nothing(_: str) -> None:
    pass


@attrs.frozen
class Control:
    """The solver to use, the time to stop, and the ways to report."""

    solver: str
    careful: bool = False
    deadline: float = math.inf
    """By `time.time`, which processes share."""
    say: Callable[[str], None] = _nothing
    offer: Callable[[Any], None] | None = None
    """Takes the best answer so far, if the attempt might be cut short."""

    def open(self) -> Program:
        return open_program(self.solver, careful=self.careful)

    def seconds(self) -> float:
        return max(0.0, self.deadline - time.time())

    def __str__(self) -> str:
        return f"{self.solver} without presolve" if self.careful else self.solver
