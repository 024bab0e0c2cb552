"""What ccts raises and warns of."""

import contextlib
import difflib
import importlib
from collections.abc import Iterable, Iterator, Sequence
from types import ModuleType
from typing import Any, NamedTuple

_NAMED = 5


class CctsError(Exception):
    """Base of every error whose message is meant for the user."""


class Problem(NamedTuple):
    """One thing that is wrong: where, and why.

    `place` is a path into the input, such as `grid.buses[2].load_mw`, and may be empty.
    """

    place: str
    cause: str

    def under(self, parent: str) -> "Problem":
        """The same problem as seen from whatever holds `parent`."""
        joint = "." if self.place and not self.place.startswith("[") else ""
        return Problem(f"{parent}{joint}{self.place}", self.cause)

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}" if self.place else self.cause


class InputError(CctsError, ValueError):
    """Bad input or usage. `problems` lists everything that was found."""

    def __init__(self, problems: str | Iterable[Problem], source: str = "") -> None:
        self.problems = (Problem("", problems),) if isinstance(problems, str) else tuple(problems)
        self.source = source
        super().__init__(self.problems, source)

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return f"{self.source}: {self.problems[0]}" if self.source else str(self.problems[0])
        heading = f"{self.source or 'the input'} has {len(self.problems)} problems:"
        return "\n".join([heading, *(f"  {problem}" for problem in self.problems)])


class SolverError(CctsError):
    """A solver crashed or answered wrongly, and so did every fallback."""


class DataWarning(UserWarning):
    """Part of a file was left out or changed, because ccts cannot represent it."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """A clause that offers the nearest known spelling, or nothing."""
    spellings = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(word.casefold()[:100], spellings, n=1)
    return f"; did you mean {spellings[close[0]]!r}?" if close else ""


def brief(value: Any) -> str:
    """A value as a message quotes it."""
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def some_of(names: Sequence[str]) -> str:
    """The first few names, and a count of the rest."""
    rest = f" and {len(names) - _NAMED:,} more" if len(names) > _NAMED else ""
    return ", ".join(names[:_NAMED]) + rest


@contextlib.contextmanager
def naming(source: object) -> Iterator[None]:
    """Say of any bad input that it is in this file."""
    try:
        yield
    except InputError as error:
        raise InputError(error.problems, str(source)) from None


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say what to install."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"this needs {module}, which is not installed: install ccts with its {extra!r} "
            f'extra, as in: pip install ".[{extra}]"'
        ) from error
