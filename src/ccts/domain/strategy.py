"""The base of everything that users subclass, which makes a subclass keep its state.

The built-in classes are frozen attrs classes, whose generated methods know only their own fields.
A subclass would inherit those, and lose all else in a copy or a comparison. So when a class makes
its first instance, which is after any decorator has run, it gets methods that go by `state_of` in
place of generated ones. Methods that its author wrote are left alone.
"""

import dataclasses
import functools
import inspect
import numbers
import reprlib
from collections.abc import Callable
from typing import Any, ClassVar, Self, SupportsIndex

import attrs

from ccts.domain.construction import (
    constructors,
    given_arguments,
    is_generated,
    parameters_of,
    remember_arguments,
)
from ccts.domain.fields import Checked, Invalid, fields_of, is_attrs_class
from ccts.domain.state import is_built_in, mend_pickling, same, set_state, state_of
from ccts.errors import Problem

_unfinished: dict[int, bool] = {}
"""For the id of each instance under construction, whether attrs's `__init__` has run on it."""


class Strategy(Checked):
    """Base of policies, distributions, samplers, formulations and recourses."""

    __slots__ = ()
    _is_strategy: ClassVar[bool] = True

    def __new__(cls, *_: Any, **__: Any) -> Self:
        if not is_built_in(cls) and vars(cls).get("_adapted") != _methods(cls):
            _adapt(cls)
        return super().__new__(cls)

    def __attrs_post_init__(self) -> None:
        if id(self) in _unfinished:  # `problems` may need what the subclass has yet to set.
            _unfinished[id(self)] = True
        else:
            super().__attrs_post_init__()

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        mend_pickling()
        cls = type(self)
        if is_built_in(cls) or cls.__reduce__ is not object.__reduce__:
            return super().__reduce_ex__(protocol)
        # An author's `__getstate__` is unlikely to know of the slots that hold these.
        names = {f.name for owner in cls.__mro__ if is_built_in(owner) for f in fields_of(owner)}
        slots = {k: v for k, v in state_of(self).items() if k in names and _is_slot(cls, k)}
        return _blank, (cls, slots, given_arguments(self)), self.__getstate__()


def _blank(cls: type[Strategy], slots: dict[str, Any], arguments: dict[str, Any]) -> Strategy:
    instance = cls.__new__(cls)
    set_state(instance, slots)
    remember_arguments(instance, arguments)
    return instance


def _is_slot(cls: type, name: str) -> bool:
    return inspect.ismemberdescriptor(getattr(cls, name, None))


def _adapt(cls: Any) -> None:
    for owner in cls.__mro__:  # All of them, for the author who calls `super().__getstate__()`.
        if issubclass(owner, Strategy):
            _replace(owner, __getstate__=state_of, __setstate__=_setstate)
            _spell_out_private_slots(owner)
    if _is_replaceable(cls, "__eq__") and _is_replaceable(cls, "__hash__"):
        cls.__hash__ = _hash
    _replace(cls, __eq__=_equal, __ne__=object.__ne__, __repr__=_repr)
    is_frozen_dataclass = getattr(vars(cls).get("__dataclass_params__"), "frozen", False)
    if not is_attrs_class(cls) and not is_frozen_dataclass:
        _replace(cls, __setattr__=_setattr, __delattr__=_delattr)
    if written := constructors(cls):
        cls.__init__ = _completed(written[0])
        if not is_attrs_class(cls):
            _declare_parameters(cls)
    cls._adapted = _methods(cls)


def _methods(cls: Any) -> tuple[Any, ...]:
    """A mere flag would not do: a class sent to a worker by value meets unadapted bases there."""
    return cls.__init__, cls.__eq__, cls.__repr__, cls.__getstate__, cls.__setstate__


def _replace(cls: type, **methods: Any) -> None:
    for name, method in methods.items():
        if _is_replaceable(cls, name):
            setattr(cls, name, method)


def _is_replaceable(cls: type, name: str) -> bool:
    method = getattr(cls, name, None)
    return method is None or is_generated(method)


def _spell_out_private_slots(cls: Any) -> None:
    """cloudpickle cannot send a class whose `__slots__` has a name that Python mangles."""
    slots = vars(cls).get("__slots__", ())
    for name in [slots] if isinstance(slots, str) else slots:
        if name.startswith("__") and not name.endswith("__"):
            cls.__slots__ = tuple(key for key in vars(cls) if _is_slot(cls, key))
            return


def _declare_parameters(cls: Any) -> None:
    """Show `attrs.evolve` the constructor's parameters, or it would reset them to defaults."""
    fields = next(attrs.fields(owner) for owner in cls.__mro__ if is_attrs_class(owner))
    taken = {field.alias for field in fields}
    own = {key: attrs.field(alias=key) for key in parameters_of(cls) if key not in taken}
    # Marked as inherited, they are not handed down to an attrs class made from this one.
    added = (f.evolve(inherited=True) for f in attrs.fields(attrs.make_class("Own", own)))
    cls.__attrs_attrs__ = (*fields, *added)


def _completed(written: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(written)
    def init(self: Strategy, /, *args: Any, **keywords: Any) -> None:
        _construct(self, written, args, keywords)

    init._written = written  # type: ignore[attr-defined]
    return init


def _construct(
    self: Strategy, written: Callable[..., None], args: tuple[Any, ...], keywords: dict[str, Any]
) -> None:
    """Run an author's `__init__`, and do what attrs's would have done for the inherited fields."""
    if id(self) in _unfinished:
        written(self, *args, **keywords)
        return
    cls, signature = type(self), inspect.signature(written)
    fields = {field.alias: field for field in fields_of(cls)}
    takes_any = any(each.kind is each.VAR_KEYWORD for each in signature.parameters.values())
    others = () if takes_any else fields.keys() - signature.parameters.keys()
    inherited = {key: keywords.pop(key) for key in others if key in keywords}
    _unfinished[id(self)] = False
    try:
        set_state(self, _defaults(self) | {fields[k].name: v for k, v in inherited.items()})
        written(self, *args, **keywords)
    finally:
        converted = _unfinished.pop(id(self))
    set_state(self, {fields[k].name: v for k, v in inherited.items()})
    if unset := [key for key, field in fields.items() if not hasattr(self, field.name)]:
        raise Invalid([Problem(key, "is missing") for key in unset], cls.__name__)
    for key, field in fields.items():
        if callable(field.converter) and (key in inherited or not converted):
            set_state(self, {field.name: field.converter(getattr(self, field.name))})
    Checked.__attrs_post_init__(self)
    positional = inspect.getfullargspec(inspect.unwrap(written)).args[1:]
    remember_arguments(self, dict(zip(positional, args, strict=False)) | keywords | inherited)


def _defaults(self: Strategy) -> dict[str, Any]:
    found = {}
    for field in fields_of(type(self)):
        default = field.default
        if default is attrs.NOTHING or not _is_slot(type(self), field.name):
            continue
        if not hasattr(default, "takes_self"):
            found[field.name] = default
        elif not default.takes_self:
            found[field.name] = default.factory()
    return found


def _setattr(self: Strategy, name: str, value: Any) -> None:
    if id(self) not in _unfinished and _is_frozen(type(self), name) and hasattr(self, name):
        raise attrs.exceptions.FrozenInstanceError
    object.__setattr__(self, name, value)


def _delattr(self: Strategy, name: str) -> None:
    if _is_frozen(type(self), name):
        raise attrs.exceptions.FrozenInstanceError
    object.__delattr__(self, name)


def _is_frozen(cls: Any, name: str) -> bool:
    """Fields stay as frozen as the class that declares them made them."""
    if name in getattr(cls, "__dataclass_fields__", ()):
        return bool(cls.__dataclass_params__.frozen)
    return any(field.name == name for field in fields_of(cls))


def _setstate(self: Strategy, state: Any) -> None:
    for part in state if isinstance(state, tuple) else [state]:  # Python's own is (dict, slots).
        set_state(self, part or {})


def _declared(cls: type) -> list[Any]:
    own = dataclasses.fields(cls) if dataclasses.is_dataclass(cls) else ()
    return [*attrs.fields(cls), *own]


def _compared(self: Strategy) -> dict[str, Any]:
    """The state, but for caches: fields that are declared to be neither given nor compared."""
    caches = {
        field.name
        for field in _declared(type(self))
        if not field.init and not getattr(field, "eq", getattr(field, "compare", True))
    }
    return {name: value for name, value in state_of(self).items() if name not in caches}


def _equal(self: Strategy, other: Any) -> Any:
    if type(other) is not type(self):
        return NotImplemented
    return self is other or same(_compared(self), _compared(other))


def _hash(self: Strategy) -> int:
    simple = (
        (name, value)
        for name, value in _compared(self).items()
        if isinstance(value, str | numbers.Real) and value == value
    )
    return hash((type(self).__qualname__, frozenset(simple)))


@reprlib.recursive_repr()
def _repr(self: Strategy) -> str:
    styles = {field.name: field.repr for field in _declared(type(self))}
    shown = (
        f"{name}={(style if callable(style) else repr)(value)}"
        for name, value in state_of(self).items()
        if (style := styles.get(name, True))
    )
    return f"{type(self).__name__}({', '.join(shown)})"
