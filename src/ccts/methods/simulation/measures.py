"""What is measured in each outcome.

A new series is a line of `series_of`, and a field of the same name in `results/simulation.py`.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ccts.domain.case import Case
from ccts.domain.dispatch import IMBALANCE_MW
from ccts.domain.fields import Array
from ccts.model.outages import OutageLimits
from ccts.operation.operator import Operated
from ccts.results.simulation import OutcomeTotals

_NOISE_MW = 1e-6
_AT_LIMIT = 1 - 1e-6


def series_of(case: Case, outcome: Operated) -> dict[str, NDArray[Any]]:
    """By "kind.field", as (elements, periods).

    Over many outcomes each is averaged, but a field that starts with `most_` keeps its largest.
    """
    dispatch = outcome.dispatch
    lost_mw, dumped_mw = _imbalance_mw(outcome)
    limit_mw = np.array([line.limit_mw for line in case.grid.lines], float).reshape(-1, 1)
    return {
        "thermal_units.on_share": dispatch.on,
        "thermal_units.output_mw": dispatch.output_mw,
        "wind_farms.used_mw": dispatch.wind_used_mw,
        "wind_farms.curtailed_mw": _curtailed_mw(outcome),
        "renewable_units.output_mw": dispatch.renewable_mw,
        "lines.flow_mw": dispatch.flow_mw,
        "lines.most_flow_mw": np.abs(dispatch.flow_mw),
        "lines.at_limit_share": np.abs(dispatch.flow_mw) >= _AT_LIMIT * limit_mw,
        "dc_links.flow_mw": dispatch.link_mw,
        **{f"storage_units.{key}": values for key, values in dispatch.storage.items()},
        **_imbalance("buses", lost_mw, dumped_mw),
        **_imbalance("system", lost_mw.sum(axis=0)[None], dumped_mw.sum(axis=0)[None]),
    }


def outage_series(outages: OutageLimits | None, outcome: Operated) -> dict[str, NDArray[Any]]:
    """By "outages.lost.line", with the places of the two lines; only for the pairs that bind."""
    found: dict[str, NDArray[Any]] = {}
    if outages is not None:
        flow_mw = outcome.dispatch.flow_mw
        pairs, periods = outages.at_limit(flow_mw)
        for lost, line, period in zip(pairs.outage, pairs.line, periods, strict=True):
            found.setdefault(f"outages.{lost}.{line}", np.zeros(flow_mw.shape[1]))[period] = 1
    return found


def totals_of(case: Case, outcome: Operated) -> OutcomeTotals:
    lost_mw, dumped_mw = _imbalance_mw(outcome)
    return OutcomeTotals(
        cost=outcome.costs.total,
        lost_load_mwh=float(lost_mw.sum()) * case.period_hours,
        dumped_mwh=float(dumped_mw.sum()) * case.period_hours,
        wind_used_mwh=float(outcome.dispatch.wind_used_mw.sum()) * case.period_hours,
        curtailed_mwh=float(_curtailed_mw(outcome).sum()) * case.period_hours,
        broken_groups=tuple((np.flatnonzero(outcome.broken) + 1).tolist()),
    )


def _imbalance(kind: str, lost_mw: Array, dumped_mw: Array) -> dict[str, NDArray[Any]]:
    return {
        f"{kind}.lost_load_mw": lost_mw,
        f"{kind}.lost_load_share": lost_mw > _NOISE_MW,
        f"{kind}.dumped_mw": dumped_mw,
        f"{kind}.dumped_share": dumped_mw > _NOISE_MW,
    }


def _imbalance_mw(outcome: Operated) -> tuple[Array, Array]:
    """Without the solver's rounding. A period with imbalance keeps at least one of the two."""
    dispatch = outcome.dispatch
    lost_mw, dumped_mw = (
        mw * (dispatch.imbalanced & (mw.sum(axis=0) > IMBALANCE_MW / 2))
        for mw in (dispatch.lost_load_mw, dispatch.dumped_mw)
    )
    return lost_mw, dumped_mw


def _curtailed_mw(outcome: Operated) -> Array:
    return (outcome.wind_mw - outcome.dispatch.wind_used_mw).clip(0)
