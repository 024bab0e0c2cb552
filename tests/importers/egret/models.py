"""Small models in Egret's form."""

import numpy as np


def series(values):
    return {"data_type": "time_series", "values": np.asarray(values).tolist()}


def curve(values, shape="piecewise"):
    return {"data_type": "cost_curve", "cost_curve_type": shape, "values": values}


def thermal(bus, least_mw, most_mw, price, **changes):
    return {
        "generator_type": "thermal",
        "bus": bus,
        "p_min": least_mw,
        "p_max": most_mw,
        "ramp_up_60min": 10 * most_mw,
        "ramp_down_60min": 10 * most_mw,
        "min_up_time": 1,
        "min_down_time": 1,
        "initial_status": 5,
        "initial_p_output": least_mw,
        "p_cost": curve([[0, 0], [most_mw, price * most_mw]]),
        **changes,
    }


def branch(ends, rating_mw, **changes):
    fixed = {"branch_type": "line", "reactance": 0.1, "resistance": 0, "charging_susceptance": 0}
    return {"from_bus": ends[0], "to_bus": ends[1], "rating_long_term": rating_mw} | fixed | changes


def battery(bus, **changes):
    ramps = {f"ramp_{a}_{b}put_60min": 1e3 for a in ("up", "down") for b in ("in", "out")}
    rates = {"max_charge_rate": 20, "max_discharge_rate": 20}
    return {"bus": bus, "energy_capacity": 40} | rates | ramps | changes


def model(load_mw=(100, 100), minutes=60, **elements):
    """Coal at A for $10/MWh, and at C the load and oil for $50/MWh, on a ring of equal lines."""
    return {
        "system": {
            "time_keys": [str(t) for t in range(len(load_mw))],
            "time_period_length_minutes": minutes,
            "baseMVA": 100.0,
            "reference_bus": "A",
            "reference_bus_angle": 0.0,
        },
        "elements": {
            "bus": {name: {"base_kv": 230} for name in "ABC"},
            "branch": {ends: branch(ends, 1e3) for ends in ("AB", "BC", "AC")},
            "load": {"town": {"bus": "C", "p_load": series(load_mw)}},
            "generator": {"coal": thermal("A", 0, 200, 10), "oil": thermal("C", 0, 900, 50)},
            **elements,
        },
    }


def random_model(seed):
    """With every feature that a case keeps exactly. Trade at each bus keeps it feasible."""
    rng = np.random.default_rng(seed)
    u, periods, minutes = rng.uniform, 8, int(rng.choice([30, 60, 60]))

    def some(**given):
        return {key: value for key, value in given.items() if rng.random() < 0.5}

    data = model(u(100, 500, periods), minutes)
    data["system"] |= some(reserve_requirement=series(u(0, 30, periods)))
    elements = data["elements"]
    units = elements["generator"] = {"spare": thermal("B", 0, 100, 90, fixed_commitment=1)}
    for bus in "ABC":
        trade = {"generator_type": "virtual", "bus": bus}
        units[f"buy {bus}"] = trade | {"p_min": 0, "p_max": 2e3, "p_cost": 300}
        units[f"sell {bus}"] = trade | {"p_min": -2e3, "p_max": 0, "p_cost": -40}
    wind = {"p_min": 0, "p_max": series(u(0, 90, periods)), "p_cost": series(u(-5, 5, periods))}
    units["wind"] = {"generator_type": "renewable", "bus": "B"} | wind
    for number in range(6):
        least, most, down = u(20, 50), u(90, 160), float(rng.choice([1, 1.5, 3]))
        points = [[least + 5, 30 * least], [70, 30 * least + 400], [most, 30 * least + 45 * most]]
        fuel = {"data_type": "fuel_curve", "values": [[mw, cost / 3] for mw, cost in points]}
        starts = [[down, u(0, 200)], [down + 2, u(200, 900)]]
        costs = [
            {
                "p_cost": curve(points),
                "startup_cost": starts,
                "p_max": series(u(80, most, periods)),
            },
            {"p_cost": curve({0: u(0, 300), 1: u(9, 40), 2: u(0, 0.2)}, "polynomial")},
            {"p_fuel": fuel, "fuel_cost": u(1, 4), "startup_fuel": starts},
            {"p_fuel": fuel, "fuel_cost": series(u(1, 4, periods)), "startup_cost": u(0, 400)},
        ][rng.integers(4)]
        unit = thermal(str(rng.choice(list("ABC"))), least, most, 0)
        unit |= costs | {"ramp_up_60min": u(30, 120), "ramp_down_60min": u(30, 120)}
        unit |= {"min_up_time": float(rng.choice([1, 2.5])), "min_down_time": down}
        unit |= {"initial_status": int(rng.choice([-4, -1, 1, 4])), "initial_p_output": u(50, 75)}
        units[f"G{number}"] = unit | some(
            startup_capacity=u(least, most),
            shutdown_capacity=u(least, most),
            shutdown_cost=u(0, 200),
            non_fuel_no_load_cost=u(0, 200),
            non_fuel_startup_cost=u(0, 200),
            fixed_commitment=series([None] * (periods - 1) + [int(rng.integers(2))]),
        )
    for ends, each in elements["branch"].items():
        each |= {"reactance": u(0.05, 0.2), "rating_long_term": u(100, 250)}
        if ends == "AB":
            each |= {"transformer_tap_ratio": u(0.9, 1.1), "transformer_phase_shift": u(-2, 2)}
            each |= some(branch_type="transformer")
    elements |= some(
        dc_branch={"cable": {"from_bus": "C", "to_bus": "A", "rating_long_term": 30}},
        shunt={"bank": {"bus": "B", "shunt_type": "fixed", "gs": 4, "bs": 1}},
    )
    given = some(
        charge_efficiency=u(0.8, 1),
        discharge_efficienty=u(0.8, 1),
        retention_rate_60min=u(0.9, 1),
        initial_state_of_charge=u(0.2, 0.9),
        end_state_of_charge=u(0, 0.9),
        minimum_state_of_charge=0.1,
        charge_cost=u(0, 3),
        discharge_cost=u(0, 3),
    )
    elements["storage"] = {"battery": battery("C", **given)}
    return data
