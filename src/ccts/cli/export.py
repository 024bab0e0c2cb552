"""Write the sampled problem as an LP or MPS file."""

import argparse

from ccts.cli import flags, options
from ccts.cli.output import tell


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE")
    parser.add_argument("--output", metavar="MODEL", required=True, help="ending in .lp or .mps")
    flags.add_policy_options(parser)
    flags.add_recourse_options(parser)
    flags.add_outage_option(parser)
    flags.add_sample_options(parser)


def run(args: argparse.Namespace) -> int:
    from ccts.methods.export import export_model

    case = options.case_of(args)
    export_model(case, args.output, options.settings_of(args, case))
    tell(f"Wrote {args.output}")
    return 0
