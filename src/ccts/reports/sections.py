"""The body of a report, for each kind of result."""

from collections.abc import Iterator

from ccts.reports.backtest_days import days_sections
from ccts.reports.backtest_operated import operated_sections
from ccts.reports.backtest_sections import basis_sections, methods_section
from ccts.reports.blocks import AnyResult, Section
from ccts.reports.roll import window_name
from ccts.reports.roll_sections import roll_sections
from ccts.reports.schedule_sections import schedule_sections
from ccts.reports.simulation_sections import simulation_periods, simulation_sections
from ccts.reports.sweep import point_name
from ccts.reports.sweep_sections import sweep_sections
from ccts.reports.text import counted
from ccts.reports.validation_sections import validation_sections
from ccts.reports.verdict import evidence_sections
from ccts.reports.wind_model import wind_model_sections
from ccts.results.backtest import Backtest
from ccts.results.result import Validation
from ccts.results.roll import Roll
from ccts.results.simulation import Simulation
from ccts.results.sweep import Sweep

_MOST_DAILY_NOTES = 10


def sections(document: AnyResult) -> Iterator[Section]:
    if isinstance(document, Backtest):
        if document.policy is not None:
            yield methods_section(document)
        yield from operated_sections(document)
        yield from basis_sections(document)
    elif isinstance(document, Simulation):
        yield from simulation_sections(document)
    elif isinstance(document, Roll):
        yield from roll_sections(document)
    elif isinstance(document, Sweep):
        yield from sweep_sections(document)
    else:
        yield from evidence_sections(document)
        if isinstance(document, Validation):
            yield from validation_sections(document)
        if document.schedule is not None:
            yield from schedule_sections(document)


def page_sections(document: AnyResult) -> Iterator[Section]:
    """Those that need their charts, or are too long for a terminal."""
    if isinstance(document, Backtest):
        yield from days_sections(document)
    elif isinstance(document, Simulation):
        yield simulation_periods(document)
    elif not isinstance(document, Sweep | Roll):
        yield from wind_model_sections(document)


def notes(document: AnyResult) -> list[str]:
    """Every caveat, with those of a sweep's points and a backtest's days, each said once."""
    places: dict[str, list[str]] = {}
    noun = "point" if isinstance(document, Sweep) else "daily schedule"
    if isinstance(document, Sweep):
        parts = [(point_name(p), (*p.explanation, *p.notes)) for p in document.points]
    elif isinstance(document, Backtest):
        parts = [(f"{day.date}, {day.method}", day.notes) for day in document.days]
    elif isinstance(document, Roll):
        noun, parts = "window", [(window_name(each), each.notes) for each in document.windows]
    else:
        parts = []
    for place, remarks in parts:
        for remark in dict.fromkeys(remarks):
            places.setdefault(remark, []).append(place)
    gathered = [
        f"{first} and {counted(len(rest), f'other {noun}')}: {note}" if rest else f"{first}: {note}"
        for note, (first, *rest) in places.items()
    ]
    if not isinstance(document, Sweep) and (rest := gathered[_MOST_DAILY_NOTES:]):
        kind = "windows" if isinstance(document, Roll) else "days"
        more = counted(len(rest), "more note")
        left_out = f"Left out: {more} on single {kind}, in the {kind} table."
        gathered[_MOST_DAILY_NOTES:] = [left_out]
    return [*document.notes, *gathered]
