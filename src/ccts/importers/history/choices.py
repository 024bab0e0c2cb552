"""What the user says of the columns and rows."""

import itertools
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias

from ccts.errors import InputError, Problem, brief, suggestion
from ccts.importers.history.words import plain
from ccts.io.tables import Table
from ccts.io.tables.headers import key

Names: TypeAlias = Mapping[str, str | int | Sequence[str | int]]

QUANTITIES = ("forecast", "actual")
INSTALLED = "installed"
TIME_ROLES = ("start", "end", "issued", "date", "year", "month", "day", "hour", "minute", "period")
_LISTED = 12


class Choices:
    """`columns` has names by role, and `where` has values by column."""

    def __init__(self, farms: Sequence[str], columns: Names | None, where: Names | None) -> None:
        values = (*QUANTITIES, INSTALLED)
        roles = [*values, "wind", "farm", *TIME_ROLES]
        known = [*roles, *farms, *(f"{farm} {what}" for farm in farms for what in values)]
        self._names: dict[str, list[str]] = {}
        for role, names in _listed(columns, "--column").items():
            if key(role) not in map(key, known):
                hint = suggestion(role, known) or f": it is a farm, or one of {', '.join(roles)}"
                raise InputError(f"--column has the unknown role {brief(role)}{hint}")
            self._names.setdefault(key(role), []).extend(names)
        self.where = _listed(where, "--where")

    def names(self, *roles: str) -> list[str]:
        """Those given for the first of these roles that has any."""
        return next((self._names[key(role)] for role in roles if key(role) in self._names), [])

    def matches(self, table: Table, name: str) -> list[str]:
        """The column of this name or at this position, or else all whose names hold its words."""
        headers = list(table.columns)
        found = [name] if name in headers else [h for h in headers if key(h) == key(name)]
        if not found and re.fullmatch(r"[1-9]\d{0,5}", name):
            found = [h for h in headers if h.endswith(f"column {name}")]
            found = found or headers[int(name) - 1 : int(name)]
        elif not found and (words := set(plain(name).split())):
            found = [h for h in headers if words <= set(plain(h).split())]
        return found

    def column(self, table: Table, name: str) -> str | None:
        """The one column that a name stands for, if the table has it."""
        if len(found := self.matches(table, name)) > 1:
            cause = f"{name!r} could be {listing(found, 'or')}: give more of the name"
            table.refuse([Problem("", cause)])
        return found[0] if found else None

    def check_met(self, tables: Sequence[Table], source: str) -> None:
        """A name that fits nothing is a slip, which must not pass for a choice."""
        if problems := list(self._unmet(tables)):
            raise InputError(problems, source)

    def _unmet(self, tables: Sequence[Table]) -> Iterator[Problem]:
        headers = list(dict.fromkeys(header for table in tables for header in table.columns))
        for name in dict.fromkeys(itertools.chain(*self._names.values(), self.where)):
            if not any(self.matches(table, name) for table in tables):
                hint = suggestion(name, headers) or f" among {listing(headers)}"
                yield Problem("", f"has no column {brief(name)}{hint}")
        for name, values in self.where.items():
            cells = {
                cell: key(cell)
                for table in tables
                if (header := self.column(table, name))
                for cell in dict.fromkeys(table.texts(header))
            }
            for value in values:
                if cells and value != "*" and key(value) not in cells.values():
                    cause = f"has no rows with {brief(value)}, only with {listing(cells)}"
                    yield Problem(f"column {brief(name)}", cause)


def listing(names: Iterable[str], joint: str = "and") -> str:
    """Names in full, since operators' long ones differ only at their ends."""
    shown = [repr(name[:120]) for name in names]
    if len(shown) > _LISTED:
        shown[_LISTED:] = [f"{len(shown) - _LISTED:,} more"]
    return f" {joint} ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def _listed(given: Names | None, flag: str) -> dict[str, list[str]]:
    if not isinstance(given or {}, Mapping):
        raise InputError(f"{flag} must be a mapping, not {brief(given)}")
    listed = {}
    for name, each in (given or {}).items():
        several = each if isinstance(each, Sequence) and not isinstance(each, str) else [each]
        listed[str(name)] = list(dict.fromkeys(str(one).strip() for one in several))
    return listed
