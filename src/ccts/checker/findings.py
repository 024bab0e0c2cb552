"""How far a schedule may stray, and how to say that it strayed further."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ccts.domain.fields import Array
from ccts.errors import Problem

Mask: TypeAlias = NDArray[np.bool_]

_ABSOLUTE_MW = 1e-4
_RELATIVE = 1e-7  # 10 kW on a 100 GW system.


def tolerance_mw(size_mw: Array | float) -> Array:
    """What solvers' rounding may add to a quantity of this size."""
    return np.asarray(_ABSOLUTE_MW + _RELATIVE * np.abs(size_mw))


def column(values: Sequence[float | None], absent: float = np.inf) -> Array:
    """One number per element, as (elements, 1)."""
    return np.array([absent if v is None else v for v in values], dtype=float).reshape(-1, 1)


class Subjects:
    """Elements of one kind. Each test takes (elements, periods) arrays, or ones that broadcast."""

    def __init__(self, kind: str, names: Sequence[str]) -> None:
        self._kind = kind
        self._names = names

    def place(self, index: int, period: int) -> str:
        return f"{self._kind} {self._names[index]}, period {period + 1}".lstrip()

    def where(self, wrong: Mask, cause: str, *values: Any) -> Iterator[Problem]:
        """A problem wherever `wrong` holds, with that cell of each of `values` put in `cause`."""
        if not wrong.any():
            return
        cells = [np.broadcast_to(value, wrong.shape)[wrong].tolist() for value in values]
        for (index, period), *cell in zip(np.argwhere(wrong).tolist(), *cells, strict=True):
            yield Problem(self.place(index, period), cause.format(*cell))

    def at_most(
        self, what: str, mw: Array, limit: str, limit_mw: Array, slack_mw: Array | None = None
    ) -> Iterator[Problem]:
        slack_mw = tolerance_mw(limit_mw) if slack_mw is None else slack_mw
        cause = f"{what} of {{:.8g}} MW is {{:.6g}} MW above {limit}, {{:.8g}} MW"
        return self.where(mw > limit_mw + slack_mw, cause, mw, mw - limit_mw, limit_mw)

    def at_least(self, what: str, mw: Array, limit: str, limit_mw: Array) -> Iterator[Problem]:
        cause = f"{what} of {{:.8g}} MW is {{:.6g}} MW below {limit}, {{:.8g}} MW"
        wrong = mw < limit_mw - tolerance_mw(limit_mw)
        return self.where(wrong, cause, mw, limit_mw - mw, limit_mw)

    def equal(
        self, what: str, mw: Array, other: str, other_mw: Array, slack_mw: Array
    ) -> Iterator[Problem]:
        error_mw = np.abs(mw - other_mw)
        cause = f"{what} of {{:.8g}} MW is {{:.6g}} MW away from {other}, {{:.8g}} MW"
        # Negated, so that a sum which overflowed to NaN fails.
        return self.where(~(error_mw <= slack_mw), cause, mw, error_mw, other_mw)
