"""Giving a user's object the state that a file holds for it."""

import inspect
from collections.abc import Container
from typing import Any

from ccts.domain.fields import Checked, Invalid, fields_of
from ccts.domain.state import set_state
from ccts.errors import InputError, Problem, brief

ATTRIBUTES, STATE = "$attributes", "$state"


def restored(cls: Any, taken: Container[str], /, **values: Any) -> Any:
    """A strategy from its keys in a file, of which its constructor takes those in `taken`."""
    if STATE in values:
        made, later = cls.__new__(cls), values.pop(STATE)
    else:
        later = values.pop(ATTRIBUTES, {})
        made = cls(**{key: value for key, value in values.items() if key in taken})
    direct = {key: value for key, value in values.items() if key not in taken}
    set_state(made, direct)
    set_attributes(made, later)
    if direct or later:
        if unset := [f.alias for f in fields_of(cls) if not hasattr(made, f.name)]:
            raise Invalid(Problem(key, "is missing") for key in unset)
        try:
            Checked.__attrs_post_init__(made)
        except AttributeError as error:
            raise InputError(f"lacks the attribute {error.name}") from error
    return made


def set_attributes(instance: object, attributes: Any) -> None:
    """Attributes from a file, which may not take the place of methods."""
    cls = type(instance)
    if not isinstance(attributes, dict):
        raise InputError(f"must be an object, not {brief(attributes)}")
    for name, value in attributes.items():
        is_method = inspect.isroutine(getattr(cls, str(name), None)) and not callable(value)
        if not isinstance(name, str) or name.startswith("__") or is_method:
            raise InputError(f"{brief(name)} cannot be an attribute of {cls.__name__}")
    set_state(instance, attributes)
