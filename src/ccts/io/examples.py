"""The example cases that ship with ccts."""

from pathlib import Path

from ccts.domain.case import Case
from ccts.errors import InputError, suggestion
from ccts.io.documents import load_case

_PACKAGE = Path(__file__).parents[1]


def example_files() -> dict[str, Path]:
    """A wheel carries them inside the package; an editable install finds them in the checkout."""
    packaged, checkout = _PACKAGE / "data" / "cases", _PACKAGE.parents[1] / "examples" / "cases"
    folder = packaged if packaged.is_dir() else checkout
    return {path.stem: path for path in sorted(folder.glob("*.json"), reverse=True)}


def load_example(name: str) -> Case:
    """One of the shipped cases: `two-bus`, `six-bus` or `ieee118`."""
    files = example_files()
    if name not in files:
        known = ", ".join(files)
        raise InputError(f"there is no example {name!r} ({known}){suggestion(name, files)}")
    return load_case(files[name])
