"""Small PyPSA networks, and PyPSA's own answers for them."""

import logging

import numpy as np
import pytest

pypsa = pytest.importorskip("pypsa")
pd = pytest.importorskip("pandas")
pypsa.options.general.allow_network_requests = False
pypsa.options.api.legacy_string_dtype = True
for name in ("pypsa", "linopy"):
    logging.getLogger(name).setLevel(logging.ERROR)

_HIGHS = {"io_api": "direct", "mip_rel_gap": 0, "threads": 1, "output_flag": False}
QUIET = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")


def their_optimum(network, outages=None):
    """The network is left solved, and with its model."""
    if outages is None:
        status, _ = network.optimize(**_HIGHS)
    else:
        status, _ = network.optimize.optimize_security_constrained(None, outages, **_HIGHS)
    assert status == "ok"
    return network.objective


def cost_when_fixed(network):
    """Of the solution that a network holds, which must satisfy every row of PyPSA's model.

    The rows are evaluated where they can be. On a large grid HiGHS's presolve calls any fixed
    dispatch infeasible, PyPSA's own included.
    """
    model, given = network.model, {}
    for name in model.variables:
        kind, _, key = name.partition("-")
        if (table := network.components[kind].dynamic.get({"s": "p0"}.get(key, key))) is not None:
            names = model[name].indexes["name"]
            given[name] = table[names].rename_axis(index="snapshot", columns="name")
    if len(given) < len(model.variables) or model.is_quadratic:  # Curves leave it some to find.
        for name, table in given.items():
            model.add_constraints(model[name] == table, mask=model[name].labels >= 0)
        assert model.solve("highs", **_HIGHS)[0] == "ok"
        return model.objective.value
    by_label = {}
    for name, table in given.items():
        labels = model[name].labels.transpose("snapshot", "name").to_numpy()
        by_label |= zip(labels.flat, table.to_numpy().flat, strict=True)
    rows = model.matrices
    values = np.array([by_label[label] for label in rows.vlabels])
    excess = rows.A @ values - rows.b
    assert np.max(excess, where=rows.sense != ">", initial=0) < 1e-6
    assert np.min(excess, where=rows.sense != "<", initial=0) > -1e-6
    assert values == pytest.approx(values.clip(rows.lb, rows.ub), abs=1e-6)
    return rows.c @ values


def town():
    """Coal and wind far from a town, which has gas and a battery."""
    n = pypsa.Network(name="Town")
    n.set_snapshots(range(4))
    n.add("Bus", ["hill", "mine", "town"], v_nom=220)
    n.add("Line", "1", bus0="hill", bus1="mine", x=10, s_nom=200)
    n.add("Line", "2", bus0="hill", bus1="town", x=10, s_nom=200)
    n.add("Line", "3", bus0="mine", bus1="town", x=10, s_nom=80)
    n.add("Load", "town", bus="town", p_set=[60, 150, 200, 90])
    n.add("Generator", "coal", bus="mine", p_nom=150, marginal_cost=20, carrier="coal")
    n.generators.loc["coal", ["committable", "p_min_pu", "start_up_cost"]] = True, 0.4, 500
    n.add("Generator", "gas", bus="town", p_nom=200, marginal_cost=70, carrier="gas")
    n.add("Generator", "G7", bus="hill", p_nom=50, p_max_pu=[0.8, 0.5, 0.2, 0.6], carrier="onwind")
    n.add("StorageUnit", "battery", bus="town", p_nom=20, max_hours=2, efficiency_store=0.9)
    return n


def random_network(seed):
    """Feasible, with every feature that a case keeps exactly, and without PyPSA's ramp quirk."""
    return _Maker(np.random.default_rng(seed)).network


class _Maker:
    def __init__(self, rng):
        self.rng, self.periods = rng, int(rng.integers(1, 9))
        self.network, self.curves = pypsa.Network(), self.coin(0.4)
        n = self.network
        n.set_snapshots(range(self.periods))
        n.snapshot_weightings["objective"] = self.series(0.5, 3, 0.25) if self.coin() else 1.0
        n.snapshot_weightings["stores"] = rng.choice([0.5, 1.0, 2.0])
        self.buses = list("ABCD")
        n.add("Bus", self.buses, v_nom=[220, 220, 220, 380])
        n.add("Bus", ["P", "Q", "R"], v_nom=400, carrier="DC")
        self.branches()
        every = [*self.buses, "Q", "R"]
        n.add("Generator", every, suffix=" backup", bus=every, p_nom=1e6, marginal_cost=0.4)
        n.add("Generator", every, suffix=" dump", bus=every, p_nom=2000, marginal_cost=90, sign=-1)
        n.generators.loc[[f"{bus} backup" for bus in every], "sign"] = 1e-3
        for bus in ("B", "C", "D", "R"):
            n.add("Load", bus, bus=bus, p_set=self.series(0, 450, 0.8), active=self.coin(0.9))
        for number in range(14):
            self.generator(f"G{number}", committable=number < 10)
        for name in "ST":
            self.storage(name)

    def coin(self, chance=0.5):
        return bool(self.rng.random() < chance)

    def series(self, low, high, chance=0.3):
        values = self.rng.uniform(low, high, self.periods)
        return values if self.coin(chance) and self.periods > 1 else values[0]

    def some(self, chance, **given):
        return {key: value for key, value in given.items() if self.coin(chance)}

    def at_times(self, value):
        return np.where(self.rng.random(self.periods) < 0.3, value, np.nan)

    def branches(self):
        add, u = self.network.add, self.rng.uniform
        for name, (one, other) in enumerate(["AB", "BC", "AC", "AB", "PQ", "QR", "PR"]):
            typed = {"type": "Al/St 240/40 2-bundle 220.0", "length": u(20, 90), "num_parallel": 2}
            given = typed if self.coin(0.3) else {"x": u(5, 30), "r": u(1, 5)}
            given |= self.some(0.3, s_max_pu=u(0.6, 1), v_ang_max=u(0.5, 3))
            given["active"] = name != 3 or self.coin()
            add("Line", str(name), bus0=one, bus1=other, s_nom=u(40, 160), **given)
        for name, bus in enumerate("AC"):
            given = {"x": u(0.05, 0.2), "s_nom": u(60, 200)}
            given |= self.some(0.5, tap_ratio=u(0.9, 1.1), phase_shift=u(-1, 1), b=-0.01)
            if self.coin(0.2):
                given = {"type": "160 MVA 380/110 kV", "tap_position": 2}
            add("Transformer", str(name), bus0="D", bus1=bus, **given)
        given = self.some(0.5, efficiency=u(0.8, 1), p_min_pu=-u(0, 1), p_max_pu=u(0.5, 1))
        add("Link", "converter", bus0="A", bus1="P", p_nom=u(40, 150), **given)

    def generator(self, name, committable):
        u, whole = self.rng.uniform, self.rng.integers
        mw, least = u(50, 200), u(0.1, 0.5)
        given = {"marginal_cost": self.series(5, 70), "p_min_pu": least * self.series(1, 1.2, 0.2)}
        given |= {"bus": self.rng.choice(self.buses), "p_nom": mw, "committable": committable}
        if self.coin(0.2):  # With ramps or minimum times, these could leave no schedule.
            fixed = self.at_times(0 if committable and self.coin() else 0.65 * mw)
            derated = self.series(0.2 if committable else 0.6, 1.1, 1)
            given |= {"p_set": fixed} if self.coin() else {"p_max_pu": derated}
            self.network.add("Generator", name, start_up_cost=u(0, 900), **given)
            return
        given |= self.some(0.3, p_max_pu=self.series(0.65, 1.1, 0.7))
        for way, switch in (("up", "start_up"), ("down", "shut_down")):
            if self.coin():
                ramp = u(0.25, 0.5)
                given[f"ramp_limit_{switch}"] = u(0.8 * least, least + ramp)
                given |= self.some(0.8, **{f"ramp_limit_{way}": ramp})
        if self.curves and self.coin(0.3):
            given["marginal_cost"] = {0.0: 0.0, u(0.3, 0.7): u(10, 50), 1.0: u(30, 70)}
        given |= self.some(
            0.6,
            start_up_cost=u(0, 900),
            shut_down_cost=u(0, 300),
            stand_by_cost=self.series(0, 400),
            min_up_time=whole(5),
            min_down_time=whole(5),
            up_time_before=whole(4),
            down_time_before=whole(3),
            p_init=u(0.7 * least, 0.9) * mw,
        )
        self.network.add("Generator", name, **given)

    def storage(self, name):
        add, u = self.network.add, self.rng.uniform
        mw, hours = u(20, 60), u(1, 4)
        given = self.some(
            0.5,
            efficiency_store=u(0.7, 1),
            efficiency_dispatch=u(0.7, 1),
            standing_loss=u(0, 0.1),
            cyclic_state_of_charge=True,
            state_of_charge_initial=min(u(0, 1.5), 1) * mw * hours,
            p_min_pu=self.series(-1, -0.3),
            p_max_pu=self.series(0.3, 1),
            marginal_cost=self.series(0, 9),
            inflow=self.series(0, 40),
            spill_cost=self.series(0, 9),
        )
        if self.coin(0.3):
            given["state_of_charge_initial"] = 0.4 * mw
            given["state_of_charge_set"] = self.at_times(0.35 * mw)
        add("StorageUnit", name, bus="B", p_nom=mw, max_hours=hours, **given)
        given = self.some(
            0.5,
            e_min_pu=self.series(0, 0.2),
            e_max_pu=self.series(0.6, 1),
            e_initial=u(0, 80),
            e_cyclic=True,
            standing_loss=u(0, 0.1),
            marginal_cost=self.series(0, 9),
        )
        given |= self.some(0.3, e_set=self.at_times(30.0))
        add("Store", name, bus=self.rng.choice(["C", "Q"]), e_nom=80, **given)
