"""A case's policy, over the periods of one window.

Rows are those of the whole case, so a policy about certain hours stays about those. A row that
spans steps is split at their edges, and its parts must all hold. Otherwise each window could
keep it in periods that are then thrown away.
"""

import functools
from collections.abc import Iterable, Iterator

import attrs
import numpy as np

from ccts.domain.case import Case
from ccts.domain.construction import replaced
from ccts.domain.fields import Array
from ccts.domain.policy import ChanceConstraintPolicy, Row
from ccts.domain.several_policies import as_policy, in_one_sentence
from ccts.errors import InputError, brief
from ccts.policies.published import HourlyPolicy, JointPolicy
from ccts.policies.rows import PolicyRows

_BY_PERIOD = JointPolicy.groups, HourlyPolicy.groups
_PROBES = 8


class SteppedPolicy:
    """The policies of a case whose steps have `step` periods."""

    def __init__(self, case: Case, step: int) -> None:
        alone = case._with_each_policy() if case.grid.wind_farms else []
        self._parts = [_Stepped(each, step) for each in alone]

    def describe(self, verb: str) -> str | None:
        policies = [part.policy for part in self._parts]
        return in_one_sentence(policies, [part.describe(verb) for part in self._parts]) or None

    def over(self, periods: range) -> ChanceConstraintPolicy | None:
        """For a window that starts with a step. None if no row counts any of its wind."""
        cut = [part.over(periods) for part in self._parts]
        is_empty = all(isinstance(policy, _GivenRows) and not policy.given for policy in cut)
        return None if is_empty else as_policy(cut)


class _Stepped:
    """Of a case with wind and one policy."""

    def __init__(self, case: Case, step: int) -> None:
        self._case, self._step = case, step
        (self.policy,) = case.policies
        self._is_linear = self.policy._requires_a_share
        is_by_period = type(self.policy).groups in _BY_PERIOD
        fits_any = step >= case.periods or (is_by_period and self._is_linear)
        self._rows = rows = None if fits_any else PolicyRows.of(case)
        self._spans: list[range] = []
        """For each row, from the first period that it counts to the last."""
        for weights in () if rows is None else map(rows.weights_of, range(len(rows.names))):
            counted = np.flatnonzero(weights.any(axis=0))
            self._spans.append(range(counted[0], counted[-1] + 1) if counted.size else range(1))

    def describe(self, verb: str) -> str:
        split = any(map(self._spans_steps, self._spans))
        return self.policy.describe_promise(verb) + ", and in each step by itself" * split

    def over(self, periods: range) -> ChanceConstraintPolicy:
        if (rows := self._rows) is None:
            return self.policy
        chosen = [
            [(row, part) for row in range(g.start, g.stop) for part in self._parts(row, periods)]
            for g in rows.groups
        ]
        kind = _GivenRows if self._is_linear else _GivenRowsOfOwnRequirement
        policy = kind(
            utilization=self.policy.utilization,
            risk=self.policy.risk,
            whole=self.policy,
            given=tuple(tuple(part for _, part in group) for group in chosen if group),
        )
        if not self._is_linear and any(chosen):
            self._expect_same(rows, [each for group in chosen for each in group], periods)
        return policy

    def _spans_steps(self, span: range) -> bool:
        return span[0] // self._step != span[-1] // self._step

    def _parts(self, row: int, periods: range) -> Iterator[Row]:
        assert self._rows is not None
        span, name = self._spans[row], self._rows.names[row]
        if span.stop <= periods.start or span.start >= periods.stop:
            return
        if not self._is_linear and self._spans_steps(span):
            raise self._refusal(f"its row {brief(name)} spans steps")
        if not self._is_linear and span.stop > periods.stop:  # A later window holds it whole.
            return
        weights = self._rows.weights_of(row)[:, periods.start : periods.stop]
        steps = np.arange(len(periods)) // self._step
        for step in np.unique(steps[weights.any(axis=0)]):
            suffix = f", step {step + 1}" if self._spans_steps(span) else ""
            yield Row(name=name + suffix, weights=weights * (steps == step))

    def _expect_same(self, rows: PolicyRows, chosen: list[tuple[int, Row]], periods: range) -> None:
        """A user's requirement may look at other periods, or know the rows by their places."""
        scale_mw = 2 * self._case.forecast_mw + 1
        wind_mw = np.random.default_rng(0).random((_PROBES, *scale_mw.shape)) * scale_mw
        wanted = rows.required(wind_mw)[:, [row for row, _ in chosen]]
        weights = np.stack([part.weights for _, part in chosen])
        try:
            found = self.policy.required(weights, wind_mw[..., periods.start : periods.stop])
        except (LookupError, ValueError) as error:
            raise self._refusal(f"it fails on a window's rows ({error})") from error
        if np.shape(found) != wanted.shape or not np.allclose(found, wanted):
            raise self._refusal("it asks otherwise of a window's rows than of the whole case's")

    def _refusal(self, cause: str) -> InputError:
        name = type(self.policy).__name__
        return InputError(
            f"policy {name} cannot be cut to a window: it has its own required(), and {cause}"
        )


@attrs.frozen(kw_only=True)
class _GivenRows(ChanceConstraintPolicy):
    whole: ChanceConstraintPolicy
    given: tuple[tuple[Row, ...], ...]

    def groups(self, case: Case) -> Iterable[Iterable[Row]]:
        return self.given


@attrs.frozen(kw_only=True)
class _GivenRowsOfOwnRequirement(_GivenRows):
    def required(self, weights: Array, wind_mw: Array) -> Array:
        return self._asking.required(weights, wind_mw)

    @functools.cached_property
    def _asking(self) -> ChanceConstraintPolicy:
        """Advice on an infeasible window tries other utilizations."""
        if self.utilization == self.whole.utilization:
            return self.whole
        return replaced(self.whole, utilization=self.utilization)
