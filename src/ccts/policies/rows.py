"""A case's policy as arrays. Nothing downstream asks which policy it was."""

import functools
import math
from fractions import Fraction

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ccts import limits
from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.domain.policy import TOLERANCE_MW, ChanceConstraintPolicy, Row
from ccts.errors import InputError, brief

_DENSE_ROWS = 48  # With no more than these, a dense product is the quicker.
_LIMIT = f"the limit of {limits.POLICY_WEIGHTS:,}"


def allowed_violations(risk: float, scenarios: int) -> int:
    """⌊εN⌋, taking ε as the fraction that the user meant: 0.58 × 50 is 29."""
    return math.floor(Fraction(risk).limit_denominator(10**12) * scenarios)


@attrs.frozen(eq=False)
class PolicyRows:
    """All rows of a policy, group after group."""

    policy: ChanceConstraintPolicy
    names: tuple[str, ...]
    weights: sparse.csr_array
    """(rows, farms × periods)"""
    groups: tuple[slice, ...]
    wind_shape: tuple[int, int]

    @classmethod
    def of(cls, case: Case) -> "PolicyRows | None":
        """None if the case promises nothing: it has no policy, no wind, or no rows."""
        if case.policy is None or not case.grid.wind_farms:
            return None
        names: list[str] = []
        cells, weights, ends, groups = [], [], [0], []
        for group in case.policy.groups(case):
            if isinstance(group, Row):
                raise _faulty(case.policy, "groups() must give groups of rows, not bare rows")
            first = len(names)
            for row in group:
                if cause := _fault_in(row, case):
                    raise _faulty(case.policy, cause)
                names.append(row.name)
                cells.append(np.flatnonzero(row.weights != 0))
                weights.append(row.weights.flat[cells[-1]])
                ends.append(ends[-1] + len(cells[-1]))
                if ends[-1] > limits.POLICY_WEIGHTS:
                    raise _faulty(case.policy, f"its weights are past {_LIMIT}")
            if len(names) > first:
                groups.append(slice(first, len(names)))
        if not names:
            return None
        shape = len(names), math.prod(case.wind_shape)
        matrix = sparse.csr_array((np.concatenate(weights), np.concatenate(cells), ends), shape)
        return cls(case.policy, tuple(names), matrix, tuple(groups), case.wind_shape)

    @property
    def joint_groups(self) -> list[slice]:
        """Those of several rows, between which risk can be moved."""
        return [group for group in self.groups if group.stop > group.start + 1]

    @property
    def group_of(self) -> NDArray[np.intp]:
        """Each row's group."""
        return np.repeat(np.arange(len(self.groups)), [g.stop - g.start for g in self.groups])

    def weights_of(self, row: int) -> Array:
        """As (farms, periods)."""
        return np.asarray(self.weights[[row]].toarray().reshape(self.wind_shape))

    def required(self, wind_mw: Array) -> Array:
        """What each scenario requires of each row: (scenarios, rows)."""
        if self.policy._requires_a_share:
            return self.policy.utilization * self.totals(wind_mw)
        required = np.asarray(self.policy.required(self._dense, wind_mw), dtype=float)
        shape = len(wind_mw), len(self.names)
        if required.shape != shape or not np.isfinite(required).all():
            raise _faulty(self.policy, f"required() must give finite values of shape {shape}")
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
        if len(self.names) > _DENSE_ROWS and math.prod(self.weights.shape) > limits.POLICY_WEIGHTS:
            cause = f"required() takes rows times farms times periods of weights, past {_LIMIT}"
            raise _faulty(self.policy, cause)
        return np.asarray(self.weights.toarray().reshape(-1, *self.wind_shape))


def _fault_in(row: object, case: Case) -> str | None:
    if not isinstance(row, Row):
        return f"a group must hold Row objects, not {brief(row)}"
    if row.weights.shape != case.wind_shape or not np.isfinite(row.weights).all():
        return f"row {row.name!r} needs finite weights of shape {case.wind_shape}"
    return None


def _faulty(policy: ChanceConstraintPolicy, cause: str) -> InputError:
    return InputError(f"policy {type(policy).__name__}: {cause}")
