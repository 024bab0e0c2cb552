"""The matrices of a MATPOWER file, row by row, and the header that credits them."""

import math
import re
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

import attrs
import numpy as np

from ccts import limits
from ccts.errors import InputError, Problem
from ccts.importers.matpower.columns import COLUMNS, LAST_NEEDED
from ccts.importers.matpower.expressions import Value
from ccts.importers.matpower.script import evaluate
from ccts.io.files import PathLike, read_bytes, unicode_encoding

T = TypeVar("T")

_MOST_PROBLEMS = 20
_NEEDED = ("baseMVA", "bus", "gen", "branch")
_VERSIONS = ("1", "2", [[1]], [[2]])
_PREFIXES = {"gen": "G", "gencost": "G", "branch": "L", "dcline": "DC"}


@attrs.frozen
class Record:
    """One row of one matrix."""

    matrix: str
    number: int
    values: list[float]

    @property
    def name(self) -> str:
        """Buses are named by their own numbers; all else by its row, in service or not."""
        if self.matrix == "bus":
            return self.bus("BUS_I")
        return f"{_PREFIXES[self.matrix]}{self.number}"

    @property
    def place(self) -> str:
        return f"{self.matrix} row {self.number}"

    def get(self, column: str) -> float:
        """A value as it stands; 0 in a column that the file leaves off."""
        index = COLUMNS[self.matrix][column] - 1
        return self.values[index] if index < len(self.values) else 0.0

    def __getitem__(self, column: str) -> float:
        """A value that the case depends on, and so must be a number."""
        if math.isnan(value := self.get(column)):
            raise InputError([Problem(column, "must be a number, not NaN")])
        return value

    def bus(self, column: str) -> str:
        if not (value := self[column]).is_integer():
            raise InputError([Problem(column, f"must be a whole bus number, not {value}")])
        return str(int(value))


def converted(records: Iterable[Record], convert: Callable[[Record], T | None]) -> list[T]:
    """What `convert` makes of each row, if anything. Raises the rows' problems together."""
    made: list[T] = []
    found: list[Problem] = []
    for record in records:
        try:
            if (element := convert(record)) is not None:
                made.append(element)
        except InputError as error:
            found += [Problem(record.place, str(problem)) for problem in error.problems]
        if len(found) > _MOST_PROBLEMS:
            found[_MOST_PROBLEMS:] = [Problem("", "and more")]
            break
    if found:
        raise InputError(found)
    return made


@attrs.frozen
class CaseFile:
    header: str
    base_mva: float
    records: dict[str, list[Record]]
    other_fields: dict[str, Value]


def read_case_file(path: PathLike) -> CaseFile:
    text = _decoded(read_bytes(path))
    fields = evaluate(text)
    if not fields.keys() & set(_NEEDED):
        raise InputError("is not a MATPOWER case: it sets none of mpc.bus, mpc.gen and mpc.branch")
    if found := list(_field_problems(fields)):
        raise InputError(found)
    records = {
        key: [
            Record(key, number, row)
            for number, row in enumerate(np.asarray(fields.pop(key, ())).tolist(), start=1)
        ]
        for key in COLUMNS
    }
    fields.pop("version", None)
    return CaseFile(_header(text), np.asarray(fields.pop("baseMVA")).item(), records, fields)


def _decoded(data: bytes) -> str:
    if data.startswith(b"MATLAB ") and b"MAT-file" in data[:32]:
        raise InputError("is a binary MAT-file: write it as a .m file with savecase")
    encoding = unicode_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        # MATLAB long saved in the system's code page. Only comments and names can be affected.
        text = data.decode("cp1252" if encoding == "utf-8" else encoding, "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _field_problems(fields: dict[str, Value]) -> Iterator[Problem]:
    yield from (Problem(key, "is missing") for key in _NEEDED if key not in fields)
    version = fields.get("version", "2")
    if (version.tolist() if isinstance(version, np.ndarray) else version) not in _VERSIONS:
        yield Problem("version", "must be '1' or '2': ccts reads no other MATPOWER format")
    base = fields.get("baseMVA", np.ones(1))
    if not (isinstance(base, np.ndarray) and base.size == 1 and 0 < base.item() < np.inf):
        yield Problem("baseMVA", "must be one positive number")
    for key, last in LAST_NEEDED.items():
        matrix, width = fields.get(key, np.empty((0, 0))), COLUMNS[key][last]
        if not isinstance(matrix, np.ndarray):
            yield Problem(key, "must be a matrix of numbers")
        elif len(matrix) and matrix.shape[1] < width:
            yield Problem(key, f"needs at least {width} columns, not {matrix.shape[1]}")
        elif len(matrix) > limits.ELEMENTS:
            yield Problem(key, f"{len(matrix):,} rows are past the limit of {limits.ELEMENTS:,}")


def _header(text: str) -> str:
    """The comments above the first statement, where sources and licences are."""
    top = re.match(r"(?>(?:\s++|%\{\s*?\n(?s:.*?)(?:%\}|\Z)|[%#].*+|function\b.*+)*)", text)
    lines = (line.strip("%#{} \t") for line in (top.group() if top else "").split("\n"))
    return "\n".join(line for line in lines if line and not line.startswith("function "))
