"""The committed wind: its bounds, its expected shortage, and the policy on a sample."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ccts.checker.findings import tolerance_mw
from ccts.checker.tables import Table
from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.domain.policy import TOLERANCE_MW, ChanceConstraintPolicy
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
        exact = case.uncertainty._exact_shortage(case, committed_mw)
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


def plan_violations(case: Case, farms: Table) -> Iterator[Problem]:
    """A plan counts on no more than the forecast, so none of its wind is short."""
    committed_mw, stated_mw = farms.series["committed_mw"], farms.series["shortage_mw"]
    forecast_mw, zero = np.minimum(case.forecast_mw, case.capacity_mw), np.zeros(1)
    yield from farms.at_least("a commitment", committed_mw, "the least", zero)
    yield from farms.at_most("a commitment", committed_mw, "the forecast wind", forecast_mw)
    yield from farms.equal("shortage_mw", stated_mw, "that of a plan", zero, tolerance_mw(0.0))


class PolicyRows:
    """The rows of one policy, in its groups that have any. Without wind there are none."""

    def __init__(self, case: Case, policy: ChanceConstraintPolicy) -> None:
        self._policy = policy
        self.groups: list[list[str]] = []
        """The rows' names."""
        weights: list[tuple[NDArray[Any], ...]] = []
        for group in policy.groups(case) if case.grid.wind_farms else ():
            names = []
            for row in group:
                names.append(row.name)
                cells = np.flatnonzero(row.weights != 0)
                weights.append((row.weights.flat[cells], np.full(len(cells), len(weights)), cells))
            self.groups += [names] if names else []
        self._ends = np.cumsum([len(names) for names in self.groups])
        if weights:
            values, rows, cells = map(np.concatenate, zip(*weights, strict=True))
            shape = len(weights), math.prod(case.wind_shape)
            self._weights = sparse.csr_array((values, (rows, cells)), shape)

    def short_mw(self, counted_mw: Array, wind_mw: Array) -> list[Array]:
        """For each group, how far `counted_mw` falls short of each row, as (scenarios, rows)."""
        if not self.groups:
            return []
        if self._policy._requires_a_share:
            flat_mw = wind_mw.reshape(len(wind_mw), -1)
            required_mw = self._policy.utilization * (self._weights @ flat_mw.T).T
        else:
            weights = self._weights.toarray().reshape(-1, *counted_mw.shape)
            required_mw = self._policy.required(weights, wind_mw)
        short_mw = required_mw - self._weights @ counted_mw.ravel()
        return np.split(short_mw, self._ends[:-1], axis=1)


def policy_violations(case: Case, committed_mw: Array, wind_mw: Array) -> Iterator[Problem]:
    """One problem for each group that more than its own ⌊εN⌋ scenarios break."""
    for index, policy in enumerate(case.policies):
        rows, place = PolicyRows(case, policy), "policy" + f"[{index}]" * (len(case.policies) > 1)
        # The product may fall a rounding error short of a whole number, as 0.58 × 50 does.
        allowed = math.floor(policy.risk * len(wind_mw) * (1 + 1e-14))
        for names, group_mw in zip(rows.groups, rows.short_mw(committed_mw, wind_mw), strict=True):
            worst_mw = group_mw.max(axis=1)
            if (broken := np.count_nonzero(~(worst_mw <= TOLERANCE_MW))) > allowed:
                first_too_many = np.argsort(-worst_mw)[allowed]
                name = names[group_mw[first_too_many].argmax()]
                cause = (
                    f"is broken in {broken} of {len(wind_mw)} scenarios, but may be in {allowed}: "
                    f"the committed wind is {worst_mw[first_too_many]:.6g} MW short"
                )
                yield Problem(f"{place}, {name}", cause)
