"""Storage, outages and values by period, as a file may get them right or wrong."""

import json

import attrs
import pytest

import ccts
from tests.triangle import triangle

STORE, UNIT = ("grid", "storage_units", 0), ("grid", "thermal_units", 0)


def reloaded(folder, place, changes):
    ccts.save(triangle(), path := folder / "case.json")
    part = data = json.loads(path.read_text())
    for key in place:
        part = part[key]
    part.update(changes)
    path.write_text(json.dumps(data))
    return ccts.load_case(path)


@pytest.mark.parametrize("outages", ["all", ("AB", "BC"), ()])
def test_outages_in_a_file(tmp_path, outages):
    case = reloaded(tmp_path, ["security"], {"line_outages": outages})
    assert case.security == ccts.Security(line_outages=outages)


@pytest.mark.parametrize(
    ("place", "changes", "message"),
    [
        (STORE, {"charge_efficiency": 1.1}, "(S).charge_efficiency: must be at most 1, not 1.1"),
        (STORE, {"discharge_efficiency": 1e-12}, "(S).discharge_efficiency: must be at least"),
        (STORE, {"final_mwh": 17}, "(S).final_mwh: 17 is above capacity_mwh, 16"),
        (STORE, {"min_mwh": [0, 17]}, "(S).min_mwh: 17 is above capacity_mwh, 16, in period 2"),
        (STORE, {"inflow_mw": [1]}, "(S).inflow_mw: has 1 values, but the case has 2 periods"),
        (STORE, {"bus": "D"}, "(S).bus: there is no bus 'D'"),
        (UNIT, {"max_mw": [9, 9]}, "not a list: give a value for each period in max_mw_by_period"),
        (UNIT, {"min_mw": [9, 9]}, "not a list: give a value for each period in min_mw_by_period"),
        (UNIT, {"must_run": [True, False]}, "give a value for each period in fixed_on"),
        (UNIT, {"max_mw_by_period": [9, 301]}, "301 is above max_mw, 300, in period 2"),
        (UNIT, {"fixed_on": [True]}, "(cheap).fixed_on: has 1 values"),
        (["security"], {"line_outages": "ALL"}, "not 'ALL'; did you mean 'all'?"),
        (["security"], {"line_outages": ["ab"]}, "there is no line 'ab'; did you mean 'AB'?"),
    ],
)
def test_one_message_names_the_place_and_the_cause(tmp_path, place, changes, message):
    with pytest.raises(ccts.InputError) as raised:
        reloaded(tmp_path, place, changes)
    (problem,) = raised.value.problems
    assert message in str(problem)


def test_a_list_in_python_gets_the_hint_too():
    with pytest.raises(ccts.InputError, match="max_mw_by_period"):
        attrs.evolve(triangle().grid.thermal_units[0], max_mw=[9, 9])
