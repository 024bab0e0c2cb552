"""Schedule past days from earlier data only, and score them against the wind that came."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from ccts.cli import flags, options
from ccts.cli.history_options import read_history
from ccts.cli.output import NO_ANSWER, deliver
from ccts.cli.table_options import add_table_options
from ccts.errors import InputError

if TYPE_CHECKING:
    from ccts.domain.case import Case


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="CASE|FOLDER", help="a case, or RTS-GMLC's RTS_Data")
    parser.add_argument("--history", metavar="TABLE", help="of the wind, unless the case holds it")
    add = parser.add_argument_group("days").add_argument
    add("--start", metavar="YYYY-MM-DD", help="the first (default: halfway through the history)")
    add("--end", metavar="YYYY-MM-DD", help="the last (default: the history's)")
    add("--step-days", type=int, default=1, metavar="N", help="from one to the next (default: 1)")
    add("--chain", action="store_true", help="start each where the one before really ended")
    parser.add_argument(
        "--methods",
        type=flags.names,
        metavar="NAMES",
        help="of certified, saa, forecast and forecast-alone, with commas (default: the first "
        "three; under redispatch, the first and the last)",
    )
    flags.add_quick_start_option(parser, "the usual ones, as for ccts import")
    flags.add_policy_options(parser)
    flags.add_recourse_options(parser)
    flags.add_outage_option(parser)
    flags.add_solver_options(parser, method=False)
    flags.add_sample_options(parser, file=False)
    flags.add_execution_options(parser)
    flags.add_output_options(parser)
    add_table_options(parser)


def run(args: argparse.Namespace) -> int:
    from ccts.studies.backtest import backtest

    source = _source(args)
    chosen = options.given(args, "start", "end", "step_days", "policy", "utilization", "risk")
    chosen |= options.recourse_terms(args) | options.given(args, "quick_start", "methods", "chain")
    chosen |= options.given(args, "line_outages")
    settings = options.settings_of(args)
    options.check_result(args, None, settings)
    with options.execution_of(args) as execution:
        result = backtest(source, settings, execution, **chosen)
    code = deliver(result, args)
    return code if any(method.days for method in result.summary) else NO_ANSWER


def _source(args: argparse.Namespace) -> "Case | Path":
    import attrs

    from ccts.io.documents import load_case

    if (folder := Path(args.source)).is_dir():
        if args.history is not None:
            raise InputError("--history goes with a case: the RTS-GMLC folder has its own")
        options.check_outputs(args, list(folder.rglob("*.csv")))
        return folder
    options.check_outputs(args, list(options.given(args, "source", "history").values()))
    case = load_case(args.source)
    if args.history is None:
        return case
    return attrs.evolve(case, uncertainty=read_history(args, case))
