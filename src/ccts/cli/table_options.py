"""The flags that settle what a table leaves open."""

import argparse
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ccts.io.tables import TableOptions


def add_table_options(parser: argparse.ArgumentParser, *, times: bool = True) -> None:
    """Without `times`, leave out the flags that only matter to timestamps."""
    group = parser.add_argument_group("tables", "needed only when a message asks for one")
    group.add_argument("--encoding", metavar="NAME", help="of text that is not Unicode: cp1250")
    group.add_argument("--decimal", choices=["point", "comma"], help="the decimal mark")
    group.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook")
    if not times:
        parser.set_defaults(date_order=None, time_zone=None)
        return
    group.add_argument(
        "--date-order", choices=["day-first", "month-first"], help="what 03/04/2020 means"
    )
    group.add_argument(
        "--time-zone", metavar="NAME", help="whose clock the times follow: Europe/Berlin"
    )


def table_options(args: argparse.Namespace) -> "TableOptions":
    from ccts.io.tables import TableOptions

    return TableOptions(
        encoding=args.encoding,
        decimal=args.decimal,
        date_order=args.date_order,
        sheet=args.sheet,
        time_zone=args.time_zone,
    )
