"""Which line outages a schedule must withstand."""

from collections.abc import Iterator
from typing import Literal

import attrs

from ccts.domain.fields import Checked, about, frozen
from ccts.domain.grid import Grid
from ccts.errors import Problem, brief, suggestion


@attrs.frozen(kw_only=True)
class Security(Checked):
    """Preventive N-1: after any one outage, with injections unchanged, every line holds."""

    line_outages: Literal["all"] | tuple[str, ...] = attrs.field(
        converter=frozen,
        metadata=about(
            "Names of the lines that may be lost, or `all` those whose loss does not split the "
            "network. The others then stay within their `emergency_limit_mw`"
        ),
    )

    def _places(self, grid: Grid) -> list[int]:
        """Of the lines that may be lost, in the grid's order."""
        if self.line_outages == "all":
            return sorted(set(range(len(grid.lines))) - bridges(grid))
        listed = set(self.line_outages)
        return [place for place, line in enumerate(grid.lines) if line.name in listed]

    def _problems_with(self, grid: Grid) -> Iterator[Problem]:
        if self.line_outages == "all":
            return
        places, splitting = {line.name: at for at, line in enumerate(grid.lines)}, bridges(grid)
        for index, name in enumerate(self.line_outages):
            place = f"line_outages[{index}]"
            if name not in places:
                yield Problem(place, f"there is no line {brief(name)}{suggestion(name, places)}")
            elif places[name] in splitting:
                cause = (
                    "splits the network, which no schedule can withstand with injections unchanged"
                )
                yield Problem(place, f"the loss of line {brief(name)} {cause}")


def bridges(grid: Grid) -> set[int]:
    """The places of the lines that lie on no loop, by Tarjan's depth-first search."""
    joined: dict[str, list[tuple[int, str]]] = {}
    for place, line in enumerate(grid.lines):
        joined.setdefault(line.from_bus, []).append((place, line.to_bus))
        joined.setdefault(line.to_bus, []).append((place, line.from_bus))
    found: set[int] = set()
    depth: dict[str, int] = {}
    reach: dict[str, int] = {}  # The least depth that a bus's subtree has a line back to.
    for root in joined:
        if root in reach:
            continue
        depth[root] = reach[root] = 0
        path = [(root, -1, iter(joined[root]))]
        while path:
            bus, entered_by, onward = path[-1]
            place, other = next(onward, (-1, ""))
            if place < 0:
                path.pop()
                if path and reach[bus] == depth[bus]:
                    found.add(entered_by)
                elif path:
                    reach[path[-1][0]] = min(reach[path[-1][0]], reach[bus])
            elif other not in reach:
                depth[other] = reach[other] = len(path)
                path.append((other, place, iter(joined[other])))
            elif place != entered_by:
                reach[bus] = min(reach[bus], depth[other])
    return found
