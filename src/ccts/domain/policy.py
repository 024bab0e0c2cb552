"""What a policy is: a description of what each scenario requires of the committed wind."""

import abc
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import attrs
import numpy as np

from ccts.domain.fields import SAME_ARRAY, Absent, Array, about, frozen_array
from ccts.domain.strategy import Strategy
from ccts.errors import InputError, Problem, suggestion

if TYPE_CHECKING:
    from ccts.domain.case import Case

TOLERANCE_MW = 1e-5
"""A row that falls short by no more than this holds: solvers are not exact."""

_NO_SHARE = Problem("utilization", "is missing: give it, or override required() to do without it")


@attrs.frozen(kw_only=True)
class Row:
    """A weighted sum of the committed wind, which must reach what the scenario requires.

    `name` is what messages call it. `Row.total` makes the usual ones.
    """

    name: str
    weights: Array = attrs.field(converter=frozen_array, eq=SAME_ARRAY, hash=False)
    """As (farms, periods)."""

    @classmethod
    def total(
        cls, case: "Case", *, farm: str | None = None, period: int | Iterable[int] | None = None
    ) -> "Row":
        """The plain sum over one farm or all, and over some periods (from 1) or all."""
        farms = [each.name for each in case.grid.wind_farms]
        if farm is not None and farm not in farms:
            raise InputError(f"policy: there is no wind farm {farm!r}{suggestion(farm, farms)}")
        periods = range(1, case.periods + 1) if period is None else period
        chosen = list(periods) if isinstance(periods, Iterable) else [periods]
        if outside := [t for t in chosen if not 1 <= t <= case.periods]:
            raise InputError(f"policy: period {outside[0]} is not among 1 to {case.periods}")
        weights = np.zeros(case.wind_shape)
        weights[slice(None) if farm is None else farms.index(farm), [t - 1 for t in chosen]] = 1
        when = "the horizon" if period is None else "period " + "+".join(map(str, chosen))
        return cls(name=when if farm is None else f"{farm} in {when}", weights=weights)


@attrs.frozen(kw_only=True)
class ChanceConstraintPolicy(Strategy, abc.ABC):
    """The promise to commit the wind: constraint (17) of Wang, Guan and Wang.

    A subclass implements `groups`. It may be an attrs class, a dataclass or a plain class: its
    attributes reach workers, files and resume keys either way.
    """

    utilization: float | Absent = attrs.field(
        default=None,
        metadata=about(
            "Share of the wind to commit (β); only a plug-in with its own `required` may omit it",
            at_least=0,
            at_most=1,
        ),
    )
    risk: float = attrs.field(
        metadata=about("Probability with which each group may fail (ε)", at_least=0, at_most=1)
    )

    @abc.abstractmethod
    def groups(self, case: "Case") -> Iterable[Iterable[Row]]:
        """Groups of rows. The rows of each must hold together with probability 1 − `risk`.

        Called whenever a model is built or a schedule judged, perhaps in another process, and
        must give the same answer each time.
        """

    def required(self, weights: Array, wind_mw: Array) -> Array:
        """What each scenario requires of each row, as (scenarios, rows).

        `weights` is (rows, farms, periods), over all groups, and `wind_mw` is (scenarios, farms,
        periods). By default, `utilization` times the same weighted sum of the wind. Called on
        batches of scenarios, so one scenario's answer must not depend on the others.
        """
        if self.utilization is None:
            raise InputError([_NO_SHARE], f"policy {type(self).__name__}")
        flat = self.utilization * weights.reshape(len(weights), -1)
        return wind_mw.reshape(len(wind_mw), -1) @ flat.T

    def problems(self) -> Iterator[Problem]:
        if self.utilization is None and self._inherits_required:
            yield _NO_SHARE

    @property
    def _requires_a_share(self) -> bool:
        """Whether `required` is `utilization` times the totals, which needs no dense weights."""
        return self.utilization is not None and self._inherits_required

    @property
    def _inherits_required(self) -> bool:
        return getattr(self.required, "__func__", None) is ChanceConstraintPolicy.required

    def describe_promise(self, verb: str = "commit") -> str:
        """What the rows ask, as words that follow "promised to" and leave out the risk.

        `verb` says which wind the rows count. Results store the answer, for reports to quote.
        The default names no share, as a subclass's rows may ask for anything.
        """
        return f"{verb} the wind that the policy's rows require"
