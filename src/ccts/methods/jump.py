"""A risk that lies on a jump, as 10% of 50 members does: what the margin then costs."""

from ccts.allocation.levels import FittingSample
from ccts.methods import binomial
from ccts.methods.evidence import Promise
from ccts.policies.rows import per_risk
from ccts.results.result import Result
from ccts.solving.problem import CommitmentProblem

_DOUBT = 1e-4
_NOTABLE = 0.005  # Of the cost.
_CLEAR = 1.05  # Times the risk: past the margin of the smallest samples.


def jump_caveat(
    promise: Promise, sample: FittingSample, problem: CommitmentProblem, result: Result
) -> tuple[str, ...]:
    """A note if a schedule whose risk may be exactly ε costs notably less than the result."""
    allowed = per_risk(lambda r: binomial.most_to_expect(sample.size, r, _DOUBT), promise.risks)
    cheaper = sample.cost_past_jump(problem, allowed)
    if cheaper is None or not result.objective:
        return ()
    if (saving := (result.objective - cheaper) / abs(result.objective)) < _NOTABLE + problem.gap:
        return ()
    risks = " or ".join(f"{each.risk:g}" for each in promise.calibrations)
    higher = " or ".join(f"{min(1, _CLEAR * each.risk):.3g}" for each in promise.rows.policies)
    return (
        f"A schedule that costs {saving:.1%} less has a risk so close to {risks} that draws "
        f"cannot certify it. Try a slightly higher risk, such as {higher}.",
    )
