import html
import re

import attrs
import pytest

import ccts
from ccts.io.documents import from_data, to_data
from tests.reports import made_up

TAGS = {"div", "table", "caption", "tr", "th", "td"}


@pytest.mark.parametrize("kind", made_up.DOCUMENTS)
def test_results_and_their_cases_stay_short(kind):
    document = made_up.DOCUMENTS[kind]()
    for each in (document, getattr(document, "case", document)):
        assert repr(each).startswith(f"<{type(each).__name__} ")
        assert len(repr(each)) < 400
        assert len(each._repr_html_()) < 5_000


def test_a_result_shows_a_figure_for_each_risk():
    assert repr(attrs.evolve(made_up.result(), lost_load_floor=made_up.floor())) == (
        "<Result case: made-up; status: optimal; cost: $123,456.00; risk of breaking the policy: "
        "9.7%, certified to be at most 10%; risk of lost load: at least 64.9%>"
    )
    assert "risk of lost load: unknown" in repr(made_up.result())
    assert "risk of imbalance: 0.4%, not promised" in repr(made_up.redispatched(None))
    assert "Period 3 is 12.5 MW short." in made_up.unsolved()._repr_html_()


def test_a_case_shows_its_size_and_its_promise():
    assert repr(ccts.load_example("two-bus")) == (
        "<Case name: two-bus; periods: 12 of 1 h; buses: 2; lines: 1; thermal units: 5; "
        "wind farms: 1; policy: HorizonPolicy(utilization=0.85, risk=0.1)>"
    )


def test_a_plug_in_that_is_absent_keeps_its_name():
    data = to_data(made_up.result())
    data["case"]["policy"]["type"] = "peak-hours"
    assert "policy: peak-hours(utilization=0.85" in repr(from_data(data).case)


@pytest.mark.parametrize("name", [*made_up.AWKWARD, "<script>x</script>", "\x1b[2J\u202e\ud800"])
def test_users_text_stays_text(name):
    result = attrs.evolve(made_up.result(names=[name]), notes=(name,) * 40)
    for each in (result, result.case, made_up.backtest(name)):
        view = each._repr_html_()
        assert set(re.findall(r"</?(\w+)", view)) == TAGS
        assert "mathjax_ignore" in view
        assert (view + repr(each)).isprintable()
        assert name in html.unescape(view) or not name.isprintable()
