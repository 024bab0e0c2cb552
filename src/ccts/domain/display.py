"""A short `repr` and a notebook view, for objects that are too large to spell out."""

import html
from collections.abc import Iterator

_MOST_CHARACTERS = 400
_MOST_ROWS = 16


class Summarised:
    """Base of attrs classes with `repr=False`."""

    __slots__ = ()

    def _summary(self) -> Iterator[tuple[str, str]]:
        """Labels and values."""
        raise NotImplementedError

    def _remarks(self) -> Iterator[tuple[str, str]]:
        """More rows, for which a `repr` has no room."""
        return iter(())

    def __repr__(self) -> str:
        parts = (f"{label}: {_shown(value, 80)}" for label, value in self._summary() if value)
        return f"<{type(self).__name__} {'; '.join(parts)}>"

    def _repr_html_(self) -> str:
        rows = [row for row in (*self._summary(), *self._remarks()) if row[1]]
        if len(rows) > _MOST_ROWS:
            rows[_MOST_ROWS:] = [("left out", f"{len(rows) - _MOST_ROWS:,} more")]
        style = 'style="text-align: left; vertical-align: top; padding: 0.2em 1em 0.2em 0"'
        body = "".join(
            f"<tr><th {style}>{label.capitalize()}</th>"
            f"<td {style}>{html.escape(_shown(value, _MOST_CHARACTERS))}</td></tr>"
            for label, value in rows
        )
        # Without these classes, a notebook typesets whatever lies between two dollar signs.
        return (
            '<div class="tex2jax_ignore mathjax_ignore"><table>'
            f"<caption {style}>ccts.{type(self).__name__}</caption>{body}</table></div>"
        )


def _shown(text: str, most: int) -> str:
    spelt = "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text[: most + 1])
    return spelt if len(spelt) <= most else spelt[: most - 3] + "..."
