"""A result as one HTML page that opens offline."""

import functools
import importlib.resources
import re
from pathlib import Path
from typing import TYPE_CHECKING

import attrs

from ccts.errors import import_extra
from ccts.io.files import PathLike
from ccts.plugins import name_of
from ccts.reports.blocks import AnyResult, check_result
from ccts.reports.destinations import write_all
from ccts.reports.headline import headline
from ccts.reports.sections import notes, page_sections, sections
from ccts.reports.text import printable, stated
from ccts.results.backtest import Backtest
from ccts.results.simulation import Simulation

if TYPE_CHECKING:
    from ccts.reports.plots.charts import Chart

# A chart is drawn for each kind of screen: one drawing, scaled down, has text too small to read.
_WIDTHS_INCHES = {"wide": 8.8, "narrow": 3.6}
# What a line must not break within: a flag, a date, or a number with its unit.
_UNBROKEN = re.compile(r"(`?--[a-z][a-z-]{,24}|\d{4}-\d\d-\d\d|\d[\d,.]{,15} (?:MWh?|h|s|min)\b)")


@attrs.frozen
class _Figure:
    section: str
    caption: str
    drawings: dict[str, str]


def save_report(document: AnyResult, path: PathLike) -> None:
    """Write any result as a self-contained HTML page. Needs the `plot` extra."""
    write_all([(Path(path), functools.partial(page_text, document))])


def page_text(document: AnyResult) -> str:
    check_result(document)
    jinja2 = import_extra("jinja2", "plot")
    from ccts.reports.plots.charts import charts

    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_asset),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_shown,
    )
    environment.filters["pieces"] = _UNBROKEN.split
    page: str = environment.get_template("page.html").render(
        head=headline(document),
        notes=notes(document),
        sections=[*sections(document), *page_sections(document)],
        figures=[_figure(chart, document) for chart in charts(document)],
        description="" if isinstance(document, Backtest) else document.case.description,
        settings=_settings(document),
        versions=document.versions,
    )
    return page


def _asset(name: str) -> str:
    return importlib.resources.files("ccts.reports").joinpath(name).read_text("utf-8")


def _shown(value: object) -> object:
    """Text is made printable. Markup, which has `__html__`, stays as it is."""
    is_text = isinstance(value, str) and not hasattr(value, "__html__")
    return printable(str(value), multiline=True) if is_text else value


def _figure(chart: "Chart", document: AnyResult) -> _Figure:
    from ccts.reports.plots.images import image
    from ccts.reports.plots.style import new_axes

    drawings = {}
    for screen, width in _WIDTHS_INCHES.items():
        ax = chart.plot(document, new_axes(width, chart.height))
        caption = ax.get_title("left")
        ax.set_title("", loc="left")
        svg = image(ax, "svg", salt=f"{chart.name}-{screen}").decode()
        # Matplotlib numbers its groups anew in each drawing, and a page's ids must be unique.
        drawings[screen] = re.sub(r'<g id="[^"]*"', "<g", svg[svg.index("<svg") :])
    return _Figure(chart.section, caption, drawings)


def _settings(document: AnyResult) -> dict[str, object]:
    settings = document.settings
    shown = {
        "method": settings.method,
        "sampler": settings.sampler and name_of(settings.sampler),
        "scenarios": settings.scenarios,
        "formulation": name_of(settings.formulation),
        "solver": settings.solver,
        "gap": stated(settings.gap),
        "time limit": settings.time_limit and f"{settings.time_limit:g} s",
        "confidence": stated(settings.confidence),
        "seed": settings.seed,
        "extra rows": settings.extra_rows and "yes",
    }
    if isinstance(document, Simulation):
        shown |= dict.fromkeys(("method", "formulation", "gap"))
    return {key: value for key, value in shown.items() if value is not None}
