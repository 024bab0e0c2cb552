"""A risk that lies on a jump, as 10% of 50 members does: what the margin then costs."""

from ccts.allocation.levels import FittingSample
from ccts.methods import binomial
from ccts.methods.evidence import Promise
from ccts.results.result import Result
from ccts.solving.problem import CommitmentProblem

_DOUBT = 1e-4
_NOTABLE = 0.005  # Of the cost.
_CLEAR = 1.05  # Times the risk: past the margin of the smallest samples.


def jump_caveat(
    promise: Promise, sample: FittingSample, problem: CommitmentProblem, result: Result
) -> tuple[str, ...]:
    """A note if a schedule whose risk may be exactly ε costs notably less than the result."""
    risk = promise.calibration.risk
    cheaper = sample.cost_past_jump(problem, binomial.most_to_expect(sample.size, risk, _DOUBT))
    if cheaper is None or not result.objective:
        return ()
    if (saving := (result.objective - cheaper) / abs(result.objective)) < _NOTABLE + problem.gap:
        return ()
    higher = min(1, _CLEAR * promise.rows.policy.risk)
    return (
        f"A schedule that costs {saving:.1%} less has a risk so close to {risk:g} that draws "
        f"cannot certify it. Try a slightly higher risk, such as {higher:.3g}.",
    )
