"""`simulate`: what happens when a result's commitment meets the wind?"""

import datetime
import os
import time
from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from ccts import limits
from ccts.checker.schedule import check_schedule
from ccts.domain.case import Case
from ccts.domain.fields import Array, frozen
from ccts.domain.recourse import redispatch_of
from ccts.errors import InputError, brief
from ccts.execution.tasks import Execution
from ccts.io.absent import AbsentPlugin
from ccts.io.dates import as_date
from ccts.io.files import PathLike
from ccts.io.scenarios import load_actual, within_capacity
from ccts.methods.extra_costs import with_extra_costs
from ccts.methods.overrides import as_operated
from ccts.methods.redispatch.results import commitment_of
from ccts.methods.simulation.chunks import Outcomes
from ccts.methods.simulation.summary import figures
from ccts.results.result import Result
from ccts.results.settings import Settings
from ccts.results.simulation import Simulation, Source
from ccts.studies.real_day import real_day
from ccts.uncertainty.draws import distribution_of
from ccts.uncertainty.history import HistoryDistribution
from ccts.uncertainty.samplers import GivenScenarios

_DRAWS = 1_000
_FEW_EVENTS = 10


def simulate(
    result: Result,
    settings: Settings | None = None,
    execution: Execution | None = None,
    *,
    draws: int | None = None,
    scenarios: GivenScenarios | None = None,
    actual: ArrayLike | PathLike | None = None,
    date: datetime.date | str | None = None,
    history: HistoryDistribution | PathLike | None = None,
    imbalance_penalty: float | None = None,
) -> Simulation:
    """Dispatch a result's commitment in each outcome of the wind, with foresight of that wind.

    The result may be of either recourse. The wind is one of these:

    - `draws`: so many fresh ones from the case's distribution; 1,000 by default.
    - `scenarios`: given, as by `load_scenarios`.
    - `actual`: one real day, as (farms, periods) in MW, or a table of `period` and the farms.
    - `date`: that day of `history`, which may be the RTS-GMLC folder; by default the case's own.

    Of `settings`, the seed, solver, confidence, time limit, extra rows and extra costs count. They
    are the result's by default, without its time limit. `imbalance_penalty` is in $/MWh.
    """
    began = time.perf_counter()
    on = _checked_commitment(result)
    case, used = as_operated(result.case, imbalance_penalty), _settings(result, settings)
    case = case if settings is None else with_extra_costs(case, settings)
    sources = {"draws": draws, "scenarios": scenarios, "actual": actual, "date": date}
    if len(given := [key for key, value in sources.items() if value is not None]) > 1:
        raise InputError(f"give only one of {' and '.join(given)}")
    if history is not None and date is None:
        raise InputError("a history needs the date to take from it: give --date")
    day, caveats = None if date is None else as_date(date), _lost_rows(result, used)
    if day is not None:
        actual, doubts = real_day(case, history, day)
        caveats += doubts
    source, wind_mw = _given_wind(case, scenarios, actual)
    count = _draws(case, draws) if wind_mw is None else len(wind_mw)
    outcomes = Outcomes(case=case, on=on, settings=used, count=count, wind_mw=wind_mw)
    tally, faults = outcomes.run(execution or Execution())
    found = Simulation(
        **figures(outcomes, tally),
        source=source,
        date=day,
        outcomes_asked=count,
        commitment={
            u.name: frozen(row) for u, row in zip(case.grid.thermal_units, on, strict=True)
        },
        redispatched=redispatch_of(result.case) is not None,
        case=case,
        settings=used,
        wind_mw=wind_mw,
    )
    notes = (*caveats, *_caveats(found), *faults)
    return attrs.evolve(found, notes=notes, seconds=time.perf_counter() - began)


def _checked_commitment(result: Result) -> Any:
    if not isinstance(result, Result):
        raise InputError(f"a result of solve or validate is needed, not a {type(result).__name__}")
    if result.schedule is None:
        raise InputError(f"the result has no schedule to operate: its status is {result.status}")
    if not result.case.grid.wind_farms:
        raise InputError("the case has no wind farms, so its schedule is its only outcome")
    if violations := check_schedule(result.case, result.schedule, result.scenarios_mw).violations:
        raise InputError(violations, "the result's schedule")
    return commitment_of(result.case, result.schedule)


def _settings(result: Result, given: Settings | None) -> Settings:
    base = given or attrs.evolve(result.settings, time_limit=None)
    extra_rows = base.extra_rows or result.settings.extra_rows
    return Settings(
        seed=base.seed,
        solver=base.solver,
        confidence=base.confidence,
        time_limit=base.time_limit,
        extra_rows=None if isinstance(extra_rows, AbsentPlugin) else extra_rows,
    )


def _lost_rows(result: Result, used: Settings) -> tuple[str, ...]:
    if result.settings.extra_rows is None or used.extra_rows is not None:
        return ()
    return ("The result's extra rows were left out, as a file holds only their name.",)


def _given_wind(
    case: Case, scenarios: GivenScenarios | None, actual: ArrayLike | PathLike | None
) -> tuple[Source, Array | None]:
    if scenarios is not None:
        if not isinstance(scenarios, GivenScenarios):
            raise InputError(f"scenarios: must be GivenScenarios, not {brief(scenarios)}")
        return "scenarios", _checked_wind(case, scenarios.wind_mw, "scenarios")
    if isinstance(actual, str | os.PathLike):
        return "actual", load_actual(actual, case)[None]
    if actual is not None:
        return "actual", _checked_wind(case, [actual], "actual")
    return "draws", None


def _checked_wind(case: Case, values: Any, place: str) -> Array:
    try:
        wind_mw = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{place}: must be an array of numbers") from None
    if (shape := wind_mw.shape[1:]) != case.wind_shape:
        raise InputError(f"{place}: must have {case.wind_shape} farms and periods, not {shape}")
    if not ((wind_mw >= 0) & (wind_mw <= limits.MAGNITUDE)).all():
        raise InputError(f"{place}: must be finite, and not negative")
    return within_capacity(wind_mw, case, place)


def _draws(case: Case, draws: int | None) -> int:
    distribution_of(case)
    if draws is None:
        return _DRAWS
    is_whole = isinstance(draws, int | np.integer) and not isinstance(draws, bool)
    if not is_whole or not 1 <= draws <= limits.SCENARIOS:
        cause = f"must be a whole number from 1 to {limits.SCENARIOS:,}, not {brief(draws)}"
        raise InputError(f"draws: {cause}")
    return int(draws)


def _caveats(found: Simulation) -> Iterator[str]:
    if found.outcomes < found.outcomes_asked:
        yield (
            f"The time limit left only the first {found.outcomes:,} of {found.outcomes_asked:,} "
            "outcomes operated."
        )
    if found.cost_interval is not None and found.imbalance_risk.count < _FEW_EVENTS:
        yield (
            f"Fewer than {_FEW_EVENTS} draws had imbalance, so the cost's interval may be too "
            "narrow: it allows for no rare outcome that was not drawn."
        )
    if found.rounded:
        yield (
            "With this many outcomes, their on-or-off choices were rounded where no promise was "
            "at stake. Every dispatch is valid, so that can only overstate the cost."
        )
