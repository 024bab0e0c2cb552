"""The resume file: a line of JSON that names the run, then a line per finished task."""

import hashlib
import json
import os
from pathlib import Path
from typing import Any, TypeVar

from ccts.errors import InputError
from ccts.io.documents import VERSION, opened
from ccts.io.files import PathLike, check_destination, read_bytes, write_file, writing
from ccts.io.json_text import parse_json
from ccts.io.resume_keys import answer_data, key_data
from ccts.io.structure import structure

T = TypeVar("T")

FORMAT = "ccts-resume"
_LONG = 200  # A longer value is recorded by its digest.


class Journal:
    """Finished tasks by key. With no path it keeps nothing."""

    def __init__(self, path: PathLike | None, run: dict[str, Any]) -> None:
        self._run = {key: recorded(value) for key, value in run.items()}
        self._saved: dict[str, Any] = {}
        self._temporary = path is not None and Path(path).is_dir()
        self.path = None if path is None else Path(path)
        if self.path is None:
            return
        if self._temporary:
            self.path /= f"{_digest(self._run)[:20]}.resume"
        check_destination(self.path)
        if self.path.exists() and self.path.stat().st_size:
            self._load(self.path)
        else:
            write_file(self.path, _line({"format": FORMAT, "version": VERSION, "run": self._run}))

    def get(self, key: str, kind: type[T]) -> T | None:
        if key not in self._saved:
            return None
        try:
            return structure(self._saved[key], kind, allow_absent=True)
        except InputError as error:
            raise InputError((p.under(key) for p in error.problems), str(self.path)) from None

    def put(self, key: str, value: object) -> None:
        if self.path is not None:
            with writing(self.path), self.path.open("ab") as file:
                file.write(_line({"task": key, "result": answer_data(value)}))
                file.flush()
                os.fsync(file.fileno())

    def detach(self) -> None:
        """From here on, neither save nor recall: the run has left the path of a complete one."""
        self.path, self._saved = None, {}

    def finish(self) -> None:
        """The run is complete: a file that the user did not name has no further use."""
        if self._temporary and self.path is not None:
            self.path.unlink(missing_ok=True)

    def _load(self, path: Path) -> None:
        *lines, torn = read_bytes(path).split(b"\n")
        texts = [line.decode("utf-8", "replace") for line in lines] or [""]
        try:
            self._check_header(parse_json(texts[0], ""))
        except InputError as error:
            raise InputError(f"cannot be resumed from: {error}", str(path)) from None
        for number, text in enumerate(texts[1:], start=2):
            entry = parse_json(text, f"{path}, line {number}")
            if not isinstance(entry, dict) or entry.keys() != {"task", "result"}:
                raise InputError(f"line {number} is not a finished task", str(path))
            self._saved[str(entry["task"])] = entry["result"]
        if torn:  # The run was killed as it wrote; that task is done again.
            write_file(path, b"".join(line + b"\n" for line in lines))

    def _check_header(self, header: Any) -> None:
        stored = opened(header, [FORMAT])[1].get("run")
        if not isinstance(stored, dict) or not stored:
            raise InputError("it does not say which run it is from")
        # Keys that it lacks came with a later release, whose defaults keep the old behaviour.
        if differing := [key for key, value in stored.items() if self._run.get(key) != value]:
            raise InputError(
                f"it is from a run that differs in {', '.join(differing)}: name another file, "
                "or delete this one"
            )


def _line(data: Any) -> bytes:
    return json.dumps(data, separators=(",", ":"), allow_nan=False).encode() + b"\n"


def _digest(data: Any) -> str:
    def canonical(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: canonical(value[key]) for key in sorted(value)}
        if isinstance(value, list):
            return [canonical(item) for item in value]
        return float(value) if type(value) is int else value

    return hashlib.sha256(_line(canonical(data))).hexdigest()


def recorded(value: Any) -> Any:
    """A part of a run, as the first line of a resume file holds it."""
    data = key_data(value)
    return data if len(_line(data)) <= _LONG else _digest(data)
