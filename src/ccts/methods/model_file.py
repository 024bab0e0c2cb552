"""A model as the bytes of an LP or MPS file, whole and readable by other solvers."""

import re
import tempfile
from pathlib import Path

import mip

from ccts.errors import InputError
from ccts.io.files import PathLike

_LAST_LINE = {".lp": b"\nend", ".mps": b"\nENDATA"}
_HEADINGS = {b"bin": b"Binaries", b"gen": b"Generals"}


def model_bytes(model: mip.Model, path: PathLike) -> bytes:
    """What to write to `path`, whose suffix gives the format. HiGHS can only write to a file."""
    suffix = Path(path).suffix.lower()
    try:
        with tempfile.TemporaryDirectory() as folder:
            data = _drafted(model, Path(folder, "model").with_suffix(suffix))
    except (OSError, mip.InterfacingError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(
            f"cannot be written: its draft in the temporary folder failed: {cause}", str(path)
        ) from error
    return _with_usual_headings(data) if suffix == ".lp" else data


def _drafted(model: mip.Model, draft: Path) -> bytes:
    model.write(str(draft))
    data = draft.read_bytes()
    # HiGHS does not report a failed write, so only the closing line shows that all is there.
    if not data.rstrip().endswith(_LAST_LINE[draft.suffix]):
        with draft.open("ab") as file:
            file.write(bytes(2**16))  # Fails as HiGHS did, and tells why.
        raise OSError("HiGHS cut it short")
    return data


def _with_usual_headings(data: bytes) -> bytes:
    """CBC takes HiGHS's `bin`, `gen` and `semi` for columns, and then has no integers.

    Only headings start a line. One that another follows at once has an empty section.
    """
    data = re.sub(rb"^(?:bin|gen|semi)\r?\n(?=\S)", b"", data, flags=re.MULTILINE)
    return re.sub(rb"^(bin|gen)(?=\r?$)", lambda m: _HEADINGS[m[1]], data, flags=re.MULTILINE)
