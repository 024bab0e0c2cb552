import inspect
import json
import re

import jsonschema
import pytest

from docs import generate as docs
from docs.generate import formats, reference
from schemas import generate as schemas
from tests.paths import CASES, ROOT, STORED_FILES
from tests.public_surface import surface


@pytest.mark.parametrize(
    ("path", "text"), schemas.files().items(), ids=lambda v: getattr(v, "name", "")
)
def test_schemas_are_current(path, text):
    assert path.read_text("utf-8") == text, "run python -m schemas.generate"
    jsonschema.Draft202012Validator.check_schema(json.loads(text))


def test_generated_pages_are_current():
    stale = [path.name for path, text in docs.files().items() if path.read_text("utf-8") != text]
    assert stale == [], "run python -m docs.generate"


def test_every_key_has_a_meaning():
    assert re.findall(r"^\| `(\w+)` .*\|  \|$", formats.page(), re.MULTILINE) == []


def test_every_public_name_and_method_has_a_docstring():
    things = reference.public_names()
    bare = [name for name, thing in things.items() if not thing.__doc__]
    for name, cls in things.items():
        for method in reference.members(cls) if inspect.isclass(cls) else ():
            if not (inspect.getdoc(getattr(cls, method.name)) or method.name.startswith("test_")):
                bare.append(f"{name}.{method.name}")
    assert bare == []


def test_the_reference_has_every_public_name():
    page = (ROOT / "docs" / "reference.md").read_text("utf-8")
    names = [line for line in surface() if re.fullmatch(r"ccts(\.plots|\.testing)?\.\w+", line)]
    assert sorted(re.findall(r"^### `(.*)`", page, re.MULTILINE)) == sorted(names)


def test_the_page_of_commands_has_every_flag():
    page = (ROOT / "docs" / "commands.md").read_text("utf-8")
    flags = {flag for line in surface() for flag in re.findall(r"--[\w-]+", line)}
    assert flags == set(re.findall(r"--\w[\w-]*", page))


@pytest.mark.parametrize("path", [*CASES.glob("*.json"), *STORED_FILES], ids=lambda p: p.name)
def test_examples_and_stored_files_conform(path):
    data = json.loads(path.read_text("utf-8"))
    jsonschema.validate(data, schemas.schema(data["format"]))


@pytest.mark.parametrize("change", [{"periods": 0}, {"period": 1}, {"policy": {"type": "joint"}}])
def test_the_schema_refuses(change):
    data = json.loads((CASES / "six-bus.json").read_text()) | change
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(data, schemas.schema("ccts-case"))
