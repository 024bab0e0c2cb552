"""Optima and written-back schedules, judged by PyPSA itself."""

import pytest

import ccts
from tests.importers.peers import EXACT, optimum, saved_files, with_warnings
from tests.importers.pypsa.networks import (
    QUIET,
    cost_when_fixed,
    pd,
    pypsa,
    random_network,
    their_optimum,
)

pytestmark = [QUIET, pytest.mark.filterwarnings("ignore::ccts.DataWarning")]

OUTAGES = pd.MultiIndex.from_tuples([("Line", "1"), ("Transformer", "1")])
SEEDS = [*range(2), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 14))]
SAID = {"pypsa-quadratic": "quadratic", "pypsa-ramp-quirk": "ramp_limit_start_up"}
REFUSED = {"ac-dc-meshed": "co2_limit", "storage-hvdc": "p_nom_extendable"}


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_network(seed):
    """The optima are equal, and PyPSA accepts the schedule at that cost."""
    network, outages = random_network(seed), OUTAGES if seed % 4 == 1 else None
    if outages is not None:
        network.lines["active"] = True  # Or PyPSA's own outage factors fail.
    result = ccts.solve(ccts.import_pypsa(network, outages=outages), EXACT)
    expected = pytest.approx(their_optimum(network, outages), rel=1e-6)
    assert result.objective == expected
    ccts.write_pypsa(result, network)
    assert network.objective == expected
    assert cost_when_fixed(network) == expected


def test_files_that_pypsa_saved(external_data):
    for name, (path, expected, outages) in saved_files(external_data, "pypsa").items():
        if name in REFUSED:
            with pytest.raises(ccts.InputError, match=REFUSED[name]):
                ccts.import_pypsa(path)
            continue
        case, warned = with_warnings(ccts.import_pypsa, path, outages=outages)
        assert SAID.get(name, "") in warned, name
        if name != "pypsa-ramp-quirk":
            assert optimum(case) == pytest.approx(expected, rel=1e-5), name


@pytest.mark.slow
def test_their_schedules_hold_in_pypsa(external_data):
    for name, (path, expected, outages) in saved_files(external_data, "pypsa").items():
        if name not in REFUSED and name != "pypsa-ramp-quirk":
            network = pypsa.Network(path)
            result = ccts.solve(ccts.import_pypsa(network, outages=outages), EXACT)
            ccts.write_pypsa(result, network)
            network.optimize.create_model(consistency_check=False)
            assert cost_when_fixed(network) == pytest.approx(expected, rel=1e-5), name
