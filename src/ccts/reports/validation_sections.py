"""What a report says about a validation's bounds."""

from collections.abc import Iterator

from ccts.reports.blocks import Section, Table
from ccts.reports.facts import is_nominal
from ccts.reports.text import counted, duration, money, number, percent, stated
from ccts.results.result import Validation

_MOST_ROUNDS = 25


def validation_sections(validation: Validation) -> Iterator[Section]:
    if not is_nominal(validation):
        yield Section("bounds", "Bounds", [_what_bounds_show(validation)])
        return
    row = {
        "S × M": f"{validation.rounds:,} × {validation.replications:,}",
        "N'": number(validation.validation_scenarios, 0),
        "N": number(validation.settings.scenarios, 0),
        "LB": money(validation.lower_bound),
        "UB": money(validation.upper_bound),
        "Gap": percent(validation.gap, 2),
        "Time": duration(validation.seconds),
    }
    footnotes = ["S rounds of M replications, each fitted to N scenarios and tested on N' draws."]
    if validation.rank is not None:
        footnotes.append(f"A round's LB is its L-th smallest bound, with L = {validation.rank}.")
    if validation.sample_risk is not None:
        fitted = f"Candidates were fitted at a policy risk of {stated(validation.sample_risk)}"
        others = " for the policy of highest risk, and in proportion for the rest"
        footnotes.append(f"{fitted}{others * (len(validation.case.policies) > 1)}.")
    table = Table(list(row), ">" * len(row), [list(row.values())])
    yield Section("bounds", "Bounds", (), table, footnotes)
    if validation.by_round:
        yield _rounds(validation)


def _what_bounds_show(validation: Validation) -> str:
    lower, upper = validation.lower_bound, validation.upper_bound
    if lower is None or upper is None:
        return "Without both bounds, the distance from the true optimum is unknown."
    return (
        f"At {stated(validation.settings.confidence)} confidence, no schedule that keeps "
        f"every promise is more than {money(upper - lower)} cheaper than this one, on average."
    )


def _rounds(validation: Validation) -> Section:
    rows = [
        (
            str(index),
            money(each.lower_bound),
            money(each.upper_bound),
            f"{each.passed:,} of {validation.replications:,}",
        )
        for index, each in enumerate(validation.by_round[:_MOST_ROUNDS], start=1)
    ]
    rest = len(validation.by_round) - len(rows)
    table = Table(("Round", "LB", "UB", "Candidates passed"), ">>>>", rows)
    left_out = [f"Left out: {counted(rest, 'later round')}."] if rest else []
    return Section("rounds", "Rounds", (), table, left_out)
