"""Charts as PNG and SVG."""

import io
import warnings
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes

from ccts.errors import DataWarning, InputError
from ccts.io.files import PathLike, write_file

_DPI = 160
_METADATA: dict[str, dict[str, Any]] = {
    "png": {"Software": None},
    "svg": dict.fromkeys(("Creator", "Date", "Format", "Type")),
}


def save(ax: Axes, path: PathLike) -> None:
    """Write the figure that holds `ax`, atomically, as PNG or SVG by the end of `path`."""
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in _METADATA:
        raise InputError("must end in .png or .svg", str(path))
    write_file(path, image(ax, kind))


def image(ax: Axes, kind: str, salt: str = "ccts") -> bytes:
    """The same chart gives the same bytes. SVGs in one page each need a `salt` for their ids."""
    figure, data = ax.figure.figure, io.BytesIO()
    # Matplotlib takes these only from its settings. As text, names use the viewer's fonts.
    settings = matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": salt})
    with settings, warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph")
        figure.savefig(data, format=kind, dpi=_DPI, metadata=_METADATA[kind], bbox_inches="tight")
    others = [each for each in caught if not str(each.message).startswith("Glyph")]
    for each in others:
        warnings.warn(each.message, stacklevel=2)
    if kind == "png" and len(others) < len(caught):
        cause = "the plot's font lacks some characters of its names: SVG keeps them"
        warnings.warn(cause, DataWarning, stacklevel=2)
    return data.getvalue()
