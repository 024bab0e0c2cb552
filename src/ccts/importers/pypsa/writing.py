"""A schedule, put where PyPSA puts its own solution."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np

from ccts.checker.schedule import check_schedule
from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.domain.schedule import Schedule
from ccts.errors import InputError, Problem, import_extra, some_of
from ccts.importers.omissions import Omissions
from ccts.importers.pypsa.components import Component, Row, Weights, load_mw
from ccts.importers.pypsa.generators import breakpoints
from ccts.importers.pypsa.importer import network_of
from ccts.results.result import Result

Outputs: TypeAlias = dict[str, Array]

_SOURCE = "the PyPSA network"
_ROUNDING_MW = 1e-6
_PARTS = {  # The parts of a schedule that hold each component's rows.
    "Bus": ("buses",),
    "Generator": ("thermal_units", "renewable_units", "wind_farms"),
    "StorageUnit": ("storage_units",),
    "Store": ("storage_units",),
    "Line": ("lines",),
    "Transformer": ("lines",),
    "Link": ("dc_links",),
}


def write_pypsa(result: Result, network: Any) -> None:
    """Put a result into the network that its case came from, as `network.optimize()` would.

    Status, dispatch, storage levels, flows and prices replace any earlier solution, and PyPSA
    fills in standard types. A wind farm's `p` is its committed wind. `network.objective` is what
    this dispatch costs in the case, without the expected penalty for wind that does not come.
    """
    network, case, schedule = network_of(network), result.case, result.schedule
    if schedule is None:
        raise InputError(f"the result has no schedule to write: its status is {result.status}")
    components = {kind: Component(network, kind) for kind in (*_PARTS, "Load")}
    if found := list(_mismatches(case, schedule, network, components)):
        raise InputError(found, f"{_SOURCE}, beside the result's case")
    reader = _Reader(case, schedule, Weights.of(network))
    outputs = {
        kind: {row.index: reader.outputs(row) for row in component}
        for kind, component in components.items()
    }
    network.calculate_dependent_values()
    for kind, component in components.items():
        if kind == "Bus":
            for index, name in enumerate(component.names):
                outputs[kind][index]["p"] = reader.injected_mw[name]
        _replace_solution(network, component, outputs[kind])
    costs = check_schedule(case, schedule).costs
    assert costs is not None
    # PyPSA has no public way to set these, and without them counts a network as unsolved.
    network._objective = costs.production + costs.startup + costs.shutdown + costs.extra
    network._objective_constant = 0.0
    reader.omissions.warn()


def _mismatches(
    case: Case, schedule: Schedule, network: Any, components: Mapping[str, Component]
) -> Iterator[Problem]:
    if len(network.snapshots) != case.periods:
        yield Problem("", f"has {len(network.snapshots)} snapshots, for {case.periods} periods")
        return
    for parts in dict.fromkeys(_PARTS.values()):
        kinds = [kind for kind in _PARTS if _PARTS[kind] == parts]
        theirs = {row.name for kind in kinds for row in components[kind] if not _is_loop(row)}
        ours = {name for part in parts for name in getattr(schedule, part)}
        for names, cause in (
            (theirs - ours, "the case lacks"),
            (ours - theirs, "only the case has"),
        ):
            if names:
                yield Problem(" or ".join(kinds), f"{cause} {some_of(sorted(names))}")
    loads = load_mw(network)
    if differing := [
        bus.name
        for bus in case.grid.buses
        if not np.allclose(loads.get(bus.name, bus.load_mw), bus.load_mw, 1e-9, _ROUNDING_MW)
    ]:
        yield Problem("Load", f"differs at {some_of(differing)}")


def _is_loop(row: Row) -> bool:
    return row.component.kind in ("Line", "Transformer") and row["bus0"] == row["bus1"]


def _dispatch(row: Row, output: Array) -> Outputs:
    """With a piecewise cost, PyPSA's statistics need the mean price of the output as well."""
    if row.curve("marginal_cost") is None:
        return {"p": output}
    cost = np.interp(output, *breakpoints(row))
    price = np.divide(cost, output, out=np.zeros_like(cost), where=output != 0)
    return {"p": output, "marginal_cost_piecewise_opt": price}


class _Reader:
    """Each row's outputs under PyPSA's names, and as it goes, what each bus injects."""

    def __init__(self, case: Case, schedule: Schedule, weights: Weights) -> None:
        self._schedule, self._weights = schedule, weights
        self._units = {unit.name: unit for unit in case.grid.thermal_units}
        self.injected_mw = {bus.name: np.zeros(case.periods) for bus in case.grid.buses}
        self.omissions = Omissions(_SOURCE)

    def outputs(self, row: Row) -> Outputs:
        found = {
            "Bus": self._bus,
            "Load": lambda load: {"p": load.series("p_set")},
            "Generator": self._generator,
            "StorageUnit": self._storage,
            "Store": self._storage,
            "Line": self._line,
            "Transformer": self._line,
            "Link": self._link,
        }[row.component.kind](row)
        if row.component.kind == "Link":
            for end in "01":
                self.injected_mw[row[f"bus{end}"]] -= found[f"p{end}"]
        elif "p" in found:
            self.injected_mw[row["bus"]] += row["sign"] * found["p"]
        return found

    def _bus(self, row: Row) -> Outputs:
        price, weight = np.array(self._schedule.buses[row.name].price_per_mwh), self._weights.cost
        return {"marginal_price": price / np.where(weight > 0, weight, np.nan)}

    def _generator(self, row: Row) -> Outputs:
        schedule, name = self._schedule, row.name
        if name in schedule.wind_farms:
            output = np.array(schedule.wind_farms[name].committed_mw) / row["sign"]
            if (output > row.scaled("p_max_pu", "p_nom") + _ROUNDING_MW).any():
                cause = "the schedule commits more wind than p_max_pu, which PyPSA would not allow"
                self.omissions.add(f"{cause}; a plan under redispatch never does", name)
            return _dispatch(row, output)
        unit = schedule.thermal_units.get(name) or schedule.renewable_units[name]
        found = _dispatch(row, np.array(unit.output_mw) / row["sign"])
        if not row["committable"] or name not in schedule.thermal_units:
            return found
        on, initial = np.array(schedule.thermal_units[name].on, float), self._units[name].initial
        change = np.diff(on, prepend=on[0] if initial is None else initial.on)
        return found | {"status": on, "start_up": change.clip(0), "shut_down": (-change).clip(0)}

    def _storage(self, row: Row) -> Outputs:
        store = self._schedule.storage_units[row.name]
        charge_mw, discharge_mw = np.array(store.charge_mw), np.array(store.discharge_mw)
        level_mwh = np.array(store.level_mwh) / self._weights.level
        if row.component.kind == "Store":
            return {"p": discharge_mw - charge_mw, "e": level_mwh}
        return {
            "p": discharge_mw - charge_mw,
            "p_dispatch": discharge_mw,
            "p_store": charge_mw,
            "state_of_charge": level_mwh,
            "spill": np.array(store.spill_mw),
        }

    def _line(self, row: Row) -> Outputs:
        if _is_loop(row):
            return {}
        line = self._schedule.lines[row.name]
        flow_mw = np.array(line.flow_mw)
        dual = self._weights.hours * np.array(line.shadow_price_per_mwh)
        found = {"p0": flow_mw, "p1": -flow_mw}
        return found | {"mu_upper": -dual * (flow_mw > 0), "mu_lower": dual * (flow_mw < 0)}

    def _link(self, row: Row) -> Outputs:
        sent_mw = np.array(self._schedule.dc_links[row.name].flow_mw)
        return {"p": sent_mw, "p0": sent_mw, "p1": -sent_mw * row.series("efficiency")}


def _replace_solution(network: Any, component: Component, outputs: dict[int, Outputs]) -> None:
    frame = import_extra("pandas", "pypsa").DataFrame
    own, index = component.own, component.static.index
    for key in own.defaults.index[own.defaults.varying & (own.defaults.status == "Output")]:
        given = {row: found[key] for row, found in outputs.items() if key in found}
        values = np.zeros((len(network.snapshots), len(index) if given else 0))
        for row, series in given.items():
            values[:, row] = series + 0.0
        columns = index if given else index[:0]
        own.dynamic[key] = frame(values, index=network.snapshots, columns=columns)
    for key in ("p_nom", "s_nom", "e_nom"):
        if key in own.static:
            own.static[f"{key}_opt"] = own.static[key]
