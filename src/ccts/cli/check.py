"""Check a case, or recompute every constraint, flow and cost of a result."""

import argparse
import json

from ccts.cli.output import NO_ANSWER, print_json, tell


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="CASE|RESULT")
    parser.add_argument("--json", action="store_true", help="print the violations as JSON")


def run(args: argparse.Namespace) -> int:
    from ccts.domain.case import Case
    from ccts.errors import Problem
    from ccts.io.documents import load
    from ccts.network.dc import Network
    from ccts.policies.rows import PolicyRows
    from ccts.results.result import Result
    from ccts.results.roll import Roll
    from ccts.results.simulation import Simulation
    from ccts.validation.audit import check

    document = load(args.file)
    violations: tuple[Problem, ...] = ()
    verdict = "is well formed; it holds no schedule to check"
    if isinstance(document, Case):
        Network(document.grid)
        PolicyRows.of(document)
        verdict = "is a valid case"
    elif isinstance(document, Result | Simulation | Roll):
        violations, shown = check(document), "its schedule, costs and claims hold"
        if isinstance(document, Simulation):
            shown = "its cost and risks come out again"
        elif isinstance(document, Roll):
            shown = f"its {document.periods:,} periods hold as one schedule, at its cost"
        verdict = "fails the check:" if violations else f"passes: {shown}"
    if args.json:
        found = [violation._asdict() for violation in violations]
        print_json(json.dumps({"valid": not violations, "violations": found}) + "\n")
    else:
        tell("\n  ".join([f"{args.file} {verdict}", *map(str, violations)]), answer=True)
    return NO_ANSWER if violations else 0
