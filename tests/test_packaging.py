import re
import subprocess
import sys
import tomllib
import zipfile

from tests.paths import ROOT


def test_the_wheel_holds_types_schemas_and_examples(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        names = set(archive.namelist())
    expected = {"ccts/py.typed", "ccts/__init__.pyi", "ccts/reports/page.css"}
    expected |= {f"ccts/data/schemas/{path.name}" for path in ROOT.glob("schemas/*.json")}
    expected |= {f"ccts/data/cases/{path.name}" for path in ROOT.glob("examples/cases/*")}
    assert expected <= names


def test_the_lowest_versions_tested_are_the_lower_bounds():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = [
        each
        for key, group in project["optional-dependencies"].items()
        if key not in ("all", "pandapower", "pypsa")  # These two have environments of their own.
        for each in group
    ]
    bounds = [each.split(",<")[0].replace(">=", "==") for each in project["dependencies"] + extras]
    assert (ROOT / "tests" / "lowest.txt").read_text().splitlines() == sorted(bounds)


def test_the_install_without_cbc_names_every_other_dependency():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    needed = {each.split(">=")[0] for each in project["dependencies"] if ";" not in each}
    page = (ROOT / "docs" / "limits.md").read_text("utf-8")
    recipe = " ".join(line for line in page.splitlines() if line.startswith("pip install"))
    assert needed <= set(re.findall(r"[\w-]+", recipe))
