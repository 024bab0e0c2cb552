import html
import re

import attrs
import pytest

from ccts.reports.headline import headline
from ccts.reports.page import page_text, save_report
from tests.reports import made_up

pytest.importorskip("jinja2")
pytest.importorskip("matplotlib")

SMALLEST_CHART_TEXT_PX = """Math.min(...[...document.querySelectorAll("svg text")]
    .filter(text => text.getBoundingClientRect().width)
    .map(text => parseFloat(getComputedStyle(text).fontSize) * text.closest("svg").getScreenCTM().a)
)"""


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.html"
    result = made_up.result(names=made_up.AWKWARD, units=7, buses=8)
    notes = ("<script>alert(1)</script>", "\x1b[2J", "Give --time-limit 1,200 s on 2020-01-20.")
    save_report(made_up.validation(base=attrs.evolve(result, notes=notes)), path)
    return path


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "kind", sorted(made_up.DOCUMENTS.keys() - {"large", "solve", "validation"})
)
def test_leads_with_the_console_s_headline(kind):
    document = made_up.DOCUMENTS[kind]()
    head = headline(document)
    top = html.unescape(re.sub("</?span.*?>", "", page_text(document).partition("<figure>")[0]))
    for words in (head.verdict.title, *head.verdict.evidence, *(f.value for f in head.facts)):
        assert words in top


def test_has_each_chart_once_for_each_screen(report):
    charts = re.findall(
        r'class="narrow" role="img" aria-label="Chart: (.*?)"', report.read_text("utf-8")
    )
    assert charts == [
        "Bounds on the true optimum",
        "Dispatch",
        "Commitment",
        "Wind available and committed",
        "Line loading",
        "Locational marginal prices",
        "What the wind policy costs",
    ]
    assert report.read_text("utf-8").count("<svg") == 2 * len(charts)


def test_breaks_no_line_within_a_flag_a_date_or_a_quantity(report):
    whole = re.findall('<span class="whole">(.*?)</span>', report.read_text("utf-8"))
    assert {"--time-limit", "1,200 s", "2020-01-20"} <= set(whole)


def test_holds_no_markup_from_the_user_and_no_link(report):
    text = report.read_text("utf-8")
    assert not re.search("<b>|<script|\x1b", text)
    assert all(link.startswith(("#", "data:")) for link in re.findall('(?:href|src)="(.*?)"', text))
    ids = re.findall(' id="(.*?)"', text)
    assert len(ids) == len(set(ids))


@pytest.mark.parametrize("width", [360, 740, 770, 1280])
def test_loads_in_a_browser_with_no_error_and_no_request(browser, report, width):
    page = browser.new_page(viewport={"width": width, "height": 800})
    complaints, requests = [], []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(error))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(report.as_uri())
    assert complaints == []
    assert requests == [report.as_uri()]
    assert page.inner_text("h1") == " ".join(made_up.AWKWARD)
    assert set(made_up.AWKWARD) <= set(page.locator("#commitment text:visible").all_text_contents())
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert 10 <= page.evaluate(SMALLEST_CHART_TEXT_PX) <= 16
