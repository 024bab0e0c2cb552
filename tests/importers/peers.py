"""Comparing an import with the optimum of the tool that it came from."""

import csv
import warnings

import ccts

EXACT = ccts.Settings(gap=1e-7)


def optimum(case):
    """None if the case is infeasible."""
    result = ccts.solve(case, EXACT)
    assert result.status in ("optimal", "infeasible")
    return result.objective


def with_warnings(read, *arguments, **keywords):
    """The case, and all its data warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ccts.DataWarning)
        case = read(*arguments, **keywords)
    return case, "\n".join(str(w.message) for w in caught if w.category is ccts.DataWarning)


def saved_files(external_data, tool):
    """By name: each file that a tool saved, the tool's optimum, and any table of outages."""
    folder = external_data / "cases" / "peers"
    with (folder / "expected.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if tool in row["file"] and row["optimum"]]
    assert rows
    return {
        (folder / row["file"]).stem: (
            folder / row["file"],
            float(row["optimum"]),
            folder / row["outages"] if row["outages"] else None,
        )
        for row in rows
    }
