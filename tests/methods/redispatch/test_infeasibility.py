"""Proofs from outcomes that fail whichever units run, and giving up without one."""

import attrs
import pytest

import ccts
from ccts.methods.redispatch.infeasibility import proven_infeasible
from ccts.operation import trials
from ccts.solving.control import Control
from tests import known_redispatch as known

# Each period is too calm in a fifth of the members, so no floor proves anything above that risk.
MEMBERS = [[10, 100], [100, 10], [100, 100], [100, 100], [100, 100]]


@pytest.mark.parametrize(
    ("risks", "words"),
    [((None, 0.3), "has imbalance"), ((0.3, None), "keeps the policy"), ((0.41, 0.41), None)],
)
def test_a_proof_needs_more_failures_than_the_risk_explains(risks, words):
    case = known.with_members(known.case(*risks), MEMBERS)
    proof = proven_infeasible(case, ccts.Settings(), Control("highs"))
    if words is None:
        assert proof is None
    else:
        assert proof.status == "infeasible"
        assert words in proof.explanation[0]
        assert "whichever units run" in proof.explanation[0]


def test_a_hopeless_proof_is_given_up_after_few_solves(monkeypatch):
    winds, operate = [], trials.Tester.operate
    monkeypatch.setattr(
        trials.Tester, "operate", lambda self, wind: winds.append(wind) or operate(self, wind)
    )
    assert proven_infeasible(known.case(0.2, 0.1), ccts.Settings(), Control("highs")) is None
    assert 0 < len(winds) <= 200


@pytest.mark.slow
def test_a_far_miss_that_nothing_improves_ends_the_search():
    said, recourse = [], ccts.RedispatchRecourse(imbalance_risk=0.01)
    case = attrs.evolve(ccts.load_example("six-bus"), recourse=recourse)
    result = ccts.solve(case, progress=lambda each: said.append(each.message))
    assert result.status == "no-solution"
    assert "It keeps --risk 0.4" in result.explanation[1]
    assert sum(text.startswith("Committing") for text in said) <= 4
