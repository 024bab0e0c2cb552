"""Labels that gather a table's rows into series, such as farms or scenarios."""

import unicodedata
import warnings
from collections import defaultdict
from collections.abc import Sequence

from ccts.errors import DataWarning, Problem, brief
from ccts.io.tables.headers import key
from ccts.io.tables.table import Table


def series_labels(table: Table, column: str, periods: Sequence[int] | None) -> list[str]:
    """Each row's label. `periods` has each row's period, if the table tells.

    Labels that differ only in letter case or spacing are one, unless they share a period.
    """
    cells = table.texts(column)
    table.refuse(
        Problem(table.place(row, column), "is empty") for row, cell in enumerate(cells) if not cell
    )
    label = {cell: unicodedata.normalize("NFC", cell) for cell in dict.fromkeys(cells)}
    alike = defaultdict(list)
    for spelling in dict.fromkeys(label.values()):
        alike[key(spelling)].append(spelling)
    labels = [label[cell] for cell in cells]
    twins = [spellings for spellings in alike.values() if len(spellings) > 1]
    if not twins:
        return labels
    if periods is None:
        _warn(table, twins, "count as different, though only their letter case or spacing is")
        return labels
    covered = defaultdict(set)
    for each, period in zip(labels, periods, strict=True):
        covered[each].add(period)
    twins = [names for names in twins if _disjoint([covered[name] for name in names])]
    _warn(table, twins, "count as one")
    first = {name: names[0] for names in twins for name in names}
    return [first.get(each, each) for each in labels]


def _disjoint(sets: list[set[int]]) -> bool:
    return len(set().union(*sets)) == sum(map(len, sets))


def _warn(table: Table, twins: list[list[str]], outcome: str) -> None:
    if twins:
        more = f"; likewise {len(twins) - 1:,} more" if len(twins) > 1 else ""
        message = f"{table.source}: the names {brief(twins[0])} {outcome}{more}"
        warnings.warn(message, DataWarning, stacklevel=3)
