"""`sweep`: what does a lower risk, a higher utilization or another policy cost?"""

import functools
import itertools
import math
import time
from collections.abc import Sequence
from typing import Any

import attrs

from ccts import limits, plugins
from ccts.domain.case import Case
from ccts.domain.recourse import operating_terms, redispatch_of
from ccts.domain.several_policies import PolicyOrList
from ccts.errors import InputError
from ccts.execution.tasks import Execution, TaskRunner
from ccts.methods.extra_costs import with_extra_costs
from ccts.methods.overrides import with_policy, with_recourse
from ccts.methods.solve import left_out, out_of_time, solve_here
from ccts.results.result import Result
from ccts.results.settings import Settings
from ccts.results.sweep import Sweep, SweepPoint
from ccts.solving.control import Control


def sweep(
    case: Case,
    settings: Settings | None = None,
    execution: Execution | None = None,
    *,
    policy: Sequence[str | PolicyOrList] = (),
    utilization: Sequence[float] = (),
    risk: Sequence[float] = (),
    scenarios: Sequence[int] = (),
    imbalance_risk: Sequence[float] = (),
) -> Sweep:
    """Solve every combination of the values given; the rest stay as the case and settings say.

    All points share the seed, so they differ by their values and not by their draws. A policy
    is a registered name, an instance, or a list of instances to hold together. A point without a
    schedule is a row like any other. `imbalance_risk` is for a case under redispatch, which
    needs no policy.
    """
    began = time.perf_counter()
    settings = settings or Settings()
    case = with_extra_costs(case, settings)
    promises = case.policy is not None or len(policy) or redispatch_of(case)
    if not case.grid.wind_farms or not promises:
        raise InputError("a sweep needs a case with wind farms and a policy, or redispatch")
    given = policy, utilization, scenarios, risk, imbalance_risk
    axes: list[list[Any]] = [list(values) or [None] for values in given]
    if (count := math.prod(map(len, axes))) > limits.REPLICATIONS:
        raise InputError(f"{count:,} points are past the limit of {limits.REPLICATIONS:,}")
    points = {
        f"Point {number}": (
            with_recourse(with_policy(case, kind, level, share), imbalance_risk=lost),
            settings if size is None else attrs.evolve(settings, scenarios=size),
        )
        for number, (kind, share, size, level, lost) in enumerate(itertools.product(*axes), 1)
    }
    swept: list[Any] = [(changed.policy, used.scenarios) for changed, used in points.values()]
    if len(imbalance_risk):
        swept.append([changed.recourse for changed, _ in points.values()])
    unused = left_out(case, settings)
    run = {"command": "sweep", "case": case, "points": swept}
    with TaskRunner(execution or Execution(), settings, run) as runner:
        tasks = {key: functools.partial(_solve_point, *point) for key, point in points.items()}
        done = runner.run("Points", tasks, SweepPoint)
    return Sweep(
        points=tuple(_named(done.get(key), *point) for key, point in points.items()),
        notes=(*unused, *runner.notes),
        seconds=time.perf_counter() - began,
        case=case,
        settings=settings,
    )


def _named(point: SweepPoint | None, case: Case, settings: Settings) -> SweepPoint:
    """The policy is named here, since a worker does not know the names registered by a call."""
    point = point or _point(out_of_time(case, settings))
    name = None if case.policy is None else plugins.name_of(case.policy)
    several = plugins.terms_of(case.policies) if len(case.policies) > 1 else ()
    return attrs.evolve(point, policy=name, policies=several)


def _solve_point(case: Case, settings: Settings, control: Control) -> SweepPoint:
    return _point(solve_here(case, settings, control))


def _point(result: Result) -> SweepPoint:
    policy = result.case.policy
    return SweepPoint(
        policy=None if policy is None else plugins.name_of(policy),
        promised_risk=None if policy is None else policy.risk,
        promised_utilization=None if policy is None else policy.utilization,
        promised_imbalance_risk=operating_terms(result.case).imbalance_risk,
        scenarios=result.settings.scenarios,
        status=result.status,
        promised_to=result.promised_to,
        objective=result.objective,
        bound=result.bound,
        utilization=result.utilization,
        risk=result.risk,
        imbalance_risk=result.imbalance_risk,
        objective_interval=result.objective_interval,
        lost_load_floor=result.lost_load_floor,
        explanation=result.explanation,
        notes=result.notes,
        seconds=result.seconds,
    )
