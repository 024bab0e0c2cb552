"""A list for a case's `policy`: in Python, in files and under overrides."""

import json
import pickle

import attrs
import jsonschema
import pytest

import ccts
from ccts.io.documents import from_data, to_data
from ccts.methods.overrides import with_policy
from schemas.generate import schema
from tests.commands import run
from tests.several_policies import Late, holding, horizon, hourly, joint

PAIR = hourly(0.05, 0.7), horizon(0.2)


def test_a_list_of_one_or_none_is_no_list():
    assert holding(PAIR[0]).policy is PAIR[0]
    assert (holding().policy, holding().policies) == (None, ())


def test_a_list_is_kept_in_order_and_can_be_added_to():
    case = holding(*PAIR)
    assert holding(case.policy, joint(0.1)).policies == (*PAIR, joint(0.1))
    assert pickle.loads(pickle.dumps(case)) == case != holding(*PAIR[::-1])
    assert (case.policy.risk, case.policy.utilization) == (0.2, None)


def test_a_file_holds_a_list():
    case = holding(*PAIR, Late(risk=0.1))
    data = json.loads(json.dumps(to_data(case)))
    assert [each["type"] for each in data["policy"]] == ["hourly", "horizon", "late"]
    jsonschema.validate(data, schema("ccts-case"))
    assert from_data(data) == case


def test_a_fault_is_placed_in_the_list():
    with pytest.raises(ccts.InputError, match=r"policy\[1\]: must be an object .* not 'joint'"):
        holding(PAIR[0], "joint")
    data = to_data(holding(*PAIR))
    data["policy"][0]["type"], data["policy"][1]["risk"] = "hourl", 2
    data["policy"] += [None, []]
    with pytest.raises(ccts.InputError) as caught:
        from_data(data)
    places = [problem.place for problem in caught.value.problems]
    assert places[:3] == ["policy[0].type", "policy[1].risk", "policy[2]"]
    with pytest.raises(ccts.InputError, match=r"policy\[0\]: must be an object"):
        from_data(data | {"policy": [[]]})


@pytest.mark.filterwarnings("error")
def test_overrides_reach_each_policy():
    case = holding(PAIR[0], Late(risk=0.1))
    with pytest.warns(UserWarning, match=r"differ in their risk \(0.05, 0.1\), but all now"):
        assert with_policy(case, risk=0.3).policies == (hourly(0.3, 0.7), Late(risk=0.3))
    assert with_policy(case, utilization=0.5).policies == (hourly(0.05, 0.5), Late(risk=0.1))


def test_a_name_picks_from_the_list_or_takes_what_it_agrees_on():
    case = holding(*PAIR)
    with pytest.warns(UserWarning, match="'horizon' alone takes the place of the case's 2"):
        assert with_policy(case, "horizon").policy == PAIR[1]
    with pytest.warns(UserWarning, match="'joint' alone"):
        assert with_policy(holding(hourly(0.1), horizon(0.2)), "joint", 0.3).policy == joint(0.3)
    with pytest.raises(ccts.InputError, match=r"needs utilization and risk, as .* policies differ"):
        with_policy(case, "joint")


def test_the_command_solves_and_checks_a_list(tmp_path):
    case, result = tmp_path / "case.json", tmp_path / "result.json"
    ccts.save(holding(*PAIR), case)
    assert run("solve", case, "--risk", 0.25, "--output", result).code == 0
    assert [each.risk for each in ccts.load_result(result).case.policies] == [0.25, 0.25]
    assert run("check", result).code == 0


def test_a_result_opens_where_one_of_its_policies_is_not_installed(capsys):
    data = to_data(ccts.solve(holding(joint(0.2), Late(risk=0.1)), ccts.Settings(method="saa")))
    data["case"]["policy"][1]["type"] = "elsewhere"
    result = from_data(json.loads(json.dumps(data)))
    ccts.print_report(result)
    assert "Risk of breaking policy 2" in capsys.readouterr().out
    assert to_data(result) == data
    with pytest.raises(ccts.InputError, match="'elsewhere' is not available"):
        ccts.solve(attrs.evolve(result.case, name="again"))
