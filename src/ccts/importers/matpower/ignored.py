"""What a MATPOWER file can hold that a case cannot."""

import re
from collections.abc import Iterable

from ccts.importers.matpower.case_file import CaseFile, Record
from ccts.importers.omissions import Omissions

_REFERENCE = 3
_ALTERNATING: dict[str, dict[str, tuple[str, ...]]] = {
    "reactive power": {"bus": ("QD", "BS"), "gen": ("QMAX", "QMIN"), "branch": ("BR_B",)},
    "resistance": {"branch": ("BR_R",)},
    "voltage limits": {"bus": ("VMAX", "VMIN")},
}
_RAMPS = ("RAMP_AGC", "RAMP_10", "RAMP_30")


def list_ignored(file: CaseFile, parts: dict[str, list[Record]], omissions: Omissions) -> None:
    for what, places in _ALTERNATING.items():
        if any(_having(parts[key], columns) for key, columns in places.items()):
            omissions.add("the DC power flow ignores", what)
    for branch in parts["branch"]:
        if any(0 < abs(branch.get(column)) < 360 for column in ("ANGMIN", "ANGMAX")):
            omissions.add("limits on angle differences are ignored", branch.name)
        if {branch.get("RATE_B"), branch.get("RATE_C")} - {0, branch.get("RATE_A")}:
            omissions.add("rateB and rateC limit no flow, unless line outages are set", branch.name)
    for gen in _having(parts["gen"], _RAMPS):
        omissions.add("the ramp columns of gen are ignored (--units sets ramps)", gen.name)
    for name in _weather_driven(file, parts["gen"]):
        omissions.add("wind and solar generators became ordinary, certain units", name)
    if file.other_fields:
        omissions.add("these fields are ignored", ", ".join(file.other_fields))


def list_islands(islands: Iterable[set[str]], buses: list[Record], omissions: Omissions) -> None:
    references = {bus.name for bus in buses if bus["BUS_TYPE"] == _REFERENCE}
    for rank, island in enumerate(sorted(islands, key=len, reverse=True)):
        if rank:
            size = f" ({len(island):,} buses)" if len(island) > 1 else ""
            cause = "no line joins these islands to the rest, so each balances by itself"
            omissions.add(cause, f"that of bus {min(island, key=int)}{size}")
        shared = sorted(island & references, key=int)
        for name in shared if len(shared) > 1 else ():
            omissions.add("the angles between reference buses of one island are not fixed", name)


def _having(records: list[Record], columns: tuple[str, ...]) -> list[Record]:
    return [record for record in records if any(record.get(column) for column in columns)]


def _weather_driven(file: CaseFile, gens: list[Record]) -> list[str]:
    fuels = file.other_fields.get("genfuel")
    if not isinstance(fuels, tuple) or len(fuels) != len(file.records["gen"]):
        return []
    return [gen.name for gen in gens if re.match("(?i)wind|solar", str(fuels[gen.number - 1]))]
