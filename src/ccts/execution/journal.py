"""The resume file: a line of JSON that names the run, then a line per finished task.

Identical runs may share one, without a lock. Each only appends whole lines, in one write, and
writes the file anew from memory if the other has removed it. So lines may repeat, the first too.
"""

import contextlib
import hashlib
import json
import os
from pathlib import Path
from typing import IO, Any, TypeVar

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
        self._header = _line({"format": FORMAT, "version": VERSION, "run": self._run})
        self._saved: dict[str, Any] = {}
        self._lines: list[bytes] = []
        self.was_damaged = False
        self._temporary = path is not None and Path(path).is_dir()
        self.path = None if path is None else Path(path)
        if self.path is None:
            return
        if self._temporary:
            self.path /= f"{_digest(self._run)[:20]}.resume"
        check_destination(self.path)
        try:
            self._load(self.path)
        except InputError:
            if not self._temporary:
                raise
            # The user did not name this file, so it must not stand in their way.
            self._saved, self._lines = {}, []
            self.was_damaged = True
            write_file(self.path, self._header)
        self._append(self.path, b"")

    def get(self, key: str, kind: type[T]) -> T | None:
        if key not in self._saved:
            return None
        try:
            return structure(self._saved[key], kind, allow_absent=True)
        except InputError as error:
            if self._temporary:  # The task is done again.
                return None
            raise InputError((p.under(key) for p in error.problems), str(self.path)) from None

    def put(self, key: str, value: object) -> None:
        if self.path is not None:
            line = _line({"task": key, "result": answer_data(value)})
            self._append(self.path, line)
            self._lines.append(line)

    def keep(self) -> None:
        """The run stops early: save its work again if an identical run has removed the file."""
        if self.path is not None:
            with contextlib.suppress(InputError):  # It must not hide why the run stopped.
                self._append(self.path, b"")

    def detach(self) -> None:
        """From here on, neither save nor recall: the run has left the path of a complete one."""
        self.path, self._saved = None, {}

    def finish(self) -> None:
        """The run is complete: a file that the user did not name has no further use."""
        if self._temporary and self.path is not None:
            with contextlib.suppress(OSError):  # Another run has removed it, or has it open.
                self.path.unlink()

    def _append(self, path: Path, line: bytes) -> None:
        with writing(path), path.open("a+b") as file:
            if not file.seek(0, os.SEEK_END):
                line = b"".join([self._header, *self._lines, line])
            elif not self._can_extend(file):
                file.close()
                write_file(path, b"".join([self._header, *self._lines, line]))
                return
            file.write(line)
            file.flush()
            os.fsync(file.fileno())

    def _can_extend(self, file: IO[bytes]) -> bool:
        """Not after a line that a killed run left torn. Refuses a named file of another run."""
        file.seek(0)
        if (first := file.readline()) != self._header:
            if self._temporary:
                return False
            self._expect_header(first)
        file.seek(-1, os.SEEK_END)
        return file.read(1) == b"\n"

    def _load(self, path: Path) -> None:
        try:
            data = read_bytes(path)
        except InputError:
            if path.exists():
                raise
            return
        if not data:
            return
        # What follows the last line break was torn as a run was killed; that task is done again.
        lines = [line + b"\n" for line in data.split(b"\n")[:-1]] or [b""]
        self._expect_header(lines[0])
        for number, line in enumerate(lines[1:], start=2):
            entry = parse_json(line.decode("utf-8", "replace").rstrip(), f"{path}, line {number}")
            if isinstance(entry, dict) and "format" in entry:
                self._expect_header(line)
            elif not isinstance(entry, dict) or entry.keys() != {"task", "result"}:
                raise InputError(f"line {number} is not a finished task", str(path))
            elif (key := str(entry["task"])) not in self._saved:
                self._saved[key] = entry["result"]
                self._lines.append(line)
            elif _untimed(entry["result"]) != _untimed(self._saved[key]):
                # Two runs parted here, and what follows may rest on either answer.
                write_file(path, b"".join([self._header, *self._lines]))
                return

    def _expect_header(self, line: bytes) -> None:
        try:
            self._check_header(parse_json(line.decode("utf-8", "replace").rstrip(), ""))
        except InputError as error:
            raise InputError(f"cannot be resumed from: {error}", str(self.path)) from None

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


def _untimed(data: Any) -> Any:
    if isinstance(data, dict):
        return {key: _untimed(value) for key, value in data.items() if key != "seconds"}
    return data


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
