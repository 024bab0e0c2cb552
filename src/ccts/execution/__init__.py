"""Running work in other processes: within limits, in parallel, and resumably."""
