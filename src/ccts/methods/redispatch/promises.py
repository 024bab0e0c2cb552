"""The two promises under redispatch, and what a count of fresh draws says about each."""

from collections.abc import Iterable

import attrs
import numpy as np

from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.domain.policy import ChanceConstraintPolicy, Row
from ccts.domain.recourse import operating_terms
from ccts.methods import binomial
from ccts.methods.evidence import Promise
from ccts.policies.rows import Counts, PolicyRows, per_risk
from ccts.results.risk import Risk

_DOUBT = 0.1
_SLACK = 0.1


@attrs.frozen(kw_only=True)
class Calm(ChanceConstraintPolicy):
    """Count on no more than the total wind, in every period: no imbalance, but for the network."""

    utilization: float = 1.0

    def groups(self, case: Case) -> Iterable[Iterable[Row]]:
        rows = (Row.total(case, period=t) for t in range(1, case.periods + 1))
        yield (attrs.evolve(row, weights=-row.weights) for row in rows)


@attrs.frozen(kw_only=True)
class Target:
    """The promise on imbalance, or that of all policies, with its share of the error allowed."""

    promise: Promise
    error: float
    promised: bool = True

    @property
    def groups(self) -> int:
        return len(self.promise.rows.groups)

    @property
    def least_risk(self) -> float:
        return self.promise.least_risk

    def at_levels(self, levels_mw: Array, taken: Array) -> "Target":
        """Calibrated for an envelope's own levels, unless the risks `taken` there are far less."""
        promise, rows = self.promise, self.promise.rows
        parts = zip(promise.calibrations, rows.worst(taken), rows.policy_rows, strict=True)
        chosen = [
            held.risk < 1 and risk >= _SLACK * held.risk and bool(np.isfinite(levels_mw[own]).all())
            for held, risk, own in parts
        ]
        return attrs.evolve(self, promise=promise.at_levels(levels_mw, chosen))

    def safe_risks(self, draws: int) -> Array:
        """For each group, the most risk with which a test on this many draws is likely to pass."""
        error, doubt = self.error / self.groups, _DOUBT / np.sqrt(self.groups)
        return per_risk(
            lambda risk: binomial.likely_to_certify(draws, risk, error, doubt), self.promise.risks
        )

    def judge(self, events: Counts, draws: int, confidence: float) -> Risk:
        risk = self.promise.risk_of(events, draws, confidence, self.error)
        return risk if self.promised else attrs.evolve(risk, certified=False)


@attrs.frozen(kw_only=True, eq=False)
class Promises:
    """Of a case with wind and a distribution. An imbalance that is not promised has a risk of 1."""

    imbalance: Target
    policy: Target | None

    @property
    def calm(self) -> PolicyRows:
        return self.imbalance.promise.rows

    @property
    def rows(self) -> PolicyRows | None:
        return None if self.policy is None else self.policy.promise.rows

    @classmethod
    def of(cls, case: Case, error: float) -> "Promises":
        """`error` is the chance that any certificate is false."""
        risk, policy = operating_terms(case).imbalance_risk, Promise.of(case)
        calm = Promise.of(attrs.evolve(case, policy=Calm(risk=1.0 if risk is None else risk)))
        assert calm is not None
        error /= 1 + (policy is not None and risk is not None)
        return cls(
            imbalance=Target(promise=calm, error=error, promised=risk is not None),
            policy=None if policy is None else Target(promise=policy, error=error),
        )

    def at_levels(self, totals_mw: Array, risks: Array) -> "Promises":
        """For envelopes with these rows and risks: the low one's first, then the high one's."""
        low_mw, high_mw = np.split(totals_mw, [len(self.calm.names)])
        return Promises(
            imbalance=self.imbalance.at_levels(low_mw, risks[:1]),
            policy=self.policy and self.policy.at_levels(high_mw, risks[1:]),
        )

    def spending(self, share: float) -> "Promises":
        """With this share of the error."""

        def spent(target: Target) -> Target:
            return attrs.evolve(target, error=share * target.error)

        policy = self.policy and spent(self.policy)
        return attrs.evolve(self, imbalance=spent(self.imbalance), policy=policy)
