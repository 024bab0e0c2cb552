"""What a report says, as plain text that the console and the page each lay out."""

from collections.abc import Sequence
from typing import Literal, TypeAlias

import attrs

from ccts.errors import InputError, brief
from ccts.results.backtest import Backtest
from ccts.results.result import Result
from ccts.results.roll import Roll
from ccts.results.simulation import Simulation
from ccts.results.sweep import Sweep

AnyResult: TypeAlias = Result | Sweep | Backtest | Simulation | Roll
Tone: TypeAlias = Literal["good", "caution", "doubtful", "bad", "plain"]


@attrs.frozen
class Fact:
    """A headline figure."""

    label: str
    value: str
    detail: str = ""


@attrs.frozen
class Verdict:
    """The answer in a sentence, then what must be read with it."""

    tone: Tone
    title: str
    evidence: Sequence[str] = ()


@attrs.frozen
class Headline:
    """What a reader must see, even one who reads nothing else."""

    title: str
    subtitle: str
    facts: Sequence[Fact]
    verdict: Verdict


@attrs.frozen
class Table:
    """Formatted cells. `align` has "<" for each column of words and ">" for each of numbers."""

    header: Sequence[str]
    align: str
    rows: Sequence[Sequence[str]]
    keys: int = 1
    """How many columns name a row. They are repeated if a narrow screen splits the table."""


@attrs.frozen
class Section:
    """One topic. `key` is how a layout finds the chart that goes with it."""

    key: str
    title: str
    sentences: Sequence[str] = ()
    table: Table | None = None
    footnotes: Sequence[str] = ()


def check_result(document: object) -> None:
    """Refuse a case or a path, which are easily passed in a result's place."""
    if not isinstance(document, AnyResult):
        given = brief(document) if isinstance(document, str) else f"a {type(document).__name__}"
        commands = "solve, validate, simulate, sweep, backtest or roll"
        raise InputError(f"a result of {commands} is needed, not {given}")
