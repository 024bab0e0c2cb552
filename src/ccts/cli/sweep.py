"""Solve a case at many risks, imbalance risks, utilizations, policies and sample sizes."""

import argparse
import functools
from collections.abc import Callable
from typing import Any

from ccts.cli import flags, options
from ccts.cli.output import deliver
from ccts.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE")
    group = parser.add_argument_group("points", "lists with commas; every combination is solved")
    add = functools.partial(group.add_argument, default=())
    add("--risk", type=_list_of(float), metavar="SHARES", help="such as 0.05,0.1,0.2")
    add("--utilization", type=_list_of(float), metavar="SHARES", help="of the wind to commit")
    add("--policy", type=_list_of(str.strip), metavar="NAMES", help="such as hourly,joint")
    add("--scenarios", type=_list_of(int), dest="sizes", metavar="SIZES", help="of the sample")
    add(
        "--imbalance-risk",
        type=_list_of(float),
        metavar="SHARES",
        help="of lost load or dumped power, under redispatch",
    )
    flags.add_recourse_options(parser, risk=False)
    flags.add_outage_option(parser)
    flags.add_solver_options(parser)
    flags.add_sample_options(parser, size=False)
    flags.add_execution_options(parser)
    flags.add_output_options(parser)
    parser.add_argument("--csv", metavar="FILE", help="write the points here, as CSV")
    parser.add_argument("--plot", metavar="FILE", help="draw the frontier here, as PNG or SVG")


def run(args: argparse.Namespace) -> int:
    from ccts.io.documents import load_case
    from ccts.io.files import write_file
    from ccts.methods.overrides import with_line_outages, with_recourse
    from ccts.reports.tables import to_csv
    from ccts.studies.sweep import sweep

    options.check_outputs(args, [args.case], "csv", "plot")
    if args.plot is not None:
        from ccts import plots

        if not args.plot.lower().endswith((".png", ".svg")):
            raise InputError("must end in .png or .svg", args.plot)
    case = with_recourse(load_case(args.case), args.recourse, args.imbalance_penalty)
    case = options.with_ensemble(args, with_line_outages(case, args.line_outages))
    settings = options.settings_of(args, case)
    options.check_result(args, case, settings, schedule=False)
    with options.execution_of(args) as execution:
        points = options.given(args, "policy", "utilization", "risk", "imbalance_risk")
        result = sweep(case, settings, execution, **points, scenarios=args.sizes)
    writers = []
    if args.csv is not None:
        writers.append(lambda: write_file(args.csv, to_csv(result, "points")))
    if args.plot is not None:
        writers.append(lambda: plots.save(plots.frontier(result), args.plot))
    return deliver(result, args, *writers)


def _list_of(read: Callable[[str], Any]) -> Callable[[str], list[Any]]:
    def comma_separated(text: str) -> list[Any]:
        try:
            return [read(item) for item in text.split(",")]
        except ValueError:
            raise argparse.ArgumentTypeError(
                f"{text!r} is not a list of numbers with commas"
            ) from None

    return comma_separated
