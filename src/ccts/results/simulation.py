"""The result of a simulation: how a commitment fared over many outcomes of the wind."""

import datetime
from collections.abc import Iterator
from typing import Any, Literal

import attrs

from ccts.domain.case import Case
from ccts.domain.display import Summarised
from ccts.domain.fields import SAME_ARRAY, Array, about, frozen
from ccts.domain.schedule import Costs
from ccts.results.settings import Settings
from ccts.results.summary import dollars
from ccts.results.versions import versions

Source = Literal["draws", "scenarios", "actual"]


def _series(meaning: str) -> Any:
    return attrs.field(converter=frozen, metadata=about(meaning))


@attrs.frozen(kw_only=True)
class UnitOperation:
    """One thermal unit, per period."""

    on_share: tuple[float, ...] = _series("Share of the outcomes in which it runs")
    output_mw: tuple[float, ...] = _series("Mean output")


@attrs.frozen(kw_only=True)
class FarmOperation:
    """One wind farm, per period."""

    used_mw: tuple[float, ...] = _series("Mean wind used")
    curtailed_mw: tuple[float, ...] = _series("Mean wind that came and was not used")


@attrs.frozen(kw_only=True)
class RenewableOperation:
    """One renewable unit, per period."""

    output_mw: tuple[float, ...] = _series("Mean output")


@attrs.frozen(kw_only=True)
class StorageOperation:
    """One storage unit, per period."""

    charge_mw: tuple[float, ...] = _series("Mean power taken in")
    discharge_mw: tuple[float, ...] = _series("Mean power given out")
    spill_mw: tuple[float, ...] = _series("Mean inflow let go")
    level_mwh: tuple[float, ...] = _series("Mean level at the end of the period")


@attrs.frozen(kw_only=True)
class OutageOperation:
    """An outage that would take a line to its emergency limit in some outcome."""

    outage: str = attrs.field(metadata=about("Name of the line that is lost"))
    line: str = attrs.field(metadata=about("Name of the line that then reaches its limit"))
    at_limit_share: tuple[float, ...] = _series(
        "Per period, the share of the outcomes in which it does, and this is its worst outage"
    )


@attrs.frozen(kw_only=True)
class LinkOperation:
    """One DC link, per period."""

    flow_mw: tuple[float, ...] = _series("Mean flow leaving `from_bus`")


@attrs.frozen(kw_only=True)
class LineOperation:
    """One line, per period."""

    flow_mw: tuple[float, ...] = _series("Mean flow, positive from `from_bus` to `to_bus`")
    most_flow_mw: tuple[float, ...] = _series("The largest in any outcome, either way")
    at_limit_share: tuple[float, ...] = _series("Share of the outcomes in which it is at its limit")


@attrs.frozen(kw_only=True)
class Imbalance:
    """One bus, or all together, per period."""

    lost_load_mw: tuple[float, ...] = _series("Mean load not served")
    lost_load_share: tuple[float, ...] = _series("Share of the outcomes in which there is any")
    dumped_mw: tuple[float, ...] = _series("Mean power dumped")
    dumped_share: tuple[float, ...] = _series("Share of the outcomes in which there is any")


@attrs.frozen(kw_only=True)
class Operation:
    """Every element's series, by name."""

    thermal_units: dict[str, UnitOperation] = attrs.field(factory=dict)
    wind_farms: dict[str, FarmOperation] = attrs.field(factory=dict)
    renewable_units: dict[str, RenewableOperation] = attrs.field(factory=dict)
    lines: dict[str, LineOperation] = attrs.field(factory=dict)
    dc_links: dict[str, LinkOperation] = attrs.field(factory=dict)
    buses: dict[str, Imbalance] = attrs.field(factory=dict)
    storage_units: dict[str, StorageOperation] = attrs.field(factory=dict)


@attrs.frozen(kw_only=True)
class Frequency:
    """How often something happened. It is a measurement, and never a certificate."""

    estimate: float = attrs.field(metadata=about("Share of the outcomes", at_least=0, at_most=1))
    count: int = attrs.field(metadata=about("Their number", at_least=0))
    lower_limit: float | None = attrs.field(
        default=None,
        metadata=about(
            "One-sided Clopper–Pearson limit on the true probability, at the settings' "
            "`confidence`. Null unless the outcomes are fresh draws"
        ),
    )
    upper_limit: float | None = attrs.field(default=None, metadata=about("Likewise"))
    groups: int = attrs.field(
        default=1, metadata=about("For a policy, of how many groups this is the worst")
    )
    by_policy: tuple["Frequency", ...] = attrs.field(
        default=(),
        metadata=about("For a list of policies, the same of each, with limits that hold together"),
    )


@attrs.frozen(kw_only=True)
class CostTail:
    """The cost of single outcomes, in $."""

    probability: float = attrs.field(metadata=about("0 for the cheapest, 1 for the dearest"))
    cost: float = attrs.field(metadata=about("The least that this share of them do not exceed"))
    mean_beyond: float = attrs.field(
        metadata=about("The mean of the dearest 1 − `probability`: the conditional value at risk")
    )


@attrs.frozen(kw_only=True)
class OutcomeTotals:
    """One given scenario, or the real day."""

    cost: float = attrs.field(metadata=about("In $"))
    lost_load_mwh: float = attrs.field(metadata=about("Load not served"))
    dumped_mwh: float = attrs.field(metadata=about("Power dumped"))
    wind_used_mwh: float = attrs.field(metadata=about("Wind used"))
    curtailed_mwh: float = attrs.field(metadata=about("Wind that came and was not used"))
    broken_groups: tuple[int, ...] = attrs.field(
        metadata=about("Of the policy, numbered from 1. Imbalance breaks them all")
    )


@attrs.frozen(kw_only=True, repr=False)
class Simulation(Summarised):
    """A commitment, dispatched in each outcome with foresight of that outcome's wind."""

    source: Source = attrs.field(
        metadata=about("Of the wind: fresh `draws`, given `scenarios`, or an `actual` day")
    )
    date: datetime.date | None = attrs.field(
        default=None, metadata=about("Of that day, if it is from a history")
    )
    outcomes: int = attrs.field(metadata=about("How many were operated", at_least=1))
    outcomes_asked: int = attrs.field(
        metadata=about("More than that only if the time ran out", at_least=1)
    )
    cost: float = attrs.field(metadata=about("Mean, in $: commitment, dispatch and imbalance"))
    cost_interval: tuple[float, float] | None = attrs.field(
        default=None,
        metadata=about("For fresh draws, an approximate confidence interval on the expected cost"),
    )
    costs: Costs = attrs.field(metadata=about("The mean, by kind"))
    imbalance_risk: Frequency = attrs.field(
        metadata=about("Load is lost or power dumped in some period")
    )
    risk: Frequency | None = attrs.field(
        default=None,
        metadata=about("The wind used breaks the policy, or there is imbalance; null without one"),
    )
    lost_load_risk: Frequency = attrs.field(metadata=about("Load is lost in some period"))
    dumping_risk: Frequency = attrs.field(metadata=about("Power is dumped in some period"))
    lost_load_mwh: float = attrs.field(
        metadata=about("Load not served, as the mean over all outcomes")
    )
    dumped_mwh: float = attrs.field(metadata=about("Power dumped, likewise"))
    wind_used_mwh: float = attrs.field(metadata=about("Wind used, likewise"))
    curtailed_mwh: float = attrs.field(metadata=about("Wind that came and was not used, likewise"))
    most_lost_load_mwh: float = attrs.field(metadata=about("In the worst outcome"))
    utilization: float | None = attrs.field(
        default=None, metadata=about("Wind used over wind available; null if there is none")
    )
    rounded: bool = attrs.field(
        default=False,
        metadata=about(
            "Whether an outcome's integers, such as quick starts, were rounded where no promise "
            "was at stake. That can only overstate the cost"
        ),
    )
    notes: tuple[str, ...] = attrs.field(default=(), metadata=about("Caveats"))
    seconds: float = attrs.field(default=0.0, eq=False, metadata=about("Wall time"))
    cost_tail: tuple[CostTail, ...] = attrs.field(metadata=about("By rising probability"))
    by_outcome: tuple[OutcomeTotals, ...] = attrs.field(
        default=(), metadata=about("In the order given; empty for fresh draws")
    )
    by_period: Imbalance = attrs.field(metadata=about("Of all buses together"))
    operation: Operation = attrs.field(
        metadata=about("Each element's series over the outcomes, by kind and name")
    )
    binding_outages: tuple[OutageOperation, ...] = attrs.field(
        default=(), metadata=about("Where the case's `security` limits a dispatch")
    )
    commitment: dict[str, tuple[bool, ...]] = attrs.field(
        metadata=about("Each thermal unit's state in the result. A quick start's binds nothing")
    )
    redispatched: bool = attrs.field(
        metadata=about("Whether the result was solved under `redispatch`, as it is operated here")
    )
    case: Case = attrs.field(metadata=about("The result's, with the recourse as operated"))
    settings: Settings = attrs.field(
        metadata=about("Only `seed`, `solver`, `confidence`, `time_limit` and `extra_rows` count")
    )
    wind_mw: Array | None = attrs.field(
        default=None,
        eq=SAME_ARRAY,
        hash=False,
        repr=False,
        metadata=about("Unless it was drawn, the wind, as (outcomes, farms, periods)"),
    )
    versions: dict[str, str] = attrs.field(
        factory=versions, metadata=about("Of ccts and its libraries")
    )

    def _summary(self) -> Iterator[tuple[str, str]]:
        yield "case", self.case.name
        yield "wind", self.source
        yield "mean cost", dollars(self.cost)
        yield "outcomes with lost load", f"{self.lost_load_risk.count:,} of {self.outcomes:,}"

    def _remarks(self) -> Iterator[tuple[str, str]]:
        return (("note", note) for note in self.notes)
