"""JSON text: parsed strictly and within limits, and laid out for people."""

import json
import re
from collections import Counter
from typing import Any

import numpy as np

from ccts import limits
from ccts.errors import InputError, Problem, brief
from ccts.io.files import PathLike, read_text

_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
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


def _check_size(text: str, source: str) -> None:
    """Parsed values take many times the memory of their text, so count before parsing."""
    if text.count(",") + 4 * (text.count("[") + text.count("{")) > limits.FILE_VALUES:
        raise InputError(f"holds more than the limit of {limits.FILE_VALUES:,} values", source)
    brackets = _STRING.sub("", text).encode("ascii", "ignore").translate(None, _NOT_BRACKETS)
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
