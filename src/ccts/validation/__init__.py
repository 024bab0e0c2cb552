"""Statistical bounds on the optimum of the true problem."""
