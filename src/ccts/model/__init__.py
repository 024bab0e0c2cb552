"""The Python-MIP model: a builder, a file per family of rows, and the solver boundary."""
