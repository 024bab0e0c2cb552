"""How a run says where it is."""

from collections.abc import Callable
from typing import TypeAlias

import attrs


@attrs.frozen
class Progress:
    """What is being done, and for a list of tasks, how many are finished."""

    message: str
    done: int = 0
    total: int | None = None


OnProgress: TypeAlias = Callable[[Progress], object]
