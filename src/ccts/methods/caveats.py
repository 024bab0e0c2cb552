"""Notes on where the case, as it is written, misstates what a schedule costs or delivers."""

import warnings
from collections.abc import Iterator
from typing import TypeVar

import attrs
import numpy as np

from ccts import limits
from ccts.domain.case import Case
from ccts.domain.costs import QuadraticCost
from ccts.domain.fields import Array
from ccts.domain.schedule import Schedule
from ccts.domain.security import Security, bridges
from ccts.domain.units import ThermalUnit
from ccts.errors import DataWarning, brief, some_of
from ccts.results.result import Result

R = TypeVar("R", bound=Result)

_CENT = 0.01
_ROUNDING_MW = 1e-4


def with_caveats(result: R) -> R:
    """The result with these notes, each only once however often this is called."""
    case, schedule, found = result.case, result.schedule, list(_wind_doubt(result))
    if schedule is not None and result.objective is not None:
        allowed = max(result.settings.gap * abs(result.objective), _CENT)
        found += (*_interpolation(case, schedule, allowed), *_link_losses(case, schedule))
    new = (note for note in found if note not in result.notes)
    return attrs.evolve(result, notes=(*result.notes, *new))


def _wind_doubt(result: Result) -> Iterator[str]:
    """Where no risk's basis gives it: a history on another scale may be why there is no answer."""
    wind = result.case.uncertainty
    has_basis = result.risk is not None or result.imbalance_risk is not None
    if wind is not None and not has_basis and (doubt := wind._doubt(result.case)):
        yield doubt


def uncovered_outages(case: Case, stacklevel: int = 3) -> tuple[str, ...]:
    """A note, which is also given as a warning, on the lines that `all` leaves out."""
    if case.security != Security(line_outages="all") or not (skipped := bridges(case.grid)):
        return ()
    names = listed([case.grid.lines[place].name for place in sorted(skipped)])
    note = f"The loss of these lines splits the network, so it is not covered: {names}."
    warnings.warn(note, DataWarning, stacklevel=stacklevel)
    return (note,)


def _interpolation(case: Case, schedule: Schedule, allowed: float) -> Iterator[str]:
    """A note if straight pieces move the cost of quadratic curves by more than `allowed` $."""
    errors = {
        unit.name: case.period_hours * _errors(unit, unit.cost, schedule)
        for unit in case.grid.thermal_units
        if isinstance(unit.cost, QuadraticCost) and unit.cost.quadratic
    }
    shown, possible = sum(errors.values(), np.zeros(2))
    if abs(shown) > allowed:
        effect = f"{'add' if shown > 0 else 'take off'} ${abs(shown):,.2f} in this schedule"
    elif possible > allowed:
        effect = f"may move the optimum by about ${possible:,.2f}, judging by the prices"
    else:
        return
    worst = sorted(errors, key=lambda name: -errors[name][1])
    names = listed([name for name in worst if errors[name][1] > allowed / len(errors)])
    yield (
        f"The straight pieces that stand for quadratic costs {effect}, which is more than the "
        f"gap. Raise `segments` in the cost of {names}, to at most {limits.COST_SEGMENTS:,}, or "
        "add `extra_breakpoints_mw` at the outputs in question. Pieces half as wide have a "
        "quarter of the error."
    )


def _errors(unit: ThermalUnit, cost: QuadraticCost, schedule: Schedule) -> Array:
    """In $/h, summed over periods: the pieces' error at the unit's outputs, and its likely most.

    The first is nil at a breakpoint, where coarse pieces hold a unit that would do better beside
    it, or keep it off. So the second also counts the profit that the pieces hide at the bus's
    price λ: max(λy − curve(y)) − max(λy − pieces(y)), over outputs y.
    """
    planned = schedule.thermal_units[unit.name]
    on, output_mw = np.array(planned.on), np.array(planned.output_mw)
    multiplier = np.broadcast_to(unit.cost_multiplier, on.shape)
    price = np.array(schedule.buses[unit.bus].price_per_mwh) / multiplier.clip(1e-9)
    corners_mw, corner_cost = cost.breakpoints(unit.min_mw, unit.max_mw)
    curve = np.polynomial.Polynomial([cost.no_load, cost.linear, cost.quadratic])
    shown = on * (np.interp(output_mw, corners_mw, corner_cost) - curve(output_mw))

    best_mw = ((price - cost.linear) / (2 * cost.quadratic)).clip(unit.min_mw, unit.max_mw)
    floor = np.where(on, -np.inf, 0)  # A unit that is off may stay so.
    exact = np.maximum(price * best_mw - curve(best_mw), floor)
    pieced = np.maximum((np.outer(price, corners_mw) - corner_cost).max(axis=1), floor)
    return np.asarray([shown, np.maximum(np.abs(shown), exact - pieced)] @ multiplier)


def _link_losses(case: Case, schedule: Schedule) -> Iterator[str]:
    """A loss in proportion to signed flow is right only while power goes one way."""
    flow_mw = {
        link: np.array(schedule.dc_links[link.name].flow_mw)
        for link in case.grid.dc_links
        if link.loss_fraction
    }
    made_mwh = {
        link.name: -link.loss_fraction * mw.clip(max=0).sum() * case.period_hours
        for link, mw in flow_mw.items()
        if mw.min() < -_ROUNDING_MW
    }
    if made_mwh:
        yield (
            f"A lossy DC link that runs backwards gains what it should lose, which makes "
            f"{sum(made_mwh.values()):,.6g} MWh from nothing in {listed(list(made_mwh))}. Give "
            "it a `min_mw` of 0 and add a link the other way, as `ccts import matpower "
            "--split-dc-lines` does."
        )
    used: dict[tuple[str, str], Array] = {}
    for link, mw in flow_mw.items():
        ends = link.from_bus, link.to_bus
        used[ends] = np.maximum(used.get(ends, 0), mw)
    circling = [
        link.name
        for link, mw in flow_mw.items()
        if (np.minimum(mw, used.get((link.to_bus, link.from_bus), 0)) > _ROUNDING_MW).any()
    ]
    if circling:
        yield (
            f"The lossy DC links {listed(circling)} carry power both ways at once, which burns "
            "a surplus as a single line could not. If they stand for one line, set `max_mw` to 0 "
            "for one direction."
        )


def listed(names: list[str]) -> str:
    return some_of(list(map(brief, names)))
