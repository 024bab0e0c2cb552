"""JSON text: parsed strictly and within limits, and laid out for people."""

import json
import re
from collections import Counter
from typing import Any

import attrs
import numpy as np

from ccts import limits
from ccts.errors import InputError, Problem, brief
from ccts.io.files import PathLike, read_text

_ESCAPE, _STRING = re.compile(r"\\.", re.DOTALL), re.compile(r'"[^"]*"?')
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))


def read_json(path: PathLike) -> Any:
    """Parse a file. NaN and infinities pass, for the reader that knows their place to refuse."""
    return parse_json(read_text(path), str(path))


def parse_json(text: str, source: str) -> Any:
    _check_size(text, source)
    duplicates: list[Problem] = []

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found = dict(pairs)
        if len(found) < len(pairs):
            owner = f"the object named {brief(found['name'])}" if "name" in found else ""
            repeated = (k for k, count in Counter(k for k, _ in pairs).items() if count > 1)
            duplicates.extend(Problem(owner, f"duplicate key {brief(key)}") for key in repeated)
        return found

    try:
        data = json.loads(text, object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        cause = f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}"
        raise InputError(cause if text.strip() else "is empty", source) from error
    except ValueError as error:
        raise InputError("holds a number with too many digits", source) from error
    if duplicates:
        raise InputError(duplicates, source)
    return data


@attrs.frozen
class Size:
    """Of JSON text, as the limits on reading count it."""

    bytes: int
    values: int

    @classmethod
    def of(cls, text: str) -> "Size":
        length = len(text) if text.isascii() else len(text.encode("utf-8", "backslashreplace"))
        return cls(length, _values(text))

    def __add__(self, other: "Size") -> "Size":
        return Size(self.bytes + other.bytes, self.values + other.values)

    def excess(self) -> str | None:
        """The limit that it passes, if any."""
        if self.bytes > limits.FILE_BYTES:
            return f"{self.bytes:,} bytes, past the limit of {limits.FILE_BYTES >> 20} MiB"
        if self.values > limits.FILE_VALUES:
            return f"{self.values:,} values, past the limit of {limits.FILE_VALUES:,}"
        return None


def check_readable(text: str, source: str) -> None:
    """Refuse text that `read_json` would refuse for its size."""
    if excess := Size.of(text).excess():
        raise InputError(f"would hold {excess}, so it could not be opened again", source)
    _check_size(text, source)


def _values(text: str) -> int:
    return text.count(",") + 4 * (text.count("[") + text.count("{"))


def _check_size(text: str, source: str) -> None:
    """Parsed values take many times the memory of their text, so count before parsing."""
    if _values(text) > limits.FILE_VALUES:
        raise InputError(f"holds more than the limit of {limits.FILE_VALUES:,} values", source)
    outside = _STRING.sub("", _ESCAPE.sub("", text))
    brackets = outside.encode("ascii", "ignore").translate(None, _NOT_BRACKETS)
    opening = np.isin(np.frombuffer(brackets, dtype=np.uint8), list(b"[{"))
    if np.where(opening, 1, -1).cumsum().max(initial=0) > limits.NESTING:
        raise InputError(f"is nested deeper than the limit of {limits.NESTING} levels", source)


def format_json(data: Any, indent: str = "") -> str:
    """Indented JSON in which a series stays on one line."""
    inner = indent + "  "
    if isinstance(data, dict) and data:
        lines = (f"{inner}{format_json(k)}: {format_json(v, inner)}" for k, v in data.items())
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(data, list) and data and isinstance(data[0], dict | list):
        return "[\n" + ",\n".join(inner + format_json(v, inner) for v in data) + f"\n{indent}]"
    return json.dumps(data, ensure_ascii=False, allow_nan=False)
