"""The result of a rolling horizon."""

import datetime
from collections.abc import Iterator
from typing import Literal

import attrs

from ccts.domain.case import Case
from ccts.domain.display import Summarised
from ccts.domain.fields import Absent, about
from ccts.domain.schedule import Costs, Schedule, Status
from ccts.results.risk import LostLoadFloor, Risk
from ccts.results.settings import Settings
from ccts.results.summary import dollars
from ccts.results.versions import versions


@attrs.frozen(kw_only=True)
class Window:
    """One solve. All but `cost` is of the whole window, from the state that it was left in."""

    first_period: int = attrs.field(metadata=about("Of the case, counted from 1"))
    last_period: int = attrs.field(metadata=about("Likewise"))
    date: datetime.date | None = attrs.field(
        default=None, metadata=about("Of its first period, if the case has a `start_date`")
    )
    status: Status = attrs.field(metadata=about("As in a result of `solve`"))
    objective: float | Absent = attrs.field(default=None, metadata=about("Its expected cost, in $"))
    bound: float | Absent = attrs.field(
        default=None, metadata=about("What the search proved of its own problem")
    )
    risk: Risk | Absent = attrs.field(default=None, metadata=about("Of breaking the policy"))
    imbalance_risk: Risk | Absent = attrs.field(
        default=None, metadata=about("Under `redispatch`, of lost load or dumped power")
    )
    lost_load_floor: LostLoadFloor | Absent = attrs.field(
        default=None, metadata=about("Under `shortage`, how often load must be lost")
    )
    cost: float | Absent = attrs.field(
        default=None, metadata=about("Of the step that was kept, in $; null if none was")
    )
    notes: tuple[str, ...] = attrs.field(
        default=(), metadata=about("Caveats, which count periods from the window's first")
    )
    seconds: float = attrs.field(default=0.0, eq=False, metadata=about("Wall time of the solve"))


@attrs.frozen(kw_only=True)
class Operation:
    """What the actual wind did, by name, in each period that was kept."""

    actual_mw: dict[str, tuple[float, ...]] = attrs.field(
        metadata=about("The wind that came to each farm")
    )
    lost_load_mw: dict[str, tuple[float, ...]] = attrs.field(
        metadata=about("At each bus that ever lost load")
    )
    dumped_mw: dict[str, tuple[float, ...]] = attrs.field(
        metadata=about("At each bus that ever dumped power")
    )
    imbalance_penalty_per_mwh: float = attrs.field(metadata=about("The price of both"))


@attrs.frozen(kw_only=True, repr=False)
class Roll(Summarised):
    """A long horizon, scheduled a window at a time."""

    status: Literal["feasible", "infeasible", "no-solution"] = attrs.field(
        metadata=about(
            "`feasible`: every period is scheduled and checked; nothing bounds the cost. "
            "Otherwise, why it stopped. `infeasible` is of one window from the state that it was "
            "left in, and does not prove the case so"
        )
    )
    cost: float | Absent = attrs.field(
        metadata=about(
            "Of `schedule`, in $, with the expected shortage under `shortage`. Under `redispatch` "
            "it is the plans' cost at the forecast. With actual wind it is the cost as operated"
        )
    )
    costs: Costs | None = attrs.field(metadata=about("The same, by kind"))
    periods: int = attrs.field(metadata=about("How many, from the first, `schedule` covers"))
    window_hours: float = attrs.field(metadata=about("As asked for"))
    step_hours: float = attrs.field(metadata=about("Likewise"))
    explanation: tuple[str, ...] = attrs.field(
        default=(), metadata=about("Where and why it stopped early")
    )
    notes: tuple[str, ...] = attrs.field(
        default=(), metadata=about("Caveats, and faults that were worked around")
    )
    seconds: float = attrs.field(default=0.0, eq=False, metadata=about("Wall time"))
    windows: tuple[Window, ...] = attrs.field(
        metadata=about("In order, up to and with any that failed")
    )
    schedule: Schedule | Absent = attrs.field(
        metadata=about(
            "The steps that were kept, joined and checked. With actual wind it is the dispatch as "
            "operated, in which `committed_mw` is the wind used and prices are still the windows'"
        )
    )
    operation: Operation | Absent = attrs.field(
        default=None, metadata=about("Null without actual wind")
    )
    first_levels_mwh: dict[str, float] = attrs.field(
        factory=dict,
        metadata=about("The level chosen to start and end at, for storage without `initial_mwh`"),
    )
    case: Case = attrs.field(metadata=about("The whole of it, overrides included"))
    promised_to: str | None = attrs.field(
        default=None, metadata=about("What each window promised; null without a policy")
    )
    settings: Settings = attrs.field(
        metadata=about("As given; each window adds its place to the seed")
    )
    versions: dict[str, str] = attrs.field(
        factory=versions, metadata=about("Of ccts and its libraries")
    )

    @property
    def _kept(self) -> list[Window]:
        """The windows whose steps are in the schedule."""
        return [window for window in self.windows if window.cost is not None]

    def _summary(self) -> Iterator[tuple[str, str]]:
        yield "case", self.case.name
        yield "status", self.status
        yield "cost", dollars(self.cost)
        yield "periods", f"{self.periods:,} of {self.case.periods:,}"

    def _remarks(self) -> Iterator[tuple[str, str]]:
        yield from (("explanation", sentence) for sentence in self.explanation)
        yield from (("note", note) for note in self.notes)
