"""The result of a solve or a validation."""

from collections.abc import Iterator

import attrs

from ccts.domain.case import Case
from ccts.domain.display import Summarised
from ccts.domain.fields import SAME_ARRAY, Absent, Array, about
from ccts.domain.recourse import redispatch_of
from ccts.domain.schedule import Costs, Schedule, Status
from ccts.results.risk import LostLoadFloor, Risk
from ccts.results.settings import Settings
from ccts.results.summary import dollars, result_rows
from ccts.results.versions import versions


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
