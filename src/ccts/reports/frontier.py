"""A sweep's points as curves of cost against risk."""

import attrs

from ccts.reports.text import stated
from ccts.results.result import Risk
from ccts.results.sweep import Sweep, SweepPoint


@attrs.frozen
class Frontier:
    """Named curves of (risk, cost, point), by rising risk."""

    risk_label: str
    curves: dict[str, list[tuple[float, float, SweepPoint]]]


def sweeps_sample_size(sweep: Sweep) -> bool:
    """N varying does not show it: a method that picks its own N picks one for each risk."""
    asked = {
        (p.policy, p.promised_utilization, p.promised_risk, p.promised_imbalance_risk)
        for p in sweep.points
    }
    return len(asked) < len(sweep.points)


def is_of_imbalance(sweep: Sweep) -> bool:
    """Whether the frontier's risk is that of imbalance, and not the policy's."""
    swept = len({point.promised_imbalance_risk for point in sweep.points}) > 1
    return swept or any(point.policy is None for point in sweep.points)


def point_promises(point: SweepPoint) -> list[tuple[Risk | None, float]]:
    """What was measured of each promise that was made, and the risk that it allows."""
    pairs = (point.risk, point.promised_risk), (point.imbalance_risk, point.promised_imbalance_risk)
    return [(risk, most) for risk, most in pairs if most is not None]


def is_certified(point: SweepPoint) -> bool:
    promises = point_promises(point)
    return bool(promises) and all(risk and risk.certified for risk, _ in promises)


def frontier(sweep: Sweep) -> Frontier:
    """Against the true risk or, if that was not measured at every point, the promised one."""
    of_imbalance = is_of_imbalance(sweep)
    solved = [(p, p.objective) for p in sweep.points if p.objective is not None]
    risks = [
        (p.imbalance_risk, p.promised_imbalance_risk) if of_imbalance else (p.risk, p.promised_risk)
        for p, _ in solved
    ]
    measured = all(risk is not None for risk, _ in risks)
    name_utilization = len({point.promised_utilization for point, _ in solved}) > 1
    name_risk = of_imbalance and len({point.promised_risk for point, _ in solved}) > 1
    name_sample = sweeps_sample_size(sweep)
    curves: dict[str, list[tuple[float, float, SweepPoint]]] = {}
    for (point, cost), (risk, promised) in zip(solved, risks, strict=True):
        name = point.policy or "no policy"
        if name_utilization and point.promised_utilization is not None:
            name += f", β = {stated(point.promised_utilization)}"
        name += f", policy risk {stated(point.promised_risk)}" if name_risk else ""
        name += f", N = {point.scenarios}" if name_sample else ""
        along = risk.estimate if measured and risk else 1.0 if promised is None else promised
        curves.setdefault(name, []).append((along, cost, point))
    for curve in curves.values():
        curve.sort(key=lambda entry: entry[0])
    if of_imbalance:
        return Frontier("Load lost or dumped" if measured else "Imbalance risk promised", curves)
    return Frontier("Policy broken" if measured else "Policy risk promised", curves)
