"""From a tally to the figures of a simulation."""

import math
import typing
from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np
from scipy import special

from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.domain.schedule import costs_of
from ccts.methods import binomial
from ccts.methods.simulation.chunks import Outcomes
from ccts.methods.simulation.tally import Tally
from ccts.policies.rows import PolicyRows
from ccts.results.simulation import CostTail, Frequency, Imbalance, Operation, OutageOperation

_PROBABILITIES = (*(k / 100 for k in range(100)), 0.995, 0.999, 1.0)
_DECIMALS = 9


def figures(outcomes: Outcomes, tally: Tally) -> dict[str, Any]:
    """The fields of a `Simulation` that are measured."""
    case, count, means = outcomes.case, len(tally.costs), tally.means()
    confidence = outcomes.settings.confidence if outcomes.wind_mw is None else None

    def frequency(key: str) -> Frequency:
        return _frequency(tally.values[key], count, confidence)

    def mwh(key: str) -> float:
        return float(means[key].sum()) * case.period_hours

    used, curtailed = mwh("wind_farms.used_mw"), mwh("wind_farms.curtailed_mw")
    return {
        "outcomes": count,
        "cost": float(tally.costs.mean()),
        "cost_interval": _interval(tally.costs, confidence),
        "costs": costs_of(means["costs"]),
        "cost_tail": tuple(_tail(tally.costs)),
        "imbalance_risk": frequency("imbalance"),
        "risk": _of_policies(case, tally.values["broken"], count, confidence),
        "lost_load_risk": frequency("lost_load"),
        "dumping_risk": frequency("dumping"),
        "lost_load_mwh": mwh("system.lost_load_mw"),
        "dumped_mwh": mwh("system.dumped_mw"),
        "wind_used_mwh": used,
        "curtailed_mwh": curtailed,
        "most_lost_load_mwh": float(means["most_lost_load_mwh"][0]),
        "utilization": used / (used + curtailed) if used + curtailed else None,
        "rounded": tally.rounded,
        "by_outcome": tally.listed,
        "by_period": _element(Imbalance, "system", 0, means),
        "operation": _operation(case, means),
        "binding_outages": tuple(_binding_outages(case, means)),
    }


def _of_policies(
    case: Case, events: Array, count: int, confidence: float | None
) -> Frequency | None:
    if not events.size:
        return None
    found = _frequency(events, count, confidence)
    if len(case.policies) == 1 or (rows := PolicyRows.of(case)) is None:
        return found
    owns = (events[rows.policy_of == index] for index in range(len(case.policies)))
    by_policy = (_frequency(own, count, confidence, len(events)) for own in owns)
    return attrs.evolve(found, by_policy=tuple(by_policy))


def _frequency(
    events: Array, count: int, confidence: float | None, among: int | None = None
) -> Frequency:
    """Of the worst of some groups. Its limits allow for those, or for all that they are `among`."""
    worst, groups = round(events.max(initial=0)), len(events)
    found = Frequency(estimate=worst / count, count=worst, groups=groups)
    if confidence is None:
        return found
    error = (1 - confidence) / (among or groups)
    return attrs.evolve(
        found,
        lower_limit=binomial.lower_limit(worst, count, error),
        upper_limit=binomial.upper_limit(worst, count, error) if groups else 0.0,
    )


def _interval(costs: Array, confidence: float | None) -> tuple[float, float] | None:
    if confidence is None or len(costs) < 2:
        return None
    quantile = special.stdtrit(len(costs) - 1, (1 + confidence) / 2)
    half = quantile * costs.std(ddof=1) / math.sqrt(len(costs))
    return float(costs.mean() - half), float(costs.mean() + half)


def _tail(costs: Array) -> Iterator[CostTail]:
    """The mean beyond a quantile q at p is q + E[max(0, cost − q)] / (1 − p)."""
    rising = np.sort(costs)
    for probability in _PROBABILITIES:
        cost = rising[max(0, math.ceil(probability * len(costs) - 1e-9) - 1)]
        excess = (rising - cost).clip(0).mean()
        beyond = cost + (excess / (1 - probability) if excess else 0)
        yield CostTail(probability=probability, cost=float(cost), mean_beyond=float(beyond))


def _operation(case: Case, means: dict[str, Array]) -> Operation:
    kinds = {}
    for field in attrs.fields(Operation):
        cls = typing.get_args(field.type)[1]
        kinds[field.name] = {
            element.name: _element(cls, field.name, row, means)
            for row, element in enumerate(getattr(case.grid, field.name))
        }
    return Operation(**kinds)


def _binding_outages(case: Case, means: dict[str, Array]) -> Iterator[OutageOperation]:
    names = [line.name for line in case.grid.lines]
    keys = [key for key in means if key.startswith("outages.")]
    for lost, line in sorted(tuple(map(int, key.split(".")[1:])) for key in keys):
        share = means[f"outages.{lost}.{line}"].round(_DECIMALS)
        yield OutageOperation(outage=names[lost], line=names[line], at_limit_share=tuple(share))


def _element(cls: Any, kind: str, row: int, means: dict[str, Array]) -> Any:
    series = {key: means[f"{kind}.{key}"][row] for key in attrs.fields_dict(cls)}
    return cls(**{key: values.round(_DECIMALS) + 0.0 for key, values in series.items()})
