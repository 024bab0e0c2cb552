"""The tables of a simulation."""

import numpy as np

from ccts.reports.arrays.columns import Columns, columns_of, cost_columns, limits_of, numbers_of
from ccts.reports.arrays.results import for_its_grid
from ccts.reports.operated import OperatedSeries
from ccts.reports.series import stacked
from ccts.results.simulation import Simulation


def of_simulation(simulation: Simulation) -> dict[str, Columns]:
    energies = ("lost_load_mwh", "dumped_mwh", "wind_used_mwh", "curtailed_mwh")
    summary = (
        columns_of([simulation.case], str, "name")
        | columns_of([simulation], str, "source")
        | columns_of([simulation], int, "outcomes")
        | columns_of([simulation], float, "cost")
        | limits_of("cost", [simulation.cost_interval])
        | cost_columns(simulation.case, simulation.costs)
        | columns_of([simulation], float, *energies, "most_lost_load_mwh", "utilization")
    )
    for risk in ("imbalance_risk", "risk", "lost_load_risk", "dumping_risk"):
        found = columns_of(
            [getattr(simulation, risk)], float, "estimate", "lower_limit", "upper_limit"
        )
        summary |= {f"{risk}_{key}": column for key, column in found.items()}
    listed = simulation.by_outcome
    tables = {
        "summary": summary,
        "cost_tail": columns_of(simulation.cost_tail, float, "probability", "cost", "mean_beyond"),
        "outcomes": {"outcome": np.arange(1, len(listed) + 1)}
        | columns_of(listed, float, "cost", *energies)
        | numbers_of(listed, "broken_groups"),
    }
    series, period = OperatedSeries(simulation), np.arange(1, simulation.case.periods + 1)
    for kind, keys in series.by_kind().items():
        tables[kind] = {"name": np.array(series.names(kind), str), "period": period.copy()}
        tables[kind] |= {key: series.of(kind, key) for key in keys}
    tables["system"] = {"name": np.array(["all buses"]), "period": period}
    tables["system"] |= {key: series.by_period(key)[None] for key in series.by_kind()["buses"]}
    if simulation.case.security is not None:
        tables["binding_outages"] = _operated_outages(simulation)
    return for_its_grid(tables, series)


def _operated_outages(simulation: Simulation) -> Columns:
    pairs = simulation.binding_outages
    rows = {f"binding_outages[{i}].at_limit_share": p.at_limit_share for i, p in enumerate(pairs)}
    share = stacked(simulation.case, rows)
    pair, period = np.nonzero(share)
    names = {key: column[pair] for key, column in columns_of(pairs, str, "outage", "line").items()}
    return names | {"period": period + 1, "at_limit_share": share[pair, period]}
