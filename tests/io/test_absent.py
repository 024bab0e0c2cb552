import copy

import pytest

import ccts
from ccts.io.absent import STAND_INS
from ccts.io.documents import from_data, to_data
from tests import closed_form


@pytest.mark.parametrize("base", STAND_INS, ids=lambda base: base.__name__)
def test_a_copy_of_a_stand_in_is_whole(base):
    inherited = {"risk": 0.1} if base is ccts.ChanceConstraintPolicy else {}
    stand_in = STAND_INS[base](stands_for="elsewhere", parameters={"degrees": 4}, **inherited)
    assert copy.deepcopy(stand_in) == stand_in


@pytest.mark.parametrize("key", ["policy", "uncertainty"])
def test_a_worker_names_the_plug_in_that_it_lacks(key, here):
    data = to_data(ccts.solve(closed_form.case("horizon")))
    data["case"][key]["type"] = "elsewhere"
    with pytest.raises(ccts.InputError, match="'elsewhere' is not available"):
        ccts.simulate(from_data(data), None, here, draws=5)
