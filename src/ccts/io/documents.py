"""ccts's own files: each says which format it is, and in which version."""

import gzip
from pathlib import Path
from typing import Any, TypeAlias

from ccts import limits
from ccts.domain.case import Case
from ccts.errors import InputError, Problem, brief, naming
from ccts.io.files import PathLike, write_file
from ccts.io.json_text import Size, check_readable, format_json, read_json
from ccts.io.structure import structure
from ccts.io.unstructure import unstructure
from ccts.results.backtest import Backtest
from ccts.results.result import Result, Validation
from ccts.results.roll import Roll
from ccts.results.simulation import Simulation
from ccts.results.sweep import Sweep

Document: TypeAlias = Case | Result | Sweep | Backtest | Simulation | Roll

VERSION = 1
FORMATS: dict[str, type[Document]] = {
    "ccts-case": Case,
    "ccts-result": Result,
    "ccts-sweep": Sweep,
    "ccts-backtest": Backtest,
    "ccts-simulation": Simulation,
    "ccts-roll": Roll,
}
_DECIMAL_BYTES = 19
"""What a drawn number usually takes, spelt out."""


def load_case(path: PathLike) -> Case:
    """Read a JSON case file, gzipped or not. An `InputError` lists all that is wrong with it."""
    document = load(path)
    if not isinstance(document, Case):
        raise InputError("is a result, but a case is needed here", str(path))
    return document


def load_result(path: PathLike) -> Any:
    """A `Result`, `Validation`, `Simulation`, `Sweep`, `Backtest` or `Roll`, as the file has it."""
    document = load(path)
    if isinstance(document, Case):
        raise InputError("is a case, but a result is needed here: solve it first", str(path))
    return document


def load(path: PathLike) -> Document:
    data = read_json(path)
    with naming(path):
        return from_data(data)


def save(document: Document, path: PathLike) -> None:
    """Write a case or a result as JSON, atomically; gzipped if `path` ends in .gz.

    What could not be read back whole is refused, and nothing is written.
    """
    with naming(path):
        text = to_text(document)
    check_readable(text, str(path))
    if Path(path).suffix == ".gz":
        write_file(path, gzip.compress(text.encode("utf-8", "backslashreplace"), mtime=0))
    else:
        write_file(path, text)


def to_text(document: Document) -> str:
    """With arrays spelt out, unless only packing them keeps the text within the limits."""
    sample = getattr(document, "scenarios_mw", None)
    if sample is None or sample.size * _DECIMAL_BYTES <= limits.FILE_BYTES:
        text = format_json(to_data(document)) + "\n"
        if Size.of(text).excess() is None:
            return text
    return format_json(to_data(document, pack=True)) + "\n"


def to_data(document: Document, *, pack: bool = False) -> dict[str, Any]:
    name = next(name for name, cls in FORMATS.items() if isinstance(document, cls))
    data = {"format": name, "version": VERSION, **unstructure(document, pack=pack)}
    if "case" in data:  # So that it can be cut out and used as a case file.
        data["case"] = {"format": "ccts-case", "version": VERSION, **data["case"]}
    return data


def from_data(data: Any) -> Document:
    name, body = opened(data, FORMATS)
    cls = Validation if name == "ccts-result" and "lower_bound" in body else FORMATS[name]
    if cls is not Case and "case" in body:
        body["case"] = opened(body["case"], ["ccts-case"])[1]
    if name == "ccts-result" and "imbalance_risk" not in body:
        _keep_first_wind_model(body)
    return structure(body, cls, allow_absent=cls is not Case)


def _keep_first_wind_model(result: dict[str, Any]) -> None:
    """The first release counted all days alike, and its results' costs are those of that model."""
    wind = result.get("case", {}).get("uncertainty")
    if isinstance(wind, dict) and wind.get("type") == "history":
        result["case"]["uncertainty"] = {"follow_change": False, **wind}


def opened(data: Any, formats: Any) -> tuple[str, dict[str, Any]]:
    """A document's format, one of `formats`, and its content in the current version's terms."""
    if not isinstance(data, dict):
        raise InputError(f"must hold a JSON object, not {brief(data)}")
    name, version = data.get("format"), data.get("version")
    if "thermal_generators" in data:
        raise InputError("looks like a pglib-uc file: convert it with `ccts import pglib-uc`")
    found = []
    if not isinstance(name, str) or name not in formats:
        instead = f"not {brief(name)}" if "format" in data else "but is missing"
        found.append(Problem("format", f"must be {' or '.join(map(repr, formats))}, {instead}"))
    if type(version) in (int, float) and data["version"] > VERSION:
        cause = f"{brief(version)} is from a newer ccts; this one reads up to {VERSION}: upgrade it"
        found.append(Problem("version", cause))
    elif isinstance(version, bool) or version != VERSION:
        instead = f"not {brief(version)}" if "version" in data else "but is missing"
        found.append(Problem("version", f"must be {VERSION}, {instead}"))
    if found:
        raise InputError(found)
    return str(name), {k: v for k, v in data.items() if k not in ("format", "version", "$schema")}
