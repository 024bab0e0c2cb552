"""The manual's site, as a browser shows it."""

import subprocess
import sys

import pytest

from tests.paths import ROOT

pytestmark = pytest.mark.slow

# A wide table or block of code may scroll within itself, but neither a page nor a formula may.
TOO_WIDE = """() => [document.documentElement, ...document.querySelectorAll("div.formula")]
    .filter(each => each.scrollWidth > each.clientWidth + 1)
    .map(each => each.textContent.trim().slice(0, 40))"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    pytest.importorskip("mkdocs")
    folder = tmp_path_factory.mktemp("site")
    subprocess.run([sys.executable, "-m", "mkdocs", "build", "-d", folder], cwd=ROOT, check=True)
    return folder


@pytest.mark.parametrize("width", [1280, 375])
def test_every_page_fits_and_needs_no_other_host(browser, site, width):
    too_wide, requested = {}, set()
    page = browser.new_page(viewport={"width": width, "height": 800}, offline=True)
    page.on("request", lambda request: requested.add(request.url.partition(":")[0]))
    for path in site.rglob("*.html"):
        page.goto(path.as_uri())
        if found := page.evaluate(TOO_WIDE):
            too_wide[path.name] = found
    page.close()
    assert too_wide == {}
    assert requested == {"file"}
