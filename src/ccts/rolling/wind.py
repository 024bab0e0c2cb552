"""A case's wind, over the periods of one window."""

import math
from inspect import getattr_static
from typing import Any, TypeVar

import attrs
import numpy as np

from ccts.domain.case import Case
from ccts.domain.distribution import WindDistribution
from ccts.domain.fields import Array, fields_of
from ccts.errors import InputError
from ccts.results.settings import Settings
from ccts.uncertainty.draws import as_wind
from ccts.uncertainty.ensemble import EnsembleDistribution
from ccts.uncertainty.history import LEAST_DAYS, HistoryDistribution
from ccts.uncertainty.history_days import joined_days
from ccts.uncertainty.normal import NormalDistribution
from ccts.uncertainty.samplers import GivenScenarios

D = TypeVar("D", bound=WindDistribution)

_BATCH_VALUES = 250_000


def distribution_over(case: Case, periods: range) -> WindDistribution | None:
    """The case's distribution of the wind in `periods`, whatever comes before and after."""
    wind, part = case.uncertainty, slice(periods.start, periods.stop)
    if wind is None or not case.grid.wind_farms:
        return None
    if len(periods) == case.periods:
        return wind
    if normal := _as_built_in(wind, NormalDistribution):
        return _normal_over(normal, case, part)
    if ensemble := _as_built_in(wind, EnsembleDistribution):
        return attrs.evolve(ensemble, wind_mw=ensemble.wind_mw[..., part])
    if history := _as_built_in(wind, HistoryDistribution):
        if history._is_daily_for(case):
            return joined_days(history, periods, case.start_date, LEAST_DAYS)
        forecast_mw, actual_mw = history.forecast_mw[..., part], history.actual_mw[..., part]
        return attrs.evolve(history, forecast_mw=forecast_mw, actual_mw=actual_mw)
    if wind._is_calibrated:
        raise InputError(
            f"uncertainty: {type(wind).__name__} cannot be cut to a window, as its calibration() "
            "speaks only of the whole case"
        )
    return _Marginal(whole=wind, of=case, first=periods.start, last=periods.stop)


def settings_over(settings: Settings, periods: range, index: int) -> Settings:
    """With a seed for each window, or one lucky sample would flatter them all alike."""
    sampler = settings.sampler
    if isinstance(sampler, GivenScenarios):
        sampler = GivenScenarios(wind_mw=sampler.wind_mw[..., periods.start : periods.stop])
    return attrs.evolve(settings, sampler=sampler, seed=(settings.seed + index) % 2**64)


def given_wind_mw(case: Case, settings: Settings) -> Array | None:
    """The scenarios, if they are given, checked against the whole case."""
    sampler = settings.sampler
    if not isinstance(sampler, GivenScenarios) or not case.grid.wind_farms:
        return None
    if type(sampler).sample is not GivenScenarios.sample:
        cause = "cannot be cut to a window, as it changes the scenarios that it holds"
        raise InputError(f"sampler: {type(sampler).__name__} {cause}")
    return as_wind(case, sampler.wind_mw, sampler)


def _as_built_in(wind: WindDistribution, kind: type[D]) -> D | None:
    """None unless it is a `kind`, or of a subclass that changes none of the methods."""
    names = [name for name in dir(kind) if callable(getattr(kind, name)) and "__" not in name]
    if not isinstance(wind, kind) or any(
        getattr_static(type(wind), n) is not getattr_static(kind, n) for n in names
    ):
        return None
    if type(wind) is kind:
        return wind
    return kind(**{field.name: getattr(wind, field.name) for field in fields_of(kind)})


def _normal_over(normal: NormalDistribution, case: Case, part: slice) -> NormalDistribution:
    def cut(std_mw: Any) -> Any:
        if isinstance(std_mw, dict):
            return {farm: cut(series) for farm, series in std_mw.items()}
        return std_mw[part] if isinstance(std_mw, tuple) else std_mw

    if normal.covariance_mw2 is None:
        return attrs.evolve(normal, std_mw=cut(normal.std_mw))
    kept = np.arange(math.prod(case.wind_shape)).reshape(case.wind_shape)[:, part].ravel()
    return attrs.evolve(normal, covariance_mw2=normal.covariance_mw2[np.ix_(kept, kept)])


@attrs.frozen(kw_only=True)
class _Marginal(WindDistribution):
    """A user's distribution may know its periods, so it draws them all, and most are dropped."""

    whole: WindDistribution
    of: Case
    first: int
    last: int

    def draw(self, case: Case, count: int, rng: np.random.Generator) -> Array:
        most = max(1, _BATCH_VALUES // math.prod(self.of.wind_shape))
        sizes = (min(most, count - done) for done in range(0, count, most))
        return np.concatenate([self._cut(self.whole.draw(self.of, n, rng), n) for n in sizes])

    def dimension(self, case: Case) -> int | None:
        return self.whole._usable_dimension(self.of)

    def transform(self, case: Case, points: Array) -> Array:
        return self._cut(self.whole.transform(self.of, points), len(points))

    def shortage(self, case: Case, committed_mw: Array) -> tuple[Array, Array] | None:
        padded_mw, part = np.zeros(self.of.wind_shape), slice(self.first, self.last)
        padded_mw[:, part] = committed_mw
        exact = self.whole._exact_shortage(self.of, padded_mw)
        return None if exact is None else (exact[0][:, part], exact[1][:, part])

    def _cut(self, wind_mw: Array, count: int) -> Array:
        return as_wind(self.of, wind_mw, self.whole, count)[..., self.first : self.last].copy()
