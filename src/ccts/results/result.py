"""The result of a solve or a validation."""

import functools
import importlib.metadata
import platform
from collections.abc import Iterator, Sequence

import attrs

from ccts._version import __version__
from ccts.domain.case import Case
from ccts.domain.display import Summarised
from ccts.domain.fields import SAME_ARRAY, Absent, Array, about
from ccts.domain.recourse import redispatch_of
from ccts.domain.schedule import Costs, Schedule, Status
from ccts.model.highs_library import highs_library
from ccts.results.settings import Settings
from ccts.results.summary import dollars, result_rows


def versions() -> dict[str, str]:
    """Of everything that can change a result."""
    return {"ccts": __version__, "python": platform.python_version(), **_library_versions()}


@functools.cache
def _library_versions() -> dict[str, str]:
    names = ("numpy", "scipy", "mip", "cbcbox", "highsbox")
    found = (d for name in names for d in importlib.metadata.distributions(name=name))
    installed = {distribution.name: distribution.version for distribution in found}
    highs = highs_library()
    return installed if highs is None else {**installed, "highs": highs.version}


@attrs.frozen(kw_only=True)
class Risk:
    """How often a promise is broken on fresh independent draws: a policy, in its worst group."""

    estimate: float = attrs.field(
        metadata=about(
            "Share of the draws that broke it. A policy counts the wind committed, or under "
            "`redispatch` the wind used"
        )
    )
    upper_limit: float = attrs.field(
        metadata=about("Clopper–Pearson limit on the true risk, for all groups at once")
    )
    confidence: float = attrs.field(metadata=about("With which that limit holds"))
    certified: bool = attrs.field(metadata=about("Whether it is at most the risk promised"))
    draws: int = attrs.field(metadata=about("How many were made"))
    basis: str = attrs.field(metadata=about("What the draws, and so the claim, are relative to"))
    supported: bool = attrs.field(
        default=True,
        metadata=about(
            "False if the draws are from a fitted model whose data are too few for the risk "
            "promised, contradict it, or are unlike the case: the claim is then about the model "
            "alone"
        ),
    )
    groups: int | None = attrs.field(
        default=None, metadata=about("How many groups the policy has; null if not recorded")
    )
    used_estimate: float | None = attrs.field(
        default=None,
        metadata=about(
            "Like `estimate`, on the same draws, but counting the wind used: the smaller of "
            "committed and available at each farm and period. Null if not measured"
        ),
    )
    used_upper_limit: float | None = attrs.field(
        default=None,
        metadata=about("Like `upper_limit`, for the wind used. It holds at `confidence` by itself"),
    )
    by_policy: tuple["Risk", ...] = attrs.field(
        default=(),
        metadata=about(
            "For a list of policies, the same of each, with limits that hold together. The other "
            "keys are then the worst of these, and `certified` says that each is within its own "
            "risk"
        ),
    )


def together(risks: Sequence[Risk]) -> Risk:
    """Of all of a case's policies, from those of each on the same draws."""
    if len(risks) == 1:
        return risks[0]

    def worst(key: str) -> float | None:
        return max((v for risk in risks if (v := getattr(risk, key)) is not None), default=None)

    return Risk(
        estimate=max(risk.estimate for risk in risks),
        upper_limit=max(risk.upper_limit for risk in risks),
        confidence=min(risk.confidence for risk in risks),
        certified=all(risk.certified for risk in risks),
        draws=min(risk.draws for risk in risks),
        basis=_joined([risk.basis for risk in risks]),
        supported=all(risk.supported for risk in risks),
        groups=sum(risk.groups or 0 for risk in risks),
        used_estimate=worst("used_estimate"),
        used_upper_limit=worst("used_upper_limit"),
        by_policy=tuple(risks),
    )


def _joined(bases: Sequence[str]) -> str:
    if len(set(bases)) == 1:
        return bases[0]
    return " ".join(f"Policy {number}: {basis}" for number, basis in enumerate(bases, 1))


@attrs.frozen(kw_only=True)
class LostLoadFloor:
    """How often load must be lost, however the units are dispatched. The risk may be far higher."""

    estimate: float = attrs.field(
        metadata=about(
            "Share of the outcomes in which the units that are on, with all that could help "
            "them, cannot cover the missing wind. Line limits are ignored, so 0 shows nothing"
        )
    )
    lower_limit: float | None = attrs.field(
        default=None,
        metadata=about(
            "Clopper–Pearson limit: the true risk of lost load is at least this. Null if the "
            "outcomes are the result's scenarios, for want of a distribution"
        ),
    )
    confidence: float | None = attrs.field(
        default=None, metadata=about("With which that limit holds, by itself")
    )
    draws: int = attrs.field(metadata=about("How many outcomes were counted"))


@attrs.frozen(kw_only=True)
class WindQuantiles:
    """The wind available from all farms together."""

    probabilities: tuple[float, ...] = attrs.field(metadata=about("Rising, symmetric about 0.5"))
    total_mw: tuple[tuple[float, ...], ...] = attrs.field(
        metadata=about("For each probability, the quantile in each period")
    )
    mean_mw: tuple[float, ...] | None = attrs.field(
        default=None, metadata=about("The mean in each period; null if not recorded")
    )


def _promised_to(result: "Result") -> str | None:
    policy = getattr(result.case, "policy", None)  # A damaged file may have no case.
    if policy is None:
        return None
    return str(policy.describe_promise("use" if redispatch_of(result.case) else "commit"))


@attrs.frozen(kw_only=True, repr=False)
class Result(Summarised):
    """A checked schedule with its evidence, or the reason that there is none.

    `solve` returns one. Look at `status` first: without a schedule, `explanation` says why.
    """

    status: Status = attrs.field(
        metadata=about(
            "`optimal`: within the gap of `bound`, which need not be that near the true optimum. "
            "`feasible`: checked, but not shown to be within that gap. "
            "`infeasible`: proven to have no schedule. `no-solution`: none was found"
        )
    )
    objective: float | Absent = attrs.field(
        default=None,
        metadata=about(
            "Expected cost in $, with that of shortage or of imbalance: over the sample for "
            "`saa`, over the distribution for `certified`"
        ),
    )
    bound: float | Absent = attrs.field(
        default=None,
        metadata=about(
            "What the search proved of its own problem: no schedule costs less on this sample "
            "(`saa`), or at the wind levels fitted to the policy (`certified`). The true optimum "
            "may be below it: only a validation's `lower_bound` bounds that"
        ),
    )
    costs: Costs | Absent = attrs.field(default=None, metadata=about("The objective, by kind"))
    risk: Risk | Absent = attrs.field(
        default=None, metadata=about("Null without a distribution or a policy")
    )
    imbalance_risk: Risk | Absent = attrs.field(
        default=None,
        metadata=about(
            "Under `redispatch`, how often load is lost or power dumped in some period. It is "
            "`certified` only if the recourse promises a risk. Null without a distribution"
        ),
    )
    lost_load_floor: LostLoadFloor | Absent = attrs.field(
        default=None,
        metadata=about("Under `shortage`, with a schedule and wind; null if not measured"),
    )
    objective_interval: tuple[float, float] | None = attrs.field(
        default=None,
        metadata=about(
            "Where `objective` is the mean over fresh draws, as under `redispatch`: its "
            "approximate confidence interval"
        ),
    )
    utilization: float | Absent = attrs.field(
        default=None,
        metadata=about(
            "Wind used over wind available: over the sample for `saa`, over fresh draws for "
            "`certified`"
        ),
    )
    explanation: tuple[str, ...] = attrs.field(
        default=(), metadata=about("Why there is no schedule, and what to change")
    )
    notes: tuple[str, ...] = attrs.field(
        default=(), metadata=about("Caveats, and solver faults that were worked around")
    )
    seconds: float = attrs.field(default=0.0, eq=False, metadata=about("Wall time"))
    schedule: Schedule | Absent = attrs.field(
        default=None,
        metadata=about("Null unless it passed the checker. Under `redispatch`, the plan"),
    )
    wind_quantiles: WindQuantiles | None = attrs.field(
        default=None, metadata=about("Over the sample for `saa`, over fresh draws otherwise")
    )
    case: Case = attrs.field(metadata=about("As solved, overrides included"))
    promised_to: str | None = attrs.field(
        default=attrs.Factory(_promised_to, takes_self=True),
        eq=False,
        metadata=about("The promise in the policy's own words; null without a policy"),
    )
    settings: Settings = attrs.field(
        metadata=about("As used; for `saa`, with the sampler and size it chose")
    )
    scenarios_mw: Array | Absent = attrs.field(
        default=None,
        eq=SAME_ARRAY,
        hash=False,
        repr=False,
        metadata=about("For `saa`, the sample, as (scenarios, farms, periods)"),
    )
    versions: dict[str, str] = attrs.field(
        factory=versions, metadata=about("Of ccts and its libraries")
    )

    def _summary(self) -> Iterator[tuple[str, str]]:
        return result_rows(self)

    def _remarks(self) -> Iterator[tuple[str, str]]:
        yield "method", self.settings.method
        yield "wind used", "" if self.utilization is None else f"{self.utilization:.1%}"
        yield from (("explanation", sentence) for sentence in self.explanation)
        yield from (("note", note) for note in self.notes)


@attrs.frozen(kw_only=True)
class Round:
    """One round of the published validation."""

    lower_bound: float | Absent = attrs.field(
        metadata=about("The L-th smallest proven bound; null if there is none")
    )
    upper_bound: float | Absent = attrs.field(
        metadata=about("The smallest (25) among the candidates that passed (24)")
    )
    passed: int = attrs.field(metadata=about("How many candidates passed"))


@attrs.frozen(kw_only=True, repr=False)
class Validation(Result):
    """The best candidate's result, with bounds on the optimum of the true problem.

    `Validator.validate` returns one. docs/certification.md says why the bounds hold.
    """

    lower_bound: float | Absent = attrs.field(metadata=about("On the true optimum, in $"))
    upper_bound: float | Absent = attrs.field(
        metadata=about("On the schedule's expected cost; null if no candidate passes")
    )
    gap: float | Absent = attrs.field(metadata=about("(upper − lower) / lower, as a fraction"))
    rounds: int = attrs.field(metadata=about("How many rounds of replications (S)"))
    replications: int = attrs.field(metadata=about("In each round (M)"))
    validation_scenarios: int = attrs.field(metadata=about("Fresh draws per replication (N')"))
    sample_risk: float | None = attrs.field(
        default=None,
        metadata=about(
            "For `saa`, the risk level of the candidates' samples: the highest, if several"
        ),
    )
    rank: int | None = attrs.field(
        default=None, metadata=about("For `saa`, which smallest bound of a round is taken (L)")
    )
    by_round: tuple[Round, ...] = attrs.field(
        default=(), metadata=about("For `saa`, the bounds of each")
    )

    def _summary(self) -> Iterator[tuple[str, str]]:
        yield from result_rows(self)
        yield "lower bound", dollars(self.lower_bound) or "none"
        yield "upper bound", dollars(self.upper_bound) or "none"
        yield "gap", "" if self.gap is None else f"{100 * self.gap:.3g}%"
