"""What held-out days say about a promise made under a fitted model.

Each block of days is scored by a model fitted to the other blocks. A day's score is the least
model risk at which it breaks the policy, when all rows of a group require the same quantile.
If a new day is like the n held out, its score is below their k-th smallest with probability at
most k / (n + 1): the conformal argument.
"""

import math

import numpy as np
from scipy import special

from ccts.domain.case import Case
from ccts.domain.distribution import Calibration
from ccts.domain.fields import Array
from ccts.domain.policy import TOLERANCE_MW
from ccts.policies.rows import PolicyRows, allowed_violations
from ccts.uncertainty.history_model import ErrorModel

LEAST_RISK = 0.001
"""The model's tails are not trusted further out."""

_BLOCKS = 6  # Few and long, as weather lasts: a day's neighbours would give it away.
_DRAWS = (1_000, 10_000)  # The second only for days so extreme that the first cannot place them.
_RESOLVED = 0.03
_MOST_VALUES = 4_000_000


def calibrate(
    case: Case, rows: PolicyRows, forecast_mw: Array, actual_mw: Array, apart: list[int]
) -> Calibration:
    """Only the days at `apart` count: one that overlaps a held-out day would give it away."""
    days, risk = len(apart), rows.policy.risk
    model = f"The draws are from a model fitted to {len(actual_mw):,} days of wind history"
    if days < len(actual_mw):
        model += f" (their horizons overlap, so only {days:,} can be held out)"
    rank = allowed_violations(risk, days + 1)
    if rank > days:
        return Calibration(risk=risk, basis=f"{model}.")
    if days == 1:
        basis = f"{model}. That leaves none to fit to, so nothing is shown about real days."
        return Calibration(risk=risk, basis=basis, supported=False)
    scores = held_out_scores(case, rows, forecast_mw[apart], actual_mw[apart])
    backed = float(np.sort(scores, axis=0)[max(rank, 1) - 1].min())
    allowed = min(risk, max(backed, LEAST_RISK))
    broken = int((scores < allowed).sum(axis=0).max())
    evidence = (
        f"{model}, and may break the policy {_percent(allowed)} of the time. At that level "
        f"{broken:,} of the days broke it when held out of the fit"
    )
    basis = f"{evidence}. {_verdict(days, broken, risk, rank)}."
    return Calibration(risk=allowed, basis=basis, supported=broken < rank)


def held_out_scores(case: Case, rows: PolicyRows, forecast_mw: Array, actual_mw: Array) -> Array:
    """Each day's score in each group of rows, as (days, groups)."""
    days, capacity_mw = np.arange(len(actual_mw)), case.capacity_mw
    needed = rows.required(actual_mw)
    most = max(_DRAWS[0], _MOST_VALUES // actual_mw[0].size)
    # A fixed seed: the calibration belongs to the data, not to one solve.
    rng = np.random.default_rng(0)
    scores = np.empty((len(days), len(rows.groups)))
    for block in np.array_split(days, min(_BLOCKS, len(days))):
        others = np.delete(days, block)
        model = ErrorModel.fit(forecast_mw[others], actual_mw[others], case.period_hours)
        samples = [model.random_scores(min(count, most), rng) for count in _DRAWS]
        for day in block:
            quantiles_mw = model.quantiles(forecast_mw[day], capacity_mw)
            for sample in samples:
                drawn = rows.required(sample.wind(quantiles_mw))
                scores[day] = [_score(drawn[:, group], needed[day, group]) for group in rows.groups]
                if scores[day].min() >= _RESOLVED:
                    break
    return scores


def _score(drawn: Array, needed: Array) -> float:
    """The model's risk at the highest common quantile that the day breaks."""
    exceeded = (drawn < needed - TOLERANCE_MW).sum(axis=0).max()
    if not exceeded:
        return 1.0
    requirement = np.partition(drawn, exceeded - 1, axis=0)[exceeded - 1]
    return float((drawn > requirement + TOLERANCE_MW).any(axis=1).mean())


def _verdict(days: int, broken: int, risk: float, rank: int) -> str:
    asked = _percent(risk)
    if not rank:
        enough = f"that takes at least {math.ceil(1 / risk) - 1:,}" if risk else "no number is"
        return f"These are too few days to support a risk of {asked} on real days: {enough}"
    if broken >= rank:
        return f"So the history does not support a risk of {asked} on real days"
    limit = float(special.betaincinv(broken + 1, days - broken, 0.95))
    return (
        f"So days like them should break it at most {asked} of the time, though this many days "
        f"only show at most {limit:.0%} at 95% confidence, if they are independent"
    )


def _percent(share: float) -> str:
    return f"{100 * share:.3g}%"
