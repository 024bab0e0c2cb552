"""What a test that failed says about each promise, in words."""

import math
from collections.abc import Iterator

from ccts.domain.distribution import WindDistribution
from ccts.methods import binomial
from ccts.methods.redispatch.promises import Promises, Target
from ccts.results.result import Result, Risk
from ccts.uncertainty.draws import distribution_of


def findings(result: Result, promises: Promises) -> Iterator[str]:
    # A calibrated distribution would hold any other promise to a risk of its own.
    is_truth = type(distribution_of(result.case)).calibration is WindDistribution.calibration
    for risk, target in _promised(result, promises):
        is_policy = target is promises.policy
        event = "breaks the policy" if is_policy else "has imbalance"
        share = f"{risk.estimate:.2%} of {risk.draws:,} fresh draws"
        seen = f"The best commitment found {event} in {share}"
        if risk.certified:
            yield f"{seen}, which keeps that promise."
            continue
        asked = target.promise.rows.policy.risk
        sentences = [f"{seen}, for a promise of {100 * asked:.4g}%."]
        if target.risk < asked:
            sentences.append(f"By the record of real days, that allows {target.risk:.2%} of draws.")
        if not risk.estimate and _is_too_small(risk, target):
            sentences.append("None failed, but that many draws cannot show so small a risk.")
        if is_truth and (kept := math.ceil(risk.upper_limit * 1e4) / 1e4) < 1:
            sentences.append(f"It keeps {'--risk' if is_policy else '--imbalance-risk'} {kept:g}.")
        yield " ".join(sentences)


def is_past_testing(result: Result, promises: Promises) -> bool:
    """Whether a promise is too small a risk for any commitment to pass a test of this size."""
    return any(_is_too_small(*pair) for pair in _promised(result, promises))


def _promised(result: Result, promises: Promises) -> Iterator[tuple[Risk, Target]]:
    pairs = (result.imbalance_risk, promises.imbalance), (result.risk, promises.policy)
    for risk, target in pairs:
        if risk is not None and target is not None and target.promised:
            yield risk, target


def _is_too_small(risk: Risk, target: Target) -> bool:
    return binomial.upper_limit(0, risk.draws, target.error / target.groups) > target.risk
