"""A user's strategy as a file holds it: all of its state, or a refusal that names what is not.

Its keys are its constructor's arguments, with `$attributes` for whatever the constructor does not
give back from them. Where the constructor is of no use, `$state` holds every attribute instead.
"""

import contextlib
import json
from collections.abc import Callable
from typing import Any

from ccts import plugins
from ccts.domain.construction import given_arguments, kept_arguments, parameters_of, recipe
from ccts.domain.fields import fields_of
from ccts.domain.state import same, state_of
from ccts.errors import InputError, Problem
from ccts.io.restoring import ATTRIBUTES, STATE
from ccts.io.structure import argument
from ccts.io.tagged import TagWriter, is_tagged, tag


def plugin_data(plugin: Any, write: Callable[[Any], Any]) -> dict[str, Any]:
    """`write` unstructures a value in the ordinary way."""
    form = _Form(plugin, write)
    kept, given = kept_arguments(plugin), given_arguments(plugin)
    # An argument that was not kept may be a file's name, so what was read from it comes first.
    if (data := form.constructed(kept)) is None:
        try:
            data = form.whole()
        except InputError:
            if not given or (data := form.constructed(kept | given)) is None:
                raise
    return {"type": plugins.name_of(plugin), **data}


def shared_fields(plugin: Any) -> dict[str, Any]:
    """The base class's fields, which every reader needs, with or without the plug-in."""
    return {f.alias: getattr(plugin, f.name) for f in fields_of(plugins.base_of(type(plugin)))}


class _Form:
    def __init__(self, plugin: Any, write: Callable[[Any], Any]) -> None:
        self._plugin, self._write = plugin, write
        self._tags = TagWriter(type(plugin), write)
        self._shared = shared_fields(plugin)
        self._parameters = parameters_of(type(plugin))

    def constructed(self, arguments: dict[str, Any]) -> dict[str, Any] | None:
        data = {}
        for key, value in (arguments | self._shared).items():
            with contextlib.suppress(InputError):  # The constructor's default may be that value.
                if key != "type" and not self._is_left_out(key, value):
                    data[key] = self._argument(key, value)
        usable = {k: v for k, v in (arguments | self._shared).items() if k in data}
        found = recipe(self._plugin, {k: v for k, v in usable.items() if k in self._parameters})
        if found is None:
            return None
        try:
            return data | ({ATTRIBUTES: self._exact(found.attributes)} if found.attributes else {})
        except InputError:
            return None

    def whole(self) -> dict[str, Any]:
        state = {k: v for k, v in state_of(self._plugin).items() if k not in self._shared}
        return {**self._write(self._shared), STATE: self._exact(state)}

    def _is_left_out(self, key: str, value: Any) -> bool:
        """As is the `utilization` of a policy that has none."""
        own = self._parameters.get(key)
        return key in self._shared and value is None and own is not None and own.default is None

    def _argument(self, key: str, value: Any) -> Any:
        """Without tags, where the annotation is enough to get the same value back."""
        kind = self._parameters[key].kind if key in self._parameters else Any
        with contextlib.suppress(Exception):  # cattrs and users' classes raise all sorts.
            data = json.loads(json.dumps(self._write(value), allow_nan=False))
            if same(argument(data, kind, type(self._plugin)), value):
                return data
        data = self._exact({key: value})[key]
        # The reader holds an untagged value to the annotation, which has just failed this one.
        return data if kind is Any or is_tagged(data) else tag("as-is", data)

    def _exact(self, attributes: dict[str, Any]) -> dict[str, Any]:
        data, found = {}, list[Problem]()
        for name, value in attributes.items():
            try:
                data[name] = self._tags.write(value, name)
            except InputError as error:
                found += error.problems
            except RecursionError:
                found.append(Problem(name, "holds itself, so it cannot be stored in a file"))
        if found:
            raise InputError(found)
        return data
