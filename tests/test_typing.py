"""The manual's code, the examples and `user_code.py`, as users' type checkers see them."""

import importlib.util
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.paths import ROOT
from tests.test_docs import TEXTS, runnable

SCRIPTS = [Path(__file__).with_name("user_code.py"), *(ROOT / "examples").glob("*.py")]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("typed")
    for name, text in TEXTS.items():
        if blocks := [step for step in runnable(text) if isinstance(step, str)]:
            script = folder / f"page_{Path(name).stem.replace('-', '_')}.py"
            code = "\n".join(blocks)  # PyPSA is installed only in an environment of its own.
            mark = "" if importlib.util.find_spec("pypsa") else "  # pyright: ignore"
            script.write_text(code.replace("import pypsa", f"import pypsa{mark}"), "utf-8")
    for script in SCRIPTS:
        shutil.copy(script, folder)
    return folder


def passes(checker, *arguments, folder):
    pytest.importorskip(checker)
    command = [sys.executable, "-m", checker, *map(str, arguments)]
    environment = os.environ | {"PYRIGHT_PYTHON_IGNORE_WARNINGS": "1"}
    ran = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    print(ran.stdout, ran.stderr)
    return ran.returncode == 0


def test_mypy(folder):
    options = "--warn-unused-ignores", "--check-untyped-defs", "--ignore-missing-imports"
    assert passes("mypy", *options, "--follow-imports=silent", ".", folder=folder)


def test_pyright(folder):
    settings = {"reportUnnecessaryTypeIgnoreComment": "error", "reportMissingModuleSource": False}
    (folder / "pyrightconfig.json").write_text(json.dumps(settings))
    assert passes("pyright", "--pythonpath", sys.executable, folder=folder)
