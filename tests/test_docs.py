"""Each page's Python blocks and `ccts` command lines run, in order, in a folder of their own.

Each recipe runs by itself.
"""

import copy
import re
import shlex
import shutil
import sys
import types

import pytest

from ccts import plugins
from tests.commands import run
from tests.paths import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(python|sh)\n(.*?)^```", re.DOTALL | re.MULTILINE)
RECIPES = {
    re.sub(r"\W+", "_", section.splitlines()[0].lower()): section
    for section in (ROOT / "docs" / "recipes.md").read_text("utf-8").split("\n## ")[1:]
}
TEXTS = {p.name: p.read_text("utf-8") for p in PAGES if p.name != "recipes.md"} | RECIPES


def runnable(text):
    for language, code in BLOCK.findall(text):
        if language == "python":
            yield code
        else:
            lines = code.replace("\\\n", " ").splitlines()
            yield from (
                shlex.split(line, comments=True)[1:] for line in lines if line.startswith("ccts ")
            )


@pytest.mark.parametrize("name", RECIPES)
def test_a_recipe_is_one_program_of_at_most_fifteen_lines(name):
    (code,) = runnable(RECIPES[name])
    assert len(code.splitlines()) <= 15


@pytest.mark.filterwarnings("ignore::ccts.DataWarning")
@pytest.mark.parametrize("name", [name for name, text in TEXTS.items() if list(runnable(text))])
def test_the_code_runs(name, tmp_path, monkeypatch):
    if "import pypsa\n" in TEXTS[name]:
        pytest.importorskip("pypsa")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(plugins, "_registered", copy.deepcopy(plugins._registered))
    script = types.ModuleType("__main__")
    monkeypatch.setitem(sys.modules, "__main__", script)
    for step in runnable(TEXTS[name]):
        if isinstance(step, str):
            exec(compile(step, name, "exec"), vars(script))
        else:
            ran = run(*step)
            assert ran.code == 0, (step, ran.err)


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_and_the_site_list_the_same_pages_in_the_same_order():
    listed = re.findall(r"^ +- (.+): (.+\.md)$", (ROOT / "mkdocs.yml").read_text(), re.MULTILINE)
    table = re.findall(r"^\| \[(.+?)\]\(docs/(.+?)\) \|", TEXTS["README.md"], re.MULTILINE)
    assert listed == [("Home", "index.md"), *table]
    assert sorted(name for _, name in table) == sorted(page.name for page in PAGES[1:])


def test_ci_runs_the_readmes_test_command():
    command = (ROOT / ".ci" / "run").read_text().splitlines()[-1]
    assert f"\n{command}\n" in PAGES[0].read_text("utf-8")
