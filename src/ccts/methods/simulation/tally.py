"""Sums over outcomes, which can be saved and added up."""

import functools
from collections.abc import Iterable
from typing import Any

import attrs
import numpy as np

from ccts.domain.fields import Array
from ccts.methods.simulation.measures import outage_series, series_of, totals_of
from ccts.operation.operator import Operated, Operator
from ccts.results.simulation import OutcomeTotals


@attrs.frozen(kw_only=True, eq=False)
class Tally:
    """Of any number of outcomes. For draws, only `costs` grows with that number."""

    costs: Array
    """Of each outcome."""
    values: dict[str, Array]
    """Each measure's sum or, if it is a peak, its largest value."""
    listed: tuple[OutcomeTotals, ...] = ()
    rounded: bool = False

    def means(self) -> dict[str, Array]:
        """Peaks stay as they are."""
        count = len(self.costs)
        return {key: v if _is_peak(key) else v / count for key, v in self.values.items()}


def measured(
    operator: Operator, outcome: Operated, count: int
) -> tuple[dict[str, Array], OutcomeTotals]:
    """The values of a tally of `count` equal outcomes, and the totals of one."""
    case, outages = operator.case, operator.model.dispatch.balance.outages
    totals = totals_of(case, outcome)
    # A resume file does not keep the shape of an empty array.
    found: dict[str, Any] = {k: v for k, v in series_of(case, outcome).items() if v.size} | {
        **outage_series(outages, outcome),
        "costs": attrs.astuple(outcome.costs),
        "broken": outcome.broken,
        "imbalance": [outcome.dispatch.imbalanced.any()],
        "lost_load": [totals.lost_load_mwh > 0],
        "dumping": [totals.dumped_mwh > 0],
        "most_lost_load_mwh": [totals.lost_load_mwh],
    }
    return {k: np.array(v, float) * (1 if _is_peak(k) else count) for k, v in found.items()}, totals


def added(first: dict[str, Array], second: dict[str, Array]) -> dict[str, Array]:
    """A measure that one of them lacks is 0 there."""
    return second | {
        key: (np.maximum if _is_peak(key) else np.add)(values, second.get(key, 0))
        for key, values in first.items()
    }


def joined(parts: Iterable[Tally]) -> Tally:
    parts = list(parts)
    return Tally(
        costs=np.concatenate([part.costs for part in parts]),
        values=functools.reduce(added, (part.values for part in parts)),
        listed=tuple(totals for part in parts for totals in part.listed),
        rounded=any(part.rounded for part in parts),
    )


def _is_peak(key: str) -> bool:
    return key.rpartition(".")[2].startswith("most_")
