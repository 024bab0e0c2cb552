"""Why a case is infeasible, in the user's terms, from solves in which rows may be broken."""

import time
from collections.abc import Callable, Iterator, Mapping

import attrs
import numpy as np

from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.errors import SolverError
from ccts.model.builder import CommitmentModel
from ccts.model.slack import Family
from ccts.model.view import ExtraRows
from ccts.solving.conflicts import ramp_conflicts
from ccts.solving.control import Control
from ccts.solving.search import Search
from ccts.uncertainty.shortage import Shortage

# Blame goes to the first of these that is enough: a choice of the user's before physics.
_SUSPECTS: tuple[tuple[Family, ...], ...] = (
    ("policy",),
    ("reserve",),
    ("outage",),
    ("storage",),
    ("line",),
    ("unserved", "surplus"),
)
_SHOWN = 8
_NOISE_MW = 1e-7
_SECONDS = 60.0


def explain(
    case: Case,
    require: Callable[[CommitmentModel], object],
    extra_rows: ExtraRows | None,
    control: Control,
) -> tuple[str, ...]:
    """`require` puts the policy's demands on a model, as they were on the infeasible one."""
    control.say("Finding out why it is infeasible")
    control = attrs.evolve(control, deadline=min(control.deadline, time.time() + _SECONDS))
    if stuck := tuple(ramp_conflicts(case, control)):
        return stuck

    def blame(suspects: tuple[Family, ...], others: list[Family]) -> tuple[str, ...] | None:
        """Empty if breaking these rows is not enough, and None if time runs out."""
        prices = dict.fromkeys(others, 1e-3) | dict.fromkeys(suspects, 1.0)
        model = elastic_model(case, extra_rows, control, prices)
        if not any(model.slacks.columns.get(family, np.zeros(0)).size for family in suspects):
            return ()
        require(model)
        search = Search(model, 0.01, attrs.evolve(control, say=lambda _: None))
        status = search.run()
        if search.best is not None:
            return _findings(model, search.best.values, suspects)
        return () if status == "infeasible" else None

    cleared: list[Family] = []
    for suspects in _SUSPECTS:
        found = blame(suspects, cleared)
        cleared += suspects
        if (
            found
            and case.security
            and "outage" not in cleared
            and (other := blame(("outage",), []))
        ):
            return (*found, "Or else the line outages are the cause.", *other)
        if found:
            return found
        if found is None:
            return ("No schedule exists. There was no time left to find out why.",)
    if extra_rows is None:
        raise SolverError("the solver called a problem infeasible in which everything may give")
    return ("The extra rows contradict each other or the units' own limits.",)


def elastic_model(
    case: Case, extra_rows: ExtraRows | None, control: Control, prices: Mapping[Family, float]
) -> CommitmentModel:
    """One in which these families of rows may be broken, and nothing else has a cost."""
    free_wind = Shortage.of_sample(case.capacity_mw.clip(max=1e9) * np.ones((1, *case.wind_shape)))
    unpriced = attrs.evolve(case, shortage_penalty_per_mwh=0.0)
    return CommitmentModel(control.open(), unpriced, free_wind, extra_rows, prices)


def _findings(
    model: CommitmentModel, values: Array, suspects: tuple[Family, ...]
) -> tuple[str, ...]:
    families = sorted(model.slacks.columns, key=lambda family: family not in suspects)
    lines = []
    for family in families:
        slack = values[model.slacks.columns[family]]
        places = np.argwhere(slack > _NOISE_MW)
        worst = np.sort(np.argsort(-slack[tuple(places.T)], kind="stable")[:_SHOWN])
        lines += [
            _sentence(model, values, family, *places[i], mw=slack[tuple(places[i])]) for i in worst
        ]
        if len(places) > _SHOWN:
            lines.append(f"There are {len(places) - _SHOWN:,} more like these, all smaller.")
        if len(places) and family == "policy":
            lines.append("Make the policy ask for less wind, or raise its risk.")
    if not lines:
        raise SolverError("the solver called a problem infeasible that has a schedule")
    return tuple(lines)


def _sentence(model: CommitmentModel, values: Array, family: Family, *place: int, mw: float) -> str:
    case, index, period = model.case, place[0], f"In period {place[-1] + 1}"
    if family == "policy":
        assert model.chance is not None
        rows, asked = model.chance.rows, values[model.chance.levels[index]]
        return (
            f"The policy asks for {_mw(asked)} of committed wind for {rows.names[index]}: "
            f"{_mw(mw)} more than the system can take."
        )
    if family == "reserve":
        return f"{period}, the units fall {_mw(mw)} short of the reserve."
    if family == "storage":
        return (
            f"Storage unit {case.grid.storage_units[index].name} would end {_mw(mw)}h below the "
            "level that it must end with."
        )
    if family == "outage":
        balance, line = model.dispatch.balance, case.grid.lines[index]
        assert balance.outages is not None
        lost = balance.outages.worst_outage(balance.flows.of(values), index, place[-1])
        return (
            f"{period}, after the loss of line {case.grid.lines[lost].name}, line {line.name} "
            f"would have to carry {_mw(mw)} over its emergency limit of "
            f"{_mw(line._after_outage_mw)}."
        )
    if family == "line":
        line = case.grid.lines[index]
        limit = _mw(line.limit_mw or 0)
        return (
            f"{period}, line {line.name} would have to carry {_mw(mw)} over its limit of {limit}."
        )
    network = model.dispatch.balance.network
    bus = case.grid.buses[int(np.argmax(network.island == index))].name
    where = f"{period}, on the island of bus {bus}" if network.island_count > 1 else period
    held = "; ".join(_held_units(model, values, index, place[-1], up=family == "unserved"))
    fault = "of load cannot be served" if family == "unserved" else "more is made than can be used"
    return f"{where}, {_mw(mw)} {fault}{f' ({held})' if held else ''}."


def _held_units(
    model: CommitmentModel, values: Array, island: int, period: int, *, up: bool
) -> Iterator[str]:
    """The units that would help most if their time, ramp or start limits let them."""
    network, fleet = model.dispatch.balance.network, model.fleet
    output = model.dispatch.output_mw(values)[:, period]
    room = (fleet.min_mw + fleet.ceiling_mw)[:, period] - output if up else output
    room = room * [network.island[network.bus_index[u.bus]] == island for u in fleet.units]
    for g in np.argsort(-room, kind="stable")[:3]:
        if room[g] > 1e-6:
            side = "rise above" if up else "fall below"
            yield f"unit {fleet.units[g].name} cannot {side} {_mw(output[g])}"


def _mw(value: float) -> str:
    return (
        f"{value:,.2f}".rstrip("0").rstrip(".") + " MW"
        if abs(value) >= 0.01
        else f"{abs(value):.2g} MW"
    )
