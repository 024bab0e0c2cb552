"""Make a case from another tool's model or data, or give one a history or an ensemble."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from ccts.cli import peer_formats
from ccts.cli.flags import add_outage_option, add_quick_start_option
from ccts.cli.history_options import add_history_options, history_options
from ccts.cli.options import check_outputs, given, recourse_terms
from ccts.cli.output import tell
from ccts.cli.table_options import add_table_options, table_options
from ccts.cli.wind_options import add_wind_names, add_wind_terms, normal_wind_terms
from ccts.errors import InputError

if TYPE_CHECKING:
    from ccts.domain.case import Case


def add_arguments(parser: argparse.ArgumentParser) -> None:
    formats = parser.add_subparsers(title="formats", metavar="FORMAT", required=True)
    for name, source, summary, add_own, read in (
        ("matpower", "FILE.m", "a MATPOWER grid", _add_matpower, _matpower),
        ("pglib-uc", "FILE.json", "a pglib-uc case", _add_pglib_uc, _pglib_uc),
        ("rts-gmlc", "FOLDER", "dates of RTS-GMLC's RTS_Data", _add_rts_gmlc, _rts_gmlc),
        *peer_formats.FORMATS,
        (
            "history",
            "TABLE",
            "past forecasts and actuals of a case's farms",
            _add_history,
            _history,
        ),
        ("ensemble", "TABLE", "a scenario file as a case's wind", _add_ensemble, _ensemble),
    ):
        each = formats.add_parser(
            name, help=summary, description=f"Import {summary}.", allow_abbrev=False
        )
        each.add_argument("source", metavar=source, nargs="+" if read is _history else None)
        each.add_argument("--output", metavar="CASE", required=True, help="the case file to write")
        each.set_defaults(read=read)
        add_own(each)
        add_outage_option(each)


def run(args: argparse.Namespace) -> int:
    from ccts.io.documents import save
    from ccts.methods.overrides import with_line_outages, with_policy, with_recourse

    case = args.read(args)
    if changes := given(args, "policy", "risk", "utilization"):
        if not case.grid.wind_farms:
            raise InputError(f"--{next(iter(changes))} needs wind farms: add them with --wind")
        case = with_policy(case, args.policy, args.risk, args.utilization)
    case = with_recourse(case, **recourse_terms(args))
    case = with_line_outages(case, args.line_outages)
    save(case, args.output)
    tell(f"Wrote {args.output}: {_contents(case)}")
    return 0


def _add_matpower(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--must-run", action="store_true", help="keep every unit on, as an optimal power flow does")
    add("--load-profile", metavar="TABLE", help="per period: a factor, a total or each bus's load")
    add("--units", metavar="TABLE", help="per unit: minimum times, ramps, initial state and more")
    add("--wind", metavar="TABLE", help="per farm and period: name, bus, period, forecast_mw")
    add("--period-hours", type=float, default=1.0, metavar="H", help="their length (default: 1)")
    add(
        "--segments",
        type=int,
        metavar="N",
        help="equal straight pieces of a polynomial cost (default: as many as it needs, and where)",
    )
    add(
        "--split-dc-lines",
        action="store_true",
        help="make a lossy DC line two one-way links, so that it loses power in reverse too",
    )
    _add_emergency_rating(parser, "rateC", "rateB")
    add_quick_start_option(parser, "those with minimum times of at most an hour in --units")
    add_wind_terms(parser, 0.7, normal=True)
    add_table_options(parser, times=False)


def _matpower(args: argparse.Namespace) -> "Case":
    from ccts.importers.matpower import import_matpower

    tables = given(args, "load_profile", "units", "wind")
    check_outputs(args, [args.source, *tables.values()])
    return import_matpower(
        args.source,
        must_run=args.must_run,
        period_hours=args.period_hours,
        segments=args.segments,
        split_dc_lines=args.split_dc_lines,
        emergency_rating=args.emergency_rating,
        quick_start=args.quick_start,
        table_options=table_options(args),
        **tables,
        **normal_wind_terms(args),
    )


def _add_pglib_uc(parser: argparse.ArgumentParser) -> None:
    add_wind_names(parser, "renewables that are uncertain wind: names or patterns such as '*WIND*'")
    add_quick_start_option(parser, "those with minimum up and down times of at most an hour")
    add_wind_terms(parser, 0.7, normal=True)


def _pglib_uc(args: argparse.Namespace) -> "Case":
    from ccts.importers.pglib_uc import import_pglib_uc

    check_outputs(args, [args.source])
    return import_pglib_uc(
        args.source, wind=args.wind, quick_start=args.quick_start, **normal_wind_terms(args)
    )


def _add_rts_gmlc(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--date", metavar="YYYY-MM-DD", required=True, help="the day to schedule, or the first")
    add("--end", metavar="YYYY-MM-DD", help="the last day of a range, as for ccts roll")
    add("--storage", action="store_true", help="include the battery and concentrating solar")
    _add_emergency_rating(parser, "STE", "LTE")
    add_quick_start_option(parser, "the combustion turbines")
    add_wind_terms(parser, 0.5, normal=False)


def _rts_gmlc(args: argparse.Namespace) -> "Case":
    from ccts.importers.rts_gmlc import import_rts_gmlc

    check_outputs(args, [args.source, *Path(args.source).rglob("*.csv")])
    return import_rts_gmlc(
        args.source,
        args.date,
        shortage_penalty_per_mwh=args.shortage_penalty,
        **given(args, "quick_start", "end", "storage", "emergency_rating"),
    )


def _add_emergency_rating(parser: argparse.ArgumentParser, usual: str, other: str) -> None:
    parser.add_argument(
        "--emergency-rating",
        choices=[usual, other, "none"],
        default=usual,
        help=f"what a line may carry after another's outage; none is its limit (default: {usual})",
    )


def _add_history(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--case", required=True, help="the case whose uncertainty it replaces")
    parser.add_argument("--daily", action="store_true", help="keep single days, as for ccts roll")
    add_history_options(parser)
    add_table_options(parser)


def _history(args: argparse.Namespace) -> "Case":
    import attrs

    from ccts.importers.history import load_history
    from ccts.io.documents import load_case
    from ccts.rolling.cutting import first_day

    check_outputs(args, [*args.source, *args.actuals, *given(args, "case", "installed").values()])
    case, options = load_case(args.case), history_options(args)
    horizon = first_day(case) if args.daily else case
    history = load_history(args.source, horizon, table_options(args), on_read=tell, **options)
    return attrs.evolve(case, uncertainty=history)


def _add_ensemble(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--case", required=True, help="the case whose uncertainty it replaces")
    add_table_options(parser, times=False)


def _ensemble(args: argparse.Namespace) -> "Case":
    import attrs

    from ccts.io.documents import load_case
    from ccts.io.scenarios import load_ensemble

    check_outputs(args, [args.source, args.case])
    case = load_case(args.case)
    return attrs.evolve(case, uncertainty=load_ensemble(args.source, case, table_options(args)))


def _contents(case: "Case") -> str:
    from ccts import plugins
    from ccts.errors import some_of
    from ccts.reports.text import counted, stated

    grid = case.grid
    counts = [
        (case.periods, "period", ""),
        (len(grid.buses), "bus", "buses"),
        (len(grid.lines), "line", ""),
        (len(grid.dc_links), "DC link", ""),
        (len(grid.thermal_units), "thermal unit", ""),
        (len(grid.renewable_units), "renewable unit", ""),
        (len(grid.wind_farms), "wind farm", ""),
        (len(grid.storage_units), "storage unit", ""),
    ]
    text = ", ".join(counted(*each) for each in counts if each[0]) + "."
    if quick := [unit.name for unit in grid.thermal_units if unit.quick_start]:
        text += f"\n{counted(len(quick), 'quick-start unit')}: {some_of(quick)}."
    if (policy := case.policy) is None:
        return text
    return (
        f"{text}\nPolicy: {plugins.name_of(policy)}, to {policy.describe_promise()}, "
        f"at a risk of {stated(policy.risk)}."
    )
