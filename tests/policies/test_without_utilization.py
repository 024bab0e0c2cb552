"""A policy with its own `required` need not carry a utilization."""

import dataclasses
import json

import attrs
import numpy as np
import pytest
from scipy import stats

import ccts
from ccts.io.documents import from_data, to_data
from ccts.methods.overrides import with_policy
from tests import closed_form


class Curtailing(ccts.ChanceConstraintPolicy):
    def groups(self, case):
        yield [ccts.Row.total(case)]

    def required(self, weights, wind_mw):
        return np.einsum("rft,sft->sr", weights, wind_mw) - self.cap_mw


@attrs.frozen
class AttrsCap(Curtailing):
    cap_mw: float = 20.0


@dataclasses.dataclass(frozen=True)
class DataCap(Curtailing):
    cap_mw: float = 20.0


class PlainCap(Curtailing):
    def __init__(self, cap_mw=20.0, **shared):
        super().__init__(**shared)
        self.cap_mw = cap_mw


class Forgetful(ccts.ChanceConstraintPolicy):
    def groups(self, case):
        yield [ccts.Row.total(case)]


KINDS = AttrsCap, DataCap, PlainCap
for kind in KINDS:
    ccts.register(kind.__name__, kind)


def capped(kind=AttrsCap, **more):
    return attrs.evolve(closed_form.case("horizon"), policy=kind(risk=0.2, **more))


@pytest.mark.parametrize("kind", KINDS)
def test_it_is_solved_stored_and_changed(kind):
    result = ccts.solve(capped(kind))
    total = closed_form.committed_of(result).sum()
    assert 0.18 < stats.norm.sf(total + 20, closed_form.MEAN.sum(), closed_form.TOTAL_STD) < 0.2
    data = json.loads(json.dumps(to_data(result)))
    assert data["case"]["policy"] == {"type": kind.__name__, "risk": 0.2, "cap_mw": 20.0}
    assert from_data(data).case == result.case
    assert with_policy(result.case, risk=0.1).policy == kind(risk=0.1)
    assert "utilization" not in repr(result.case)
    assert np.isnan(ccts.to_arrays(result)["summary"]["promised_utilization"]).all()
    data["case"]["policy"]["type"] = "not installed"
    assert from_data(data).case.policy.utilization is None


class TestContract(ccts.testing.PolicyContract):
    def make(self):
        return PlainCap(risk=0.2)


def test_the_default_requirement_needs_one():
    with pytest.raises(ccts.InputError, match=r"utilization: is missing: .* override required"):
        Forgetful(risk=0.1)
    with pytest.raises(TypeError, match="utilization"):
        ccts.HourlyPolicy(risk=0.1)


def test_that_is_said_even_if_the_subclass_has_rules_of_its_own():
    class Lax(Forgetful):
        def problems(self):
            return iter(())

    with pytest.raises(ccts.InputError, match="policy Lax: utilization: is missing"):
        ccts.solve(capped(Lax))


def test_overrides_invent_none():
    with pytest.raises(ccts.InputError, match="utilization: the policy 'AttrsCap' has none"):
        ccts.sweep(capped(), utilization=[0.5, 0.6])
    with pytest.raises(ccts.InputError, match="'joint' also needs utilization"):
        with_policy(capped(), "joint")
    assert with_policy(capped(), "joint", utilization=0.5).policy.risk == 0.2


def test_a_sweep_names_none(here, capsys):
    found = ccts.sweep(capped(), None, here, risk=[0.1, 0.2])
    ccts.print_report(found)
    assert [point.promised_utilization for point in found.points] == [None, None]
    assert "β" not in capsys.readouterr().out


def test_advice_is_about_the_risk_alone():
    result = ccts.solve(capped(cap_mw=-235.0))  # The load is 400 MWh, and the wind about 160.
    assert result.status == "infeasible"
    assert result.explanation[-1].startswith("As the policy stands, the lowest risk")
    assert not any("utilization" in line for line in result.explanation)
