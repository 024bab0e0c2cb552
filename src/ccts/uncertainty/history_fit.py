"""A history as one case's farms see it: the model, its record and the doubts about it."""

import datetime
import functools
from collections.abc import Iterator, Sequence

import attrs
import numpy as np
from numpy.typing import NDArray

from ccts.domain.case import Case
from ccts.domain.distribution import Calibration
from ccts.domain.fields import Array
from ccts.policies.rows import PolicyRows, allowed_violations
from ccts.uncertainty.history_calibration import Record, record_days
from ccts.uncertainty.history_doubts import FarmHistory, stuck_days
from ccts.uncertainty.history_drift import Restated
from ccts.uncertainty.history_model import ErrorModel
from ccts.uncertainty.history_scores import held_out_scores, shape_of


@attrs.frozen(kw_only=True, eq=False)
class Fit:
    """Wind is (days, farms, periods), in the case's order of farms and for the latest fleet."""

    dates: Sequence[datetime.date]
    forecast_mw: Array
    actual_mw: Array
    capacity_mw: Array
    period_hours: float
    apart: Sequence[int]
    """Only these days are scored: one that overlaps a held-out day would give it away."""
    follow_change: bool

    @functools.cached_property
    def model(self) -> ErrorModel:
        past = self._restated_days
        return ErrorModel.fit(past.forecast_mw, past.actual_mw, self.period_hours)

    def quantiles(self, forecast_mw: Array) -> Array:
        if self.follow_change:
            forecast_mw = np.minimum(forecast_mw * self._restated_days.gain, self.capacity_mw)
        return self.model.quantiles(forecast_mw, self.capacity_mw)

    def calibration(self, case: Case, rows: PolicyRows, levels_mw: Array | None) -> Calibration:
        days, risk, shape = len(self.scorable), rows.least_risk, None
        model = self._description()
        doubt = next(self.doubts(case), None)
        if allowed_violations(risk, days + 1) > days:  # Nothing is promised, but a risk is quoted.
            basis = f"{model}. {doubt or ''}".rstrip()
            return Calibration(risk=risk, basis=basis, supported=not doubt)
        if days < 2:
            basis = f"{model}. That leaves none to fit to, so nothing is shown about real days."
            return Calibration(risk=risk, basis=basis, supported=False)
        if levels_mw is not None:
            shape = self.shape(case, rows, levels_mw)
        if rows.joint_groups:
            split = "evenly" if shape is None else "as the schedule splits it"
            model += f", with the risk split between the rows {split}"
        record = Record.of(self.scores(case, rows, shape, risk), risk, steered=self.follow_change)
        if doubt:
            basis = f"{model}. {doubt}"
            return Calibration(risk=float(record.model_risks[-1]), basis=basis, supported=False)
        return record.calibration(model)

    def scores(self, case: Case, rows: PolicyRows, shape: Array | None, up_to: float) -> Array:
        """Of the last of the `scorable` days, of which there must be two."""
        latest = record_days(rows.least_risk) if self.follow_change else None
        return held_out_scores(case, rows, self._restated(self.scorable), shape, latest, up_to)

    def shape(self, case: Case, rows: PolicyRows, levels_mw: Array) -> Array | None:
        return shape_of(self.model, self.quantiles(case.forecast_mw), rows, levels_mw)

    def doubts(self, case: Case) -> Iterator[str]:
        load_mw = float(case.table(bus.load_mw for bus in case.grid.buses).sum(axis=0).max())
        for index, farm in enumerate(case.grid.wind_farms):
            if capacity_mw := float(self.capacity_mw[index, 0]):
                wind = self.forecast_mw[:, index], self.actual_mw[:, index]
                own = FarmHistory(farm.name, self.dates, *wind, self._stuck[index])
                today_mw = np.minimum(case.forecast_mw[index], capacity_mw)
                yield from own.doubts(today_mw, capacity_mw, load_mw, in_order=self.follow_change)

    @functools.cached_property
    def scorable(self) -> NDArray[np.intp]:
        return np.intersect1d(self._used, self.apart)

    @functools.cached_property
    def _used(self) -> NDArray[np.intp]:
        running = self.forecast_mw.any(axis=(1, 2)) | self.actual_mw.any(axis=(1, 2))
        sound = np.flatnonzero(running & ~self._stuck.any(axis=0))
        enough = self.follow_change and len(sound) > 1
        return sound if enough else np.arange(len(self.dates))

    @functools.cached_property
    def _stuck(self) -> NDArray[np.bool_]:
        """(farms, days)"""
        pairs = zip(self.forecast_mw.swapaxes(0, 1), self.actual_mw.swapaxes(0, 1), strict=True)
        return np.array([stuck_days(*pair, self.period_hours) for pair in pairs])

    @functools.cached_property
    def _restated_days(self) -> Restated:
        return self._restated(self._used)

    def _restated(self, days: NDArray[np.intp]) -> Restated:
        forecast_mw = np.minimum(self.forecast_mw[days], self.capacity_mw)
        actual_mw = np.minimum(self.actual_mw[days], self.capacity_mw)
        if self.follow_change:
            return Restated.of(forecast_mw, actual_mw, self.capacity_mw)
        return Restated.unchanged(forecast_mw, actual_mw)

    def _description(self) -> str:
        used, apart = len(self._used), len(self.scorable)
        words = f"The draws are from a model fitted to {used:,} days of wind history"
        if apart < used:
            words += f" (their horizons overlap, so only {apart:,} can be held out)"
        words += f" up to {self.dates[self._used[-1]]}"
        if unused := len(self.dates) - used:
            words += f", leaving out {unused:,} with a stuck meter or all zeros"
        return words
