"""A sweep's points as curves of cost against risk."""

import attrs

from ccts.reports.text import stated
from ccts.results.sweep import Sweep, SweepPoint


@attrs.frozen
class Frontier:
    """Named curves of (risk, cost, point), by rising risk."""

    risk_label: str
    curves: dict[str, list[tuple[float, float, SweepPoint]]]


def sweeps_sample_size(sweep: Sweep) -> bool:
    """N varying does not show it: a method that picks its own N picks one for each risk."""
    asked = {(p.policy, p.promised_utilization, p.promised_risk) for p in sweep.points}
    return len(asked) < len(sweep.points)


def frontier(sweep: Sweep) -> Frontier:
    """Against the true risk or, if that was not measured at every point, the promised one."""
    solved = [(p, p.objective) for p in sweep.points if p.objective is not None]
    measured = all(point.risk is not None for point, _ in solved)
    name_utilization = len({point.promised_utilization for point, _ in solved}) > 1
    name_sample = sweeps_sample_size(sweep)
    curves: dict[str, list[tuple[float, float, SweepPoint]]] = {}
    for point, cost in solved:
        name = point.policy
        name += f", β = {stated(point.promised_utilization)}" if name_utilization else ""
        name += f", N = {point.scenarios}" if name_sample else ""
        risk = point.risk.estimate if measured and point.risk else point.promised_risk
        curves.setdefault(name, []).append((risk, cost, point))
    for curve in curves.values():
        curve.sort(key=lambda entry: entry[0])
    return Frontier("Policy broken" if measured else "Policy risk promised", curves)
