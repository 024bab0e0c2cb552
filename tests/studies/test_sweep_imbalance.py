import attrs
import pytest

import ccts
from ccts.reports.frontier import frontier
from ccts.reports.headline import headline
from ccts.reports.sweep import point_standing
from tests import known_redispatch as known
from tests.commands import run


@pytest.fixture(scope="module")
def swept(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sweep")
    paper = attrs.evolve(known.case(risk=None), recourse=None, shortage_penalty_per_mwh=50)
    ccts.save(paper, folder / "case.json")
    flags = "--recourse redispatch --imbalance-penalty 40 --imbalance-risk 0.02,0.3 --workers 1"
    files = ["--output", folder / "sweep.json", "--plot", folder / "frontier.svg"]
    assert run("sweep", folder / "case.json", *flags.split(), *files).code == 0
    assert "Cost against the risk of lost load" in (folder / "frontier.svg").read_text("utf-8")
    return ccts.load_result(folder / "sweep.json")


def test_a_lower_risk_of_lost_load_costs_more(swept):
    safe, bold = swept.points
    assert safe.objective > bold.objective
    assert safe.imbalance_risk.upper_limit <= 0.02 < bold.imbalance_risk.estimate
    (curve,) = frontier(swept).curves.values()
    assert [entry[:2] for entry in curve] == [
        (point.imbalance_risk.estimate, point.objective) for point in swept.points
    ]
    points = ccts.to_arrays(swept)["points"]
    assert points["promised_imbalance_risk"].tolist() == [0.02, 0.3]
    assert points["imbalance_promise"].tolist() == ["certified"] * 2
    assert headline(swept).verdict.title.startswith("The promise on imbalance is certified at 2")


def test_a_point_is_certified_only_if_both_promises_are(swept):
    point = swept.points[0]
    kept, lost = point.imbalance_risk, attrs.evolve(point.imbalance_risk, certified=False)
    both = attrs.evolve(point, policy="joint", promised_risk=0.1, risk=kept)
    assert point_standing(both) == "certified"
    assert point_standing(attrs.evolve(both, imbalance_risk=lost)) == "not shown"
    assert point_standing(attrs.evolve(both, risk=lost)) == "not shown"


def test_other_imbalance_risks_are_another_run(here, tmp_path):
    execution, settings = (
        attrs.evolve(here, resume=tmp_path / "run"),
        ccts.Settings(time_limit=1e-9),
    )
    ccts.sweep(known.case(), settings, execution, imbalance_risk=[0.1])
    with pytest.raises(ccts.InputError, match="differs in points"):
        ccts.sweep(known.case(), settings, execution, imbalance_risk=[0.2])


def test_imbalance_risks_need_redispatch(six_bus):
    with pytest.raises(ccts.InputError, match="needs --recourse redispatch"):
        ccts.sweep(six_bus, imbalance_risk=[0.1])
