"""A scenario file's column of probabilities or weights."""

import difflib
import warnings
from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import NDArray

from ccts.domain.fields import Array
from ccts.errors import DataWarning, Problem, brief
from ccts.io.tables import Table
from ccts.io.tables.headers import key

_PROBABILITY = ("probability", "probabilities", "prob", "likelihood", "scenarioprobability")
_WEIGHT = ("weight", "weights", "scenarioweight")
_ROUNDING = 0.0101  # Three times 0.33 is still all of the probability.


def probability_column(table: Table, used: Collection[str]) -> str | None:
    """Its header, among those that are not `used` for something else."""
    spare = [header for header in table.columns if header not in used]
    found = [header for header in spare if _word(header) in (*_PROBABILITY, *_WEIGHT)]
    if len(found) > 1:
        table.refuse([Problem("", f"the columns {brief(found)} all give probabilities: keep one")])
    return found[0] if found else None


def refuse_misspelt(table: Table, used: Collection[str]) -> None:
    """To go on with equal probabilities would certify against the wrong wind."""
    table.refuse(
        Problem("", f"unknown column {brief(header)}; did you mean {close[0]!r}?")
        for header in table.columns
        if header not in used
        for close in [difflib.get_close_matches(_word(header), ["probability", "weight"], 1, 0.8)]
        if close
    )


def read_weights(
    table: Table, column: str, owner: NDArray[np.int64], labels: Sequence[str]
) -> Array:
    """Each scenario's number, which one of its rows may give for all. `owner` is each row's."""
    cells = table.texts(column)
    if all(cell.endswith("%") for cell in cells if cell):
        table = table.without("%", column)
    rows = np.flatnonzero([bool(cell) for cell in cells])
    given = table if len(rows) == len(table) else table.rows(rows.tolist())
    values = given.numbers(column, at_least=0)
    stated, first = np.unique(owner[rows], return_index=True)
    table.refuse(
        Problem(f"scenario {brief(labels[scenario])}", f"has no value in {brief(column)}")
        for scenario in np.setdiff1d(np.arange(len(labels)), stated).tolist()
    )
    peer = first[owner[rows]]
    table.refuse(
        Problem(
            given.place(row, column), f"differs from {given.place(peer[row])}, of the same scenario"
        )
        for row in np.flatnonzero(values != values[peer]).tolist()
    )
    return values[first]


def as_probabilities(table: Table, column: str, weights: Array) -> Array:
    """Weights may have any sum, but probabilities that miss theirs show a lost scenario."""
    total, place = float(weights.sum()), f"column {brief(column)}"
    if not total:
        table.refuse([Problem(place, "is 0 for every scenario")])
    miss = 0 if _word(column) in _WEIGHT else min(abs(total - 1), abs(total / 100 - 1))
    if miss > _ROUNDING:
        cause = f"sums to {total:g} over the scenarios, not to 1 or 100%"
        table.refuse([Problem(place, f"{cause}: if the values are relative, name it 'weight'")])
    if miss > 1e-6:
        message = f"{table.source}: {place} sums to {total:g}, and is scaled to sum to 100%"
        warnings.warn(message, DataWarning, stacklevel=3)
    return weights / total


def _word(header: str) -> str:
    """A header's key, without a closing "(%)"."""
    return key(header).rstrip("()[]%.")
