"""The result of a backtest."""

import datetime
from collections.abc import Iterator
from typing import Literal

import attrs

from ccts.domain.display import Summarised
from ccts.domain.fields import about
from ccts.domain.handover import Handover
from ccts.domain.schedule import Status
from ccts.results.policies import PolicyTerms, each_policy, listed_terms
from ccts.results.settings import Settings
from ccts.results.versions import versions

Contender = Literal["certified", "saa", "forecast", "forecast-alone"]


@attrs.frozen(kw_only=True)
class OperatedDay:
    """A commitment, dispatched against the wind that came, with foresight of it."""

    cost: float = attrs.field(metadata=about("In $: commitment, dispatch and imbalance"))
    imbalance_cost: float = attrs.field(metadata=about("The part of it that is the penalty"))
    lost_load_mwh: float = attrs.field(metadata=about("Load not served"))
    dumped_mwh: float = attrs.field(metadata=about("Power dumped"))
    utilization: float | None = attrs.field(metadata=about("Wind used over wind"))
    short_of_policy: bool = attrs.field(
        metadata=about("Whether the wind used fell short of any row of the policy")
    )


@attrs.frozen(kw_only=True)
class OperatedSummary:
    """One method's days, as operated."""

    days_with_lost_load: int = attrs.field(metadata=about("Some load was not served"))
    days_with_imbalance: int = attrs.field(metadata=about("Load was lost or power dumped"))
    imbalance_interval: tuple[float, float] = attrs.field(
        metadata=about("Two-sided Clopper–Pearson interval on its risk, taking days as independent")
    )
    days_short_of_policy: int = attrs.field(
        metadata=about("The wind used fell short of some row of the policy")
    )
    cost: float | None = attrs.field(
        metadata=about("In $, as the mean over the days on which every method gave a schedule")
    )
    imbalance_cost: float | None = attrs.field(metadata=about("The part of it that is the penalty"))
    lost_load_mwh: float | None = attrs.field(
        metadata=about("Load not served, as the mean over those days")
    )
    dumped_mwh: float | None = attrs.field(metadata=about("Power dumped, likewise"))
    utilization: float | None = attrs.field(metadata=about("Wind used over wind, likewise"))


@attrs.frozen(kw_only=True)
class BacktestDay:
    """One method's schedule for one day, scored against the wind that came."""

    date: datetime.date = attrs.field(metadata=about("On which its horizon starts"))
    method: Contender = attrs.field(
        metadata=about(
            "`forecast` schedules as if the forecast were certain. So does `forecast-alone`, but "
            "with no policy, and counting on no more wind than that"
        )
    )
    status: Status = attrs.field(metadata=about("Without a schedule, the scores are null"))
    broken: float | None = attrs.field(
        default=None,
        metadata=about(
            "Share of the policy's groups that the wind committed broke: 0 if it held. Under "
            "`redispatch` this and the other scores are of the day as operated"
        ),
    )
    utilization: float | None = attrs.field(default=None, metadata=about("Wind used over wind"))
    shortage_mwh: float | None = attrs.field(
        default=None, metadata=about("Committed wind that did not come")
    )
    cost: float | None = attrs.field(
        default=None, metadata=about("Thermal cost plus the penalty for that shortage, in $")
    )
    basis: str | None = attrs.field(
        default=None, metadata=about("What the earlier days said of the wind model")
    )
    notes: tuple[str, ...] = attrs.field(default=(), metadata=about("Caveats and explanations"))
    groups: int | None = attrs.field(
        default=None, metadata=about("How many groups the policy had; null if not recorded")
    )
    broken_groups: tuple[int, ...] | None = attrs.field(
        default=None, metadata=about("Which broke, numbered from 1: for `hourly`, the periods")
    )
    used_broken: float | None = attrs.field(
        default=None,
        metadata=about(
            "Like `broken`, but counting the wind used: the smaller of committed and available at "
            "each farm and period"
        ),
    )
    used_broken_groups: tuple[int, ...] | None = attrs.field(
        default=None, metadata=about("Which groups the wind used broke")
    )
    supported: bool | None = attrs.field(
        default=None, metadata=about("The schedule's `risk.supported`; null if not recorded")
    )
    operated: OperatedDay | None = attrs.field(default=None, metadata=about("Null if not recorded"))
    handover: Handover | None = attrs.field(
        default=None, metadata=about("If days are chained, the state after 24 hours, as operated")
    )
    groups_by_policy: tuple[int, ...] = attrs.field(
        default=(),
        metadata=about("For a list of policies, how many of the groups each had, in their order"),
    )

    def _of_policy(self, index: int) -> "BacktestDay":
        """As if only this one of several policies had been scored."""
        if index >= len(self.groups_by_policy):
            return self
        before, count = sum(self.groups_by_policy[:index]), self.groups_by_policy[index]
        broken, used = (
            tuple(group - before for group in groups or () if before < group <= before + count)
            for groups in (self.broken_groups, self.used_broken_groups)
        )
        return attrs.evolve(
            self,
            groups=count,
            groups_by_policy=(),
            broken=len(broken) / max(count, 1),
            broken_groups=broken,
            used_broken=len(used) / max(count, 1),
            used_broken_groups=used,
        )


@attrs.frozen(kw_only=True)
class BacktestSummary:
    """One method over the whole range."""

    method: Contender = attrs.field(metadata=about("As in `days`"))
    days: int = attrs.field(metadata=about("Days on which it gave a schedule"))
    days_without_schedule: int = attrs.field(metadata=about("Days on which it gave none"))
    broken_share: float | None = attrs.field(
        metadata=about(
            "Share of those days on which the worst group broke. Where `groups` is null, the mean "
            "of `broken`, which the worst group may exceed"
        )
    )
    broken_interval: tuple[float, float] | None = attrs.field(
        metadata=about(
            "Two-sided Clopper–Pearson interval on that share, taking days as independent and "
            "allowing for the choice of the worst group"
        )
    )
    groups: int | None = attrs.field(
        default=None, metadata=about("How many were compared; null unless every day records them")
    )
    worst_group: int | None = attrs.field(
        default=None, metadata=about("The one that broke most often, numbered from 1")
    )
    used_broken_share: float | None = attrs.field(
        default=None,
        metadata=about("Like `broken_share`, for the wind used; null unless every day records it"),
    )
    used_broken_interval: tuple[float, float] | None = attrs.field(
        default=None, metadata=about("Likewise")
    )
    utilization: float | None = attrs.field(
        metadata=about("Mean over the days on which every method gave a schedule")
    )
    shortage_mwh: float | None = attrs.field(metadata=about("Likewise"))
    cost: float | None = attrs.field(metadata=about("Likewise"))
    operated: OperatedSummary | None = attrs.field(
        default=None, metadata=about("Null unless every day with a schedule records it")
    )
    by_policy: tuple["BacktestSummary", ...] = attrs.field(
        default=(),
        metadata=about(
            "For a list of policies, the same for the groups of each. Each interval holds by itself"
        ),
    )


@attrs.frozen(kw_only=True, repr=False)
class Backtest(Summarised):
    """Schedules made from earlier days' data only, scored against what came."""

    name: str = attrs.field(metadata=about("Of the system"))
    policy: str | None = attrs.field(
        metadata=about("The policy's name. Null, like the next two, under `redispatch` without one")
    )
    promised_risk: float | None = attrs.field(metadata=about("The policy's `risk` (ε)"))
    promised_utilization: float | None = attrs.field(
        metadata=about("Its `utilization` (β); also null if it has none")
    )
    policies: tuple[PolicyTerms, ...] = attrs.field(
        default=(),
        metadata=about("Each of a list. `promised_risk` is then their highest, and β is null"),
    )
    promised_to: str | None = attrs.field(
        default=None, metadata=about("The promise in the policy's own words")
    )
    redispatched: bool = attrs.field(
        default=False, metadata=about("Whether the schedules were solved under `redispatch`")
    )
    promised_imbalance_risk: float | None = attrs.field(
        default=None, metadata=about("The recourse's `imbalance_risk`, if it has one")
    )
    imbalance_penalty_per_mwh: float | None = attrs.field(
        default=None, metadata=about("At which the days were operated; null if they were not")
    )
    summary: tuple[BacktestSummary, ...] = attrs.field(metadata=about("One for each method"))
    days: tuple[BacktestDay, ...] = attrs.field(metadata=about("One for each day and method"))
    notes: tuple[str, ...] = attrs.field(default=(), metadata=about("Caveats; days left out"))
    seconds: float = attrs.field(default=0.0, eq=False, metadata=about("Wall time"))
    settings: Settings = attrs.field(metadata=about("As given; each day adds its date to the seed"))
    versions: dict[str, str] = attrs.field(
        factory=versions, metadata=about("Of ccts and its libraries")
    )

    @property
    def _terms(self) -> tuple[PolicyTerms, ...]:
        alone = self.policy, self.promised_risk, self.promised_utilization
        return listed_terms(self.policies, *alone)

    def _by_policy(self) -> list["Backtest"]:
        """For each of several policies, as if only that one had been scored; or else itself."""
        count = len(self.policies)
        return [
            attrs.evolve(
                self,
                **attrs.asdict(terms),
                policies=(),
                summary=tuple(each_policy(row, count)[index] or row for row in self.summary),
                days=tuple(day._of_policy(index) for day in self.days),
            )
            for index, terms in enumerate(self.policies)
        ] or [self]

    def _summary(self) -> Iterator[tuple[str, str]]:
        yield "name", self.name
        yield "days", f"{len({day.date for day in self.days}):,}"
        yield "methods", ", ".join(row.method for row in self.summary)

    def _remarks(self) -> Iterator[tuple[str, str]]:
        return (("note", note) for note in self.notes)
