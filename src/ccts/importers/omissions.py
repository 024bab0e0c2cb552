"""Telling the user what an import left out or changed: once per cause, not once per row."""

import contextlib
import warnings
from collections import defaultdict
from collections.abc import Iterator

from ccts.domain.fields import Invalid
from ccts.errors import DataWarning, InputError, some_of


class Omissions:
    """Collects causes, each with the elements that it touched."""

    def __init__(self, source: str) -> None:
        self.source = source
        self._touched: dict[str, dict[str, None]] = defaultdict(dict)

    def add(self, cause: str, name: str) -> None:
        self._touched[cause][name] = None

    @contextlib.contextmanager
    def blaming(self) -> Iterator[None]:
        """Put the source's name on an error that names no other file. `Invalid` names a class."""
        try:
            yield
        except InputError as error:
            if error.source and not isinstance(error, Invalid):
                raise
            raise InputError(error.problems, self.source) from None

    def warn(self) -> None:
        """Call from the importer itself, once it has succeeded."""
        for cause, touched in self._touched.items():
            message = f"{self.source}: {cause}: {some_of(list(touched))}"
            warnings.warn(message, DataWarning, stacklevel=3)
