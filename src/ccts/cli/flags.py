"""The flags that several commands share. `options` turns them into the library's objects."""

import argparse

from ccts.cli.table_options import add_table_options

SOLVERS = ("cbc", "highs", "gurobi")


def names(text: str) -> list[str]:
    """From a flag's value, in which commas part them."""
    return [name.strip() for name in text.split(",")]


def add_policy_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("policy", "in place of the case's").add_argument
    add("--policy", metavar="NAME", help="horizon, hourly, joint or a plug-in")
    add("--risk", type=float, metavar="SHARE", help="probability that each policy may fail")
    add("--utilization", type=float, metavar="SHARE", help="share of the wind to commit")


def add_recourse_options(parser: argparse.ArgumentParser, *, risk: bool = True) -> None:
    add = parser.add_argument_group("recourse", "what happens once the wind is known").add_argument
    add(
        "--recourse",
        metavar="NAME",
        help="shortage (the paper's: missing wind is paid for) or redispatch (units supply it)",
    )
    add(
        "--imbalance-penalty",
        type=float,
        metavar="PRICE",
        help="under redispatch, $/MWh of load lost or power dumped (default: the case's, or 5000)",
    )
    if risk:
        add(
            "--imbalance-risk",
            type=float,
            metavar="SHARE",
            help="under redispatch, probability that any load may be lost or power dumped",
        )


def add_outage_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument_group("security", "in place of the case's").add_argument(
        "--line-outages",
        type=lambda text: names(text) if "," in text else text,
        metavar="NAMES",
        help="lines whose loss the schedule must withstand (N-1): names with commas, all or none",
    )


def add_quick_start_option(parser: argparse.ArgumentParser, usual: str) -> None:
    parser.add_argument(
        "--quick-start",
        nargs="?",
        const=True,
        default=False,
        type=names,
        metavar="NAMES",
        help="units that may start once the wind is known: names or patterns, with commas; by "
        f"itself, {usual}",
    )


def add_sample_options(
    parser: argparse.ArgumentParser, *, size: bool = True, file: bool = True
) -> None:
    add = parser.add_argument_group("sample").add_argument
    if size:
        add(
            "--scenarios",
            type=int,
            metavar="N",
            help="its size (saa: 100; certified: at least its own choice)",
        )
    add("--sampler", metavar="NAME", help="latin-hypercube, monte-carlo, sobol or a plug-in")
    add("--formulation", metavar="NAME", help="auto (default), strong, big-m or a plug-in")
    add("--seed", type=int, help="fixes every draw (default: 0)")
    if file:
        add(
            "--scenario-file",
            metavar="TABLE",
            help="the sample for saa, which it implies; with --method certified, the ensemble "
            "to certify against",
        )
        add_table_options(parser, times=False)


def add_ensemble_option(parser: argparse.ArgumentParser) -> None:
    """For a command that always draws, and so takes a scenario file as the distribution."""
    parser.add_argument(
        "--scenario-file", metavar="TABLE", help="an ensemble, in place of the case's uncertainty"
    )
    parser.set_defaults(always_draws=True)
    add_table_options(parser, times=False)


def add_solver_options(parser: argparse.ArgumentParser, *, method: bool = True) -> None:
    add = parser.add_argument_group("solving").add_argument
    if method:
        add(
            "--method",
            choices=["certified", "saa"],
            help="certified (default) keeps the promise; saa is the published method, sample "
            "average approximation",
        )
    add("--solver", choices=SOLVERS, help="which solver (default: highs)")
    add("--gap", type=float, metavar="SHARE", help="relative optimality gap (default: 0.001)")
    add("--time-limit", type=float, metavar="SECONDS", help="for the whole command")
    add("--confidence", type=float, metavar="SHARE", help="of every claim (default: 0.95)")


def add_execution_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("execution", "none of these changes the answer").add_argument
    add("--workers", type=int, metavar="K", help="local processes (default: one per core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster instead")
    add(
        "--resume",
        metavar="FILE",
        help="keep finished work here (default: in the user's cache, until the run completes)",
    )


def add_output_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("output").add_argument
    add("--output", metavar="FILE", help="write the result here, as JSON")
    add("--json", action="store_true", help="print the result, and nothing else, as JSON")
