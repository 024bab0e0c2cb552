"""Reading bytes within limits, and writing them all or not at all."""

import codecs
import contextlib
import gzip
import os
import secrets
import shutil
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TypeAlias

from ccts import limits
from ccts.errors import InputError

PathLike: TypeAlias = str | os.PathLike[str]

_CHUNK = 2**20
_MARKS = (  # UTF-32's little-endian mark starts with UTF-16's.
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_bytes(path: PathLike) -> bytes:
    """A file's content, unpacked if it is gzipped."""
    too_large = InputError(f"is larger than the limit of {limits.FILE_BYTES >> 20} MiB", str(path))
    try:
        with Path(path).open("rb") as file:
            if os.fstat(file.fileno()).st_size > limits.FILE_BYTES:
                raise too_large
            packed = file.peek(2)[:2] == b"\x1f\x8b"
            stream = gzip.GzipFile(fileobj=file) if packed else file
            chunks, size = [], 0
            while chunk := stream.read(_CHUNK):
                chunks.append(chunk)
                if (size := size + len(chunk)) > limits.FILE_BYTES:
                    raise too_large
            return b"".join(chunks)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"is a damaged gzip file: {error}", str(path)) from error
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", str(path)) from error


def unicode_encoding(data: bytes) -> str:
    """The Unicode encoding that a byte-order mark or the zero bytes show; else UTF-8."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    if head[1::2].count(0) > len(head) // 4:
        return "utf-16-le"
    return "utf-16-be" if head[::2].count(0) > len(head) // 4 else "utf-8"


def read_text(path: PathLike) -> str:
    """A file in any Unicode encoding."""
    data = read_bytes(path)
    encoding = unicode_encoding(data)
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        cause = f"line {line} is not valid {encoding.upper()}: save the file as UTF-8"
        raise InputError(cause, str(path)) from error


def check_destination(path: PathLike, inputs: Iterable[PathLike] = ()) -> None:
    """Refuse now a destination that would fail later, or that is one of the inputs."""
    target = Path(path)
    with writing(path):
        if target.is_dir():
            raise InputError("is a folder, not a file", str(path))
        if target.exists():
            if any(Path(source).exists() and target.samefile(source) for source in inputs):
                raise InputError("is an input, which ccts never overwrites", str(path))
            if not os.access(target, os.W_OK):
                raise InputError("cannot be written: it is read-only", str(path))
        if not _is_stream(target):
            probe = _beside(target.resolve())
            probe.touch()
            probe.unlink()


def write_file(path: PathLike, content: str | bytes) -> None:
    """Replace `path` in one step, so that no reader ever finds it half written."""
    data = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    with writing(path):
        if _is_stream(Path(path)):
            Path(path).write_bytes(data)
            return
        target = Path(path).resolve()
        draft = _beside(target)
        try:
            with draft.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def _is_stream(path: Path) -> bool:
    """A device or a pipe, which must be written to and not replaced."""
    return path.exists() and not path.is_file()


def _beside(target: Path) -> Path:
    return target.with_name(f".ccts-{secrets.token_hex(6)}.tmp")


@contextlib.contextmanager
def writing(path: PathLike) -> Iterator[None]:
    """Turns a failure to write into an error that names the file."""
    try:
        yield
    except FileNotFoundError as error:
        raise InputError("cannot be written: its folder does not exist", str(path)) from error
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", str(path)) from error
