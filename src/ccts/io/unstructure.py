"""From objects to JSON's types."""

import datetime
from typing import Any

import attrs
import cattrs
import numpy as np

from ccts import plugins
from ccts.domain.fields import fields_of
from ccts.errors import InputError, brief
from ccts.io.absent import Absent
from ccts.io.structure import COST_TYPES

_COST_NAMES = {cls: name for name, cls in COST_TYPES.items()}
_PLAIN = {float, int, bool, str, type(None)}


def unstructure(value: Any) -> Any:
    """`value` as dictionaries, lists and scalars."""
    return value if type(value) in _PLAIN else _converter.unstructure(value)


def _object(value: Any) -> dict[str, Any]:
    cls = type(value)
    data: dict[str, Any] = {}
    if cls in _COST_NAMES:
        data["type"] = _COST_NAMES[cls]
    elif isinstance(value, tuple(plugins.BUILT_IN)):
        data["type"] = plugins.name_of(value)
    # Cases leave out what is absent or at its default. Results spell every key out.
    terse = not cls.__module__.startswith("ccts.results") and cls.__name__ != "Schedule"
    for field in fields_of(cls):
        item = getattr(value, field.name)
        if not (terse and _is_default(item, field.default)):
            data[field.alias] = unstructure(item)
    if isinstance(value, Absent):
        del data["stands_for"]
        data.update(data.pop("parameters"))
    return data


def _is_default(item: Any, default: Any) -> bool:
    return type(item) is type(default) and isinstance(item, (*_PLAIN, tuple)) and item == default


def _other(value: Any) -> str:
    """Of a function, only the name is kept."""
    if not callable(value):
        raise InputError(f"{brief(value)} cannot be stored in a file: use numbers, text and lists")
    return str(getattr(value, "stands_for", getattr(value, "__qualname__", type(value).__name__)))


_converter = cattrs.Converter(unstructure_fallback_factory=lambda _: _other)
_converter.register_unstructure_hook_func(attrs.has, _object)
_converter.register_unstructure_hook_func(
    lambda cls: cls.__name__ == "AbsentFunction", lambda value: value.stands_for
)
_converter.register_unstructure_hook(dict, lambda d: {k: unstructure(v) for k, v in d.items()})
_converter.register_unstructure_hook(datetime.date, datetime.date.isoformat)
for _cls in (tuple, list, range):
    _converter.register_unstructure_hook(_cls, lambda items: [unstructure(i) for i in items])
for _set in (set, frozenset):
    _converter.register_unstructure_hook(_set, lambda items: unstructure(sorted(items)))
for _numeric in (np.ndarray, np.generic):
    _converter.register_unstructure_hook(_numeric, lambda array: array.tolist())
