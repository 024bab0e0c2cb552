"""The most that ccts accepts. Each is far above real use; docs/limits.md lists them."""

FILE_BYTES = 256 * 2**20
"""Of any input file, after decompression."""

FILE_VALUES = 20_000_000
"""Values in one JSON file, cells in one table."""

TABLE_ROWS = 5_000_000
NESTING = 32
PERIODS = 10_000

ELEMENTS = 200_000
"""Of one kind: buses, lines, units, farms or links."""

ELEMENT_PERIODS = 20_000_000
"""All elements times periods: the size of a schedule."""

COST_SEGMENTS = 1_000
SCENARIOS = 1_000_000

SCENARIO_VALUES = 15_000_000
"""Scenarios times farms times periods in one sample, so that its result file can be read."""

POLICY_WEIGHTS = 30_000_000
"""Those that are not zero; all of them, for a policy with its own `required`."""

HISTORY_SIZE = 2_500
"""Farms, and periods, of a wind history: each has a correlation matrix."""

DRAWS = 1_000_000_000
"""In one validation, which streams them."""

REPLICATIONS = 100_000
WORKERS = 1_024

MAGNITUDE = 1e12
"""Of any number in a case: beyond it solvers take values for infinite."""
