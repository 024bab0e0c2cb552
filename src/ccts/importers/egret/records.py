"""Egret's nested dictionaries, read so that each error names its key."""

import math
import numbers
from typing import Any

import attrs
import numpy as np

from ccts.domain.fields import Array
from ccts.errors import InputError, Problem, brief

_NEEDED: Any = object()


@attrs.frozen
class Record:
    """The system, or one element. A null counts as absent."""

    kind: str
    name: str
    data: dict[str, Any]
    periods: int

    @property
    def place(self) -> str:
        return f"{self.kind} {self.name}".strip()

    def has(self, key: str) -> bool:
        return self.data.get(key) is not None

    def value(self, key: str, absent: Any = _NEEDED) -> Any:
        if not self.has(key) and absent is _NEEDED:
            raise wrong(key, "is missing")
        return self.data[key] if self.has(key) else absent

    def label(self, key: str, absent: Any = _NEEDED) -> str:
        """Text, such as another element's name."""
        if not isinstance(value := self.value(key, absent), str | numbers.Integral):
            raise wrong(key, f"must be text, not {brief(value)}")
        return str(value)

    def number(self, key: str, absent: float = _NEEDED) -> float:
        return number(self.value(key, absent), key)

    def by_period(self, key: str, absent: Any = _NEEDED) -> list[Any]:
        value = self.value(key, absent)
        if not (isinstance(value, dict) and value.get("data_type") == "time_series"):
            return [value] * self.periods
        values = value.get("values")
        if not isinstance(values, list | tuple | np.ndarray) or len(values) != self.periods:
            raise wrong(key, f"needs a list of {self.periods} values, one for each of time_keys")
        return list(values)

    def series(self, key: str, absent: float = _NEEDED) -> Array:
        return np.array([number(each, key) for each in self.by_period(key, absent)])

    def pairs(self, key: str, given: Any) -> Array:
        """A list of [x, y], as (pairs, 2)."""
        is_list = isinstance(given, list | tuple | np.ndarray)
        if not is_list or not all(np.shape(np.array(pair, object)) == (2,) for pair in given):
            raise wrong(key, f"must hold pairs of numbers, not {brief(given)}")
        found = np.array([[number(each, key) for each in pair] for pair in given]).reshape(-1, 2)
        if not np.isfinite(found).all():
            raise wrong(key, "must hold finite numbers")
        return found


def number(value: Any, key: str) -> float:
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not is_number or value != value:
        raise wrong(key, f"must be a number, not {brief(value)}")
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def wrong(key: str, cause: str) -> InputError:
    return InputError([Problem(key, cause)])
