"""Whether the promise holds on real wind, as it came and under change."""

import datetime
import hashlib

import attrs
import numpy as np
import pytest

import ccts
from benchmarks.real_wind import CHANGES, changed, german_history, one_bus
from ccts.solving.control import Control
from ccts.studies.backtest_days import days_of
from ccts.studies.backtest_trial import Trial

YEAR = 2024
COST_STEP_DAYS = 6
SETTINGS = ccts.Settings(gap=0.01)

_scored = {}


@attrs.frozen(kw_only=True)
class Unchanging(ccts.HistoryDistribution):
    """All days count alike. A subclass's own calibration is never redone for a schedule."""

    follow_change: bool = False

    def calibration(self, case):
        return ccts.HistoryDistribution.calibration(self, case)


def trials(history, step_days=1):
    """The certified part of a backtest of the year."""
    case = attrs.evolve(one_bus(), uncertainty=history)
    days = days_of(case, datetime.date(YEAR, 1, 1), datetime.date(YEAR, 12, 31), step_days)
    return [Trial(days.case_at(i), history, i, "certified", SETTINGS) for i in days.chosen]


def scored(trial):
    """A day that no change has reached yet is solved once."""
    history, known = trial.history, slice(trial.index + 1)
    wind_mw = np.array([history.forecast_mw[known], history.actual_mw[known]])
    key = type(history), hashlib.sha256(wind_mw.round(9).tobytes()).digest()
    if key not in _scored:
        _scored[key] = trial(Control("highs"))
        assert _scored[key].broken is not None
    return _scored[key]


def surely_held(trial):
    """In every hour, more wind than came had a chance of at least ε under the day's model.

    A schedule that broke in such an hour would have a model risk above ε, and not be certified.
    """
    case, _ = trial._problem()
    _, chances = case.uncertainty.shortage(case, trial.history.actual_mw[trial.index])
    return chances.max() < 1 - case.policy.risk


@pytest.fixture
def germany(external_data):
    return german_history(external_data)


@pytest.mark.parametrize("change", CHANGES)
def test_days_broken(row, germany, change):
    days = trials(changed(germany, change, YEAR))
    assert len(days) == 366
    solved = [scored(trial) for trial in days if not surely_held(trial)]
    broken = sum(day.broken for day in solved)
    measured = f"{broken:.0f} days, {broken / 366:.1%}; {len(solved)} had to be solved"
    row(f"Germany in {YEAR}, {change}", "7% to 13%", measured, 0.07 <= broken / 366 <= 0.13)


def test_cost_of_following_change(row, germany):
    alike = Unchanging(**attrs.asdict(germany, recurse=False) | {"follow_change": False})
    runs = [trials(history, COST_STEP_DAYS) for history in (germany, alike)]
    costs = [[scored(trial).cost for trial in run] for run in runs]
    assert not any(scored(trial).broken for trial in runs[0] if surely_held(trial))
    rises = np.subtract(*costs) / np.mean(costs[1])
    error = rises.std(ddof=1) / np.sqrt(len(rises))
    measured = f"{rises.mean():+.2%}, standard error {error:.2%}, on {len(rises)} days"
    row("Cost of following change, where there is none", "2%", measured, rises.mean() <= 0.02)


PEAK = (np.arange(24) >= 16) & (np.arange(24) < 20)


def peaky_wind(forecast_mw, rng):
    """Errors of 10% of the forecast, and 15% at the peak, correlated by 0.8 from hour to hour."""
    lags = np.abs(np.subtract.outer(np.arange(24), np.arange(24)))
    errors = rng.standard_normal(forecast_mw.shape) @ np.linalg.cholesky(0.8**lags).T
    return (forecast_mw * (1 + np.where(PEAK, 0.15, 0.1) * errors)).clip(0)


def test_a_schedule_that_puts_its_risk_where_the_model_is_worst(row):
    """Shortage costs six times as much at the peak, so the schedule takes its risk there."""
    dates = np.arange("2023-01-01", "2024-01-01", dtype="datetime64[D]").tolist()
    seeds, risks = 20, []
    for seed, level_mw in enumerate(np.linspace(20, 100, 2 * seeds + 1)[1::2]):
        rng = np.random.default_rng(seed)
        forecast_mw = rng.uniform(20, 100, (len(dates), 1, 1)).repeat(24, axis=2)
        history = ccts.HistoryDistribution(
            farms=["W1"],
            dates=dates,
            forecast_mw=forecast_mw,
            actual_mw=peaky_wind(forecast_mw, rng),
        )
        case = one_bus(forecast_mw=level_mw, penalty_per_mwh=np.where(PEAK, 1200, 200).tolist())
        result = ccts.solve(
            attrs.evolve(case, uncertainty=history), attrs.evolve(SETTINGS, seed=seed)
        )
        assert result.risk.certified
        committed_mw = np.array(result.schedule.wind_farms["W1"].committed_mw)
        wind_mw = peaky_wind(np.full((50_000, 24), level_mw), rng)
        risks.append((case.policy.utilization * wind_mw > committed_mw).any(axis=1).mean())
    measured = f"{np.mean(risks):.1%} on average, from {min(risks):.1%} to {max(risks):.1%}"
    row(f"True risk with uneven errors, {seeds} seeds", "11%", measured, np.mean(risks) <= 0.11)
