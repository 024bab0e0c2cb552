"""What a test that failed says about each promise, in words."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from ccts.domain.several_policies import policy_called
from ccts.methods import binomial
from ccts.methods.redispatch.promises import Promises
from ccts.results.policies import each_policy
from ccts.results.result import Result
from ccts.results.risk import Risk
from ccts.uncertainty.draws import distribution_of


class _Claim(NamedTuple):
    """One promise, and what its test found."""

    event: str
    option: str
    """That sets its risk."""
    risk: Risk
    asked: float
    held: float
    """The risk that this allows under the distribution."""
    error: float
    """Of one group."""

    @property
    def is_too_small(self) -> bool:
        return binomial.upper_limit(0, self.risk.draws, self.error) > self.held


def findings(result: Result, promises: Promises) -> Iterator[str]:
    # A calibrated distribution would hold any other promise to a risk of its own.
    is_truth = not distribution_of(result.case)._is_calibrated
    for claim in _claims(result, promises):
        risk = claim.risk
        share = f"{risk.estimate:.2%} of {risk.draws:,} fresh draws"
        seen = f"The best commitment found {claim.event} in {share}"
        if risk.certified:
            yield f"{seen}, which keeps that promise."
            continue
        sentences = [f"{seen}, for a promise of {100 * claim.asked:.4g}%."]
        if claim.held < claim.asked:
            sentences.append(f"By the record of real days, that allows {claim.held:.2%} of draws.")
        if not risk.estimate and claim.is_too_small:
            sentences.append("None failed, but that many draws cannot show so small a risk.")
        if is_truth and (kept := math.ceil(risk.upper_limit * 1e4) / 1e4) < 1:
            sentences.append(f"It keeps {claim.option} {kept:g}.")
        yield " ".join(sentences)


def is_past_testing(result: Result, promises: Promises) -> bool:
    """Whether a promise is too small a risk for any commitment to pass a test of this size."""
    return any(claim.is_too_small for claim in _claims(result, promises))


def _claims(result: Result, promises: Promises) -> Iterator[_Claim]:
    for found, target in (
        (result.imbalance_risk, promises.imbalance),
        (result.risk, promises.policy),
    ):
        if target is None or not target.promised:
            continue
        promise, error = target.promise, target.error / target.groups
        count = len(promise.calibrations)
        for index, risk in enumerate(each_policy(found, count)):
            words = f"breaks {policy_called(index, count)}", "--risk" if count == 1 else "a risk of"
            if target is promises.imbalance:
                words = "has imbalance", "--imbalance-risk"
            if risk is not None and risk.groups != 0:
                asked, held = promise.rows.policies[index].risk, promise.calibrations[index].risk
                yield _Claim(*words, risk, asked, held, error)
