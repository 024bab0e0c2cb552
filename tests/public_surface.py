"""Everything that a program or a script may rely on, a line each.

To record additions: python -m tests.public_surface
"""

import argparse
import inspect
import re

import attrs

import ccts
from ccts.cli import build_parser
from ccts.io.documents import load
from tests.paths import DATA, STORED_FILES

RECORD = DATA / "version-1" / "surface.txt"


def surface():
    modules = {"ccts": ccts, "ccts.plots": ccts.plots, "ccts.testing": ccts.testing}
    for prefix, module in modules.items():
        for name in sorted(module.__all__):
            yield from _python(f"{prefix}.{name}", getattr(module, name))
    yield from _command("$ ccts", build_parser())
    yield from _columns()


def broken(recorded, current):
    """The recorded lines that no longer hold. A needed parameter may have gained a default."""
    current = set(current)
    optional = {line.partition(" = ")[0] for line in current if " = " in line}
    excused = set()
    for line in set(recorded) - current:
        if needs := re.fullmatch(r"(\S+) needs \((.*)\)", line):
            name, needed = needs[1], needs[2].split(", ")
            freed = {
                key: each
                for key in needed
                for each in optional
                if each.startswith(f"{name} takes {key} ")
            }
            if f"{name} needs ({', '.join(k for k in needed if k not in freed)})" in current:
                excused |= {line, *freed.values()}
    return sorted(set(recorded) - current - excused)


def _python(name, thing):
    yield name
    if inspect.isfunction(thing) or attrs.has(thing if inspect.isclass(thing) else object):
        yield from parameters(name, thing)
    if inspect.isclass(thing):
        for key, member in inspect.getmembers(thing):
            own = getattr(getattr(member, "fget", member), "__module__", None) or ""
            if not key.startswith("_") and own.startswith("ccts"):
                yield f"{name}.{key}"
                if callable(member):
                    yield from parameters(f"{name}.{key}", member)


def parameters(name, function):
    """The needed ones share a line, so that a new one among them shows as a change."""
    taken = list(inspect.signature(function).parameters.values())
    yield f"{name} needs ({', '.join(p.name for p in taken if p.default is p.empty)})"
    for position, each in enumerate(taken):
        where = "by keyword" if each.kind is each.KEYWORD_ONLY else f"at {position}"
        plain = each.default is not each.empty and each.default is not attrs.NOTHING
        yield f"{name} takes {each.name} {where}" + (f" = {each.default!r}" if plain else "")


def _columns():
    """Those of the stored results' tables, which users' spreadsheets and programs name."""
    for document in map(load, STORED_FILES):
        if not isinstance(document, ccts.Case):
            for table, columns in ccts.to_arrays(document).items():
                yield from (f"{type(document).__name__}[{table}] has {key}" for key in columns)


def _command(name, parser):
    needed = [a.dest for a in parser._actions if a.required and a.dest != argparse.SUPPRESS]
    yield f"{name} needs ({', '.join(needed)})"
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for word, command in action.choices.items():
                yield from _command(f"{name} {word}", command)
        for flag in action.option_strings:
            values = action.choices or ["" if action.nargs == 0 else "VALUE"]
            yield from (f"{name} {flag} {value}".strip() for value in values)


if __name__ == "__main__":
    recorded = RECORD.read_text("utf-8").splitlines() if RECORD.exists() else []
    RECORD.write_text("\n".join(dict.fromkeys([*recorded, *surface()])) + "\n", "utf-8")
