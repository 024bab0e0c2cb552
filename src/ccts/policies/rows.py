"""A case's policies as arrays. Nothing downstream asks which policies they were."""

import functools
import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import Any, TypeAlias

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from ccts import limits
from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.domain.policy import TOLERANCE_MW, ChanceConstraintPolicy, Row
from ccts.errors import InputError, brief

Counts: TypeAlias = NDArray[np.intp]
"""A number of scenarios for each group."""

_DENSE_ROWS = 48  # With no more than these, a dense product is the quicker.
_LIMIT = f"the limit of {limits.POLICY_WEIGHTS:,}"


def allowed_violations(risk: float, scenarios: int) -> int:
    """⌊εN⌋, taking ε as the fraction that the user meant: 0.58 × 50 is 29."""
    return math.floor(Fraction(risk).limit_denominator(10**12) * scenarios)


def per_risk(function: Callable[[float], float], risks: Array) -> NDArray[Any]:
    """The function of each risk, worked out once for equal ones."""
    distinct, places = np.unique(risks, return_inverse=True)
    return np.array([function(risk) for risk in distinct.tolist()])[places]


@attrs.frozen(eq=False)
class PolicyRows:
    """All rows of a case's policies, group after group and policy after policy."""

    policies: tuple[ChanceConstraintPolicy, ...]
    names: tuple[str, ...]
    weights: sparse.csr_array
    """(rows, farms × periods)"""
    groups: tuple[slice, ...]
    policy_of: NDArray[np.intp]
    """Each group's policy. One of several may have no group."""
    wind_shape: tuple[int, int]

    @classmethod
    def of(cls, case: Case) -> "PolicyRows | None":
        """None if the case promises nothing: it has no policy, no wind, or no rows."""
        names: list[str] = []
        cells, weights, ends, groups, policy_of = [], [], [0], [], []
        for index, policy in enumerate(case.policies if case.grid.wind_farms else ()):
            suffix = f" (policy {index + 1})" * (len(case.policies) > 1)
            for group in policy.groups(case):
                first = len(names)
                for row in _checked(policy, group, case):
                    names.append(f"{row.name}{suffix}")
                    cells.append(np.flatnonzero(row.weights != 0))
                    weights.append(row.weights.flat[cells[-1]])
                    ends.append(ends[-1] + len(cells[-1]))
                    if ends[-1] > limits.POLICY_WEIGHTS:
                        raise _faulty(policy, f"its weights are past {_LIMIT}")
                if len(names) > first:
                    groups.append(slice(first, len(names)))
                    policy_of.append(index)
        if not names:
            return None
        shape = len(names), math.prod(case.wind_shape)
        matrix = sparse.csr_array((np.concatenate(weights), np.concatenate(cells), ends), shape)
        owners = np.array(policy_of)
        return cls(case.policies, tuple(names), matrix, tuple(groups), owners, case.wind_shape)

    @property
    def risks(self) -> Array:
        """With which each group may fail."""
        return self.by_group([policy.risk for policy in self.policies])

    @property
    def least_risk(self) -> float:
        return float(self.risks.min())

    def allowed(self, scenarios: int) -> Counts:
        """How many of these scenarios may break each group."""
        return per_risk(lambda risk: allowed_violations(risk, scenarios), self.risks)

    def by_group(self, by_policy: ArrayLike) -> Array:
        """For each group, the value of its policy."""
        return np.asarray(by_policy, dtype=float)[self.policy_of]

    def worst(self, by_group: NDArray[Any]) -> NDArray[Any]:
        """For each policy, the largest value of its groups, or 0."""
        owns = (self.policy_of == index for index in range(len(self.policies)))
        return np.array([by_group[own].max(initial=0) for own in owns])

    @property
    def group_counts(self) -> list[int]:
        """How many each policy has."""
        return list(map(int, np.bincount(self.policy_of, minlength=len(self.policies))))

    @functools.cached_property
    def policy_rows(self) -> list[slice]:
        """Those of each policy."""
        ends = np.searchsorted(self.policy_of[self.group_of], range(len(self.policies) + 1))
        return list(itertools.starmap(slice, itertools.pairwise(ends.tolist())))

    @property
    def sizes(self) -> NDArray[np.intp]:
        """How many rows each group has."""
        return np.array([group.stop - group.start for group in self.groups])

    @property
    def joint_groups(self) -> list[slice]:
        """Those of several rows, between which risk can be moved."""
        return [group for group in self.groups if group.stop > group.start + 1]

    @property
    def group_of(self) -> NDArray[np.intp]:
        """Each row's group."""
        return np.repeat(np.arange(len(self.groups)), self.sizes)

    def weights_of(self, row: int) -> Array:
        """As (farms, periods)."""
        return np.asarray(self.weights[[row]].toarray().reshape(self.wind_shape))

    def required(self, wind_mw: Array) -> Array:
        """What each scenario requires of each row: (scenarios, rows)."""
        owners = zip(self.policies, self.policy_rows, strict=True)
        parts = [self._required_by(p, own, wind_mw) for p, own in owners if own.stop > own.start]
        return parts[0] if len(parts) == 1 else np.hstack(parts)

    def _required_by(self, policy: ChanceConstraintPolicy, own: slice, wind_mw: Array) -> Array:
        if policy._requires_a_share:
            return policy.utilization * self.totals(wind_mw)[:, own]
        if len(self.names) > _DENSE_ROWS and math.prod(self.weights.shape) > limits.POLICY_WEIGHTS:
            cause = f"required() takes rows times farms times periods of weights, past {_LIMIT}"
            raise _faulty(policy, cause)
        required = np.asarray(policy.required(self._dense[own], wind_mw), dtype=float)
        shape = len(wind_mw), own.stop - own.start
        if required.shape != shape or not np.isfinite(required).all():
            raise _faulty(policy, f"required() must give finite values of shape {shape}")
        return required

    def totals(self, wind_mw: Array) -> Array:
        """Each row's weighted sum: from (..., farms, periods) to (..., rows)."""
        flat = wind_mw.reshape(*wind_mw.shape[:-2], -1)
        if len(self.names) <= _DENSE_ROWS:
            return flat @ self._dense.reshape(len(self.names), -1).T
        return np.asarray(flat @ self.weights.T)

    def least_totals(self, most_mw: Array) -> Array:
        """Likewise, the least that wind between zero and `most_mw` can give each row."""
        every = np.broadcast_to(most_mw, (*most_mw.shape[:-2], *self.wind_shape))
        return np.asarray(every.reshape(*most_mw.shape[:-2], -1) @ self.weights.minimum(0).T)

    def broken(self, committed_mw: Array, wind_mw: Array) -> NDArray[np.bool_]:
        """Whether each scenario breaks each group: (scenarios, groups)."""
        return self._short(self.required(wind_mw), self.totals(committed_mw))

    def broken_committed_and_used(self, committed_mw: Array, wind_mw: Array) -> NDArray[np.bool_]:
        """`broken`, and the same if the rows counted the wind used: (2, scenarios, groups).

        Wind used is min(committed, available) at each farm and period. So wind that is committed
        in one place and never comes does not make up for wind that is curtailed in another.
        """
        required = self.required(wind_mw)
        totals = self.totals(committed_mw), self.totals(np.minimum(wind_mw, committed_mw))
        return np.stack([self._short(required, each) for each in totals])

    def _short(self, required: Array, totals: Array) -> NDArray[np.bool_]:
        short = required > totals + TOLERANCE_MW
        if len(self.groups) == len(self.names):
            return short
        return np.stack([short[:, group].any(axis=1) for group in self.groups], axis=1)

    @functools.cached_property
    def _dense(self) -> Array:
        """(rows, farms, periods), as a policy's own `required` takes them."""
        return np.asarray(self.weights.toarray().reshape(-1, *self.wind_shape))


def _checked(policy: ChanceConstraintPolicy, group: Iterable[Row], case: Case) -> Iterator[Row]:
    if isinstance(group, Row):
        raise _faulty(policy, "groups() must give groups of rows, not bare rows")
    for row in group:
        if not isinstance(row, Row):
            raise _faulty(policy, f"a group must hold Row objects, not {brief(row)}")
        if row.weights.shape != case.wind_shape or not np.isfinite(row.weights).all():
            cause = f"row {row.name!r} needs finite weights of shape {case.wind_shape}"
            raise _faulty(policy, cause)
        yield row


def _faulty(policy: ChanceConstraintPolicy, cause: str) -> InputError:
    return InputError(f"policy {type(policy).__name__}: {cause}")
