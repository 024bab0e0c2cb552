"""The rows that belong to each farm, and to each part of it that the user adds up."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ccts.errors import Problem, brief
from ccts.importers.history.choices import Choices
from ccts.importers.omissions import Omissions
from ccts.io.tables import Table
from ccts.io.tables.headers import key

FARM = ("farm", "wind farm")


class Rows(NamedTuple):
    table: Table
    """Without the rows that were not asked for."""
    farm_header: str | None
    headers: list[str]
    """Of all the columns that sort the rows."""
    groups: dict[str | None, dict[str, list[int]]]
    """Rows by farm, or under None if no column names it; and then by part."""

    def of(self, farm: str) -> dict[str, list[int]]:
        return self.groups.get(farm if self.farm_header else None, {})

    def labels(self) -> list[str]:
        """For each row, what tells its series from the others."""
        cells = [self.table.texts(header) for header in self.headers]
        return ["\n".join(each) for each in zip([""] * len(self.table), *cells, strict=True)]


def sort_rows(table: Table, farms: Sequence[str], choices: Choices, omissions: Omissions) -> Rows:
    wanted = {}
    for name, values in choices.where.items():
        if header := choices.column(table, name):
            wanted[header] = values
    for header, values in wanted.items():
        if "*" not in values:
            keys, cells = set(map(key, values)), table.texts(header)
            kept = {cell for cell in set(cells) if key(cell) in keys}
            table = table.rows(row for row, cell in enumerate(cells) if cell in kept)
    if not len(table):
        table.refuse([Problem("", "has none of the rows that --where asks for")])
    named = (choices.column(table, name) for name in choices.names("farm"))
    per = next(filter(None, named), None) or table.find(*FARM)
    by_key = {key(farm): farm for farm in farms}
    names = table.texts(per) if per else [""] * len(table)
    farm_of = {cell: cell if cell in farms else by_key.get(key(cell)) for cell in set(names)}
    # A column with one value wanted only picks rows, so files without it can join these.
    added = [table.texts(h) for h, values in wanted.items() if len(values) > 1 or "*" in values]
    spelt: dict[str, str] = {}
    groups: dict[str | None, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for row, (name, *part) in enumerate(zip(names, *added, strict=True)):
        if per and farm_of[name] is None:
            omissions.add("rows of farms that the case lacks are left out", brief(name))
            continue
        label = ", ".join(part)
        if label not in spelt:
            spelt[label] = next((each for each in spelt.values() if key(each) == key(label)), label)
        groups[farm_of[name] if per else None][spelt[label]].append(row)
    return Rows(table, per, [*wanted, *([per] if per else [])], groups)
