"""From a PyPSA network to a case."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ccts.domain.case import Case
from ccts.domain.distribution import WindDistribution
from ccts.domain.fields import Array, Series
from ccts.domain.grid import Bus
from ccts.domain.several_policies import PolicyOrList
from ccts.errors import InputError, brief, import_extra
from ccts.importers.ceiling import Ceiling
from ccts.importers.draft import Draft
from ccts.importers.names import chosen_wind
from ccts.importers.pypsa import branches, refusals
from ccts.importers.pypsa.components import Component, Weights, load_mw
from ccts.importers.pypsa.generators import Generators
from ccts.importers.pypsa.storage import add_storage
from ccts.importers.quick_starts import QuickStart, with_quick_starts
from ccts.importers.quiet import quietly
from ccts.importers.series import changes, terse
from ccts.importers.wind_defaults import wind_terms
from ccts.io.tables import TableOptions

_KINDS = (
    *("Bus", "Load", "Generator", "StorageUnit", "Store"),
    *("Line", "Transformer", "Link", "Process"),
)


def import_pypsa(
    source: Any,
    *,
    wind: str | Iterable[str] = (),
    outages: branches.Outages | None = None,
    uncertainty: WindDistribution | None = None,
    policy: PolicyOrList | None = None,
    shortage_penalty_per_mwh: Series | None = None,
    quick_start: QuickStart = False,
    table_options: TableOptions | None = None,
) -> Case:
    """The problem that PyPSA would optimise, from a `pypsa.Network` or a path that PyPSA opens.

    Generators stay certain unless `wind` names them or their carriers, exactly or by patterns
    such as "offwind*". `outages` are the branches whose loss must be withstood: "all", PyPSA's
    `branch_outages`, or a table with the columns `component` and `name`. The other keywords are
    those of `import_pglib_uc`. docs/peers.md says what is kept. The network is not changed.
    """
    path = Path(source) if isinstance(source, str | os.PathLike) else None
    draft = Draft("the PyPSA network" if path is None else str(path))
    network = network_of(source) if path is None else _opened(path)
    with draft.omissions.blaming():
        refusals.refuse_other_problems(network, draft)
        if network.has_scenarios:
            draft.check()
        weights = Weights.of(network)
        with branches.dependent_values(network):
            components = {kind: Component(network, kind) for kind in _KINDS}
            _add_elements(components, load_mw(network), weights, wind, draft)
        grid = draft.grid(len(network.snapshots), branches.BASE_MVA)
        security = None
        if outages is not None:
            passive = [row for kind in branches.PASSIVE for row in components[kind]]
            security = branches.security(outages, table_options, passive, grid, draft)
        is_named = network.name not in ("", "Unnamed Network")
        case = Case(
            name=network.name if is_named else path.stem if path else "",
            description=f"From the PyPSA network {path.name if path else network.name}.",
            periods=len(network.snapshots),
            period_hours=weights.hours,
            grid=grid,
            security=security,
            **wind_terms(bool(grid.wind_farms), uncertainty, policy, shortage_penalty_per_mwh),
        )
        case = with_quick_starts(case, quick_start)
    draft.omissions.warn()
    return case


def _add_elements(
    components: Mapping[str, Component],
    loads: Mapping[str, Array],
    weights: Weights,
    wind: str | Iterable[str],
    draft: Draft,
) -> None:
    refusals.screen(components, draft)
    if changes(weights.cost):
        cause = "costs keep their snapshots' unequal weights, but for wind and in totals of energy"
        draft.warn(f"{cause} each period counts as their mean", f"{weights.hours:g} h")
    for bus, mw in loads.items():
        with draft.reading(f"the load at Bus {bus}"):
            draft.add(Bus(name=bus, load_mw=terse(mw)))
    passive = [row for kind in branches.PASSIVE for row in components[kind]]
    branches.add_lines(components["Bus"], passive, draft)
    ceiling = Ceiling(_most_power_mw(components, loads), draft.omissions)
    for row in components["Link"]:
        with draft.reading(row.place):
            branches.add_link(row, ceiling, draft)
    carriers = {row.name: row["carrier"] for row in components["Generator"]}
    farms = chosen_wind(wind, "carrier or generator", carriers)
    generators = Generators(weights, ceiling, draft)
    for row in components["Generator"]:
        with draft.reading(row.place):
            generators.add(row, row.name in farms)
    for row in (*components["StorageUnit"], *components["Store"]):
        with draft.reading(row.place):
            add_storage(row, weights, ceiling, draft)


def _most_power_mw(components: Mapping[str, Component], loads: Mapping[str, Array]) -> float:
    """Ten times all load and finite ratings: a fuel's bus feeds links that lose most of it."""
    sizes = [np.abs(mw).max() for mw in loads.values()]
    for component in components.values():
        sizes += [abs(row.get(key, 0)) for row in component for key in ("p_nom", "e_nom")]
    return float(np.ceil(10 * sum(filter(np.isfinite, sizes))))


def network_of(source: Any) -> Any:
    if not isinstance(source, import_extra("pypsa", "pypsa").Network):
        raise InputError(f"expected a pypsa.Network, not {brief(source)}")
    return source


def _opened(path: Path) -> Any:
    pypsa = import_extra("pypsa", "pypsa")
    if not path.exists():
        raise InputError("cannot be read: there is no such file or folder", str(path))
    refusals.check_delimiters(path)
    try:
        # PyPSA would otherwise ask the internet for its newest version.
        with quietly("pypsa"), pypsa.option_context("general.allow_network_requests", False):
            network = pypsa.Network(path)
    except Exception as error:  # Its readers raise whatever their own libraries do.
        raise InputError(f"PyPSA cannot open it: {error}", str(path)) from error
    if network.components["Bus"].static.empty:
        raise InputError("PyPSA finds no bus in it", str(path))
    return network
