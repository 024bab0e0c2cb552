import json

import pytest

import ccts
from tests.commands import SIX_BUS, run


@pytest.mark.filterwarnings("error")
def test_a_forecast_above_capacity_is_warned_of():
    ccts.WindFarm(name="W", bus="A", forecast_mw=[10, 50], capacity_mw=50)
    with pytest.warns(ccts.DataWarning, match="'W': its forecast, up to 70 MW.*cut to 50 MW"):
        ccts.WindFarm(name="W", bus="A", forecast_mw=[10, 70], capacity_mw=50)


def test_the_command_says_so_once(tmp_path):
    data = json.loads(SIX_BUS.read_text("utf-8"))
    data["grid"]["wind_farms"][0]["capacity_mw"] = 50
    (tmp_path / "case.json").write_text(json.dumps(data))
    ran = run("solve", tmp_path / "case.json", "--method", "saa", "--scenarios", 5)
    assert ran.err.count("is above its capacity") == 1
