"""What identifies a backtest to its resume file."""

import contextlib
import json
from pathlib import Path
from typing import Any

import attrs

from ccts.domain.case import Case
from ccts.domain.state import digest
from ccts.execution.journal import recorded
from ccts.io.files import PathLike
from ccts.studies.backtest_days import Days

_HEADER_BYTES = 100_000
_LISTED_DESCRIPTION = (
    "RTS-GMLC, by DOE/NREL/Alliance, whose notice must accompany copies of this file. Day-ahead "
    "series; the wind history is that of every other date. The reserve is the sum of the areas' "
    "spinning reserves, held by thermal units. Period 1 is free, and units start and stop at "
    "minimum output. The policy and the shortage penalty are not part of the data."
)
"""Part of the digest of every case of the RTS-GMLC folder, so it must never be reworded."""


def run_of(days: Days, terms: dict[str, Any], resume: PathLike | None) -> dict[str, Any]:
    """The first case, and what the others differ in, stand for them all.

    `terms` replace fields of every case.
    A resume file may hold a digest of every case instead. Only to match one are they all built.
    """
    run = {"command": "backtest", "history": days.history, "dates": days.dates}

    def case_at(index: int) -> Case:
        case = attrs.evolve(days.case_at(index), **terms)
        return _without_inert(case) if days.series_digest else case

    if resume is not None and _lists_cases(Path(resume), run):
        cases = [case_at(index) for index in days.chosen]
        if days.series_digest:
            cases = [attrs.evolve(case, description=_LISTED_DESCRIPTION) for case in cases]
        return run | {"cases": cases}
    series = days.series_digest
    if resume is not None and days.is_priced:
        series += digest([digest(days.case_at(index).extra_costs) for index in days.chosen])
    return run | {"case": case_at(days.chosen[0]), "series": series}


def _without_inert(case: Case) -> Case:
    """Fuels change no answer, nor do emergency ratings without outages. Older files lack both."""
    grid = case.grid
    inert = {"thermal_units": "fuel", "renewable_units": "fuel"}
    inert |= {} if case.security else {"lines": "emergency_limit_mw"}
    cleared: dict[str, Any] = {
        kind: [attrs.evolve(element, **{key: None}) for element in getattr(grid, kind)]
        for kind, key in inert.items()
    }
    return attrs.evolve(case, grid=attrs.evolve(grid, **cleared))


def _lists_cases(resume: Path, run: dict[str, Any]) -> bool:
    if not resume.is_dir():
        return "cases" in _stored_run(resume)
    return any(
        "cases" in stored and all(stored.get(key) == recorded(value) for key, value in run.items())
        for stored in map(_stored_run, resume.glob("*.resume"))
    )


def _stored_run(path: Path) -> dict[str, Any]:
    """Empty for a file that cannot be read: it is for the journal to say what is wrong."""
    with contextlib.suppress(OSError, ValueError, LookupError, TypeError, RecursionError):
        if path.is_file():
            with path.open("rb") as file:
                return dict(json.loads(file.readline(_HEADER_BYTES))["run"])
    return {}
