"""The flags that say how to read the files of a wind history."""

import argparse
import contextlib
from typing import TYPE_CHECKING, Any

from ccts.cli.options import given
from ccts.cli.output import tell
from ccts.cli.table_options import table_options
from ccts.errors import InputError, brief

if TYPE_CHECKING:
    from ccts.domain.case import Case
    from ccts.uncertainty.history import HistoryDistribution


def add_history_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "wind files", "where their headers do not settle it"
    ).add_argument
    add(
        "--actuals",
        nargs="+",
        action="extend",
        default=[],
        metavar="TABLE",
        help="the tables of actuals, if the others hold only forecasts",
    )
    add(
        "--column",
        action="append",
        default=[],
        metavar="ROLE=NAME",
        help="the column of forecast, actual, wind (both), installed, 'FARM actual' and so on; or "
        "of start, end, issued, farm, date, hour, minute or period. NAME may be some of its words, "
        "or its position",
    )
    add(
        "--where",
        action="append",
        default=[],
        metavar="COLUMN=VALUE",
        help="keep these rows; several values of a column, or *, are added up",
    )
    add("--unit", metavar="UNIT", help="MW (the default), kW, GW; or MWh, kWh, GWh per interval")
    add("--issued-by", metavar="HH:MM", help="take the last forecast by then on the day before")
    add("--installed", metavar="TABLE|MW", help="the capacity that the history is of, by date")
    add("--scale", metavar="capacity|FACTOR", help="bring the history to each farm's size")


def history_options(args: argparse.Namespace) -> dict[str, Any]:
    """As keywords of `load_history`."""
    options = given(args, "actuals", "unit", "issued_by", "installed", "scale")
    for name in given(args, "installed", "scale"):
        with contextlib.suppress(ValueError):
            options[name] = float(options[name])
    return options | {
        "columns": _pairs(args.column, "--column", "ROLE=NAME"),
        "where": _pairs(args.where, "--where", "COLUMN=VALUE"),
    }


def read_history(args: argparse.Namespace, case: "Case") -> "HistoryDistribution":
    """The table of `--history`, for a command that has none of these flags."""
    from ccts.importers.history import load_history

    try:
        return load_history(args.history, case, table_options(args), on_read=tell)
    except InputError as error:
        if any(flag in str(error) for flag in ("--column", "--where", "--actuals")):
            raise InputError(
                f"{error}\nThose are flags of `ccts import history`: run it first"
            ) from None
        raise


def _pairs(given: list[str], flag: str, form: str) -> dict[str, list[str]]:
    pairs: dict[str, list[str]] = {}
    for text in given:
        name, sign, value = text.partition("=")
        if not (sign and name.strip()):
            raise InputError(f"{flag} takes {form}, not {brief(text)}")
        pairs.setdefault(name.strip(), []).append(value)
    return pairs
