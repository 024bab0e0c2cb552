"""Results as named tables of NumPy arrays."""

import numpy as np

from ccts.reports.arrays.columns import Columns
from ccts.reports.arrays.policies import policies_table
from ccts.reports.arrays.results import of_result
from ccts.reports.arrays.simulations import of_simulation
from ccts.reports.arrays.studies import of_backtest, of_roll, points_of
from ccts.reports.blocks import AnyResult, check_result
from ccts.results.backtest import Backtest
from ccts.results.roll import Roll
from ccts.results.simulation import Simulation
from ccts.results.sweep import Sweep


def to_arrays(document: AnyResult) -> dict[str, Columns]:
    """A result's tables, each a dictionary of columns. A missing number is NaN.

    A series is shaped (elements, periods), and comes after its two axes: `name` and `period`.
    """
    check_result(document)
    if isinstance(document, Backtest):
        tables = of_backtest(document)
    elif isinstance(document, Simulation):
        tables = of_simulation(document)
    elif isinstance(document, Roll):
        tables = of_roll(document)
    elif isinstance(document, Sweep):
        tables = {"points": points_of(document)}
    else:
        tables = of_result(document)
    return tables | policies_table(document) | {"notes": {"note": np.array(document.notes, str)}}
