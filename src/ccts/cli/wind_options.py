"""The options of an import that say what is wind, and what its files do not say about it."""

import argparse
from typing import Any

from ccts.cli.flags import add_recourse_options, names
from ccts.cli.options import given

_NORMAL = {
    "std_fraction": "the wind's deviation over its forecast (default: 0.15)",
    "hour_correlation": "of errors one hour apart (default: 0.9)",
    "farm_correlation": "of two farms' errors (default: 0.5)",
}


def add_wind_names(parser: argparse.ArgumentParser, meaning: str) -> None:
    parser.add_argument(
        "--wind",
        action="extend",
        default=[],
        type=names,
        metavar="NAMES",
        help=f"{meaning}, with commas",
    )


def add_wind_terms(parser: argparse.ArgumentParser, utilization: float, *, normal: bool) -> None:
    add = parser.add_argument_group("wind", "what the files do not say").add_argument
    add("--policy", metavar="NAME", help="horizon, hourly, joint (the default) or a plug-in")
    add(
        "--utilization",
        type=float,
        metavar="SHARE",
        help=f"of the wind to commit (default: {utilization})",
    )
    add("--risk", type=float, metavar="SHARE", help="that it may fail with (default: 0.1)")
    add("--shortage-penalty", type=float, metavar="PRICE", help="$/MWh (default: 100)")
    for key, meaning in _NORMAL.items() if normal else ():
        add("--" + key.replace("_", "-"), type=float, metavar="NUMBER", help=meaning)
    add_recourse_options(parser)


def normal_wind_terms(args: argparse.Namespace) -> dict[str, Any]:
    import attrs

    from ccts.importers.wind_defaults import UNCERTAINTY

    changes = given(args, *_NORMAL)
    return {
        "uncertainty": attrs.evolve(UNCERTAINTY, **changes) if changes else None,
        "shortage_penalty_per_mwh": args.shortage_penalty,
    }
