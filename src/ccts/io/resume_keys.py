"""What a resume file records of a run: enough to tell it from any other, and never a refusal."""

import datetime
import math
import types
from typing import Any

import numpy as np

from ccts import plugins
from ccts.domain.fields import fields_of, is_attrs_class
from ccts.domain.state import digest, state_of
from ccts.io.absent import AbsentPlugin
from ccts.io.plugin_data import shared_fields
from ccts.io.unstructure import Writer, function_name


def key_data(value: Any) -> Any:
    """A part of a run as JSON's types, which differ whenever a strategy's state does."""
    if callable(value) and not isinstance(value, tuple(plugins.BUILT_IN)):
        return _function_key(value, _KEYS)
    return _KEYS(value)


def answer_data(value: Any) -> Any:
    """A task's answer. Users' strategies in it come back as stand-ins: the run has its own."""
    return _ANSWERS(value)


def _plugin_key(plugin: Any, write: Writer) -> Any:
    if _is_all_fields(plugin):
        return write.fields(plugin)
    return {"type": plugins.name_of(plugin), "digest": digest(plugin)}


def _function_key(function: Any, write: Writer) -> str:
    """Its name; and its content if it is a lambda, a closure, a partial or an object."""
    name = function_name(function, write)
    plain = isinstance(function, types.FunctionType) and not function.__closure__
    if isinstance(function, AbsentPlugin) or (plain and function.__name__ != "<lambda>"):
        return name
    return f"{name} {digest(function)}"


def _label(plugin: Any, write: Writer) -> Any:
    return {"type": f"{plugins.name_of(plugin)}, as in the run", **write(shared_fields(plugin))}


def _is_all_fields(instance: Any) -> bool:
    """Whether its attrs fields, written in the ordinary way, say all that there is to say."""
    fields, state = fields_of(type(instance)), state_of(instance)
    return state.keys() == {field.name for field in fields} and all(
        field.alias != "type" and _is_plain(state[field.name], field.type) for field in fields
    )


def _is_plain(value: Any, kind: Any) -> bool:
    cls = type(value)
    if isinstance(value, np.ndarray | np.generic):
        return value.dtype.kind in "biuf" and bool(np.isfinite(value).all())
    if cls is dict:
        return all(type(key) is str and _is_plain(item, None) for key, item in value.items())
    if cls in (tuple, list, range):
        return all(_is_plain(item, None) for item in value)
    if cls in (set, frozenset):
        return {type(item) for item in value} in ({int}, {str}, set())
    if isinstance(value, tuple(plugins.BUILT_IN)):
        return True
    if is_attrs_class(cls):  # Files do not name its class, so the annotation must.
        return cls is kind and _is_all_fields(value)
    return math.isfinite(value) if cls is float else cls in _SCALARS


_SCALARS = (type(None), bool, int, str, datetime.date)
_KEYS = Writer(_plugin_key, _function_key)
_ANSWERS = Writer(_label, pack=True)
