import attrs
import pytest

import ccts
from tests.made_up_history import made_up_history, wind_case


@pytest.mark.parametrize("installed_mw", [None, [[80, 90], [80, 95], [100, 95]]])
def test_installed_capacity_survives_a_file(installed_mw, tmp_path):
    case = wind_case(uncertainty=attrs.evolve(made_up_history(3), installed_mw=installed_mw))
    ccts.save(case, tmp_path / "case.json")
    assert ccts.load_case(tmp_path / "case.json") == case


@pytest.mark.parametrize(
    ("installed_mw", "words"), [([1, 2, 3], r"shaped \(3, 2\)"), ([[0, 1]] * 3, "above 0")]
)
def test_bad_installed_capacity_is_refused(installed_mw, words):
    with pytest.raises(ccts.InputError, match=f"installed_mw.*{words}"):
        attrs.evolve(made_up_history(3), installed_mw=installed_mw)
