"""The formats of `ccts import` that hold another tool's whole model."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from ccts.cli.flags import add_quick_start_option
from ccts.cli.options import check_outputs, given
from ccts.cli.table_options import add_table_options, table_options
from ccts.cli.wind_options import add_wind_names, add_wind_terms, normal_wind_terms
from ccts.errors import InputError

if TYPE_CHECKING:
    from ccts.domain.case import Case


def _add_pypsa(parser: argparse.ArgumentParser) -> None:
    add_wind_names(parser, "uncertain wind: carriers or generators, or patterns such as '*wind*'")
    parser.add_argument(
        "--outages",
        metavar="TABLE",
        help="branches whose loss the schedule must withstand (N-1), by component and name",
    )
    add_quick_start_option(parser, "committable ones with minimum times of at most an hour")
    add_wind_terms(parser, 0.7, normal=True)
    add_table_options(parser, times=False)


def _pypsa(args: argparse.Namespace) -> "Case":
    from ccts.importers.pypsa import import_pypsa

    if args.outages is not None and args.line_outages is not None:
        raise InputError("give --outages or --line-outages, not both")
    tables = given(args, "outages")
    check_outputs(args, [args.source, *Path(args.source).glob("*"), *tables.values()])
    return import_pypsa(
        args.source,
        wind=args.wind,
        quick_start=args.quick_start,
        table_options=table_options(args),
        **tables,
        **normal_wind_terms(args),
    )


def _add_pandapower(parser: argparse.ArgumentParser) -> None:
    add_wind_names(parser, "uncertain wind: a gen's or sgen's type or name, 'sgen 3', or patterns")
    add_wind_terms(parser, 0.7, normal=True)


def _pandapower(args: argparse.Namespace) -> "Case":
    from ccts.importers.pandapower import import_pandapower

    check_outputs(args, [args.source])
    return import_pandapower(args.source, wind=args.wind, **normal_wind_terms(args))


def _add_egret(parser: argparse.ArgumentParser) -> None:
    add_wind_names(parser, "uncertain wind: renewables or their fuel, such as W, or patterns")
    add_quick_start_option(parser, "those marked fast_start")
    add_wind_terms(parser, 0.7, normal=True)


def _egret(args: argparse.Namespace) -> "Case":
    from ccts.importers.egret import import_egret

    check_outputs(args, [args.source])
    return import_egret(
        args.source, wind=args.wind, quick_start=args.quick_start, **normal_wind_terms(args)
    )


FORMATS = (
    ("pypsa", "SOURCE", "a PyPSA network: FILE.nc or a CSV folder", _add_pypsa, _pypsa),
    ("pandapower", "FILE.json", "a pandapower network", _add_pandapower, _pandapower),
    ("egret", "FILE.json", "an Egret unit commitment model", _add_egret, _egret),
)
