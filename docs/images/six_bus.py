"""Draw the README's picture: the certified schedule of the six-bus example."""

from pathlib import Path

from matplotlib.figure import Figure

import ccts
from ccts import plots

result = ccts.solve(ccts.load_example("six-bus"))
left, right = Figure(figsize=(10, 3.5), layout="constrained").subplots(1, 2)
plots.dispatch(result, left)
plots.wind(result, right)
plots.save(left, Path(__file__).with_name("six-bus.png"))
