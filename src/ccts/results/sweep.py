"""The result of a sweep."""

from collections.abc import Iterator

import attrs

from ccts.domain.case import Case
from ccts.domain.display import Summarised
from ccts.domain.fields import about
from ccts.domain.schedule import Status
from ccts.results.policies import PolicyTerms, listed_terms
from ccts.results.risk import LostLoadFloor, Risk
from ccts.results.settings import Settings
from ccts.results.summary import dollars, lost_load
from ccts.results.versions import versions


@attrs.frozen(kw_only=True)
class SweepPoint:
    """One combination of the swept values, and what came of it."""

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
    scenarios: int | None = attrs.field(metadata=about("Size of the sample (N)"))
    promised_imbalance_risk: float | None = attrs.field(
        default=None, metadata=about("The recourse's `imbalance_risk`, if it has one")
    )
    status: Status = attrs.field(metadata=about("As in a result, like the keys that follow"))
    promised_to: str | None = attrs.field(
        default=None, metadata=about("The promise in the policy's own words")
    )
    objective: float | None = attrs.field(default=None, metadata=about("Expected cost, in $"))
    bound: float | None = attrs.field(
        default=None, metadata=about("What the search proved of its own problem")
    )
    utilization: float | None = attrs.field(
        default=None, metadata=about("Wind used over wind available")
    )
    risk: Risk | None = attrs.field(default=None, metadata=about("Of breaking the policy"))
    imbalance_risk: Risk | None = attrs.field(
        default=None, metadata=about("Under `redispatch`, of lost load or dumped power")
    )
    objective_interval: tuple[float, float] | None = attrs.field(
        default=None,
        metadata=about("Confidence interval on a cost that is a mean over fresh draws"),
    )
    lost_load_floor: LostLoadFloor | None = attrs.field(
        default=None, metadata=about("Under `shortage`, how often load must be lost")
    )
    explanation: tuple[str, ...] = attrs.field(
        default=(), metadata=about("Why there is no schedule")
    )
    notes: tuple[str, ...] = attrs.field(default=(), metadata=about("Caveats"))
    seconds: float = attrs.field(default=0.0, eq=False, metadata=about("Wall time of the solve"))

    @property
    def _terms(self) -> tuple[PolicyTerms, ...]:
        alone = self.policy, self.promised_risk, self.promised_utilization
        return listed_terms(self.policies, *alone)


@attrs.frozen(kw_only=True, repr=False)
class Sweep(Summarised):
    """One case solved at many points, on common random numbers.

    `sweep` returns one. Its `points` have a cost and risks for each combination of values.
    """

    points: tuple[SweepPoint, ...] = attrs.field(metadata=about("In the order asked for"))
    notes: tuple[str, ...] = attrs.field(default=(), metadata=about("Caveats on the whole run"))
    seconds: float = attrs.field(default=0.0, eq=False, metadata=about("Wall time"))
    case: Case = attrs.field(metadata=about("Before the swept values are applied"))
    settings: Settings = attrs.field(metadata=about("Likewise"))
    versions: dict[str, str] = attrs.field(
        factory=versions, metadata=about("Of ccts and its libraries")
    )

    def _summary(self) -> Iterator[tuple[str, str]]:
        costs = sorted(point.objective for point in self.points if point.objective is not None)
        floors = [point.lost_load_floor for point in self.points if point.lost_load_floor]
        yield "case", self.case.name
        yield "points", f"{len(self.points):,}, of which {len(costs):,} have a schedule"
        yield "cost", " to ".join(map(dollars, costs[:1] + costs[1:][-1:]))
        if floors:
            yield "highest risk of lost load", lost_load(max(floors, key=lambda f: f.estimate))

    def _remarks(self) -> Iterator[tuple[str, str]]:
        return (("note", note) for note in self.notes)
