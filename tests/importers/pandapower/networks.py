"""Small pandapower networks."""

import numpy as np
import pytest

pp = pytest.importorskip("pandapower")


def line(net, one, other, km=20.0, ka=0.5, **more):
    return pp.create_line_from_parameters(net, one, other, km, 0.05, 0.4, 10, ka, **more)


def town():
    """A grid at 20 a MW, and at the far end of a line 100 MW of load and a gen at 50."""
    net = pp.create_empty_network()
    pp.create_buses(net, 2, 110)
    line(net, 0, 1)
    pp.create_ext_grid(net, 0, min_p_mw=0, max_p_mw=500)
    pp.create_gen(net, 1, 0, min_p_mw=0, max_p_mw=200, controllable=True)
    pp.create_load(net, 1, 100)
    pp.create_poly_cost(net, 0, "ext_grid", 20)
    pp.create_poly_cost(net, 0, "gen", 50)
    return net


def random_network(seed):
    """Feasible, with every feature that a case keeps exactly, and none of rundcopp's quirks."""
    rng = np.random.default_rng(seed)
    u, net = rng.uniform, pp.create_empty_network(sn_mva=float(rng.choice([1, 100])))

    def coin(chance=0.5):
        return bool(rng.random() < chance)

    def limit():
        return {"max_loading_percent": u(50, 100)} if coin(0.8) else {}

    low = [pp.create_bus(net, 110, index=index) for index in (12, 3, 7, 20, 5)]
    high, third = pp.create_bus(net, 220), pp.create_bus(net, 20)
    for one, other in ((0, 1), (1, 2), (2, 3), (3, 0), (0, 2), (1, 4)):
        more = {"parallel": int(rng.integers(1, 3)), "df": u(0.8, 1)} | limit()
        line(net, low[one], low[other], u(10, 60), u(0.15, 0.4), **more)
    pp.create_switch(net, low[0], 4, "l", closed=coin())
    pp.create_switch(net, low[3], low[4], "b", closed=coin(0.7), z_ohm=float(rng.choice([0, 5])))
    pp.create_impedance(net, low[1], low[3], 0.01, u(0.05, 0.2), u(30, 90), in_service=coin())
    for bus in low[:2]:
        taps = {"tap_side": str(rng.choice(["hv", "lv"])), "tap_neutral": 0, "tap_pos": 2}
        step = {"tap_changer_type": "Ratio", "tap_step_percent": u(0, 2)}
        taps |= step if coin() else {"tap_changer_type": "Ideal", "tap_step_degree": u(-1, 1)}
        rated = u(80, 150), 220, u(105, 115), 0.3, u(8, 14), 50, 0.1
        pp.create_transformer_from_parameters(net, high, bus, *rated, **taps, **limit())
    pp.create_switch(net, high, 1, "t", closed=coin(0.7))
    rated = 220, 110, 20, 90, 60, 30, 10, 11, 12, 0.3, 0.3, 0.3, 30, 0.1
    pp.create_transformer3w_from_parameters(net, high, low[2], third, *rated, **limit())
    has_pieces = coin()

    def price(index, table, slope):
        if has_pieces and table in ("gen", "ext_grid") and coin():
            pp.create_pwl_cost(net, index, table, [[5, 20, slope], [20, 900, slope + u(1, 20)]])
        else:
            curved = not has_pieces and table in ("gen", "sgen")
            more = {"cp0_eur": u(0, 90), "cp2_eur_per_mw2": u(0, 0.1)} if curved else {}
            pp.create_poly_cost(net, index, table, slope, **more)

    price(pp.create_ext_grid(net, high, min_p_mw=-50, max_p_mw=400), "ext_grid", u(15, 30))
    if coin():
        price(pp.create_ext_grid(net, low[4], min_p_mw=0, max_p_mw=40), "ext_grid", u(15, 60))
    for bus in (*low, third):
        pp.create_load(net, bus, u(30, 70), scaling=u(0.8, 1.2), controllable=False)
        free = {"min_p_mw": u(0, 5), "max_p_mw": 120, "controllable": True}
        price(pp.create_gen(net, bus, 10, **free), "gen", u(20, 80))
    free = {"min_p_mw": 0, "max_p_mw": 25, "controllable": True}
    price(pp.create_sgen(net, low[1], 5, **free), "sgen", u(0, 50))
    price(pp.create_load(net, low[2], 5, **free), "load", -u(20, 80))
    price(pp.create_storage(net, low[3], 5, 50, **free | {"min_p_mw": -10}), "storage", -u(20, 80))
    price(pp.create_gen(net, low[4], 6, **free | {"controllable": False}), "gen", u(20, 80))
    pp.create_sgen(net, low[0], u(5, 15), scaling=0.8, max_p_mw=10, controllable=False)
    pp.create_storage(net, low[0], u(-5, 5), 50, controllable=False)
    pp.create_shunt(net, low[1], 3, u(0, 2), step=2, max_step=2, vn_kv=100)
    pp.create_motor(net, low[2], u(0, 5), 0.9, efficiency_percent=90)
    pp.create_ward(net, low[3], u(0, 5), 0, u(0, 5), 0)
    pp.create_xward(net, low[4], u(0, 5), 0, u(0, 5), 0, 1, 5, 1)
    pp.create_dcline(net, high, low[3], float(rng.choice([-5, 5])), 0, 0, 1, 1, max_p_mw=15)
    spur = pp.create_bus(net, 110, in_service=coin())
    line(net, low[0], spur, in_service=coin())
    pp.create_load(net, spur, 4, controllable=False)
    return net
