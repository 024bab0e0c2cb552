"""What commands print, write and exit with."""

import argparse
import contextlib
import sys
import time
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from ccts.reports.text import duration, printable

if TYPE_CHECKING:
    from ccts.execution.progress import OnProgress, Progress
    from ccts.reports.blocks import AnyResult

BAD_INPUT, INFEASIBLE, NO_ANSWER, INTERRUPTED = 2, 3, 4, 130
_MOST_LINES = 200
_QUIET_SECONDS = 10


def tell(text: str, *, answer: bool = False) -> None:
    """Print plain text: on standard error, unless it is the command's answer."""
    stream = sys.stdout if answer else sys.stderr
    lines = printable(text, stream.encoding or "utf-8", multiline=True).split("\n")
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES:] = [f"  and {len(lines) - _MOST_LINES:,} more"]
    print("\n".join(lines), file=stream)


def print_json(text: str) -> None:
    """JSON is UTF-8, whatever the terminal's encoding."""
    sys.stdout.flush()
    sys.stdout.buffer.write(text.encode("utf-8", "backslashreplace"))


def deliver(document: "AnyResult", args: argparse.Namespace, *writers: Callable[[], object]) -> int:
    """Save and print a result as the options ask, and give its exit code.

    Each of `writers` writes a further file. No file that fails costs another, or the answer.
    """
    import attrs

    from ccts.io.documents import save, to_text
    from ccts.reports.console import print_report

    # The library was given what was left of the limit after reading the case.
    asked = attrs.evolve(document.settings, time_limit=args.time_limit)
    document = attrs.evolve(document, settings=asked)
    with contextlib.ExitStack() as steps:  # They run last to first, whatever any raises.
        steps.callback(
            lambda: print_json(to_text(document)) if args.json else print_report(document)
        )
        for write in reversed(writers):
            steps.callback(write)
        if args.output is not None:
            save(document, args.output)
    if args.json and (explanation := getattr(document, "explanation", ())):
        tell("\n".join(explanation))
    return {"infeasible": INFEASIBLE, "no-solution": NO_ANSWER}.get(
        getattr(document, "status", ""), 0
    )


@contextlib.contextmanager
def showing_progress() -> Iterator["OnProgress"]:
    """On standard error: a live bar on a terminal, and elsewhere a few plain lines."""
    if not sys.stderr.isatty():
        yield _ProgressLines()
        return
    from rich import progress as bars
    from rich.console import Console

    columns = (
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(10),
        bars.TimeElapsedColumn(),
        bars.TextColumn("{task.fields[left]}", markup=False),
    )
    estimate = _Estimate()
    with bars.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Starting", total=None, left="")

        def show(progress: "Progress") -> None:
            bar.tasks[0].total = progress.total
            bar.update(
                task, description=progress.message, completed=progress.done, left=estimate(progress)
            )

        yield show


class _Estimate:
    """Tasks done and time left, from the pace since the list of tasks was first seen."""

    def __init__(self) -> None:
        self._first: dict[str, tuple[float, int]] = {}

    def __call__(self, progress: "Progress") -> str:
        if progress.total is None:
            return _standing(progress)
        began, at_first = self._first.setdefault(progress.message, (time.time(), progress.done))
        text = f"{progress.done:,} of {progress.total:,}"
        if at_first < progress.done < progress.total:
            pace = (time.time() - began) / (progress.done - at_first)
            text += f", about {duration(pace * (progress.total - progress.done))} left"
        return text


def _standing(progress: "Progress") -> str:
    cost, bound = progress.cost, progress.bound
    parts = [f"{k} ${v:,.0f}" for k, v in (("best", cost), ("bound", bound)) if v is not None]
    if cost and bound is not None:
        parts.append(f"gap {(cost - bound) / abs(cost):.2%}")
    return ", ".join(parts)


class _ProgressLines:
    """A line for each new step, each tenth of a list of tasks, and now and then for a search."""

    def __init__(self) -> None:
        self._estimate = _Estimate()
        self._last: tuple[str, int] | None = None
        self._began = self._said = time.time()

    def __call__(self, progress: "Progress") -> None:
        step = progress.message, 10 * progress.done // (progress.total or 1)
        counts = self._estimate(progress)
        if progress.total is None and counts:
            if time.time() < self._said + _QUIET_SECONDS:
                return
            counts += f", after {duration(time.time() - self._began)}"
        elif step == self._last:
            return
        tell(f"{progress.message}: {counts}" if counts else progress.message)
        self._last, self._said = step, time.time()
