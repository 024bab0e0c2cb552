"""What a thermal unit costs to run and to start."""

import itertools
from collections.abc import Iterator

import attrs
import numpy as np

from ccts import limits
from ccts.domain.fields import Array, Checked, about, frozen
from ccts.errors import Problem

_SLIVER = 1e-9


@attrs.frozen(kw_only=True)
class QuadraticCost(Checked):
    """Running cost in $/h, interpolated between equally spaced outputs and any extra ones."""

    no_load: float = attrs.field(default=0.0, metadata=about("$/h whenever the unit is on"))
    linear: float = attrs.field(default=0.0, metadata=about("$/MWh"))
    quadratic: float = attrs.field(default=0.0, metadata=about("$/MW²h"))
    segments: int = attrs.field(
        default=4,
        metadata=about(
            "Straight pieces from `min_mw` to `max_mw`", at_least=1, at_most=limits.COST_SEGMENTS
        ),
    )
    extra_breakpoints_mw: tuple[float, ...] = attrs.field(
        default=(),
        converter=frozen,
        metadata=about("Further outputs at which pieces meet, where the equal ones are too wide"),
    )

    def problems(self) -> Iterator[Problem]:
        if (count := len(self.extra_breakpoints_mw)) > limits.COST_SEGMENTS:
            cause = f"{count:,} are past the limit of {limits.COST_SEGMENTS:,}"
            yield Problem("extra_breakpoints_mw", cause)

    def breakpoints(self, min_mw: float, max_mw: float) -> tuple[Array, Array]:
        """The curve's corners from `min_mw` to `max_mw`, as MW and $/h."""
        pieces = self.segments if self.quadratic else 1
        mw = np.unique(np.linspace(min_mw, max_mw, pieces + 1))
        if self.quadratic and self.extra_breakpoints_mw:
            extra = np.array(self.extra_breakpoints_mw, dtype=float)
            both = np.union1d(mw, extra[(extra > min_mw) & (extra < max_mw)])
            # A sliver of a piece would have a slope made of rounding errors.
            apart = np.diff(both, prepend=-np.inf) > _SLIVER * np.abs(both).clip(1)
            mw = np.append(both[apart][:-1], max_mw)
        return mw, self.no_load + self.linear * mw + self.quadratic * mw**2


@attrs.frozen(kw_only=True)
class PiecewiseCost(Checked):
    """Running cost in $/h, straight between given points. It need not be convex."""

    points: tuple[tuple[float, float], ...] = attrs.field(
        converter=frozen,
        metadata=about("[MW, $/h] pairs by rising output, covering `min_mw` to `max_mw`"),
    )

    def problems(self) -> Iterator[Problem]:
        if not 1 <= len(self.points) <= limits.COST_SEGMENTS + 1:
            most = limits.COST_SEGMENTS + 1
            yield Problem("points", f"needs 1 to {most:,} points, not {len(self.points):,}")
        for index, (before, point) in enumerate(itertools.pairwise(self.points), start=1):
            if point[0] <= before[0]:
                cause = f"outputs must rise, but {point[0]:g} MW follows {before[0]:g} MW"
                yield Problem(f"points[{index}]", cause)

    def breakpoints(self, min_mw: float, max_mw: float) -> tuple[Array, Array]:
        """The curve's corners from `min_mw` to `max_mw`, as MW and $/h."""
        given, cost = np.array(self.points, dtype=float).T
        mw = np.unique([min_mw, *given[(given > min_mw) & (given < max_mw)], max_mw]).astype(float)
        return mw, np.interp(mw, given, cost)


@attrs.frozen(kw_only=True)
class StartupTier(Checked):
    """The cost of a start after some time off."""

    after_hours: float = attrs.field(
        metadata=about("Hours off from which this tier applies", at_least=0)
    )
    cost: float = attrs.field(metadata=about("$ per start", at_least=0))
