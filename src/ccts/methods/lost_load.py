"""Under the paper's recourse: how often the units that are on cannot cover the missing wind.

An outcome counts if, in some period, an island or the whole system has more load than its wind and
the most that everything else can give. It then loses load under any dispatch. An outcome that does
not count may lose load too, to a line's limit or a ramp, so the count is only a floor.
"""

import math
from collections.abc import Iterable
from typing import TypeVar

import attrs
import numpy as np

from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.domain.recourse import redispatch_of
from ccts.domain.schedule import Schedule
from ccts.methods import binomial
from ccts.methods.redispatch.results import commitment_of
from ccts.methods.supply import needed_wind_mw
from ccts.network.dc import Network
from ccts.results.result import Result
from ccts.results.risk import LostLoadFloor
from ccts.uncertainty.draws import Stream, batches, generator

R = TypeVar("R", bound=Result)

_DRAWS = 200, 2_000
_VALUES = 200_000
_ROUNDING_MW = 1e-3  # Well above what an operated outcome may leave unserved.


def with_lost_load_floor(result: R) -> R:
    return attrs.evolve(result, lost_load_floor=lost_load_floor(result, Stream.LOST_LOAD))


def lost_load_floor(result: Result, stream: Stream, effort: int = 1) -> LostLoadFloor | None:
    """On fresh draws, or without a distribution on the result's scenarios."""
    case, schedule, confidence = result.case, result.schedule, result.settings.confidence
    if schedule is None or not case.grid.wind_farms or redispatch_of(case):
        return None
    if case.uncertainty is not None:
        draws = effort * int(np.clip(_VALUES // math.prod(case.wind_shape), *_DRAWS))
        wind = batches(case, draws, generator(result.settings.seed, stream, Stream.LOST_LOAD))
        count = uncovered(case, schedule, wind)
        limit = binomial.lower_limit(count, draws, 1 - confidence)
        return LostLoadFloor(
            estimate=count / draws, lower_limit=limit, confidence=confidence, draws=draws
        )
    if (wind_mw := result.scenarios_mw) is None:
        return None
    count = uncovered(case, schedule, [wind_mw.clip(0, case.capacity_mw)])
    return LostLoadFloor(estimate=count / len(wind_mw), draws=len(wind_mw))


def uncovered(case: Case, schedule: Schedule, winds_mw: Iterable[Array]) -> int:
    """How many outcomes must lose load. Each batch is (outcomes, farms, periods)."""
    network = Network(case.grid)
    farms = [network.bus_index[farm.bus] for farm in case.grid.wind_farms]
    # The schedule itself shows that an island without wind can be served.
    areas = (np.unique(network.island[farms])[:, None] == network.island).astype(float)
    if network.island_count > 1:
        areas = np.vstack([areas, np.ones(len(network.island))])
    needed_mw = needed_wind_mw(case, commitment_of(case, schedule), areas) - _ROUNDING_MW
    return sum(int((areas[:, farms] @ mw < needed_mw).any(axis=(1, 2)).sum()) for mw in winds_mw)
