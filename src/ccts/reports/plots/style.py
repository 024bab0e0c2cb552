"""The look that all charts share, set on each artist and never in matplotlib's settings."""

from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.transforms import ScaledTranslation
from numpy.typing import NDArray

from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.errors import InputError
from ccts.reports.text import printable

T = TypeVar("T")

# Okabe and Ito's colours, which readers with any colour vision tell apart.
BLUE, SKY, GREEN = "#0072b2", "#56b4e9", "#009e73"
ORANGE, VERMILION, PURPLE = "#e69f00", "#d55e00", "#cc79a7"
INK, MUTED, RULE, BLANK = "#1b2533", "#566275", "#dfe4ea", "#f1f3f6"

DASHED = (0, (3, 1.5))

WIDTH_INCHES, HEIGHT_INCHES = 8.0, 3.4
MOST_NAMED_ROWS = 40
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}
_FONT_POINTS = 9.5


def new_axes(width: float = WIDTH_INCHES, height: float = HEIGHT_INCHES) -> Axes:
    """On a figure that pyplot does not know, so that nothing is left open."""
    return Figure(figsize=(width, height), layout="constrained").add_subplot()


def rows_height(rows: int) -> float:
    """Inches for a chart with a named row for each of `rows` things."""
    return 1.6 + 0.2 * rows if rows <= MOST_NAMED_ROWS else 5.0


def needing(kind: type[T], document: object) -> T:
    if not isinstance(document, kind):
        raise InputError(f"this plot needs a {kind.__name__}, not a {type(document).__name__}")
    return document


def styled(ax: Axes | None, title: str, height: float = HEIGHT_INCHES) -> Axes:
    ax = new_axes(height=height) if ax is None else ax
    ax.set_title(title, loc="left", color=INK, fontsize=11, fontweight="bold", **LITERAL)
    for side in ("top", "right", "left"):
        ax.spines[side].set_visible(False)
    ax.spines["bottom"].set_color(MUTED)
    ax.tick_params(colors=MUTED, labelsize=_FONT_POINTS)
    ax.tick_params(axis="y", length=0)
    ax.set_axisbelow(True)
    return ax


def nothing_to_draw(ax: Axes, reason: str) -> Axes:
    ax.text(0.5, 0.5, reason, ha="center", va="center", color=MUTED, transform=ax.transAxes)
    ax.set(xticks=[], yticks=[])
    return ax


def label(axis: Axis, text: str) -> None:
    axis.set_label_text(text, color=MUTED, fontsize=_FONT_POINTS, **LITERAL)


def value_axis(axis: Axis, text: str, scale: float = 1) -> None:
    """Whole values with thousands marked, and no offset to add in one's head."""
    label(axis, text)
    roomy = axis.axis_name == "y" or _width_points(axis.axes) > 400  # type: ignore[attr-defined]
    axis.set_major_locator(MaxNLocator(6 if roomy else 3, steps=[1, 2, 2.5, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{round(value * scale, 9):z,.12g}"))
    axis.grid(True, color=RULE, linewidth=0.8)


def period_axis(ax: Axes, case: Case) -> Array:
    """Lay the periods along x, and return their edges."""
    label(ax.xaxis, f"Period ({case.period_hours:.4g} h each)")
    ax.set_xlim(0.5, case.periods + 0.5)
    locator = MaxNLocator("auto", integer=True, min_n_ticks=1, steps=[1, 1.2, 2, 2.4, 4, 6, 10])
    ax.xaxis.set_major_locator(locator)
    return np.linspace(0.5, case.periods + 0.5, case.periods + 1)


def name_rows(ax: Axes, names: Sequence[str]) -> None:
    ax.set_yticks(range(len(names)), [_fitted(ax, name, 0.4) for name in names], **LITERAL)


def legend(ax: Axes, entries: Sequence[tuple[Artist, str]]) -> None:
    """Below the axes, in as many columns as fit."""
    names = [_fitted(ax, name, 0.9) for _, name in entries]
    below = ScaledTranslation(0, -0.53, ax.figure.dpi_scale_trans)
    drawn = ax.legend(
        [artist for artist, _ in entries],
        # Set afterwards: matplotlib drops a label that starts with an underscore.
        [" "] * len(names),
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=ax.transAxes + below,
        ncols=_legend_columns(ax, names),
        frameon=False,
        fontsize=_FONT_POINTS,
        handlelength=1.4,
        handletextpad=0.5,
        columnspacing=1.2,
        borderaxespad=0,
        borderpad=0,
    )
    for text, name in zip(drawn.get_texts(), names, strict=True):
        text.set(text=name, color=INK, **LITERAL)


def _legend_columns(ax: Axes, names: Sequence[str]) -> int:
    points = _FONT_POINTS * np.array([0.58 * len(name) + 3 for name in names])
    for rows in range(1, len(names)):
        columns = np.array_split(points, -(-len(names) // rows))
        if sum(column.max() for column in columns) <= 1.15 * _width_points(ax):
            return len(columns)
    return 1


def level_map(
    ax: Axes, case: Case, levels: NDArray[np.int_], key: dict[str, str], names: Sequence[str]
) -> None:
    """A cell for each row and period, in the colour of its level; `key` names the colours.

    Rows are named if there is room, and numbered if not.
    """
    rows = len(levels)
    named = rows <= MOST_NAMED_ROWS and rows * _FONT_POINTS <= ax.bbox.height * 72 / ax.figure.dpi
    offset = -0.5 if named else 0.5
    ax.imshow(
        to_rgba_array(list(key.values()))[levels],
        aspect="auto",
        origin="upper",
        extent=(0.5, case.periods + 0.5, rows + offset, offset),
        interpolation="nearest" if case.periods < 400 else "antialiased",
    )
    edges = period_axis(ax, case)
    ax.grid(False)
    ax.spines["bottom"].set_visible(False)
    if named:
        name_rows(ax, names)
        ax.hlines(np.arange(rows - 1) + 0.5, edges[0], edges[-1], color="white", linewidth=1.5)
        if case.periods <= 48:
            ax.vlines(edges[1:-1], -0.5, rows - 0.5, color="white", linewidth=0.6)
    else:
        ax.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    legend(ax, [(Patch(facecolor=colour), meaning) for meaning, colour in key.items()])


def _width_points(ax: Axes) -> float:
    return ax.bbox.width * 72 / ax.figure.dpi


def _fitted(ax: Axes, name: str, share: float) -> str:
    """A name within a share of the axes' width. Names often differ only at their ends."""
    most = max(14, int(share * _width_points(ax) / (0.6 * _FONT_POINTS)))
    name = printable(name)
    return name if len(name) <= most else f"{name[: most // 2]}…{name[1 - most // 2 :]}"
