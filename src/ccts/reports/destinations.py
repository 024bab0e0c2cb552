"""Sets of files, checked before the first is made and made before the first is written."""

import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TypeAlias

from ccts.errors import InputError
from ccts.io.files import PathLike, check_destination, write_file

Pending: TypeAlias = tuple[Path, Callable[[], str | bytes]]
"""A destination, and what makes its content."""


def write_all(
    files: Sequence[Pending], folders: Iterable[PathLike] = (), inputs: Sequence[PathLike] = ()
) -> list[Path]:
    """Write `files`, creating any of `folders` that is missing."""
    missing = {Path(os.path.realpath(folder)) for folder in folders if _is_missing(Path(folder))}
    seen = {*missing, *(parent for folder in missing for parent in folder.parents)}
    for path, _ in files:
        real = Path(os.path.realpath(path))
        if real.parent not in missing:
            check_destination(path, inputs)
        if real in seen:
            raise InputError("is the destination of two outputs", str(path))
        seen.add(real)
    contents = [make() for _, make in files]
    for folder in missing:
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot be created: {error.strerror}", str(folder)) from error
    for (path, _), content in zip(files, contents, strict=True):
        write_file(path, content)
    return [path for path, _ in files]


def _is_missing(folder: Path) -> bool:
    """Whether `folder` is yet to be created. Refuses one that could not be."""
    if not os.path.lexists(folder) and folder != folder.parent:
        if not _is_missing(folder.parent):
            check_destination(folder)
        return True
    if not folder.is_dir():
        raise InputError("is not a folder", str(folder))
    return False
