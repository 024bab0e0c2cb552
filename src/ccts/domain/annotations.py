"""Whether a value has the type of an annotation, and how to tell a user that it has not."""

import numbers
import types
import typing
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ccts.errors import brief, suggestion

if TYPE_CHECKING:
    Absent: TypeAlias = Any
else:
    Absent = None


def alternatives(kind: Any) -> tuple[Any, ...]:
    """The members of a union, or the type itself."""
    is_union = typing.get_origin(kind) in (typing.Union, types.UnionType)
    return typing.get_args(kind) if is_union else (kind,)


def has_type(value: Any, kind: Any) -> bool:
    if kind is float:
        return type(value) is float or (
            isinstance(value, numbers.Real) and not isinstance(value, bool)
        )
    if kind is int:
        return isinstance(value, numbers.Integral) and not isinstance(value, bool)
    if kind is bool:
        return isinstance(value, bool | np.bool_)
    if isinstance(kind, type) and kind is not Any:
        return isinstance(value, kind)
    if len(options := alternatives(kind)) > 1:
        return any(has_type(value, option) for option in options)
    if choices := _choices(kind):
        return isinstance(value, str | int) and value in choices
    if typing.get_origin(kind) is tuple:
        items = typing.get_args(kind)
        if not isinstance(value, tuple | list):
            return False
        if items[-1] is ...:
            return all(has_type(item, items[0]) for item in value)
        return len(value) == len(items) and all(map(has_type, value, items))
    if typing.get_origin(kind) is dict:
        item_kind = typing.get_args(kind)[1]
        return isinstance(value, dict) and all(has_type(v, item_kind) for v in value.values())
    return True


def mismatch(value: Any, kind: Any) -> str:
    """Say that `value` is not of the type `kind`."""
    words = [w for option in alternatives(kind) for w in _choices(option) if isinstance(w, str)]
    hint = suggestion(value, words) if isinstance(value, str) else ""
    return f"must be {in_words(kind)}, not {brief(value)}{hint}"


def in_words(kind: Any) -> str:
    """A type as a user would say it."""
    options = [option for option in alternatives(kind) if option is not type(None)]
    if len(options) > 1:
        return " or ".join(dict.fromkeys(in_words(option) for option in options))
    kind = options[0]
    if choices := _choices(kind):
        return " or ".join(map(repr, choices))
    if typing.get_origin(kind) is tuple and typing.get_args(kind)[-1] is not ...:
        return f"a list of {len(typing.get_args(kind))} values"
    if typing.get_origin(kind) is tuple or kind == NDArray[np.float64]:
        return "a list"
    plain = {float: "a number", int: "a whole number", bool: "true or false", str: "text"}
    if kind in plain:
        return plain[kind]
    return f"an object ({kind.__name__})" if isinstance(kind, type) else "an object"


def _choices(kind: Any) -> tuple[Any, ...]:
    return typing.get_args(kind) if typing.get_origin(kind) is Literal else ()
