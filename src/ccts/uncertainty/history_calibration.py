"""What held-out days say about a promise made under a fitted model.

If a new day is like n scored ones, its score is below their ⌊α(n + 1)⌋-th smallest with probability
at most α: the conformal argument. Days are not all alike, so α is steered by its own record, as in
adaptive conformal inference:

    α ← α + γ (ε − [the day broke the promise]),  from α = ε.
"""

import math

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy import special

from ccts.domain.distribution import Calibration
from ccts.domain.fields import Array
from ccts.policies.rows import allowed_violations

LEAST_RISK = 0.001
"""The model's tails are not trusted further out."""

_STEP = 0.1  # γ / ε
_MOST_CREDIT = 1.25  # α / ε: a long quiet spell must not excuse a bad one.
_RECORD_DAYS = 365
_RECORD_EVENTS = 30
_MOST_RECORD_DAYS = 1_500
_RECENT_DAYS = 30
_CHANCE = 0.001


def record_days(risk: float) -> int:
    """How many of the latest days are scored: a year, or more for a small risk."""
    wanted = _RECORD_EVENTS / risk if risk else 0
    return math.ceil(min(max(_RECORD_DAYS, wanted), _MOST_RECORD_DAYS))


@attrs.frozen(eq=False)
class Record:
    """The model risk that each scored day would have been held to, and what came of it."""

    risk: float
    """ε"""
    scores: Array
    """(days, groups)"""
    model_risks: Array
    """For each day, and last for the day to come."""

    @classmethod
    def of(cls, scores: Array, risk: float, *, steered: bool) -> "Record":
        aims = np.full(scores.shape[1], risk, dtype=float)
        if not steered:
            return cls(risk, scores, np.full(len(scores) + 1, _allowed(scores, aims, risk)))
        model_risks = [risk]
        for day, own in enumerate(scores, start=1):
            aims += _STEP * risk * (risk - (own < model_risks[-1]))
            aims = aims.clip(0, _MOST_CREDIT * risk)
            model_risks.append(_allowed(scores[:day], aims, risk))
        return cls(risk, scores, np.array(model_risks))

    @property
    def broken(self) -> NDArray[np.bool_]:
        """(days, groups)"""
        return self.scores < self.model_risks[:-1, None]

    def calibration(self, model: str) -> Calibration:
        """`model` begins the basis."""
        days, allowed = len(self.scores), float(self.model_risks[-1])
        broken = int(self.broken.sum(axis=0).max())
        doubt = self._doubt()
        basis = (
            f"{model}, and may break the promise {_percent(allowed)} of the time. Held out of the "
            f"fit and treated likewise, {broken:,} of the last {days:,} days broke it. "
        )
        return Calibration(
            risk=allowed, basis=basis + (doubt or self._outlook(broken)), supported=not doubt
        )

    def _doubt(self) -> str | None:
        days, asked = len(self.scores), _percent(self.risk)
        if not (rank := allowed_violations(self.risk, days + 1)):
            enough = "no number is"
            if self.risk:
                enough = f"that takes at least {math.ceil(1 / self.risk - 1e-9) - 1:,}"
            return f"These are too few days to support a risk of {asked} on real days: {enough}."
        if (self.scores < self.model_risks[-1]).sum(axis=0).max() >= rank and (
            self.model_risks[-1] <= LEAST_RISK
        ):
            return (
                "Too many would even at the least model risk, so the history does not support a "
                f"risk of {asked} on real days."
            )
        recent = self.broken[-_RECENT_DAYS:]
        broken = int(recent.sum(axis=0).max())
        if special.bdtrc(broken - 1, len(recent), self.risk) * recent.shape[1] < _CHANCE:
            return (
                f"Recent days are unlike the rest: {broken} of the last {len(recent)} broke it, "
                f"too many for a risk of {asked}."
            )
        return None

    def _outlook(self, broken: int) -> str:
        days = len(self.scores)
        limit = special.betaincinv(broken + 1, days - broken, 0.95) if broken < days else 1
        return (
            f"On average over days, not on each, about {_percent(self.risk)} or fewer should break "
            f"it, though this many days only show at most {limit:.0%} at 95% confidence, if they "
            "are independent."
        )


def _allowed(scores: Array, aims: Array, risk: float) -> float:
    """The least over the groups of their ⌊α(n + 1)⌋-th smallest scores, within its limits."""
    ranks = (aims * (len(scores) + 1) + 1e-9).astype(np.intp).clip(1, len(scores))
    backed = np.sort(scores, axis=0)[ranks - 1, np.arange(len(aims))].min()
    return min(risk, max(float(backed), LEAST_RISK))


def _percent(share: float) -> str:
    return f"{100 * share:.3g}%"
