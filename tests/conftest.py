import concurrent.futures
import os
import shutil
from pathlib import Path

import hypothesis
import pytest

from ccts import Execution
from ccts.io.documents import load_case
from tests.paths import CASES

hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis.settings.load_profile("seeded")

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
OFFLINE = (
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
)


@pytest.fixture(scope="session")
def external_data():
    """The folder of other people's data, which the repository does not hold."""
    if not os.environ.get("CCTS_DATA"):
        pytest.skip("needs third-party data: set CCTS_DATA (see docs/development.md)")
    return Path(os.environ["CCTS_DATA"])


@pytest.fixture(scope="session")
def six_bus():
    return load_case(CASES / "six-bus.json")


@pytest.fixture(scope="module")
def browser():
    executable = next(filter(None, map(shutil.which, BROWSERS)), None)
    if executable is None:
        pytest.skip("needs Chromium or Chrome on PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=executable, args=OFFLINE)
        yield launched
        launched.close()


@pytest.fixture(autouse=True)
def own_cache(tmp_path_factory, monkeypatch):
    """Runs that a test interrupts leave their resume files here, not in the user's cache."""
    folder = tmp_path_factory.mktemp("cache")
    monkeypatch.setenv("XDG_CACHE_HOME", str(folder))
    return folder


@pytest.fixture
def here():
    """Runs tasks in this process, which saves starting workers."""
    with concurrent.futures.ThreadPoolExecutor(1) as executor:
        yield Execution(executor=executor)
