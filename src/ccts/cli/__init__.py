"""The ccts command: it parses, calls the library and prints.

Each command's module imports the library only inside `run`, so that `--help` is instant.
"""

import argparse
import errno
import os
import sys
import time
import warnings
from collections.abc import Sequence
from typing import Any

from ccts._version import __version__
from ccts.cli import (
    backtest,
    check,
    example,
    export,
    importing,
    report,
    roll,
    simulate,
    solve,
    sweep,
    validate,
)
from ccts.cli.output import BAD_INPUT, INTERRUPTED, NO_ANSWER, tell
from ccts.errors import CctsError, DataWarning, InputError
from ccts.execution.streams import guarded_streams

_COMMANDS = {
    "solve": solve,
    "validate": validate,
    "simulate": simulate,
    "check": check,
    "sweep": sweep,
    "backtest": backtest,
    "roll": roll,
    "import": importing,
    "export": export,
    "report": report,
    "example": example,
}


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="ccts",
        description="Unit commitment under uncertain wind, with schedules that keep their promise.",
        epilog="Exit codes: 0 done; 2 bad input; 3 infeasible; 4 no answer within the limits, "
        "or a violation found by check; 130 interrupted.",
    )
    parser.add_argument("--version", action="version", version=f"ccts {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, module in _COMMANDS.items():
        # Abbreviated flags would stop working when a later release adds a similar one.
        command = commands.add_parser(
            name, help=module.__doc__, description=module.__doc__, allow_abbrev=False
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit code."""
    with guarded_streams() as failures:
        try:
            args = build_parser().parse_args(arguments, argparse.Namespace(began=time.time()))
        except SystemExit as stop:  # After the help, the version or a mistake in usage.
            raise SystemExit(stop.code or _output_code(failures)) from None
        code, output_code = _run(args), _output_code(failures)
        return code or output_code


def _output_code(failures: list[OSError]) -> int:
    """Say so if the answer was lost. A reader that left, as `head` does, wanted no more."""
    sys.stdout.flush()
    reader_left = {errno.EPIPE, errno.EINVAL} if os.name == "nt" else {errno.EPIPE}
    if not failures or failures[0].errno in reader_left:
        return 0
    tell(f"error: standard output cannot be written: {failures[0].strerror}")
    return BAD_INPUT


def _run(args: argparse.Namespace) -> int:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", DataWarning)
            warnings.showwarning = _show_warning
            code: int = args.run(args)
            return code
    except CctsError as error:
        tell(f"error: {error}")
        return BAD_INPUT if isinstance(error, InputError) else NO_ANSWER
    except MemoryError:
        tell("error: out of memory")
        return NO_ANSWER
    except KeyboardInterrupt:
        tell("Interrupted.")
        return INTERRUPTED


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    tell(f"warning: {message}")
