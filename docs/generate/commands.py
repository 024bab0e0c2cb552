"""The page of commands and flags, from the parser that gives `--help`."""

import argparse

from ccts.cli import build_parser
from docs.generate.markup import anchor, prose, table

INTRODUCTION = """\
# Commands

<!-- Made by `python -m docs.generate`. Edit the flags' help instead. -->

`ccts COMMAND --help` prints the same as this page, and `ccts --version` the version. A share is
written as a fraction: 10% is `0.1`. [Solving](solving.md#what-comes-back) lists the exit codes."""


def page():
    commands, first_users = dict(_commands(build_parser())), {}
    index = [(_link(name), command.description) for name, command in commands.items()]
    blocks = [INTRODUCTION, table(("Command", "Does"), index)]
    for name, command in commands.items():
        blocks += [f"## `{name}`", _usage(command), prose(command.description)]
        rows, shared = [], {}
        for group in _groups(command):
            title, about, flags = group
            if title and (first := first_users.setdefault(group, name)) != name:
                shared.setdefault(first, []).append(f"*{title}*")
            else:
                rows += [(f"**{title.capitalize()}**", about or "")] * bool(title) + list(flags)
        if rows:
            blocks.append(table(("Argument", "Meaning"), rows))
        for first, titles in shared.items():
            blocks.append(f"It has these groups of flags from {_link(first)}: {', '.join(titles)}.")
    return "\n\n".join(blocks) + "\n"


def _commands(parser):
    """Those that do work, and not those that only choose between others."""
    choices = [a.choices for a in parser._actions if isinstance(a, argparse._SubParsersAction)]
    if not choices:
        yield parser.prog, parser
    for command in choices[0].values() if choices else ():
        yield from _commands(command)


def _groups(command):
    """Each as its title, its description and its rows. The command's own have no title."""
    for group in command._action_groups:
        title = "" if group in (command._positionals, command._optionals) else group.title
        described = (each for each in group._group_actions if each.help and each.dest != "help")
        if rows := tuple((f"`{_written(each)}`", prose(each.help)) for each in described):
            yield title, group.description, rows


def _usage(command):
    needed = [_written(a) for a in command._actions if a.required or not a.option_strings]
    return f"```text\n{' '.join([command.prog, *needed])} [flags]\n```"


def _written(action):
    value = action.metavar or "|".join(action.choices or [action.dest.upper()])
    value = {0: "", "?": f"[{value}]", "+": f"{value} …"}.get(action.nargs, value)
    return " ".join([*action.option_strings[-1:], value]).strip()


def _link(name):
    return f"[`{name}`](#{anchor(name)})"
