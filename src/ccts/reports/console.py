"""Reports for the terminal."""

import re
from collections.abc import Iterator, Sequence

from rich import box, table
from rich.cells import cell_len
from rich.console import Console, Group, RenderableType
from rich.padding import Padding
from rich.segment import Segments
from rich.text import Text

from ccts.reports.blocks import AnyResult, Fact, Section, Table, Tone, check_result
from ccts.reports.headline import headline
from ccts.reports.roll_series import joined_result
from ccts.reports.sections import notes, sections
from ccts.reports.series import ScheduleSeries
from ccts.reports.text import printable
from ccts.reports.text_charts import TextChart, commitment_chart, frontier_chart
from ccts.results.result import Result
from ccts.results.roll import Roll
from ccts.results.sweep import Sweep

_WIDEST = 100
_LABEL_WIDTH = 24
_INDENT = _GAP = 2
_NAME_WIDTH = 11
# No line ends between a number and its unit, or inside a flag. Rich breaks at every kind of space,
# so until the lines are laid out, such a space is a character that `printable` never gives.
_GLUE = "\uffff"
_UNBROKEN = re.compile(r"(\d(?= (?:MWh?|h|s|min)\b)|--[a-z-]+(?= [\w.]{1,12}\b)|\bccts|±) ")
_STYLES: dict[Tone, str] = {
    "good": "bold green",
    "caution": "bold yellow",
    "doubtful": "bold yellow",
    "bad": "bold red",
    "plain": "bold",
}


def print_report(document: AnyResult, console: Console | None = None) -> None:
    """Print a summary of any result, by default on standard output."""
    check_result(document)
    console = console or Console()
    layout = _Layout(console)
    drawn = console.render(
        Group(*layout.report(document)), console.options.update(width=layout.width)
    )
    console.print(Segments(each._replace(text=each.text.replace(_GLUE, " ")) for each in drawn))


class _Layout:
    """Everything passes through `text`, so rich never reads markup or emoji codes in it."""

    def __init__(self, console: Console) -> None:
        self.width = min(console.width, _WIDEST)
        self._encoding = console.encoding
        self._ascii_only = console.options.ascii_only

    def text(self, words: str, style: str = "", *, multiline: bool = False) -> Text:
        shown = printable(words, self._encoding, multiline=multiline)
        return Text(_UNBROKEN.sub(rf"\1{_GLUE}", shown), style, overflow="fold")

    def report(self, document: AnyResult) -> Iterator[RenderableType]:
        head = headline(document)
        yield self.text(head.title, "bold")
        is_long = cell_len(head.subtitle) > self.width
        subtitle = head.subtitle.replace(": ", ":\n", is_long)
        yield self.text(subtitle, "dim", multiline=True)
        yield Text()
        yield self.text(head.verdict.title, _STYLES[head.verdict.tone])
        yield self._facts(head.facts)
        for section in sections(document):
            yield from self._titled(section.title, "bold", list(self._body(section, document)))
        if remarks := notes(document):
            yield from self._titled("Notes", "bold", [self._bullets(remarks)])
        # Again, because the end of a long report is what stays on the screen.
        evidence = [self.text(line) for line in head.verdict.evidence]
        yield from self._titled(head.verdict.title, _STYLES[head.verdict.tone], evidence)

    def _titled(
        self, title: str, style: str, body: Sequence[RenderableType]
    ) -> Iterator[RenderableType]:
        yield Text()
        yield self.text(title, style)
        yield from (Padding.indent(part, _INDENT) for part in body)

    def _body(self, section: Section, document: AnyResult) -> Iterator[RenderableType]:
        yield from map(self.text, section.sentences)
        if section.table is not None:
            for index, part in enumerate(_parts(section.table, self.width - _INDENT)):
                yield from [Text()] * bool(index)
                yield self._table(part)
        if chart := self._chart(section, document):
            yield self._strips(chart)
            yield from (self.text(line, "dim") for line in chart.key)
        yield from (self.text(line, "dim") for line in section.footnotes)

    def _chart(self, section: Section, document: AnyResult) -> TextChart | None:
        room = max(self.width - _LABEL_WIDTH - 4, 12)
        if section.key == "commitment" and isinstance(document, Result | Roll):
            result = joined_result(document) if isinstance(document, Roll) else document
            return commitment_chart(ScheduleSeries(result), room, ascii_only=self._ascii_only)
        if section.key == "frontier" and isinstance(document, Sweep):
            return frontier_chart(document, room)
        return None

    def _facts(self, facts: Sequence[Fact]) -> table.Table:
        grid = _grid(3)
        for fact in facts:
            grid.add_row(
                self.text(fact.label), self.text(fact.value, "bold"), self.text(fact.detail)
            )
        return grid

    def _bullets(self, lines: Sequence[str]) -> table.Table:
        grid = _grid(2, gap=1)
        for line in lines:
            grid.add_row(Text("-"), self.text(line))
        return grid

    def _strips(self, chart: TextChart) -> table.Table:
        grid = _grid(2)
        grid.columns[1].min_width = max(len(strip) for _, strip in chart.rows)
        grid.columns[1].no_wrap = True
        for label, strip in chart.rows:
            grid.add_row(self.text(label), self.text(strip, "cyan"))
        return grid

    def _table(self, content: Table) -> table.Table:
        drawn = table.Table(
            box=_ASCII_RULE if self._ascii_only else box.SIMPLE_HEAD,
            show_edge=False,
            padding=(0, 1, 0, 0),
            pad_edge=False,
        )
        for heading, side in zip(content.header, content.align, strict=True):
            drawn.add_column(
                self.text(heading, multiline=True),
                justify="left" if side == "<" else "right",
                overflow="fold",
                # Names give way first. On a narrow screen a number may wrap, but is never cut.
                no_wrap=side == ">" and self.width >= 80,
            )
        for row in content.rows:
            drawn.add_row(*map(self.text, row))
        return drawn


_ASCII_RULE = box.Box(str(box.SIMPLE_HEAD).replace("─", "-"), ascii=True)


def _parts(content: Table, width: int) -> Iterator[Table]:
    """The table, split between columns where it would otherwise break a number or a heading."""

    def needed(column: int) -> int:
        heading = max(map(cell_len, content.header[column].split("\n")))
        cells = max((cell_len(row[column]) for row in content.rows), default=0)
        is_words = content.align[column] == "<"
        return _GAP + (min(max(heading, cells), _NAME_WIDTH) if is_words else max(heading, cells))

    keys = list(range(content.keys))
    parts = [keys.copy()]
    for column in range(content.keys, len(content.header)):
        if parts[-1] != keys and sum(map(needed, [*parts[-1], column])) - _GAP > width:
            parts.append(keys.copy())
        parts[-1].append(column)
    for part in parts:
        yield Table(
            [content.header[column] for column in part],
            "".join(content.align[column] for column in part),
            [[row[column] for column in part] for row in content.rows],
        )


def _grid(columns: int, gap: int = 2) -> table.Table:
    return table.Table.grid(
        *(table.Column(overflow="fold") for _ in range(columns)), padding=(0, gap)
    )
