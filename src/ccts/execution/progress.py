"""How a run says where it is."""

from collections.abc import Callable
from typing import TypeAlias

import attrs


@attrs.frozen
class Progress:
    """What is being done, and for a list of tasks, how many are finished."""

    message: str
    """What is being done."""
    done: int = 0
    """How many tasks are finished."""
    total: int | None = None
    """How many there are, if the work is a list of tasks."""
    cost: float | None = None
    """The best so far, of the search that is running. It has yet to pass the checker."""
    bound: float | None = None
    """What that search has proven of its own problem."""


OnProgress: TypeAlias = Callable[[Progress], object]
