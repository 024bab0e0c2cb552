"""A sweep's points as curves of cost against risk."""

from collections.abc import Sequence

import attrs

from ccts.reports.promise import side_by_side
from ccts.reports.text import MISSING, stated
from ccts.results.policies import each_policy
from ccts.results.risk import Risk
from ccts.results.sweep import Sweep, SweepPoint


@attrs.frozen
class Frontier:
    """Named curves of (risk, cost, point), by rising risk."""

    risk_label: str
    curves: dict[str, list[tuple[float, float, SweepPoint]]]


def sweeps_sample_size(sweep: Sweep) -> bool:
    """N varying does not show it: a method that picks its own N picks one for each risk."""
    return len({(p._terms, p.promised_imbalance_risk) for p in sweep.points}) < len(sweep.points)


def risks_cell(point: SweepPoint) -> str:
    return side_by_side(stated(each.promised_risk) for each in point._terms)


def shares_cell(point: SweepPoint) -> str:
    return side_by_side(stated(each.promised_utilization) for each in point._terms)


def is_of_imbalance(sweep: Sweep) -> bool:
    """Whether the frontier's risk is that of imbalance, and not the policy's."""
    swept = len({point.promised_imbalance_risk for point in sweep.points}) > 1
    return swept or any(point.policy is None for point in sweep.points)


def point_promises(point: SweepPoint) -> list[tuple[Risk | None, float]]:
    """What was measured of each promise that was made, and the risk that it allows."""
    promised = point.promised_imbalance_risk
    return [*_of_policies(point), *([] if promised is None else [(point.imbalance_risk, promised)])]


def _of_policies(point: SweepPoint) -> list[tuple[Risk | None, float]]:
    promised = [each.promised_risk for each in point._terms]
    return list(zip(each_policy(point.risk, len(promised)), promised, strict=True))


def is_certified(point: SweepPoint) -> bool:
    promises = point_promises(point)
    return bool(promises) and all(risk and risk.certified for risk, _ in promises)


def frontier(sweep: Sweep) -> Frontier:
    """Against the true risk or, if that was not measured at every point, the promised one.

    Several policies held together get a curve each.
    """
    of_imbalance = is_of_imbalance(sweep)
    solved = [(p, p.objective) for p in sweep.points if p.objective is not None]
    risks: list[Sequence[tuple[Risk | None, float | None]]] = [
        [(p.imbalance_risk, p.promised_imbalance_risk)] if of_imbalance else _of_policies(p)
        for p, _ in solved
    ]
    measured = all(risk is not None for own in risks for risk, _ in own)
    name_utilization = len({shares_cell(point) for point, _ in solved}) > 1
    name_risk = of_imbalance and len({risks_cell(point) for point, _ in solved}) > 1
    name_sample = sweeps_sample_size(sweep)
    curves: dict[str, list[tuple[float, float, SweepPoint]]] = {}
    for (point, cost), own in zip(solved, risks, strict=True):
        name = point.policy or "no policy"
        if name_utilization and shares_cell(point) != MISSING:
            name += f", β = {shares_cell(point)}"
        name += f", policy risk {risks_cell(point)}" if name_risk else ""
        name += f", N = {point.scenarios}" if name_sample else ""
        for number, (risk, promised) in enumerate(own, 1):
            along = risk.estimate if measured and risk else 1.0 if promised is None else promised
            label = name if len(own) == 1 else f"{name}: policy {number}"
            curves.setdefault(label, []).append((along, cost, point))
    for curve in curves.values():
        curve.sort(key=lambda entry: entry[0])
    if of_imbalance:
        return Frontier("Load lost or dumped" if measured else "Imbalance risk promised", curves)
    return Frontier("Policy broken" if measured else "Policy risk promised", curves)
