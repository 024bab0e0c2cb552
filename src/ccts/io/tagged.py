"""A plug-in's values in JSON, exactly: what JSON has no type for is `{"$": tag, "value": ...}`.

A tag can select a class only among those that the registered plug-in itself mentions in its
annotations and defaults. Such an object is filled in without running its code.
"""

import datetime
import enum
import inspect
import math
import pathlib
import sys
import typing
from collections.abc import Callable
from typing import Any

import numpy as np

from ccts import plugins
from ccts.domain.construction import hints_of, parameters_of
from ccts.domain.fields import Invalid
from ccts.domain.policy import Row
from ccts.domain.state import same, state_of
from ccts.errors import InputError, Problem, brief
from ccts.io.restoring import set_attributes

_CONTAINERS: dict[str, type] = {cls.__name__: cls for cls in (tuple, list, set, frozenset)}
_TIMES: dict[str, Any] = {c.__name__: c for c in (datetime.date, datetime.time, datetime.datetime)}
_LIBRARIES = {"scipy", "numpy", "pandas", *sys.stdlib_module_names} - {"__main__"}
_ARRAY_KINDS = "biufUMm"
_TEXT_BYTES = 1024
"""The widest cell of an array, since a file could claim any width at no cost to itself."""


def is_tagged(data: Any) -> bool:
    return isinstance(data, dict) and "$" in data and "value" in data


def tag(name: str, value: Any, **more: Any) -> dict[str, Any]:
    return {"$": name, **more, "value": value}


class TagWriter:
    """Writes the values of the plug-in class `owner`; `plugin` writes one nested in them."""

    def __init__(self, owner: type, plugin: Callable[[Any], Any]) -> None:
        self._classes, self._plugin = _mentioned(owner), plugin

    def write(self, value: Any, place: str) -> Any:
        """Or an `InputError` that names the part of `value` that no file can hold."""
        if isinstance(value, np.number | np.bool_ | np.str_):
            value = value.item()
        cls = type(value)
        if cls is float and not math.isfinite(value):
            return tag("float", repr(value))
        if value is None or cls in (bool, int, float, str):
            return value
        if cls in _CONTAINERS.values():
            items = [self.write(item, f"{place}[{index}]") for index, item in enumerate(value)]
            if cls in (set, frozenset):
                items.sort(key=repr)
            return items if cls is list else tag(cls.__name__, items)
        if cls is dict:
            return self._mapping(value, place)
        if isinstance(value, tuple(plugins.BUILT_IN)):
            try:
                return tag(plugins.base_of(cls).__name__, self._plugin(value))
            except InputError as error:
                raise InputError(problem.under(place) for problem in error.problems) from None
        data = self._leaf(value, place) or self._object(value, place)
        if data is None:
            raise InputError([Problem(place, _refusal(value))])
        return data

    def _mapping(self, value: dict[Any, Any], place: str) -> Any:
        items = [self.write(item, f"{place}.{key}") for key, item in value.items()]
        if "$" not in value and all(type(key) is str for key in value):
            return dict(zip(value, items, strict=True))
        keys = (self.write(key, place) for key in value)
        return tag("dict", [list(pair) for pair in zip(keys, items, strict=True)])

    def _leaf(self, value: Any, place: str) -> Any:
        cls = type(value)
        if cls is np.ndarray and _is_storable(value.dtype):
            cells = (value.astype(np.int64) if value.dtype.kind in "Mm" else value).ravel().tolist()
            shape = list(value.shape)
            return tag("array", self.write(cells, place), dtype=str(value.dtype), shape=shape)
        if cls is range:
            return tag("range", [value.start, value.stop, value.step])
        if cls is slice:
            return tag("slice", self.write([value.start, value.stop, value.step], place))
        if cls is bytes:
            return tag("bytes", value.hex())
        if cls is type(pathlib.Path()):
            return tag("path", str(value))
        if cls is datetime.timedelta:
            return tag("timedelta", [value.days, value.seconds, value.microseconds])
        if cls in _TIMES.values() and same(cls.fromisoformat(value.isoformat()), value):
            return tag(cls.__name__, value.isoformat())
        return None

    def _object(self, value: Any, place: str) -> Any:
        cls = type(value)
        if self._classes.get(cls.__qualname__) is not cls:
            return None
        content: Any = state_of(value)
        if isinstance(value, enum.Enum):
            content = value.name
        elif isinstance(value, tuple):
            content = list(value)
        try:  # An object may hold more than its attributes, as those written in C do.
            if not same(_filled(cls, content), value):
                return None
        except (TypeError, KeyError, InputError):
            return None
        return tag("object", self.write(content, place), of=cls.__qualname__)


class TagReader:
    """The reverse of `TagWriter`; `plugin` reads a nested one, given its base class."""

    def __init__(self, owner: type, plugin: Callable[[Any, type], Any]) -> None:
        self._owner, self._plugin = owner, plugin

    def read(self, data: Any) -> Any:
        if isinstance(data, list):
            return [self.read(item) for item in data]
        if not isinstance(data, dict):
            return data
        if not is_tagged(data):
            return {key: self.read(item) for key, item in data.items()}
        try:
            return self._tagged(data)
        except Invalid:
            raise
        except (TypeError, ValueError, LookupError, OverflowError) as error:
            cause = f"is not a valid {brief(data['$'])}: {type(error).__name__}: {error}"
            raise Invalid([Problem("", cause[:200])]) from None

    def _tagged(self, data: dict[str, Any]) -> Any:
        name = data["$"]
        for base in plugins.BUILT_IN:
            if name == base.__name__:
                return self._plugin(data["value"], base)
        value = self.read(data["value"])
        if name == "object":
            return _filled(_mentioned(self._owner)[data["of"]], value)
        if name == "array":
            if not _is_storable(dtype := np.dtype(str(data["dtype"]))):
                raise TypeError(f"arrays of {dtype} are not read")
            return np.array(value, dtype=dtype).reshape(data["shape"])
        if name in _TIMES:
            return _TIMES[name].fromisoformat(value)
        makers: dict[str, Callable[[Any], Any]] = {
            **_CONTAINERS,
            "as-is": lambda value: value,
            "dict": dict,
            "float": float,
            "bytes": bytes.fromhex,
            "path": pathlib.Path,
            "range": lambda parts: range(*parts),
            "slice": lambda parts: slice(*parts),
            "timedelta": lambda parts: datetime.timedelta(*parts),
        }
        return makers[name](value)


def _is_storable(dtype: np.dtype[Any]) -> bool:
    widest = _TEXT_BYTES if dtype.kind == "U" else 8
    return dtype.kind in _ARRAY_KINDS and dtype.itemsize <= widest


def _filled(cls: type, content: Any) -> Any:
    if issubclass(cls, enum.Enum):
        return cls[content]
    if issubclass(cls, tuple):
        return tuple.__new__(cls, content)
    instance: object = object.__new__(cls)
    set_attributes(instance, content)
    return instance


def _mentioned(owner: type) -> dict[str, type]:
    """The classes in the annotations and defaults of `owner`, and in turn in theirs."""
    found: dict[str, type] = {}
    waiting: list[Any] = [owner, Row]
    while waiting:
        kind = waiting.pop()
        waiting += typing.get_args(kind)
        if not isinstance(kind, type) or kind.__module__ in ("builtins", "typing", "attr._make"):
            continue
        if kind.__qualname__ not in found:
            found[kind.__qualname__] = kind
            waiting += hints_of(kind).values()
            for each in parameters_of(kind).values():
                waiting += [each.kind, type(each.default), getattr(each.default, "factory", None)]
    return found


def _refusal(value: Any) -> str:
    cls = type(value)
    what = "a function" if inspect.isroutine(value) else f"a value of type {cls.__name__}"
    advice = "make it in the constructor or in a cached property, from numbers, text and arrays"
    if not callable(value) and cls.__module__.partition(".")[0] not in _LIBRARIES:
        advice = f"annotate it with its class if that holds only data, or else {advice}"
    return f"{what} cannot be stored in a file: {advice}"
