"""From a pandapower network to a case."""

import math
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ccts.domain.case import Case
from ccts.domain.distribution import WindDistribution
from ccts.domain.fields import Series
from ccts.domain.several_policies import PolicyOrList
from ccts.errors import InputError, brief, import_extra
from ccts.importers.ceiling import Ceiling
from ccts.importers.draft import OUT_OF_SERVICE, Draft
from ccts.importers.names import chosen_wind
from ccts.importers.pandapower import network
from ccts.importers.pandapower.converted import Converted, Row, rows
from ccts.importers.pandapower.units import CONSUMERS, PRODUCERS, Units, is_controllable
from ccts.importers.quiet import quietly
from ccts.importers.wind_defaults import wind_terms
from ccts.io.files import read_text

_FIXED = ("motor", "shunt", "ward", "xward")
_ATTACHED = (*PRODUCERS, *CONSUMERS, *_FIXED, "dcline", "line", "trafo", "trafo3w", "impedance")
_REFUSED = dict.fromkeys(
    ("bus_dc", "line_dc", "load_dc", "source_dc", "vsc", "vsc_stacked", "vsc_bipolar"),
    "DC grids and their converters",
) | {"tcsc": "controlled series capacitors"}
_IGNORED = ("asymmetric_load", "asymmetric_sgen", "controller")


def import_pandapower(
    source: Any,
    *,
    wind: str | Iterable[str] = (),
    uncertainty: WindDistribution | None = None,
    policy: PolicyOrList | None = None,
    shortage_penalty_per_mwh: Series | None = None,
) -> Case:
    """The one period that `rundcopp` would solve, from a network or the path of its JSON file.

    Elements are named by table and index, as in "sgen 3". Each gen and sgen stays certain unless
    `wind` gives its `type`, its `name` or that, exactly or by patterns. The other keywords are
    those of `import_pglib_uc`. docs/peers.md says what is kept. The network is not changed.
    """
    path = Path(source) if isinstance(source, str | os.PathLike) else None
    draft = Draft("the pandapower network" if path is None else str(path))
    pandapower = import_extra("pandapower", "pandapower")
    net = source if path is None else _opened(pandapower, path)
    with draft.omissions.blaming():
        if not isinstance(net, pandapower.pandapowerNet):
            raise InputError(f"expected a pandapowerNet, not {brief(net)}")
        _screen(net, draft)
        try:
            converted = Converted(net, without=_REFUSED)
        except InputError:
            draft.check()  # What was refused may be the cause.
            raise
        network.add_buses(net, converted, draft)
        network.add_lines(converted, draft)
        _add_units_and_links(net, converted, wind, draft)
        grid = draft.grid(1, float(net.sn_mva))
        case = Case(
            name=str(net.name or (path.stem if path else "")),
            description=f"From the pandapower network {path.name if path else net.name}.",
            periods=1,
            grid=grid,
            **wind_terms(bool(grid.wind_farms), uncertainty, policy, shortage_penalty_per_mwh),
        )
    draft.omissions.warn()
    return case


def _opened(pandapower: Any, path: Path) -> Any:
    text = read_text(path)
    try:
        with quietly("pandapower"):
            return pandapower.from_json_string(text, convert=True)
    except Exception as error:  # Its reader raises whatever its own libraries do.
        cause = f"pandapower cannot open it as a file from to_json: {error}"
        raise InputError(cause, str(path)) from error


def _screen(net: Any, draft: Draft) -> None:
    for table in (*_REFUSED, *_IGNORED):
        for row in rows(net, table):
            if not row.in_service:
                draft.warn(OUT_OF_SERVICE, row.name)
            elif table in _REFUSED:
                draft.refuse(_REFUSED[table], row.name)
            else:
                draft.warn("as in rundcopp, these were ignored", row.name)
    buses = {bus.index for bus in rows(net, "bus")}
    for row in (row for table in _ATTACHED for row in rows(net, table)):
        with draft.reading(row.name):
            for key in (key for key in row.cells if key == "bus" or key.endswith("_bus")):
                if row.number(key) not in buses:
                    raise InputError(f"there is no bus {row.cells[key]}")
    slacks = [
        *rows(net, "ext_grid"),
        *(gen for gen in rows(net, "gen") if gen.flag("slack", False)),
    ]
    if not any(slack.in_service for slack in slacks):
        raise InputError("has no ext_grid and no slack gen in service, so nothing is supplied")


def _add_units_and_links(
    net: Any, converted: Converted, wind: str | Iterable[str], draft: Draft
) -> None:
    attached: list[tuple[Row, list[str]]] = []
    for table in (*PRODUCERS, *CONSUMERS, *_FIXED, "dcline"):
        for row in rows(net, table):
            keys = ("from_bus", "to_bus") if table == "dcline" else ("bus",)
            buses = [bus for key in keys if (bus := converted.bus_of(row, key)) is not None]
            if row.in_service and len(buses) == len(keys):
                attached.append((row, buses))
            else:
                draft.warn(network.CUT_OFF if row.in_service else OUT_OF_SERVICE, row.name)
    ceiling = Ceiling(_most_power_mw(converted, [row for row, _ in attached]), draft.omissions)
    candidates = [row for row, _ in attached if row.table in ("gen", "sgen")]
    labels = ({row.name: row.text(key) for row in candidates} for key in ("type", "name"))
    farms, units = chosen_wind(wind, "gen, sgen or type", *labels), Units(net, ceiling, draft)
    for row, buses in attached:
        with draft.reading(row.name):
            if row.table == "dcline":
                draft.add(network.dc_link(row, buses, ceiling, draft))
            elif row.table in PRODUCERS or (row.table in CONSUMERS and is_controllable(row)):
                draft.add(units.unit(row, buses[0], row.name in farms))
    units.list_unclaimed_costs()


def _most_power_mw(converted: Converted, attached: list[Row]) -> float:
    """Twice all load, finite limits and ratings: two external grids may trade all that fits."""
    sizes = network.sizes_mw(converted)
    sizes += [row.number(key, 0) for row in attached for key in ("p_mw", "min_p_mw", "max_p_mw")]
    return float(math.ceil(2 * sum(filter(math.isfinite, map(abs, sizes)))))
