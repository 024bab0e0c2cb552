"""A schedule's risk under normal wind, by draws that share no code with ccts."""

import numpy as np


def independent_risk(result, policy, draws, seed=2024):
    case, farms = result.case, result.case.grid.wind_farms
    mean = np.array([np.broadcast_to(farm.forecast_mw, case.periods) for farm in farms])
    cap = np.array([[farm.capacity_mw or np.inf] for farm in farms])
    committed = np.sum([result.schedule.wind_farms[f.name].committed_mw for f in farms], axis=0)

    normal, hours = case.uncertainty, np.arange(case.periods) * case.period_hours
    over_farms = np.where(np.eye(len(farms)), 1, normal.farm_correlation)
    over_hours = normal.hour_correlation ** np.abs(hours[:, None] - hours)
    root = np.linalg.cholesky(np.kron(over_farms, over_hours))

    rng, size, broken = np.random.Generator(np.random.Philox(seed)), 20_000, 0
    for _ in range(draws // size):
        errors = (rng.standard_normal((size, mean.size)) @ root.T).reshape(size, *mean.shape)
        wind = np.clip(mean * (1 + normal.std_fraction * errors), 0, cap).sum(axis=1)
        short = case.policy.utilization * wind - committed
        worst = {"horizon": short.sum(axis=1), "hourly": short, "joint": short.max(axis=1)}[policy]
        broken = broken + (worst > 1e-5).sum(axis=0)
    return float(np.max(broken) / draws)
