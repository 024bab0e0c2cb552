"""The answer that a report leads with: cost, promise and evidence."""

from ccts.reports.backtest import backtest_headline
from ccts.reports.blocks import AnyResult, Headline
from ccts.reports.facts import result_facts
from ccts.reports.roll import roll_headline
from ccts.reports.simulation import simulation_headline
from ccts.reports.sweep import sweep_headline
from ccts.reports.titles import case_title, run_subtitle
from ccts.reports.verdict import verdict
from ccts.results.backtest import Backtest
from ccts.results.result import Validation
from ccts.results.roll import Roll
from ccts.results.simulation import Simulation
from ccts.results.sweep import Sweep


def headline(document: AnyResult) -> Headline:
    if isinstance(document, Simulation):
        return simulation_headline(document)
    if isinstance(document, Roll):
        return roll_headline(document)
    if isinstance(document, Backtest):
        return backtest_headline(document)
    if isinstance(document, Sweep):
        return sweep_headline(document)
    action = "Validation" if isinstance(document, Validation) else "Solve"
    facts = list(result_facts(document))
    return Headline(
        case_title(document.case), run_subtitle(action, document), facts, verdict(document)
    )
