"""Statistical bounds on the optimum of the true problem, and the audit of a saved result."""
