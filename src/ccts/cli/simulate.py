"""Operate a result's commitment on fresh draws, given scenarios or a real day."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ccts.cli import flags, options
from ccts.cli.history_options import read_history
from ccts.cli.output import deliver
from ccts.cli.table_options import add_table_options, table_options
from ccts.errors import InputError

if TYPE_CHECKING:
    from ccts.domain.case import Case


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("result", metavar="RESULT", help="from solve or validate")
    group = parser.add_argument_group("wind", "each outcome is dispatched knowing its own wind")
    add = group.add_mutually_exclusive_group().add_argument
    add("--draws", type=int, metavar="N", help="fresh, from the case's uncertainty (default: 1000)")
    add("--scenario-file", metavar="TABLE", help="equally likely scenarios")
    add("--actual", metavar="TABLE", help="a real day: a row per period, and a column per farm")
    add("--date", metavar="YYYY-MM-DD", help="a real day of the history")
    group.add_argument(
        "--history",
        metavar="TABLE|CASE|FOLDER",
        help="for --date: a table, a case that holds one, or RTS_Data (default: the result's)",
    )
    add = parser.add_argument_group("operating", "by default, as in the result").add_argument
    add("--imbalance-penalty", type=float, metavar="PRICE", help="$/MWh lost or dumped (or 5000)")
    add("--seed", type=int, help="fixes every draw")
    add("--solver", choices=flags.SOLVERS, help="of each outcome")
    add("--confidence", type=float, metavar="SHARE", help="of every limit and interval")
    add("--time-limit", type=float, metavar="SECONDS", help="for the whole command (default: none)")
    flags.add_execution_options(parser)
    flags.add_output_options(parser)
    add_table_options(parser)


def run(args: argparse.Namespace) -> int:
    import attrs

    from ccts.io.documents import load_result
    from ccts.results.result import Result
    from ccts.studies.simulate import simulate

    inputs = list(options.given(args, "result", "actual", "history").values())
    options.check_outputs(
        args, [*inputs, *(p for each in inputs for p in Path(each).rglob("*.csv"))]
    )
    result = load_result(args.result)
    if not isinstance(result, Result):
        raise InputError("cannot be simulated: give a result of solve or validate", args.result)
    wind = _wind(args, result.case)
    changes = options.given(args, "seed", "solver", "confidence")
    settings = attrs.evolve(result.settings, **changes, time_limit=options.time_left(args))
    with options.execution_of(args) as execution:
        found = simulate(
            result, settings, execution, imbalance_penalty=args.imbalance_penalty, **wind
        )
    return deliver(found, args)


def _wind(args: argparse.Namespace, case: "Case") -> dict[str, Any]:
    from ccts.io.documents import load_case
    from ccts.io.scenarios import load_actual, load_scenarios
    from ccts.uncertainty.history import HistoryDistribution

    wind = options.given(args, "draws", "date", "history")
    if args.scenario_file is not None:
        wind["scenarios"] = load_scenarios(args.scenario_file, case, table_options(args))
    if args.actual is not None:
        wind["actual"] = load_actual(args.actual, case, table_options(args))
    if args.date is None or args.history is None or Path(args.history).is_dir():
        return wind
    if not args.history.lower().endswith((".json", ".json.gz")):
        return wind | {"history": read_history(args, case)}
    if not isinstance(history := load_case(args.history).uncertainty, HistoryDistribution):
        raise InputError("holds no history of the wind", args.history)
    return wind | {"history": history}
