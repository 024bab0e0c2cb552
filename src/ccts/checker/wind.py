"""The committed wind: its bounds, its expected shortage, and the policy on a sample."""

import math
from collections.abc import Iterator

import numpy as np

from ccts.checker.findings import tolerance_mw
from ccts.checker.tables import Table
from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.domain.policy import TOLERANCE_MW
from ccts.errors import Problem


def sample_problems(case: Case, scenarios_mw: Array) -> Iterator[Problem]:
    """Why a schedule of `case` cannot be judged on these scenarios."""
    if scenarios_mw.shape[1:] != case.wind_shape or not len(scenarios_mw):
        farms, periods = case.wind_shape
        cause = f"has the shape {scenarios_mw.shape}, not (scenarios, {farms}, {periods})"
        yield Problem("scenarios_mw", cause)
    elif not np.isfinite(scenarios_mw).all():
        yield Problem("scenarios_mw", "must hold finite numbers")


def expected_shortage_mw(case: Case, farms: Table, wind_mw: Array | None) -> Array:
    """Over the sample, else over the distribution, else as stated, as far as that can be true."""
    committed_mw = np.maximum(farms.series["committed_mw"], 0)
    if wind_mw is not None:
        return np.asarray(np.maximum(committed_mw - wind_mw, 0).mean(axis=0))
    if case.uncertainty is not None and committed_mw.size:
        exact = case.uncertainty.shortage(case, committed_mw)
        if exact is not None:
            return exact[0]
    return np.clip(farms.series["shortage_mw"], 0, committed_mw)


def shortage_cost(case: Case, shortage_mw: Array) -> float:
    penalty = case.table([case.shortage_penalty_per_mwh or 0.0])
    return float((penalty * shortage_mw).sum()) * case.period_hours


def violations(case: Case, farms: Table, shortage_mw: Array) -> Iterator[Problem]:
    committed_mw, stated_mw = farms.series["committed_mw"], farms.series["shortage_mw"]
    yield from farms.at_least("a commitment", committed_mw, "the least", np.zeros(1))
    yield from farms.at_most("a commitment", committed_mw, "capacity_mw", case.capacity_mw)
    slack_mw = tolerance_mw(committed_mw)
    yield from farms.equal("shortage_mw", stated_mw, "what the wind allows", shortage_mw, slack_mw)


def policy_violations(case: Case, committed_mw: Array, wind_mw: Array) -> Iterator[Problem]:
    """One problem for each group that more than ⌊εN⌋ scenarios break."""
    if case.policy is None:
        return
    groups = [rows for group in case.policy.groups(case) if (rows := list(group))]
    if not groups:
        return
    weights = np.stack([row.weights for rows in groups for row in rows])
    short_mw = case.policy.required(weights, wind_mw) - np.tensordot(weights, committed_mw)
    # The product may fall a rounding error short of a whole number, as 0.58 × 50 does.
    allowed = math.floor(case.policy.risk * len(wind_mw) * (1 + 1e-14))
    ends = np.cumsum([len(rows) for rows in groups])
    for rows, group_mw in zip(groups, np.split(short_mw, ends[:-1], axis=1), strict=True):
        worst_mw = group_mw.max(axis=1)
        if (broken := np.count_nonzero(~(worst_mw <= TOLERANCE_MW))) > allowed:
            first_too_many = np.argsort(-worst_mw)[allowed]
            row = rows[group_mw[first_too_many].argmax()]
            cause = (
                f"is broken in {broken} of {len(wind_mw)} scenarios, but may be in {allowed}: "
                f"the committed wind is {worst_mw[first_too_many]:.6g} MW short"
            )
            yield Problem(f"policy, {row.name}", cause)
