"""The page of public names, from their docstrings.

Signatures are read from the source, where types have the short names that the author gave them.
"""

import ast
import functools
import inspect
import itertools
import textwrap

import attrs

import ccts
from ccts.domain.fields import described
from docs.generate.formats import PARTS
from docs.generate.markup import anchor, prose, table

INTRODUCTION = """\
# Python reference

<!-- Made by `python -m docs.generate`. Edit the docstrings instead. -->

These are all the public names. Every other module is private, and may change. Cases, settings and
results are frozen: `attrs.evolve` gives a changed copy. A `Series` is one number, or one for each
period, and an `Array` is a NumPy array of floats. Equation and section numbers are those of
[the paper](paper.md), and the [glossary](glossary.md) defines the terms."""

# A name goes under the heading that has the longest start of its module.
HEADINGS = {
    "Cases": ["domain"],
    "Policies": ["domain.policy", "policies"],
    "Distributions and samplers": ["domain.distribution", "uncertainty"],
    "Solving": ["methods", "validation", "results.settings"],
    "Studies": ["studies", "execution"],
    "Results": ["results", "domain.schedule"],
    "Files": ["io"],
    "Importers": ["importers"],
    "Reports": ["reports"],
    "Plots": ["reports.plots"],
    "Formulations and plug-ins": ["model", "plugins"],
    "Contract tests": ["testing"],
    "Errors": ["errors"],
}

_FORMATS = {cls: anchor(heading) for part in PARTS.values() for heading, cls in part.items()}
_MODULES = {"Plots": ccts.plots, "Contract tests": ccts.testing}
_WIDTH = 80


def public_names():
    modules = ccts, ccts.plots, ccts.testing
    return {f"{m.__name__}.{name}": getattr(m, name) for m in modules for name in sorted(m.__all__)}


def members(cls):
    """The public methods and properties, but for those that a public base class describes."""
    hidden = {key for base in _public_bases(cls) for key in dir(base)}
    if not inspect.isabstract(cls):  # Only a subclass's author needs these.
        hidden |= {"problems", "problems_with"}
    for owner in cls.__mro__:
        body = _tree(owner).body if owner.__module__.startswith("ccts") else ()
        # Of overloads, the last is the method itself.
        for name, node in {n.name: n for n in body if isinstance(n, ast.FunctionDef)}.items():
            if name[0] != "_" and name not in hidden:
                hidden.add(name)
                yield node


def page():
    groups = {heading: {} for heading in HEADINGS}
    for name, thing in public_names().items():
        groups[_heading(thing)][name] = thing
    index = [(f"[{each}](#{anchor(each)})", _links(names)) for each, names in groups.items()]
    blocks = [INTRODUCTION, table(("Topic", "Names"), index)]
    for heading, things in groups.items():
        blocks.append(f"## {heading}")
        if heading in _MODULES:
            blocks.append(prose(inspect.getdoc(_MODULES[heading])))
        for name, thing in things.items():
            entry = _class if inspect.isclass(thing) else _function
            blocks += [f"### `{name}`", *entry(name, thing)]
    return "\n\n".join(blocks) + "\n"


def _heading(thing):
    starts = {f"ccts.{start}.": each for each, modules in HEADINGS.items() for start in modules}
    return starts[max(filter(f"{thing.__module__}.".startswith, starts), key=len)]


def _links(names):
    return ", ".join(f"[`{name.rpartition('.')[2]}`](#{anchor(name)})" for name in names)


def _function(name, function):
    yield _signature(name, _tree(function))
    yield prose(inspect.getdoc(function))


def _class(name, cls):
    yield prose(inspect.getdoc(cls))
    if bases := _public_bases(cls):
        yield f"A subclass of {_links(f'ccts.{base.__name__}' for base in bases[:1])}."
    if cls in _FORMATS and attrs.fields(cls):
        names = ", ".join(f"`{field.name}`" for field in attrs.fields(cls))
        yield f"[Fields](formats.md#{_FORMATS[cls]}): {names}."
    elif rows := list(_fields(cls)):
        width = 3 if any(meaning for _, _, meaning in rows) else 2
        yield table(("Field", "Type", "Meaning")[:width], [row[:width] for row in rows])
    tests = [node for node in members(cls) if node.name.startswith("test_")]
    for node in members(cls):
        if node not in tests:
            yield _signature(f"{cls.__name__}.{node.name}", node)
            yield prose(inspect.getdoc(getattr(cls, node.name)))
    if tests:
        yield "Its tests are that the plug-in:"
        yield "\n".join(f"- {node.name.removeprefix('test_').replace('_', ' ')}" for node in tests)


def _public_bases(cls):
    return [base for base in cls.__mro__[1:] if base in public_names().values()]


def _fields(cls):
    """A field's meaning is in its metadata, or else in a docstring below it."""
    declared = attrs.fields_dict(cls) if attrs.has(cls) else {}
    for node, below in itertools.pairwise([*_tree(cls).body, None]):
        if isinstance(node, ast.AnnAssign) and (name := node.target.id)[0] != "_":
            kind, meaning = ast.unparse(node.annotation).strip("'"), ""
            if field := declared.get(name):
                meaning = described(field).meaning
                if isinstance(field.default, bool | int | float | str | tuple | None):
                    kind += f" = {field.default!r}"
            if isinstance(below, ast.Expr):
                meaning = " ".join(below.value.value.split()).removesuffix(".")
            yield f"`{name}`", f"`{kind}`", prose(meaning)


def _signature(name, node):
    returns = ast.unparse(node.returns).strip("'")
    marks = [ast.unparse(each) for each in node.decorator_list]
    if any(mark.endswith("property") for mark in marks):
        return f"```py\n{name}: {returns}\n```"
    parameters = list(_parameters(node.args))
    text = f"{name}({', '.join(parameters)}) -> {returns}"
    if len(text) > _WIDTH:
        text = "\n".join([f"{name}(", *(f"    {each}," for each in parameters), f") -> {returns}"])
    needed = "# A subclass must implement this.\n" * ("abc.abstractmethod" in marks)
    return f"```py\n{needed}{text}\n```"


def _parameters(arguments):
    def written(each, default=None):
        kind = ast.unparse(each.annotation).strip("'")
        return f"{each.arg}: {kind}" + (f" = {ast.unparse(default)}" if default else "")

    positional = [*arguments.posonlyargs, *arguments.args]
    defaults = [None] * (len(positional) - len(arguments.defaults)) + arguments.defaults
    for each, default in zip(positional, defaults, strict=True):
        if each.arg not in ("self", "cls"):
            yield written(each, default)
    if arguments.vararg or arguments.kwonlyargs:
        yield "*" + (written(arguments.vararg) if arguments.vararg else "")
    yield from map(written, arguments.kwonlyargs, arguments.kw_defaults)
    if arguments.kwarg:
        yield f"**{written(arguments.kwarg)}"


@functools.cache
def _tree(thing):
    return ast.parse(textwrap.dedent(inspect.getsource(thing))).body[0]
