"""The page of file formats, from the classes' field metadata."""

import datetime
import json
import typing

import attrs

import ccts
from ccts.domain import schedule
from ccts.domain.annotations import alternatives, in_words
from ccts.domain.fields import Series, described, fields_of
from ccts.domain.handover import Handover
from ccts.results import backtest, result, roll, simulation, sweep
from ccts.results.policies import PolicyTerms
from schemas.generate import TYPE_NAMES, summary

INTRODUCTION = """\
# File formats

<!-- Made by `python -m docs.generate`. Edit that script or the fields' metadata. -->

Cases and results are JSON, in any Unicode encoding, gzipped or not. Each starts with `format`
(`ccts-case`, `ccts-result`, `ccts-simulation`, `ccts-sweep`, `ccts-backtest` or `ccts-roll`) and
`version` (`1`). Every later release opens these files; a file from a newer release is refused.
Python attributes carry the same names as the keys, and [`schemas/`](../schemas) has a JSON Schema
for each format.

A *series* is one number, or a list with one number per period. Unknown keys are errors, except
`$schema`. So are NaN, infinities, and duplicate keys or names. Scenario files are
[tables](tables.md).

```python
import ccts

case = ccts.Case(
    periods=2,
    grid=ccts.Grid(
        buses=[ccts.Bus(name="A", load_mw=[100, 120])],
        thermal_units=[
            ccts.ThermalUnit(
                name="gas", bus="A", min_mw=20, max_mw=150, cost=ccts.QuadraticCost(linear=40)
            )
        ],
        wind_farms=[ccts.WindFarm(name="hill", bus="A", forecast_mw=[30, 45])],
    ),
    shortage_penalty_per_mwh=200,
    uncertainty=ccts.NormalDistribution(std_fraction=0.2, hour_correlation=0.8),
    policy=ccts.JointPolicy(utilization=0.8, risk=0.1),
)
ccts.save(case, "case.json")
assert ccts.load_case("case.json") == case
```
"""

PARTS = {
    "Case": {
        "The top level": ccts.Case,
        "`grid`": ccts.Grid,
        "`grid.buses[]`": ccts.Bus,
        "`grid.lines[]`": ccts.Line,
        "`grid.dc_links[]`": ccts.DcLink,
        "`grid.thermal_units[]`": ccts.ThermalUnit,
        "A unit's quadratic `cost`": ccts.QuadraticCost,
        "A unit's piecewise `cost`": ccts.PiecewiseCost,
        "A unit's `startup_cost[]`": ccts.StartupTier,
        "A unit's `initial`": ccts.InitialState,
        "`grid.wind_farms[]`": ccts.WindFarm,
        "`grid.renewable_units[]`": ccts.RenewableUnit,
        "`grid.storage_units[]`": ccts.StorageUnit,
        "`security`": ccts.Security,
        "`reserve`": ccts.Reserve,
        "`extra_costs[]`": ccts.ExtraCost,
        "Normal `uncertainty`": ccts.NormalDistribution,
        "`uncertainty` from [history](history.md)": ccts.HistoryDistribution,
        "`uncertainty` as an [ensemble](tables.md#ensembles)": ccts.EnsembleDistribution,
        "`policy`, whose `type` is `horizon`, `hourly`, `joint` or a plug-in's name": (
            ccts.ChanceConstraintPolicy
        ),
        "The paper's `recourse`": ccts.ShortageRecourse,
        "`recourse` by [redispatch](redispatch.md)": ccts.RedispatchRecourse,
    },
    "Result": {
        "From `solve`": ccts.Result,
        "What `validate` adds": ccts.Validation,
        "`by_round[]`": result.Round,
        "`costs`": schedule.Costs,
        "`risk` and `imbalance_risk`": result.Risk,
        "`lost_load_floor`": result.LostLoadFloor,
        "`wind_quantiles`": result.WindQuantiles,
        "`settings`": ccts.Settings,
        "`schedule.thermal_units.<name>`": schedule.UnitSchedule,
        "`schedule.wind_farms.<name>`": schedule.FarmSchedule,
        "`schedule.renewable_units.<name>`": schedule.RenewableSchedule,
        "`schedule.lines.<name>`": schedule.LineSchedule,
        "`schedule.dc_links.<name>`": schedule.LinkSchedule,
        "`schedule.storage_units.<name>`": schedule.StorageSchedule,
        "`schedule.binding_outages[]`": schedule.BindingOutage,
        "`schedule.buses.<name>`": schedule.BusSchedule,
    },
    "Simulation": {
        "From `simulate`": ccts.Simulation,
        "`imbalance_risk`, `risk`, `lost_load_risk` and `dumping_risk`": simulation.Frequency,
        "`cost_tail[]`": simulation.CostTail,
        "`by_outcome[]`": simulation.OutcomeTotals,
        "`by_period` and `operation.buses.<name>`": simulation.Imbalance,
        "`operation.thermal_units.<name>`": simulation.UnitOperation,
        "`operation.wind_farms.<name>`": simulation.FarmOperation,
        "`operation.renewable_units.<name>`": simulation.RenewableOperation,
        "`operation.lines.<name>`": simulation.LineOperation,
        "`operation.dc_links.<name>`": simulation.LinkOperation,
        "`operation.storage_units.<name>`": simulation.StorageOperation,
        "`binding_outages[]`": simulation.OutageOperation,
    },
    "Roll": {"From `roll`": ccts.Roll, "`windows[]`": roll.Window, "`operation`": roll.Operation},
    "Sweep": {
        "From `sweep`": ccts.Sweep,
        "`points[]`": sweep.SweepPoint,
        "`points[].policies[]`, and a backtest's `policies[]`": PolicyTerms,
    },
    "Backtest": {
        "From `backtest`": ccts.Backtest,
        "`summary[]`": backtest.BacktestSummary,
        "`days[]`": backtest.BacktestDay,
        "`summary[].operated`": backtest.OperatedSummary,
        "`days[].operated`": backtest.OperatedDay,
        "`days[].handover`": Handover,
    },
}


def page():
    lines = [INTRODUCTION]
    for title, classes in PARTS.items():
        lines += [f"## {title}", ""]
        for heading, cls in classes.items():
            tag = f' Its `type` is `"{TYPE_NAMES[cls]}"`.' if cls in TYPE_NAMES else ""
            lines += [f"### {heading}", "", f"`{cls.__name__}`. {summary(cls)}{tag}", ""]
            lines += ["| Key | Type | Default | Meaning |", "|---|---|---|---|"]
            lines += [_row(field) for field in fields_of(cls) if not field.inherited]
            lines.append("")
    return "\n".join(lines)


def _row(field):
    default = "needed" if field.default is attrs.NOTHING else ""
    if isinstance(field.default, bool | int | float | str):
        default = f"`{json.dumps(field.default)}`"
    about = described(field)
    bounds = attrs.asdict(
        about, filter=lambda key, value: key.name != "meaning" and value is not None
    )
    kind = ", ".join(
        [_kind(field.type), *(f"{k.replace('_', ' ')} {v:,}" for k, v in bounds.items())]
    )
    return f"| `{field.name}` | {kind} | {default} | {about.meaning} |"


def _kind(kind):
    if set(alternatives(kind)) - {type(None)} == set(typing.get_args(Series)):
        return "series"
    if datetime.date in alternatives(kind):
        return "a date, YYYY-MM-DD"
    return in_words(kind)
