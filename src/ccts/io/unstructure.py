"""From objects to JSON's types."""

import datetime
import functools
from collections.abc import Callable
from typing import Any, TypeAlias

import attrs
import cattrs
import numpy as np

from ccts import plugins
from ccts.domain.fields import fields_of
from ccts.domain.schedule import Schedule
from ccts.domain.several_policies import SeveralPolicies
from ccts.domain.state import is_built_in
from ccts.errors import InputError, brief
from ccts.io import packed
from ccts.io.absent import AbsentFunction, AbsentPlugin
from ccts.io.plugin_data import plugin_data
from ccts.io.structure import COST_TYPES
from ccts.results.settings import HOOKS

_COST_NAMES = {cls: name for name, cls in COST_TYPES.items()}
_PLAIN = {float, int, bool, str, type(None)}

Hook: TypeAlias = Callable[[Any, "Writer"], Any]


def unstructure(value: Any, *, pack: bool = False) -> Any:
    """`value` as dictionaries, lists and scalars; with `pack`, large arrays as base64."""
    return _file_writer(pack)(value)


def function_name(value: Any, _: "Writer") -> str:
    """Of a hook, only the name is kept."""
    if not callable(value):
        raise InputError(f"{brief(value)} cannot be stored in a file: use numbers, text and lists")
    return str(getattr(value, "stands_for", getattr(value, "__qualname__", type(value).__name__)))


class Writer:
    """Unstructures, leaving users' strategies to `plugin` and their functions to `function`."""

    def __init__(self, plugin: Hook, function: Hook = function_name, *, pack: bool = False) -> None:
        self._plugin, self._function, self._pack = plugin, function, pack
        converter = cattrs.Converter(
            unstructure_fallback_factory=lambda _: lambda value: function(value, self)
        )
        converter.register_unstructure_hook_func(attrs.has, self._object)
        register = converter.register_unstructure_hook
        register(dict, lambda data: {key: self(item) for key, item in data.items()})
        register(datetime.date, datetime.date.isoformat)
        cls: type
        for cls in (tuple, list, range):
            register(cls, lambda items: [i if type(i) is float else self(i) for i in items])
        for cls in (set, frozenset):
            register(cls, lambda items: self(sorted(items)))
        for cls in (np.ndarray, np.generic):
            register(cls, self._array)
        self._converter = converter

    def __call__(self, value: Any) -> Any:
        return value if type(value) in _PLAIN else self._converter.unstructure(value)

    def fields(self, value: Any) -> dict[str, Any]:
        """An attrs object's fields, after its `type` if it needs one."""
        cls = type(value)
        data: dict[str, Any] = {}
        if cls in _COST_NAMES:
            data["type"] = _COST_NAMES[cls]
        elif isinstance(value, tuple(plugins.BUILT_IN)):
            data["type"] = plugins.name_of(value)
        # Cases leave out what is absent or at its default. Results spell every key out.
        terse = not cls.__module__.startswith("ccts.results") and cls is not Schedule
        for field in fields_of(cls):
            item = getattr(value, field.name)
            if not (terse and _is_default(item, field.default)):
                try:
                    data[field.alias] = self._field(field.name, item)
                except InputError as error:
                    raise InputError(p.under(field.alias) for p in error.problems) from None
        if isinstance(value, AbsentPlugin):
            del data["stands_for"]
            data.update(data.pop("parameters"))
        return data

    def _field(self, name: str, item: Any) -> Any:
        # A hook may be a dataclass, say, which a file must not spell out.
        is_hook = name in HOOKS and callable(item)
        return self._function(item, self) if is_hook else self(item)

    def _object(self, value: Any) -> Any:
        if isinstance(value, SeveralPolicies):
            return self(value.policies)
        if isinstance(value, tuple(plugins.BUILT_IN)) and not is_built_in(type(value)):
            return self._plugin(value, self)
        if isinstance(value, AbsentFunction):
            return function_name(value, self)
        return self.fields(value)

    def _array(self, array: Any) -> Any:
        if self._pack and array.dtype == float and array.size >= packed.LEAST_VALUES:
            return packed.pack(array)
        return array.tolist()


@functools.cache
def _file_writer(pack: bool) -> Writer:
    return Writer(plugin_data, pack=pack)


def _is_default(item: Any, default: Any) -> bool:
    return type(item) is type(default) and isinstance(item, (*_PLAIN, tuple)) and item == default
