"""Many solves that answer one question: sweeps, backtests, simulations and rolling horizons."""
