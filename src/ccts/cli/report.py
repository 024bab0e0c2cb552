"""Show a stored result, or write it as a page, plots and tables."""

import argparse
import functools
from pathlib import Path

from ccts.cli.output import tell
from ccts.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "result", metavar="RESULT", help="from solve, validate, simulate, sweep, backtest or roll"
    )
    parser.add_argument("--output", metavar="REPORT.html", help="write one self-contained page")
    parser.add_argument("--plots", metavar="FOLDER", help="write each plot as a file")
    parser.add_argument("--plot-format", choices=("png", "svg"), help="of those (default: png)")
    parser.add_argument("--tables", metavar="FOLDER", help="write each table as a CSV file")


def run(args: argparse.Namespace) -> int:
    from ccts.io.documents import load_result
    from ccts.reports.console import print_report
    from ccts.reports.destinations import Pending, write_all
    from ccts.reports.page import page_text
    from ccts.reports.tables import table_files

    if args.plot_format and args.plots is None:
        raise InputError("--plot-format needs --plots FOLDER")
    document = load_result(args.result)
    files: list[Pending] = []
    if args.output is not None:
        files.append((Path(args.output), functools.partial(page_text, document)))
    if args.plots is not None:
        from ccts.reports.plots.charts import plot_files

        if not (plots := plot_files(document, args.plots, args.plot_format or "png")):
            raise InputError("has no schedule to plot: leave out --plots", args.result)
        files += plots
    if args.tables is not None:
        files += table_files(document, args.tables)
    if not files:
        print_report(document)
    folders = [folder for folder in (args.plots, args.tables) if folder is not None]
    for path in write_all(files, folders, [args.result]):
        tell(f"Wrote {path}")
    return 0
