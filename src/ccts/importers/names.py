"""Elements that a user picks by name or by pattern."""

import fnmatch
from collections.abc import Collection, Iterable, Mapping

from ccts.errors import InputError, Problem, brief, some_of, suggestion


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


def chosen_wind(wind: str | Iterable[str], noun: str, *labels: Mapping[str, str]) -> set[str]:
    """The names meant. Each of `labels` gives every name a label, such as its carrier.

    A pattern takes what it fits in the first of them that has any, and failing that in the names.
    """
    labels = (*labels, {name: name for name in labels[0]})
    patterns = [wind] if isinstance(wind, str) else list(wind)
    known = dict.fromkeys(label for each in labels for label in each.values() if label)
    matching(patterns, known, "wind", noun)
    chosen: set[str] = set()
    for pattern in patterns:
        fitting = matching(pattern, known, "wind", noun)
        found = ({name for name, label in each.items() if label in fitting} for each in labels)
        chosen |= next(names for names in found if names)
    return chosen
