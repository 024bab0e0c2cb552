"""Writes the JSON Schemas from the classes and their field metadata: python -m schemas.generate"""

import datetime
import inspect
import json
import typing
from pathlib import Path
from typing import Any, Literal

import attrs

from ccts import plugins
from ccts.domain.annotations import alternatives
from ccts.domain.fields import Array, described, fields_of
from ccts.domain.policy import ChanceConstraintPolicy
from ccts.io import packed
from ccts.io.documents import FORMATS, VERSION
from ccts.io.structure import COST_TYPES
from ccts.io.unstructure import unstructure
from ccts.model.view import ExtraRows
from ccts.results.result import Result, Validation
from ccts.results.settings import ExtraCosts

Schema = dict[str, Any]

_PLAIN: dict[Any, Schema] = {
    float: {"type": "number"},
    int: {"type": "integer"},
    bool: {"type": "boolean"},
    str: {"type": "string"},
    type(None): {"type": "null"},
    datetime.date: {"type": "string", "format": "date"},
    Array: {
        "anyOf": [
            {"type": "array"},
            {"type": "object", "required": ["shape", packed.KEY], "maxProperties": 2},
        ]
    },
    ExtraRows: {"type": "string"},
    ExtraCosts: {"type": "string"},
}
_BOUNDS = {
    "at_least": "minimum",
    "above": "exclusiveMinimum",
    "at_most": "maximum",
    "below": "exclusiveMaximum",
}
TYPE_NAMES = {
    cls: name for kinds in (COST_TYPES, *plugins.BUILT_IN.values()) for name, cls in kinds.items()
}


def schema(format_name: str) -> Schema:
    """The schema of one of ccts's formats. Rules between fields are beyond it."""
    cls, definitions = FORMATS[format_name], _Definitions()
    roots = (Result, Validation) if cls is Result else (cls,)
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": f"{format_name}, version {VERSION}",
        "anyOf": [definitions.of(root, {}) for root in roots],
        "$defs": dict(sorted(definitions.by_name.items())),
    }


def summary(cls: type) -> str:
    return inspect.cleandoc(cls.__doc__ or "").split("\n\n")[0].replace("\n", " ")


class _Definitions:
    def __init__(self) -> None:
        self.by_name: dict[str, Schema] = {}

    def of(self, kind: Any, bounds: Schema) -> Schema:
        origin: Any = typing.get_origin(kind)
        items = typing.get_args(kind)
        if kind in _PLAIN:
            return _PLAIN[kind] | (bounds if kind in (int, float) else {})
        if len(alternatives(kind)) > 1:
            return {"anyOf": [self.of(option, bounds) for option in items]}
        if origin is Literal:
            return {"enum": list(items)}
        if origin is dict:
            return {"type": "object", "additionalProperties": self.of(items[1], bounds)}
        if origin is tuple:
            size = {} if items[-1] is ... else {"minItems": len(items), "maxItems": len(items)}
            return {"type": "array", "items": self.of(items[0], bounds), **size}
        if kind.__name__ not in self.by_name:
            define = self._plugin if kind in plugins.BUILT_IN else self._object
            self.by_name[kind.__name__] = {}  # It may mention itself.
            self.by_name[kind.__name__] = {"description": summary(kind), **define(kind)}
        return {"$ref": f"#/$defs/{kind.__name__}"}

    def _plugin(self, base: type) -> Schema:
        kinds = plugins.BUILT_IN[base]
        other = {
            "description": "A plug-in, by its registered name, with its own keys",
            "type": "object",
            "properties": {"type": {"type": "string", "not": {"enum": list(kinds)}}},
            "required": ["type"],
        }
        several = [{"type": "array", "items": self.of(base, {})}] * (base is ChanceConstraintPolicy)
        return {"anyOf": [*(self.of(cls, {}) for cls in kinds.values()), other, *several]}

    def _object(self, cls: type) -> Schema:
        properties: Schema = {"type": {"const": TYPE_NAMES[cls]}} if cls in TYPE_NAMES else {}
        for name, root in FORMATS.items():
            if issubclass(cls, root):
                properties = {"format": {"const": name}, "version": {"const": VERSION}}
        required = [*properties, *(f.alias for f in fields_of(cls) if f.default is attrs.NOTHING)]
        if "format" in properties:
            properties["$schema"] = _PLAIN[str]
        properties |= {field.alias: self._field(field) for field in fields_of(cls)}
        return {
            "type": "object",
            "properties": properties,
            "required": required,
            "additionalProperties": False,
        }

    def _field(self, field: Any) -> Schema:
        about = described(field)
        bounds = {
            word: v for key, word in _BOUNDS.items() if (v := getattr(about, key)) is not None
        }
        found = {"description": about.meaning} if about.meaning else {}
        found |= self.of(field.type, bounds)
        if isinstance(field.default, bool | int | float | str | tuple):
            found["default"] = unstructure(field.default)
        return found


def files() -> dict[Path, str]:
    folder = Path(__file__).parent
    return {
        folder / f"{name.removeprefix('ccts-')}.schema.json": json.dumps(
            schema(name), indent=1, ensure_ascii=False
        )
        + "\n"
        for name in FORMATS
    }


if __name__ == "__main__":
    for path, text in files().items():
        path.write_text(text, encoding="utf-8")
