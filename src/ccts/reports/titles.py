"""What stands above a report's answer."""

from ccts.domain.case import Case
from ccts.domain.recourse import redispatch_of
from ccts.reports.text import counted, duration
from ccts.results.result import Result
from ccts.results.sweep import Sweep


def case_title(case: Case) -> str:
    return case.name or "Unnamed case"


def run_subtitle(action: str, document: Result | Sweep) -> str:
    case, settings = document.case, document.settings
    sizes = [
        counted(len(case.grid.thermal_units), "unit"),
        counted(len(case.grid.wind_farms), "wind farm"),
        counted(len(case.grid.buses), "bus", "buses"),
        f"{counted(case.periods, 'period')} of {case.period_hours:.4g} h",
    ]
    recourse = ", with redispatch," if redispatch_of(case) else ""
    return (
        f"{action} by the {settings.method} method{recourse} in {duration(document.seconds)}: "
        f"{', '.join(sizes)}"
    )
