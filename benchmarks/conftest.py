"""Collects the rows of the table, and prints it when the run ends."""

import pytest

from tests.conftest import external_data  # noqa: F401

_ROWS = pytest.StashKey[list]()


@pytest.fixture(scope="module")
def timings():
    """What a file's timed tests found, for the test that compares them."""
    return _Timings()


class _Timings(dict):
    def __missing__(self, key):
        pytest.skip(f"{key} was not timed in this run")


@pytest.fixture
def row(request):
    """Add a row. A missed target is reported and is no failure: a wrong answer is."""

    def add(work, target, measured, met=None):
        verdict = "" if met is None else "met" if met else "**missed**"
        request.config.stash.setdefault(_ROWS, []).append((work, target, measured, verdict))

    return add


def pytest_terminal_summary(terminalreporter, config):
    if rows := config.stash.get(_ROWS, []):
        terminalreporter.section("table")
        for cells in [("Work", "Target", "Measured", ""), ("---",) * 4, *rows]:
            terminalreporter.line(f"| {' | '.join(cells)} |")
