"""`check` of a simulation. It stores no outcome's dispatch, so all are operated again."""

import math
from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

from ccts import limits
from ccts.errors import Problem, SolverError, brief
from ccts.io.absent import AbsentPlugin
from ccts.methods.simulation.chunks import Outcomes
from ccts.methods.simulation.summary import figures
from ccts.methods.simulation.tally import Tally, joined
from ccts.results.simulation import Simulation
from ccts.solving.control import Control

_PRICED = ("cost", "cost_interval", "cost_tail")
_COUNTED = ("outcomes", "imbalance_risk", "risk")
_ROUNDED = 0.01  # Another version of a solver may round an outcome's integers another way.


def simulation_problems(stated: Simulation) -> Iterator[Problem]:
    """Only what the rule of dispatch settles is compared, not what equally good ones differ in."""
    if malformed := list(_shape_problems(stated)):
        yield from malformed
        return
    case = stated.case
    on = case.table(stated.commitment[unit.name] for unit in case.grid.thermal_units) > 0
    outcomes = Outcomes(
        case=case,
        on=on,
        settings=stated.settings,
        count=stated.outcomes_asked,
        wind_mw=stated.wind_mw,
    )
    if isinstance(stated.settings.extra_rows, AbsentPlugin):
        stated.settings.extra_rows.refuse()
    try:
        found = figures(outcomes, _first(outcomes, stated.outcomes))
    except SolverError as error:
        yield Problem("commitment", f"cannot be operated: {error}")
        return
    for key in (*_COUNTED, *_PRICED):
        share = _ROUNDED if stated.rounded and key in _PRICED else 1e-6
        yield from _differences(key, getattr(stated, key), found[key], share)
    imbalance_mwh = found["lost_load_mwh"] + found["dumped_mwh"]
    if not _is_close(stated.lost_load_mwh + stated.dumped_mwh, imbalance_mwh, 1e-6):
        yield Problem("lost_load_mwh", f"and dumped_mwh must come to {imbalance_mwh:,.4f}")
    if not _is_close(stated.costs.total, stated.cost, 1e-6):
        yield Problem("costs", f"come to {stated.costs.total:,.2f}, but cost is {stated.cost:,.2f}")


def _shape_problems(stated: Simulation) -> Iterator[Problem]:
    case, wind_mw = stated.case, stated.wind_mw
    for unit in case.grid.thermal_units:
        if len(stated.commitment.get(unit.name, ())) != case.periods:
            yield Problem(f"commitment.{unit.name}", f"must have {case.periods} values")
    if stated.outcomes_asked > limits.SCENARIOS:
        yield Problem("outcomes_asked", f"is past the limit of {limits.SCENARIOS:,}")
    if (wind_mw is None) != (stated.source == "draws"):
        yield Problem("wind_mw", "must be given, unless the source is draws")
    elif wind_mw is not None and wind_mw.shape != (stated.outcomes_asked, *case.wind_shape):
        yield Problem("wind_mw", "must be shaped as (outcomes, farms, periods)")
    elif wind_mw is not None and not ((wind_mw >= 0) & (wind_mw <= case.capacity_mw)).all():
        yield Problem("wind_mw", "must be from 0 to each farm's capacity")


def _first(outcomes: Outcomes, count: int) -> Tally:
    parts, control = [], Control(outcomes.settings.solver)
    for task in outcomes.tasks().values():
        parts.append(task(control))
        if (count := count - len(parts[-1].costs)) <= 0:
            break
    return joined(parts)


def _differences(place: str, stated: Any, found: Any, share: float) -> Iterator[Problem]:
    """The first, at most, of each list."""
    if attrs.has(type(stated)) and type(stated) is type(found):
        for key in attrs.fields_dict(type(stated)):
            parts = getattr(stated, key), getattr(found, key)
            yield from _differences(f"{place}.{key}", *parts, share)
    elif isinstance(stated, tuple) and isinstance(found, tuple) and len(stated) == len(found):
        for index, pair in enumerate(zip(stated, found, strict=True)):
            if problems := list(_differences(f"{place}[{index}]", *pair, share)):
                yield from problems
                break
    elif not (stated == found or (np.isscalar(stated) and _is_close(stated, found, share))):
        yield Problem(place, f"is {brief(stated)}, but operating again gives {brief(found)}")


def _is_close(stated: Any, found: Any, share: float) -> bool:
    return found is not None and math.isclose(stated, found, rel_tol=share, abs_tol=1e-4)
