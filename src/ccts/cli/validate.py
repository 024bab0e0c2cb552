"""Find a schedule, and bound how far it is from the true optimum."""

import argparse

from ccts.cli import flags, options
from ccts.cli.output import deliver


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE")
    add = parser.add_argument_group("validation").add_argument
    add("--rounds", type=int, metavar="S", help="of replications (saa: 5; certified: 1)")
    add("--replications", type=int, metavar="M", help="per round (saa: 5; certified: 16)")
    add(
        "--validation-scenarios",
        type=int,
        metavar="N'",
        help="fresh draws per replication (saa: 10,000; certified: chosen from the risk)",
    )
    add(
        "--sample-risk",
        type=float,
        metavar="SHARE",
        help="for saa, the risk level of the candidates' samples (default: half the risk)",
    )
    flags.add_policy_options(parser)
    flags.add_recourse_options(parser)
    flags.add_outage_option(parser)
    flags.add_solver_options(parser)
    flags.add_sample_options(parser, file=False)
    flags.add_ensemble_option(parser)
    flags.add_execution_options(parser)
    flags.add_output_options(parser)


def run(args: argparse.Namespace) -> int:
    from ccts.validation.validator import Validator

    case = options.case_of(args)
    sizes = options.given(args, "rounds", "replications", "validation_scenarios", "sample_risk")
    settings = options.settings_of(args)
    options.check_result(args, case, settings)
    with options.execution_of(args) as execution:
        validation = Validator(**sizes).validate(case, settings, execution)
    return deliver(validation, args)
