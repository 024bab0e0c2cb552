"""Wind as past forecasts and actuals show it to be."""

import bisect
import datetime
import functools
import itertools
import math
from collections.abc import Iterator

import attrs
import numpy as np
from scipy import special

from ccts import limits
from ccts.domain.case import Case
from ccts.domain.construction import replaced
from ccts.domain.distribution import Calibration, Quantile, WindDistribution
from ccts.domain.fields import SAME_ARRAY, Array, about, frozen, frozen_array, frozen_names
from ccts.errors import Problem, brief, suggestion
from ccts.policies.rows import PolicyRows
from ccts.uncertainty.history_days import joined_days
from ccts.uncertainty.history_fit import Fit
from ccts.uncertainty.history_model import expected_shortage, wind_at

LEAST_DAYS = 2
"""One to fit to, and one to hold out."""


def days_spanned(periods: int, period_hours: float) -> int:
    """Horizons that start fewer days apart than this overlap."""
    return max(1, math.ceil(periods * period_hours / 24 - 1e-6))


@attrs.frozen(kw_only=True)
class HistoryDistribution(WindDistribution):
    """Fitted to past days, whose errors' dependence on hour, farm and forecast it keeps.

    `load_history` makes one from tables. docs/history.md describes the model.
    """

    farms: tuple[str, ...] = attrs.field(
        converter=frozen_names, metadata=about("Names, in the order of the arrays")
    )
    period_hours: float = attrs.field(
        default=1.0, metadata=about("Length of a period, which must be the case's", above=0)
    )
    dates: tuple[datetime.date, ...] = attrs.field(
        converter=frozen,
        repr=False,
        metadata=about("On which each past horizon starts; rising"),
    )
    forecast_mw: Array = attrs.field(
        converter=frozen_array,
        eq=SAME_ARRAY,
        hash=False,
        repr=False,
        metadata=about("What was forecast, as (dates, farms, periods)", at_least=0),
    )
    actual_mw: Array = attrs.field(
        converter=frozen_array,
        eq=SAME_ARRAY,
        hash=False,
        repr=False,
        metadata=about("The wind that was available, likewise", at_least=0),
    )
    installed_mw: Array | None = attrs.field(
        default=None,
        converter=attrs.converters.optional(frozen_array),
        eq=SAME_ARRAY,
        hash=False,
        repr=False,
        metadata=about("The capacity that stood on each date, as (dates, farms)", above=0),
    )
    follow_change: bool = attrs.field(
        default=True,
        metadata=about(
            "Whether the last days speak most for the case. If false, all days count alike: for a "
            "history that does not end shortly before the day scheduled"
        ),
    )

    def draw(self, case: Case, count: int, rng: np.random.Generator) -> Array:
        return self._fit(case).model.random_scores(count, rng).wind(self._quantiles(case))

    def dimension(self, case: Case) -> int:
        return math.prod(case.wind_shape)

    def transform(self, case: Case, points: Array) -> Array:
        normals = special.ndtri(points).reshape(len(points), *case.wind_shape)
        return self._fit(case).model.scores(normals).wind(self._quantiles(case))

    def shortage(self, case: Case, committed_mw: Array) -> tuple[Array, Array]:
        return expected_shortage(self._quantiles(case), committed_mw)

    def _quantile(self, case: Case) -> Quantile:
        return functools.partial(wind_at, self._quantiles(case))

    def calibration(self, case: Case) -> Calibration | None:
        rows = PolicyRows.of(case)
        return None if rows is None else self._calibrated(case, rows, None)

    def _calibration_at(self, case: Case, levels_mw: Array) -> Calibration | None:
        rows = PolicyRows.of(case)
        overridden = type(self).calibration is not HistoryDistribution.calibration
        if rows is None or not rows.joint_groups or overridden:
            return None
        return self._calibrated(case, rows, levels_mw)

    def _calibrated(self, case: Case, rows: PolicyRows, levels_mw: Array | None) -> Calibration:
        found = self._fit(case).calibration(case, rows, levels_mw)
        if self._holds(case, "calibration"):
            return found
        basis = (
            f"The draws are from {type(self).__name__}, which changes the wind of the model that "
            "was fitted to the history, so past days show nothing about them."
        )
        return attrs.evolve(found, basis=basis, supported=False)

    def _scaled(self, factor: float) -> WindDistribution:
        # Installed capacity counts only in proportion to its last value.
        arrays = {"forecast_mw": self.forecast_mw, "actual_mw": self.actual_mw}
        return replaced(self, **{key: frozen_array(factor * mw) for key, mw in arrays.items()})

    def _doubt(self, case: Case) -> str | None:
        return next(self._fit(case).doubts(case), None) if case.grid.wind_farms else None

    @property
    def _span_days(self) -> int:
        return days_spanned(self.forecast_mw.shape[2], self.period_hours)

    def _apart(self) -> list[int]:
        """The positions of as many horizons as can be chosen without overlap."""
        chosen = [0]
        for index, date in enumerate(self.dates):
            if (date - self.dates[chosen[-1]]).days >= self._span_days:
                chosen.append(index)
        return chosen

    def _ended_before(self, index: int) -> int:
        """How many horizons are over when the one at `index` starts."""
        latest = self.dates[index].toordinal() - self._span_days
        return bisect.bisect_right(self.dates, latest, key=datetime.date.toordinal)

    def _wind(self, case: Case) -> tuple[Array, Array]:
        """Forecasts and actuals of the case's farms, in its order and within its capacities."""
        order = self._order(case)
        return (
            np.minimum(self.forecast_mw[:, order], case.capacity_mw),
            np.minimum(self.actual_mw[:, order], case.capacity_mw),
        )

    def _order(self, case: Case) -> list[int]:
        return [self.farms.index(farm.name) for farm in case.grid.wind_farms]

    def _days(self, chosen: slice | list[int]) -> "HistoryDistribution":
        return replaced(
            self,
            dates=tuple(np.array(self.dates, dtype=object)[chosen]),
            forecast_mw=self.forecast_mw[chosen],
            actual_mw=self.actual_mw[chosen],
            installed_mw=None if self.installed_mw is None else self.installed_mw[chosen],
        )

    def _is_daily_for(self, case: Case) -> bool:
        """Whether its horizons are single days, and the case's is longer."""
        periods = self.forecast_mw.shape[2]
        return case.periods > periods and math.isclose(periods * self.period_hours, 24)

    def _over(self, case: Case) -> "HistoryDistribution":
        """With horizons as long as the case's."""
        if not self._is_daily_for(case):
            return self
        if (key := (case.periods, case.start_date)) not in self._joined:
            self._joined[key] = joined_days(self, range(case.periods), case.start_date, LEAST_DAYS)
        return self._joined[key]

    @functools.cached_property
    def _joined(self) -> dict[object, "HistoryDistribution"]:
        return {}

    def _quantiles(self, case: Case) -> Array:
        return self._fit(case).quantiles(case.forecast_mw)

    def _fit(self, case: Case) -> Fit:
        if self._is_daily_for(case):
            return self._over(case)._fit(case)
        farms = tuple((farm.name, farm.capacity_mw) for farm in case.grid.wind_farms)
        if farms not in self._fits:
            order, installed = self._order(case), self.installed_mw
            growth = 1.0 if installed is None else (installed[-1] / installed)[:, order, None]
            self._fits[farms] = Fit(
                dates=self.dates,
                forecast_mw=self.forecast_mw[:, order] * growth,
                actual_mw=self.actual_mw[:, order] * growth,
                capacity_mw=case.capacity_mw,
                period_hours=self.period_hours,
                apart=self._apart(),
                follow_change=self.follow_change,
            )
        return self._fits[farms]

    @functools.cached_property
    def _fits(self) -> dict[object, Fit]:
        return {}

    def problems(self) -> Iterator[Problem]:
        if len(self.dates) < LEAST_DAYS:
            yield Problem("dates", f"needs at least {LEAST_DAYS} days, not {len(self.dates)}")
        for index, (before, date) in enumerate(itertools.pairwise(self.dates), start=1):
            if date <= before:
                yield Problem(f"dates[{index}]", f"must rise, but {date} follows {before}")
        if len(set(self.farms)) < len(self.farms):
            yield Problem("farms", f"has duplicate names: {brief(self.farms)}")
        shape = self.forecast_mw.shape
        if len(shape) != 3 or shape[:2] != (len(self.dates), len(self.farms)):
            wanted = f"({len(self.dates)} dates, {len(self.farms)} farms, periods)"
            yield Problem("forecast_mw", f"must be shaped {wanted}, not {shape}")
        elif max(shape[1:]) > limits.HISTORY_SIZE:
            cause = f"is past the limit of {limits.HISTORY_SIZE:,} farms or periods in a history"
            yield Problem("forecast_mw", cause)
        elif self.actual_mw.shape != shape:
            yield Problem("actual_mw", f"must be shaped {shape}, not {self.actual_mw.shape}")
        elif self.installed_mw is not None and (found := self.installed_mw.shape) != shape[:2]:
            yield Problem("installed_mw", f"must be shaped {shape[:2]}, not {found}")

    def problems_with(self, case: Case) -> Iterator[Problem]:
        for farm in case.grid.wind_farms:
            if farm.name not in self.farms:
                hint = suggestion(farm.name, self.farms)
                yield Problem("farms", f"lacks the farm {brief(farm.name)}{hint}")
        periods = self.forecast_mw.shape[2] if self.forecast_mw.ndim == 3 else case.periods
        if periods != case.periods and not self._is_daily_for(case):
            yield Problem("forecast_mw", f"has {periods} periods, but the case has {case.periods}")
        if not math.isclose(self.period_hours, case.period_hours):
            cause = f"is {self.period_hours:g}, but the case's is {case.period_hours:g}"
            yield Problem("period_hours", cause)
