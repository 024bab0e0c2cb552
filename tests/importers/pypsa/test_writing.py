"""A result, back in its network."""

import attrs
import pytest

import ccts
from tests.importers.peers import EXACT
from tests.importers.pypsa.networks import QUIET, pd, their_optimum, town

pytestmark = QUIET


def with_every_output():
    """Its optimum is unique, and so are its prices."""
    n = town()
    n.snapshot_weightings["objective"] = [2, 3, 2, 1]
    n.generators_t.marginal_cost["gas"] = [61, 70, 75, 66]
    n.generators.loc["coal", ["up_time_before", "shut_down_cost"]] = 0, 1
    n.storage_units.loc["battery", ["standing_loss", "marginal_cost"]] = 0.01, 1
    n.add("Bus", "cells")
    n.add("Store", "cells", bus="cells", e_nom=9, e_initial=7)
    n.add("Link", "inverter", bus0="cells", bus1="town", p_nom=5, efficiency=0.9)
    return n


@pytest.mark.filterwarnings("ignore::ccts.DataWarning")
def test_it_looks_like_pypsas_own_solution():
    ours, theirs = with_every_output(), with_every_output()
    result = ccts.solve(ccts.import_pypsa(ours), EXACT)
    ccts.write_pypsa(result, ours)
    assert ours.is_solved
    assert ours.objective == pytest.approx(their_optimum(theirs))
    for kind, keys in {
        "Generator": ("p", "status", "start_up", "shut_down"),
        "StorageUnit": ("p", "p_store", "p_dispatch", "state_of_charge"),
        "Store": ("p", "e"),
        "Line": ("p0", "p1"),
        "Link": ("p0", "p1"),
        "Load": ("p",),
        "Bus": ("p",),
    }.items():
        for key in keys:
            tables = (n.components[kind].dynamic[key].to_numpy() for n in (ours, theirs))
            assert next(tables) == pytest.approx(next(tables), abs=1e-6), (kind, key)
    for statistic in ("opex", "energy_balance", "curtailment", "optimal_capacity"):
        pd.testing.assert_series_equal(
            *(getattr(n.statistics, statistic)() for n in (ours, theirs))
        )
    # PyPSA has no prices of its own with commitment. Here gas sets the town's, and coal the mine's.
    assert ours.buses_t.marginal_price.loc[2, ["mine", "town"]].tolist() == pytest.approx([20, 75])
    assert ours.lines_t.mu_upper.loc[2, "3"] == pytest.approx(-2 * 55 * 3 / 2)


def test_statistics_count_a_piecewise_cost():
    network = town()
    prices = {0.0: 0.0, 0.5: 10.0, 1.0: 30.0}
    network.add("Generator", "steps", bus="town", p_nom=100, marginal_cost=prices)
    ccts.write_pypsa(ccts.solve(ccts.import_pypsa(network), EXACT), network)
    assert network.generators_t.p["steps"].max() > 50
    assert network.statistics.opex().sum() == pytest.approx(network.objective)


def test_certified_wind_and_a_stale_solution():
    network = town()
    network.buses_t.v_ang["town"] = 1.0
    result = ccts.solve(ccts.import_pypsa(network, wind="onwind"))
    assert result.risk.certified
    with pytest.warns(ccts.DataWarning, match="commits more wind than p_max_pu.*: G7"):
        ccts.write_pypsa(result, network)
    assert tuple(network.generators_t.p["G7"]) == result.schedule.wind_farms["G7"].committed_mw
    assert network.objective == pytest.approx(result.objective - result.costs.shortage)
    assert network.buses_t.v_ang.empty


def test_under_redispatch_the_plan_is_written(recwarn):
    network = town()
    case = attrs.evolve(ccts.import_pypsa(network, wind="G7"), recourse=ccts.RedispatchRecourse())
    ccts.write_pypsa(ccts.solve(case, ccts.Settings(method="saa", scenarios=3)), network)
    assert not [each for each in recwarn if each.category is ccts.DataWarning]
    assert (network.generators_t.p["G7"] <= [40, 25, 10, 30]).all()
    assert network.buses_t.p.sum(axis=1).tolist() == pytest.approx([0] * 4, abs=1e-6)


def test_another_network_or_no_schedule_is_refused():
    network = town()
    result = ccts.solve(ccts.import_pypsa(network))
    with pytest.raises(ccts.InputError, match="no schedule to write"):
        ccts.write_pypsa(attrs.evolve(result, schedule=None), network)
    network.remove("Line", "3")
    network.add("Generator", "new", bus="town")
    network.loads_t.p_set["town"] += 1
    with pytest.raises(ccts.InputError) as caught:
        ccts.write_pypsa(result, network)
    assert [str(problem) for problem in caught.value.problems] == [
        "Generator: the case lacks new",
        "Line or Transformer: only the case has 3",
        "Load: differs at town",
    ]
    assert not network.is_solved
