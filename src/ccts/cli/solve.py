"""Find the cheapest schedule that keeps a case's promise."""

import argparse

from ccts.cli import flags, options
from ccts.cli.output import INTERRUPTED, deliver, showing_progress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE")
    flags.add_policy_options(parser)
    flags.add_recourse_options(parser)
    flags.add_outage_option(parser)
    flags.add_solver_options(parser)
    flags.add_sample_options(parser)
    flags.add_output_options(parser)


def run(args: argparse.Namespace) -> int:
    from ccts.cli.startup import importing_meanwhile, solver_process

    with solver_process(args.solver):
        from ccts.methods.solve import solve_until_interrupted

        case = options.case_of(args)
        settings = options.settings_of(args, case)
        options.check_result(args, case, settings)
        with showing_progress() as progress, importing_meanwhile("ccts.reports.console"):
            result, interrupted = solve_until_interrupted(case, settings, progress)
    code = deliver(result, args)
    return INTERRUPTED if interrupted else code
