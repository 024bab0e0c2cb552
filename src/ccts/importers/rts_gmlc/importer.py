"""From an RTS-GMLC folder and its dates to a case."""

import datetime
from typing import Literal

from ccts.domain.case import Case
from ccts.domain.fields import Series
from ccts.domain.several_policies import PolicyOrList
from ccts.errors import InputError, Problem, brief
from ccts.importers.quick_starts import QuickStart, with_quick_starts
from ccts.importers.rts_gmlc.system import RtsGmlc
from ccts.io.dates import as_date
from ccts.io.files import PathLike

_RATINGS = ("STE", "LTE", "none")


def import_rts_gmlc(
    folder: PathLike,
    date: datetime.date | str,
    *,
    policy: PolicyOrList | None = None,
    shortage_penalty_per_mwh: Series | None = None,
    quick_start: QuickStart = False,
    end: datetime.date | str | None = None,
    storage: bool = False,
    emergency_rating: Literal["STE", "LTE", "none"] = "STE",
) -> Case:
    """The hours of `date`, or from it to `end`. No date's wind is modelled on its own history.

    By default the policy is joint, to commit 50% of the wind at a risk of 10%, and the penalty is
    $100/MWh. What ccts cannot represent is listed in `DataWarning`s. `quick_start` names units,
    exactly or by patterns; True takes the combustion turbines. `storage` adds the battery and the
    concentrating solar plant. After an outage, lines may carry their `emergency_rating`.

    `folder` is the data set's `RTS_Data`. docs/history.md says what is kept.
    """
    if emergency_rating not in _RATINGS:
        cause = f"{brief(emergency_rating)} is not one of {', '.join(_RATINGS)}"
        raise InputError([Problem("emergency_rating", cause)])
    system = RtsGmlc(folder, storage=storage, emergency_rating=emergency_rating)
    last = None if end is None else as_date(end)
    case = system.case(as_date(date), policy, shortage_penalty_per_mwh, last)
    case = with_quick_starts(case, quick_start, system.turbines)
    system.omissions.warn()
    return case
