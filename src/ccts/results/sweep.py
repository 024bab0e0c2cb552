"""The result of a sweep."""

import attrs

from ccts.domain.case import Case
from ccts.domain.fields import about
from ccts.domain.schedule import Status
from ccts.results.result import LostLoadFloor, Risk, versions
from ccts.results.settings import Settings


@attrs.frozen(kw_only=True)
class SweepPoint:
    """One combination of the swept values, and what came of it."""

    policy: str = attrs.field(metadata=about("The policy's name"))
    promised_risk: float = attrs.field(metadata=about("ε"))
    promised_utilization: float = attrs.field(metadata=about("β"))
    scenarios: int | None = attrs.field(metadata=about("N"))
    status: Status = attrs.field(metadata=about("As in a result, like the keys that follow"))
    promised_to: str | None = None
    objective: float | None = None
    bound: float | None = None
    utilization: float | None = None
    risk: Risk | None = None
    lost_load_floor: LostLoadFloor | None = None
    explanation: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    seconds: float = attrs.field(default=0.0, eq=False)


@attrs.frozen(kw_only=True)
class Sweep:
    """One case solved at many points, on common random numbers."""

    points: tuple[SweepPoint, ...] = attrs.field(metadata=about("In the order asked for"))
    notes: tuple[str, ...] = attrs.field(default=(), metadata=about("Caveats on the whole run"))
    seconds: float = attrs.field(default=0.0, eq=False, metadata=about("Wall time"))
    case: Case = attrs.field(metadata=about("Before the swept values are applied"))
    settings: Settings = attrs.field(metadata=about("Likewise"))
    versions: dict[str, str] = attrs.field(
        factory=versions, metadata=about("Of ccts and its libraries")
    )
