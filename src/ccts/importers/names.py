"""Elements that a user picks by name or by pattern."""

import fnmatch
from collections.abc import Collection, Iterable

from ccts.errors import InputError, Problem, brief, suggestion
from ccts.importers.omissions import some_of


def matching(
    patterns: str | Iterable[str], names: Collection[str], place: str, noun: str
) -> set[str]:
    """Each pattern is a name, or has wildcards. One that matches nothing is refused."""
    chosen: set[str] = set()
    found = []
    for pattern in [patterns] if isinstance(patterns, str) else patterns:
        matches = [name for name in names if fnmatch.fnmatchcase(name, pattern)]
        chosen.update([pattern] if pattern in names else matches)
        if not matches and pattern not in names:
            hint = suggestion(pattern, names) or f"; the file has {some_of(list(names)) or 'none'}"
            found.append(Problem(place, f"no {noun} matches {brief(pattern)}{hint}"))
    if found:
        raise InputError(found)
    return chosen
