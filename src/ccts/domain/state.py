"""An object's state: its attributes, whichever kind of class holds them, and their digest.

Equality, copies, workers, files and resume keys all take a strategy's state from here.
"""

import contextlib
import copyreg
import functools
import hashlib
import pickle
import secrets
import sys
import types
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ccts.domain.fields import fields_of, is_attrs_class
from ccts.errors import InputError


def is_built_in(cls: type) -> bool:
    return cls.__module__.startswith("ccts.")


def state_of(instance: object) -> dict[str, Any]:
    """Every attribute by name, from fields, slots and `__dict__`, but for cached properties."""
    cls = type(instance)
    state = {}
    for name in (*(field.name for field in fields_of(cls)), *_slots(cls)):
        with contextlib.suppress(AttributeError):
            state[name] = object.__getattribute__(instance, name)
    return state | _uncached(cls, getattr(instance, "__dict__", {}))


def set_state(instance: object, state: Mapping[str, Any]) -> None:
    """Set attributes, even on a frozen instance."""
    cls = type(instance)
    # A property may need the others.
    for name in sorted(state, key=lambda name: isinstance(getattr(cls, name, None), property)):
        try:
            object.__setattr__(instance, name, state[name])
        except AttributeError:
            if not hasattr(instance, name) or not same(getattr(instance, name), state[name]):
                raise InputError(f"{cls.__name__} does not let {name} be set") from None


def same(first: Any, second: Any) -> bool:
    """Whether two values hold the same, at any depth, whatever their `==` says."""
    return first is second or _Digest("").of(first) == _Digest("").of(second)


def digest(value: Any) -> str:
    """Alike in every process for values that are the `same`, and different for any others.

    What cannot be looked into, such as an open file, makes it different each time.
    """
    return _Digest(secrets.token_hex()).of(value).hex()


def mend_pickling() -> None:
    """Pickle what a strategy is likely to hold, and Python or SciPy would refuse or corrupt."""
    if sys.version_info < (3, 12):  # It holds a lock, which keeps a script's class from workers.
        copyreg.pickle(functools.cached_property, _reduce_cached_property)
    # Made without arguments, as pickle makes it, any `Normal` becomes the standard one.
    if (normal := getattr(sys.modules.get("scipy.stats"), "Normal", None)) is not None:
        copyreg.pickle(normal, _reduce_without_new)


def _reduce_cached_property(cached: "functools.cached_property[Any]") -> Any:
    return functools.cached_property, (cached.func,), {"attrname": cached.attrname}


def _reduce_without_new(instance: object) -> Any:
    return object.__new__, (type(instance),), instance.__getstate__()


def _slots(cls: type) -> Iterator[str]:
    for owner in reversed(cls.__mro__):
        if is_attrs_class(owner):  # Its other slots are caches.
            yield from (field.name for field in vars(owner)["__attrs_attrs__"])
        elif "__slots__" in vars(owner):
            yield from (k for k, v in vars(owner).items() if type(v) is types.MemberDescriptorType)


def _uncached(cls: type, attributes: Mapping[Any, Any]) -> dict[str, Any]:
    # attrs keeps its caches in slots, but a class that was sent by value has lost its slots.
    caches = {"_attrs_cached_hash"}
    for owner in filter(is_attrs_class, cls.__mro__):
        fields = {field.name for field in vars(owner)["__attrs_attrs__"]}
        caches |= set(vars(owner).get("__slots__", ())) - fields
    return {
        name: value
        for name, value in attributes.items()
        if name not in caches
        and not isinstance(getattr(cls, str(name), None), functools.cached_property)
    }


class _Digest:
    """Walks a value as pickle would, but blind to sharing and to the order of sets and keys."""

    def __init__(self, salt: str) -> None:
        mend_pickling()
        self._salt = salt
        self._path: dict[int, int] = {}

    def of(self, value: Any) -> bytes:
        if isinstance(value, np.number | np.bool_ | np.str_):
            value = value.item()
        if type(value) is float and value.is_integer():
            value = int(value)
        if value is None or type(value) in (bool, int, float, complex, str, bytes):
            return hashlib.sha256(ascii(value).encode()).digest()
        if id(value) in self._path:
            return self.of(("cycle", len(self._path) - self._path[id(value)]))
        self._path[id(value)] = len(self._path)
        try:
            parts = self._parts(value)
        except Exception:  # Users' objects refuse to be pickled in any way they like.
            parts = [self.of(f"{self._salt} at {id(value)}")]
        finally:
            del self._path[id(value)]
        return hashlib.sha256(b"".join([self.of(_name(type(value))), *parts])).digest()

    def _parts(self, value: Any) -> list[bytes]:
        cls = type(value)
        if cls in (list, tuple):
            return [self.of(item) for item in value]
        if cls in (set, frozenset):
            return sorted(self.of(item) for item in value)
        if cls in (dict, types.MappingProxyType):
            return sorted(self.of(key) + self.of(item) for key, item in value.items())
        if cls is np.ndarray and not value.dtype.hasobject:
            content = hashlib.sha256(value.tobytes()).digest()
            return [self.of((value.shape, str(value.dtype))), content]
        return [self.of(_content(value))]


def _content(value: Any) -> Any:
    """What a value is made of, in simpler ones."""
    cls = type(value)
    if isinstance(value, type):
        return _name(value)
    if isinstance(value, types.ModuleType):
        return value.__name__
    if isinstance(value, types.FunctionType):
        return _name(value) if _is_imported(value) else _function(value)
    if isinstance(value, types.CodeType):
        return value.co_code, value.co_consts, value.co_names, value.co_varnames
    if isinstance(value, types.MethodType):
        return value.__func__, value.__self__
    if isinstance(value, pickle.PickleBuffer | bytearray):
        return bytes(value)
    if getattr(cls, "_is_strategy", False):
        return state_of(value)
    reducer: Any = copyreg.dispatch_table.get(cls)
    reduced = reducer(value) if reducer else value.__reduce_ex__(4)
    if isinstance(reduced, str):
        return reduced, getattr(value, "__module__", None), getattr(value, "__wrapped__", None)
    maker, arguments, state, items, pairs = (*reduced, None, None, None)[:5]
    if type(state) is dict:
        state = _uncached(cls, state)
        if any(owner.__module__.startswith("scipy.stats") for owner in cls.__mro__):
            state.pop("_random_state", None)  # NumPy's global one, which no strategy may use.
    return maker, arguments, state, list(items or ()), list(pairs or ())


def _function(function: types.FunctionType) -> Any:
    """A function that has no name to be known by: its code, and every value that it can see."""
    seen = {
        k: v for k in _names(function.__code__) if (v := function.__globals__.get(k)) is not None
    }
    cells = [cell.cell_contents for cell in function.__closure__ or ()]
    return function.__code__, function.__defaults__, function.__kwdefaults__, cells, seen


def _names(code: types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _names(constant)


def _is_imported(function: types.FunctionType) -> bool:
    found: Any = sys.modules.get(function.__module__)
    for part in function.__qualname__.split("."):
        found = getattr(found, part, None)
    return found is function and function.__module__ != "__main__"


def _name(thing: Any) -> str:
    return f"{thing.__module__}.{thing.__qualname__}"
