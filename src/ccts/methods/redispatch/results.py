"""The result of a solve under redispatch."""

import attrs
import numpy as np
from numpy.typing import NDArray

from ccts.domain.case import Case
from ccts.domain.schedule import Schedule
from ccts.methods.redispatch.evidence import Evidence
from ccts.methods.redispatch.promises import Promises
from ccts.results.result import Result


def commitment_of(case: Case, schedule: Schedule) -> NDArray[np.bool_]:
    """As (units, periods)."""
    return case.table(schedule.thermal_units[unit.name].on for unit in case.grid.thermal_units) > 0


def with_risks(result: Result, evidence: Evidence, promises: Promises) -> Result:
    risk, imbalance_risk = evidence.risks(promises, result.settings.confidence)
    return attrs.evolve(result, risk=risk, imbalance_risk=imbalance_risk)


def with_costs(result: Result, evidence: Evidence) -> Result:
    """The objective and the utilization, as means over the draws."""
    operated = evidence.operated
    available = operated.counts @ operated.wind_mw.sum(axis=(1, 2))
    return attrs.evolve(
        result,
        objective=evidence.costs.total,
        costs=evidence.costs,
        objective_interval=evidence.interval(result.settings.confidence),
        utilization=float(operated.counts @ operated.used_mw / available) if available else None,
    )


def is_certified(result: Result, promises: Promises) -> bool:
    """Whether it keeps every promise that was made."""
    risks = [result.risk, result.imbalance_risk if promises.imbalance.promised else None]
    return all(risk.certified for risk in risks if risk is not None)
