"""List the example cases, or write one."""

import argparse
import textwrap

from ccts.cli.output import print_json, tell
from ccts.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", nargs="?", help="leave it out for the list")
    parser.add_argument("--output", metavar="CASE", help="(default: standard output)")


def run(args: argparse.Namespace) -> int:
    from ccts.io.documents import save, to_text
    from ccts.io.examples import example_files, load_example
    from ccts.io.files import check_destination

    if args.name is None and args.output is not None:
        raise InputError(f"name the example to write: {' or '.join(example_files())}")
    if args.name is None:
        for name in example_files():
            about = textwrap.fill(load_example(name).description, 76)
            tell(f"{name}\n{textwrap.indent(about, '    ')}", answer=True)
    elif args.output is None:
        print_json(to_text(load_example(args.name)))
    else:
        check_destination(args.output, example_files().values())
        save(load_example(args.name), args.output)
        tell(f"Wrote {args.output}")
    return 0
