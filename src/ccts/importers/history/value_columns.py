"""The columns that hold each farm's forecasts, actuals and installed capacity."""

import itertools
import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from pathlib import PurePath

from ccts.errors import Problem
from ccts.importers.history import words
from ccts.importers.history.choices import INSTALLED, QUANTITIES, Choices, listing
from ccts.io.tables import Table
from ccts.io.tables.numbers import MISSING, readings

_MARKS = {INSTALLED: words.INSTALLED, "forecast": words.FORECAST, "actual": words.ACTUAL}
_SAMPLE = 5
ACTUALS_APART = "give the files of actuals after --actuals"


def usual_names(quantity: str, farm: str = "") -> list[str]:
    names = [quantity, f"{quantity}s", f"{quantity} mw"]
    if not farm:
        return names
    forms = ("{1} {0}", "{0} {1}", "{1} ({0})", "{0} ({1})", "{1}.{0}", "{1}:{0}", "{0}:{1}")
    return [form.format(name, farm) for form in forms for name in names]


class ValueColumns:
    """Of one table.

    `holds` is the quantity that the user gave the file for, if any. With `shared`, a column needs
    no farm's name. The columns `taken` are those of times and labels.
    """

    def __init__(
        self,
        table: Table,
        farms: Sequence[str],
        choices: Choices,
        *,
        holds: str | None,
        shared: bool,
        taken: Collection[str | None],
    ) -> None:
        self._table, self._choices, self._holds, self._shared = table, choices, holds, shared
        self._hint = holds or _suggested_by_name(table.source)
        self._of_farm: dict[str | None, list[str]] = defaultdict(list)
        self._text: dict[str, str] = {}
        """The words of each header that has numbers below it, without its farm's name."""
        by_words = {words.plain(farm): farm for farm in farms}
        for header, cells in table.columns.items():
            if header not in taken and _has_numbers(cells):
                farm, self._text[header] = _farm_in(header, by_words)
                self._of_farm[farm].append(header)

    def of(self, farm: str) -> dict[str, dict[int, str]]:
        """For each quantity, the columns to add up, by the position of the name that chose them."""
        wanted = [self._holds] if self._holds else QUANTITIES
        found = {what: self._parts(farm, what) for what in dict.fromkeys([*wanted, INSTALLED])}
        both = [set(found.get(what, {}).values()) for what in QUANTITIES]
        if twice := both[0] & both[1]:
            named = [w for w in QUANTITIES if self._choices.names(f"{farm} {w}", w)]
            meant = named[0] if len(named) == 1 else self._hint
            if meant is None:
                cause = f"{listing(sorted(twice))} could hold forecasts or actuals: {ACTUALS_APART}"
                self._table.refuse([Problem("", cause)])
            found = {what: found[what] for what in (str(meant), INSTALLED)}
        return found

    def _parts(self, farm: str, what: str) -> dict[int, str]:
        table, choices = self._table, self._choices
        own = self._of_farm[farm]
        spare = self._of_farm[None] if self._shared else []
        if names := choices.names(f"{farm} {what}"):
            found = [self._named(name, what, self._text) for name in names]
        elif names := choices.names(what):
            found = [self._named(n, what, own) or self._named(n, what, spare) for n in names]
        elif names := choices.names(farm):
            found = [self._fitting(what, choices.matches(table, name)) for name in names]
        elif names := choices.names("wind"):
            pools = ([h for h in choices.matches(table, n) if h in own + spare] for n in names)
            found = [self._fitting(what, pool) for pool in pools]
            if what == INSTALLED and not any(found) and self._holds == INSTALLED:
                found = [self._fitting(what, spare) if len(spare) == 1 else []]
        elif what != INSTALLED and (usual := self._usual(farm, what)):
            found = [[usual]]
        else:
            pool = own + spare if what == INSTALLED else own or spare
            wind = [header for header in pool if not words.NOT_WIND.search(self._text[header])]
            found = [self._fitting(what, wind)]
        for several in (each for each in found if len(each) > 1):
            is_asked_for = self._holds == what or choices.names(f"{farm} {what}", what)
            if what == INSTALLED and not is_asked_for:
                return {}
            role = what if self._shared else f"{farm} {what}"
            cause = f"{farm} {what} could be {listing(several, 'or')}"
            table.refuse([Problem("", f"{cause}: give --column {f'{role}=NAME'!r}")])
        parts = {index: each[0] for index, each in enumerate(found) if each}
        if len(set(parts.values())) < len(parts):
            table.refuse([Problem("", f"{listing(names)} would count one column twice")])
        return parts

    def _usual(self, farm: str, what: str) -> str | None:
        plain = usual_names(what) if self._shared else ()
        return self._table.find(*usual_names(what, farm), *plain)

    def _named(self, name: str, what: str, pool: Collection[str]) -> list[str]:
        """The columns that a name given for this quantity could stand for."""
        found = [header for header in self._choices.matches(self._table, name) if header in pool]
        if len(found) == 1 and (name.isdecimal() or words.plain(found[0]) == words.plain(name)):
            return found
        fitting = [header for header in found if self._mark(header) == what]
        return _likeliest(fitting or [h for h in found if self._mark(h) is None], self._text)

    def _fitting(self, what: str, pool: Sequence[str]) -> list[str]:
        """Those of the columns that could hold this quantity."""
        pool = [header for header in pool if header in self._text]
        found = [header for header in pool if self._mark(header) == what]
        bare = [header for header in pool if self._mark(header) is None]
        beside_forecast = any(self._mark(header) == "forecast" for header in pool)
        if not found and what == "actual" and (beside_forecast or self._hint != "forecast"):
            found = [header for header in bare if words.OUTPUT.search(self._text[header])]
            if self._hint == what and not any(words.WIND.search(self._text[h]) for h in found):
                found = [h for h in bare if words.WIND.search(self._text[h])] or found
        if not found and self._hint == what and (self._holds or not beside_forecast):
            found = bare
        return _likeliest(found, self._text)

    def _mark(self, header: str) -> str | None:
        text = self._text[header]
        return next((what for what, pattern in _MARKS.items() if pattern.search(text)), None)


def _likeliest(headers: list[str], text: dict[str, str]) -> list[str]:
    """Wind before anything else, and the forecast of the day before ahead of other vintages."""
    headers = [h for h in headers if not words.NOT_WIND.search(text[h])] or headers
    for pattern in (words.WIND, words.DAY_AHEAD):
        headers = [header for header in headers if pattern.search(text[header])] or headers
    return headers


def _suggested_by_name(source: str) -> str | None:
    """The quantity that the name of the sheet speaks of, or else the name of the file."""
    for name in reversed(re.split(r", sheet ", PurePath(source).name)):
        found = [what for what in QUANTITIES if _MARKS[what].search(words.plain(name))]
        if len(found) == 1:
            return found[0]
    return None


def _has_numbers(cells: Sequence[str]) -> bool:
    filled = (cell for cell in cells if cell.casefold() not in MISSING)
    return any(map(readings, itertools.islice(filled, _SAMPLE)))


def _farm_in(header: str, by_words: dict[str, str]) -> tuple[str | None, str]:
    """The farm with the longest name that a header holds, and the header's other words."""
    parts = words.plain(header).split()[:40]
    for length in range(len(parts), 0, -1):
        for start in range(len(parts) - length + 1):
            if farm := by_words.get(" ".join(parts[start : start + length])):
                return farm, " ".join(parts[:start] + parts[start + length :])
    return None, " ".join(parts)
