import json

import jsonschema
import pytest

from docs import generate as docs
from schemas import generate as schemas
from tests.paths import CASES, DATA


@pytest.mark.parametrize(
    ("path", "text"), schemas.files().items(), ids=lambda v: getattr(v, "name", "")
)
def test_schemas_are_current(path, text):
    assert path.read_text("utf-8") == text, "run python -m schemas.generate"
    jsonschema.Draft202012Validator.check_schema(json.loads(text))


def test_the_formats_page_is_current():
    assert docs.PAGE.read_text("utf-8") == docs.page(), "run python -m docs.generate"


@pytest.mark.parametrize(
    "path", [*CASES.glob("*.json"), *(DATA / "version-1").glob("*.json")], ids=lambda p: p.name
)
def test_examples_and_stored_files_conform(path):
    data = json.loads(path.read_text("utf-8"))
    jsonschema.validate(data, schemas.schema(data["format"]))


@pytest.mark.parametrize("change", [{"periods": 0}, {"period": 1}, {"policy": {"type": "joint"}}])
def test_the_schema_refuses(change):
    data = json.loads((CASES / "six-bus.json").read_text()) | change
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(data, schemas.schema("ccts-case"))
