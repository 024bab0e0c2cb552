"""Telling the user what an import left out or changed: once per cause, not once per row."""

import warnings
from collections import defaultdict

from ccts.errors import DataWarning

_NAMED = 5


class Omissions:
    """Collects causes, each with the elements that it touched."""

    def __init__(self, source: str) -> None:
        self.source = source
        self._touched: dict[str, dict[str, None]] = defaultdict(dict)

    def add(self, cause: str, name: str) -> None:
        self._touched[cause][name] = None

    def warn(self) -> None:
        """Call from the importer itself, once it has succeeded."""
        for cause, touched in self._touched.items():
            message = f"{self.source}: {cause}: {some_of(list(touched))}"
            warnings.warn(message, DataWarning, stacklevel=3)


def some_of(names: list[str]) -> str:
    """The first few names, and a count of the rest."""
    rest = f" and {len(names) - _NAMED:,} more" if len(names) > _NAMED else ""
    return ", ".join(names[:_NAMED]) + rest
