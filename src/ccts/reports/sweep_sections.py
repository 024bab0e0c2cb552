"""The body of a sweep's report."""

from collections.abc import Container, Iterator, Sequence

from ccts.reports.blocks import Section, Table
from ccts.reports.frontier import is_of_imbalance, risks_cell, shares_cell, sweeps_sample_size
from ccts.reports.promise import estimates_cell, lost_load_cell
from ccts.reports.sweep import point_standing
from ccts.reports.text import MISSING, money, number, percent, stated
from ccts.results.sweep import Sweep, SweepPoint

_RISK_ON_USE = "Broken\non use"
_IMBALANCE = "Load lost\nor dumped"
_LOST_LOAD = "Load\nlost"
_MEANINGS = {
    _IMBALANCE: (
        "The imbalance risk is the share of outcomes in which load may be lost or power dumped. "
        "How often it was is measured on fresh draws, each dispatched with foresight of its own "
        "wind."
    ),
    _RISK_ON_USE: (
        "The promise counts the wind committed. Broken on use counts only the wind used, and is "
        "not promised."
    ),
    _LOST_LOAD: (
        "Load lost is the share of outcomes in which the units that are on cannot cover the "
        "missing wind. It leaves out line limits, so finding none does not show safety."
    ),
}
_SHARED = {
    "Policy": "the {} policy",
    "Policy\nrisk": "policy risk {}",
    "Imbalance\nrisk": "imbalance risk {}",
    "β": "β = {}",
    "N": "N = {}",
}


def sweep_sections(sweep: Sweep) -> Iterator[Section]:
    points = sweep.points
    asked = {
        "Policy": [point.policy or MISSING for point in points],
        "Policy\nrisk": list(map(risks_cell, points)),
        "Imbalance\nrisk": [stated(point.promised_imbalance_risk) for point in points],
        "β": list(map(shares_cell, points)),
        "N": [number(point.scenarios, 0) for point in points],
    }
    if not sweeps_sample_size(sweep) and len(set(asked["N"])) > 1:
        del asked["N"]
    fixed = {key: cells[0] for key, cells in asked.items() if len(set(cells)) == 1}
    columns = {key: cells for key, cells in asked.items() if key not in fixed} | {
        "Cost": [_point_cost(point) for point in points],
        "Wind\nused": [percent(point.utilization) for point in points],
        "Policy\nbroken": [estimates_cell(p.risk, len(p._terms)) for p in points],
        _IMBALANCE: [_point_imbalance(point) for point in points],
        "Promise": [MISSING if p.objective is None else point_standing(p) for p in points],
        _RISK_ON_USE: [estimates_cell(p.risk, len(p._terms), "used_estimate") for p in points],
        _LOST_LOAD: [lost_load_cell(point.lost_load_floor) for point in points],
    }
    if not any(point.policy for point in points):
        del columns["Policy\nbroken"]
    for key in (_RISK_ON_USE, _LOST_LOAD, _IMBALANCE):
        if set(columns[key]) <= {MISSING}:
            del columns[key]
    align = "".join("<" if key in ("Policy", "Promise") else ">" for key in columns)
    rows = list(zip(*columns.values(), strict=True))
    table = Table(list(columns), align, rows, keys=len(asked) - len(fixed))
    wordings = _SHARED | ({"Policy": "the policies {}"} if any(p.policies for p in points) else {})
    shared = [wordings[key].format(cell) for key, cell in fixed.items() if cell != MISSING]
    sentences = [f"At every point: {', '.join(shared)}."] if shared else []
    footnotes = list(_footnotes(points, columns, has_share=set(asked["β"]) != {MISSING}))
    yield Section("points", "Points", sentences, table, footnotes)
    if any(point.objective is not None for point in points):
        event = "lost load" if is_of_imbalance(sweep) else "breaking the policy"
        yield Section("frontier", f"Cost against the risk of {event}")


def _footnotes(
    points: Sequence[SweepPoint], headings: Container[str], *, has_share: bool
) -> Iterator[str]:
    if any(point.policy for point in points):
        beta = "β is the policy's utilization setting. " if has_share else ""
        yield (
            f"{beta}The policy risk is the share of outcomes in which the policy may be broken. "
            "How often it was is measured on fresh draws."
        )
    if any(point.policies for point in points):
        yield "Policies that are held together have a figure each, in their order."
    yield from (meaning for heading, meaning in _MEANINGS.items() if heading in headings)
    risks = [risk for point in points for risk in (point.risk, point.imbalance_risk) if risk]
    yield from dict.fromkeys(risk.basis for risk in risks if risk.supported)
    if any(point.status == "feasible" for point in points):
        yield "* Checked, but the search did not close the gap asked for."


def _point_imbalance(point: SweepPoint) -> str:
    return percent(point.imbalance_risk.estimate if point.imbalance_risk else None, 2)


def _point_cost(point: SweepPoint) -> str:
    if point.objective is None:
        return point.status
    return ("*" if point.status == "feasible" else "") + money(point.objective)
