"""A case's policy as arrays. Nothing downstream asks which policy it was."""

import math
from fractions import Fraction

import attrs
import numpy as np
from numpy.typing import NDArray

from ccts import limits
from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.domain.policy import TOLERANCE_MW, ChanceConstraintPolicy, Row
from ccts.errors import InputError, brief


def allowed_violations(risk: float, scenarios: int) -> int:
    """⌊εN⌋, taking ε as the fraction that the user meant: 0.58 × 50 is 29."""
    return math.floor(Fraction(risk).limit_denominator(10**12) * scenarios)


@attrs.frozen(eq=False)
class PolicyRows:
    """All rows of a policy, group after group."""

    policy: ChanceConstraintPolicy
    names: tuple[str, ...]
    weights: Array
    """(rows, farms, periods)"""
    groups: tuple[slice, ...]

    @classmethod
    def of(cls, case: Case) -> "PolicyRows | None":
        """None if the case promises nothing: it has no policy, no wind, or no rows."""
        if case.policy is None or not case.grid.wind_farms:
            return None
        rows: list[Row] = []
        groups = []
        for group in case.policy.groups(case):
            if isinstance(group, Row):
                raise _faulty(case.policy, "groups() must give groups of rows, not bare rows")
            first = len(rows)
            for row in group:
                rows.append(row)
                if cause := _fault_in(row, case, len(rows)):
                    raise _faulty(case.policy, cause)
            if len(rows) > first:
                groups.append(slice(first, len(rows)))
        if not rows:
            return None
        weights = np.stack([row.weights for row in rows])
        return cls(case.policy, tuple(row.name for row in rows), weights, tuple(groups))

    @property
    def joint_groups(self) -> list[slice]:
        """Those of several rows, between which risk can be moved."""
        return [group for group in self.groups if group.stop > group.start + 1]

    @property
    def group_of(self) -> NDArray[np.intp]:
        """Each row's group."""
        return np.repeat(np.arange(len(self.groups)), [g.stop - g.start for g in self.groups])

    def required(self, wind_mw: Array) -> Array:
        """What each scenario requires of each row: (scenarios, rows)."""
        required = np.asarray(self.policy.required(self.weights, wind_mw), dtype=float)
        shape = len(wind_mw), len(self.names)
        if required.shape != shape or not np.isfinite(required).all():
            raise _faulty(self.policy, f"required() must give finite values of shape {shape}")
        return required

    def totals(self, committed_mw: Array) -> Array:
        """What a schedule gives each row."""
        return np.tensordot(self.weights, committed_mw, axes=2)

    def broken(self, committed_mw: Array, wind_mw: Array) -> NDArray[np.bool_]:
        """Whether each scenario breaks each group: (scenarios, groups)."""
        return self._short(self.required(wind_mw), self.totals(committed_mw))

    def broken_committed_and_used(self, committed_mw: Array, wind_mw: Array) -> NDArray[np.bool_]:
        """`broken`, and the same if the rows counted the wind used: (2, scenarios, groups).

        Wind used is min(committed, available) at each farm and period. So wind that is committed
        in one place and never comes does not make up for wind that is curtailed in another.
        """
        required = self.required(wind_mw)
        used_mw = np.minimum(wind_mw, committed_mw).reshape(len(wind_mw), -1)
        totals = self.totals(committed_mw), used_mw @ self.weights.reshape(len(self.names), -1).T
        return np.stack([self._short(required, each) for each in totals])

    def _short(self, required: Array, totals: Array) -> NDArray[np.bool_]:
        short = required > totals + TOLERANCE_MW
        return np.stack([short[:, group].any(axis=1) for group in self.groups], axis=1)


def _fault_in(row: object, case: Case, number: int) -> str | None:
    if not isinstance(row, Row):
        return f"a group must hold Row objects, not {brief(row)}"
    if row.weights.shape != case.wind_shape or not np.isfinite(row.weights).all():
        return f"row {row.name!r} needs finite weights of shape {case.wind_shape}"
    if number * row.weights.size > limits.POLICY_WEIGHTS:
        return f"rows times farms times periods is past the limit of {limits.POLICY_WEIGHTS:,}"
    return None


def _faulty(policy: ChanceConstraintPolicy, cause: str) -> InputError:
    return InputError(f"policy {type(policy).__name__}: {cause}")
