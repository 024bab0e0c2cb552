"""The innermost values of parsed JSON, read strictly: 2.7 is no whole number, and null no text."""

import datetime
import math
import typing
from typing import Any, Literal

import attrs
import numpy as np

from ccts.domain.annotations import alternatives, mismatch
from ccts.domain.fields import Array, Invalid, frozen_array
from ccts.errors import Problem, brief
from ccts.io.packed import is_packed, unpack

BLANKS: dict[Any, Any] = {float: math.nan, int: 0, str: "", bool: False}
"""What holds the place of a bad value, so that the object around it can still be built."""


def blank(kind: Any) -> Any:
    return BLANKS.get(alternatives(kind)[0])


def expect(condition: bool, value: Any, kind: Any) -> None:
    if not condition:
        raise Invalid([Problem("", mismatch(value, kind))], partial=BLANKS.get(kind))


def looks_like(value: Any, kind: Any) -> bool:
    origin = typing.get_origin(kind)
    if origin is Literal:
        return value in typing.get_args(kind)
    if origin in (tuple, list) or kind == Array:
        return isinstance(value, list) or is_packed(value)
    if origin is dict or attrs.has(kind):
        return isinstance(value, dict)
    return type(value) is kind or (kind is float and type(value) is int)


def scalar(value: Any, kind: type) -> Any:
    if kind is int and type(value) is float and value.is_integer():
        return int(value)
    expect(looks_like(value, kind), value, kind)
    if kind is float and not abs(value) <= 1e308:
        cause = f"must be a finite number, not {brief(value)}"
        raise Invalid([Problem("", cause)], partial=math.nan)
    return kind(value)


def choice(value: Any, kind: Any) -> Any:
    expect(type(value) in (str, int) and value in typing.get_args(kind), value, kind)
    return value


def date(value: Any, _: type) -> datetime.date:
    try:
        return datetime.date.fromisoformat(value)
    except (TypeError, ValueError):
        raise Invalid([Problem("", f"must be a date, YYYY-MM-DD, not {brief(value)}")]) from None


def array(values: Any, kind: Any) -> Array:
    if is_packed(values):
        return unpack(values)
    expect(isinstance(values, list), values, kind)
    cells = np.array(values, dtype=object)
    if not all(type(cell) in (int, float) and abs(cell) <= 1e308 for cell in cells.ravel()):
        raise Invalid([Problem("", "must be a rectangular array of finite numbers")])
    return frozen_array(cells)


def all_finite_floats(values: list[Any]) -> bool:
    return all(type(value) is float for value in values) and math.isfinite(sum(values))
