"""From parsed JSON to objects, strictly, with every problem reported at once.

A hook that fails raises `Invalid` with the best substitute that it could make, so whatever holds
the bad value is still built and can report problems of its own.
"""

import datetime
import functools
import typing
from collections.abc import Callable, Iterable
from typing import Any, Literal, TypeVar

import attrs
import cattrs
import numpy as np

from ccts import plugins
from ccts.domain.annotations import alternatives, mismatch
from ccts.domain.construction import Parameter, parameters_of
from ccts.domain.costs import PiecewiseCost, QuadraticCost
from ccts.domain.fields import Array, Invalid, element_place, fields_of, list_refusal
from ccts.domain.policy import ChanceConstraintPolicy
from ccts.domain.several_policies import as_policy
from ccts.domain.state import is_built_in
from ccts.domain.strategy import Strategy
from ccts.errors import InputError, Problem, brief, suggestion
from ccts.io import leaves
from ccts.io.absent import STAND_INS, AbsentFunction
from ccts.io.packed import is_packed, unpack
from ccts.io.restoring import ATTRIBUTES, STATE, restored
from ccts.io.tagged import TagReader, is_tagged
from ccts.model.view import ExtraRows
from ccts.results.settings import ExtraCosts

T = TypeVar("T")

COST_TYPES: dict[str, type] = {"quadratic": QuadraticCost, "piecewise": PiecewiseCost}
_origin: Callable[[Any], Any] = typing.get_origin
_STATE = Parameter(Any, None)


def structure(data: Any, kind: type[T], *, allow_absent: bool = False) -> T:
    """Build a `kind`. With `allow_absent`, unknown plug-ins become stand-ins."""
    return _reader(allow_absent).converter.structure(data, kind)


def argument(data: Any, kind: Any, owner: type) -> Any:
    """One argument of the plug-in class `owner`, as reading a file would give it."""
    return _reader(False).argument(data, kind, owner)


@functools.cache
def _reader(allow_absent: bool) -> "_Reader":
    return _Reader(allow_absent)


class _Reader:
    def __init__(self, allow_absent: bool) -> None:
        self.allow_absent = allow_absent
        self.converter = cattrs.Converter()
        hooks: list[tuple[Any, Any]] = [
            (attrs.has, self.object),
            (lambda kind: kind in plugins.BUILT_IN, self.plugin),
            (lambda kind: _origin(kind) in (tuple, list), self.sequence),
            (lambda kind: _origin(kind) is dict, self.mapping),
            (lambda kind: _origin(kind) is Literal, leaves.choice),
            (lambda kind: len(alternatives(kind)) > 1, self.union),
            (lambda kind: kind in (Array, np.ndarray), leaves.array),
            (lambda kind: kind in (ExtraRows, ExtraCosts), _absent_function),
        ]
        for applies, hook in hooks:
            self.converter.register_structure_hook_func(applies, hook)
        for scalar in leaves.BLANKS:
            self.converter.register_structure_hook(scalar, leaves.scalar)
        self.converter.register_structure_hook(datetime.date, leaves.date)

    def part(self, value: Any, kind: Any, place: str, found: list[Problem]) -> Any:
        """One value inside another; its problems go to `found`."""
        try:
            return self.converter.structure(value, kind)
        except Invalid as error:
            found.extend(problem.under(place) for problem in error.problems)
            return error.partial

    def object(self, data: Any, cls: type) -> Any:
        leaves.expect(isinstance(data, dict), data, cls)
        if issubclass(cls, Strategy) and not is_built_in(cls):
            return self.subclass(data, cls)
        fields = {field.alias: field for field in fields_of(cls)}
        found = [
            Problem("", f"unknown key {brief(key)}{suggestion(key, fields)}")
            for key in data
            if key not in fields
        ]
        values = {}
        for key, field in fields.items():
            required = field.default is attrs.NOTHING
            before = len(found)
            if isinstance(data.get(key), list) and (cause := list_refusal(field)):
                found.append(Problem(key, cause))
            elif key in data:
                values[key] = self.part(data[key], field.type or Any, key, found)
            elif required:
                found.append(Problem(key, "is missing"))
            if len(found) > before and values.get(key) is None:
                values.pop(key, None)
                if required:
                    values[key] = leaves.blank(field.type)
        return _built(cls, values, found)

    def subclass(self, data: dict[str, Any], cls: type) -> Any:
        """A user's strategy, as `plugin_data` describes."""
        shared = {f.alias: Parameter(f.type, None) for f in fields_of(plugins.base_of(cls))}
        taken = {} if STATE in data else parameters_of(cls)
        known = shared | taken | dict.fromkeys([STATE if STATE in data else ATTRIBUTES], _STATE)
        found = [Problem(k, "is missing") for k, p in taken.items() if p.required and k not in data]
        values = {}
        for key, value in data.items():
            if key not in known:
                found.append(Problem("", f"unknown key {brief(key)}{suggestion(key, known)}"))
                continue
            try:
                values[key] = self.argument(value, known[key].kind, cls)
            except Invalid as error:
                found.extend(problem.under(key) for problem in error.problems)
        if found:
            raise Invalid(found)
        return _built(cls, values, [], functools.partial(restored, cls, taken))

    def argument(self, data: Any, kind: Any, owner: type) -> Any:
        if kind in (Any, object) or isinstance(kind, str | TypeVar) or is_tagged(data):
            return TagReader(owner, self.plugin).read(data)
        try:
            return self.converter.structure(data, kind)
        except Invalid:
            raise
        except Exception as error:  # An annotation that is left to cattrs, or that it lacks.
            raise Invalid([Problem("", mismatch(data, kind))]) from error

    def plugin(self, data: Any, base: type) -> Any:
        if base is ChanceConstraintPolicy and isinstance(data, list):
            return as_policy(self.sequence(data, tuple[ChanceConstraintPolicy, ...]))
        try:
            return self.tagged(data, base, functools.partial(plugins.named, base))
        except _UnknownType:
            if not self.allow_absent:
                raise
        shared = {field.alias for field in fields_of(base)}
        known = {key: value for key, value in data.items() if key in shared}
        own = {key: value for key, value in data.items() if key not in {"type", *shared}}
        return self.object(
            {**known, "stands_for": data["type"], "parameters": own}, STAND_INS[base]
        )

    def tagged(self, data: Any, kind: Any, lookup: Callable[[str], type]) -> Any:
        """An object whose `type` says which class it is."""
        leaves.expect(isinstance(data, dict), data, kind)
        if not isinstance(name := data.get("type"), str):
            raise Invalid(
                [Problem("type", mismatch(name, str) if "type" in data else "is missing")]
            )
        try:
            cls = lookup(name)
        except InputError as error:
            raise _UnknownType([Problem("type", str(error))]) from error
        return self.object({key: value for key, value in data.items() if key != "type"}, cls)

    def union(self, value: Any, kind: Any) -> Any:
        options = [option for option in alternatives(kind) if option is not type(None)]
        if value is None and len(options) < len(alternatives(kind)):
            return None
        if set(options) == set(COST_TYPES.values()):
            return self.tagged(value, dict, _cost_type)
        if len(options) > 1:
            options = [option for option in options if leaves.looks_like(value, option)]
            leaves.expect(bool(options), value, kind)
        return self.converter.structure(value, options[0])

    def sequence(self, values: Any, kind: Any) -> Any:
        items = typing.get_args(kind)
        container = _origin(kind)
        if is_packed(values):
            values = unpack(values).tolist()
        repeated = container is list or items[-1] is ...
        leaves.expect(
            isinstance(values, list) and (repeated or len(values) == len(items)), values, kind
        )
        if repeated and items[0] is float and leaves.all_finite_floats(values):
            return container(values)
        found: list[Problem] = []
        read = []
        for index, value in enumerate(values):
            name = value.get("name") if isinstance(value, dict) else None
            item = items[0 if repeated else index]
            read.append(self.part(value, item, element_place("", index, name), found))
        if found:
            raise Invalid(found, partial=None if None in read else container(read))
        return container(read)

    def mapping(self, data: Any, kind: Any) -> dict[str, Any]:
        leaves.expect(isinstance(data, dict), data, kind)
        found: list[Problem] = []
        item = typing.get_args(kind)[1]
        read = {key: self.part(value, item, key, found) for key, value in data.items()}
        if found:
            raise Invalid(found)
        return read


class _UnknownType(Invalid):
    pass


def _built(
    cls: type, values: dict[str, Any], found: list[Problem], make: Callable[..., Any] | None = None
) -> Any:
    built = None
    try:
        built = (make or cls)(**values)
    except Invalid as error:
        new = [problem for problem in error.problems if not _already_said(problem, found)]
        raise Invalid(
            found + new, partial=error.partial if _is_whole(cls, values) else None
        ) from None
    except InputError as error:
        found = found or list(error.problems)
    except (TypeError, ValueError) as error:  # From a plug-in's own validators.
        found = found or [Problem("", str(error.args[0]) if error.args else repr(error))]
    if found:
        raise Invalid(found, partial=built)
    return built


def _is_whole(cls: type, values: dict[str, Any]) -> bool:
    required = (field.alias for field in fields_of(cls) if field.default is attrs.NOTHING)
    return all(values.get(key) is not None for key in required)


def _already_said(problem: Problem, found: Iterable[Problem]) -> bool:
    """A substitute's own problems are echoes of the one that made it necessary."""
    return any(
        said.place.startswith(problem.place)
        or (said.place and problem.place.startswith(said.place))
        for said in found
    )


def _absent_function(name: Any, _: Any) -> Any:
    return AbsentFunction(stands_for=str(name))


def _cost_type(name: str) -> type:
    if name not in COST_TYPES:
        raise InputError(mismatch(name, Literal["quadratic", "piecewise"]))
    return COST_TYPES[name]
