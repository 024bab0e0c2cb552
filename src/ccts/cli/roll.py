"""Schedule a long case a window at a time, each from the state that the last one reached."""

import argparse

from ccts.cli import flags, options
from ccts.cli.output import deliver
from ccts.cli.table_options import table_options
from ccts.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE")
    add = parser.add_argument_group("windows").add_argument
    add("--window-hours", type=float, default=48, metavar="H", help="each solve's (default: 48)")
    add("--step-hours", type=float, default=24, metavar="H", help="kept of each (default: 24)")
    group = parser.add_argument_group("wind")
    group.add_argument(
        "--certain-wind", action="store_true", help="schedule as if the forecast were certain"
    )
    add = group.add_mutually_exclusive_group().add_argument
    add("--actual", metavar="TABLE", help="operate each step against it: period, then each farm")
    add("--replay", action="store_true", help="the same, against the case's own history")
    flags.add_policy_options(parser)
    flags.add_recourse_options(parser)
    flags.add_outage_option(parser)
    flags.add_solver_options(parser)
    flags.add_sample_options(parser)
    flags.add_execution_options(parser)
    flags.add_output_options(parser)


def run(args: argparse.Namespace) -> int:
    import attrs

    from ccts.io.scenarios import load_actual
    from ccts.studies.roll import roll
    from ccts.uncertainty.samplers import GivenScenarios

    options.check_outputs(args, list(options.given(args, "case", "actual").values()))
    # The library takes the penalty, as it also prices the actual wind under either recourse.
    case = options.case_of(argparse.Namespace(**vars(args) | {"imbalance_penalty": None}))
    settings = options.settings_of(args, case)
    if args.certain_wind and case.grid.wind_farms:
        if clash := options.given(args, "scenario_file", "sampler", "scenarios", "method"):
            flag = next(iter(clash)).replace("_", "-")
            raise InputError(f"--certain-wind and --{flag} exclude each other")
        certain = GivenScenarios(wind_mw=case.forecast_mw[None])
        settings = attrs.evolve(settings, sampler=certain, method="saa")
    actual = "history" if args.replay else None
    wind = actual if args.actual is None else load_actual(args.actual, case, table_options(args))
    is_given = isinstance(settings.sampler, GivenScenarios)  # No drawn sample is stored.
    options.check_result(args, case, settings if is_given else attrs.evolve(settings, scenarios=1))
    chosen = options.given(args, "window_hours", "step_hours", "imbalance_penalty")
    with options.execution_of(args) as execution:
        result = roll(case, settings, execution, actual=wind, **chosen)
    return deliver(result, args)
