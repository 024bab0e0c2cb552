"""Reruns the experiments of Wang, Guan and Wang, section V, on the shipped cases.

    python examples/paper.py [EXPERIMENT ...] [--folder FOLDER]

It prints Markdown tables, and writes Figures 3 and 4 to the folder. docs/paper.md sets the
findings beside the published ones.
"""

import argparse
import itertools
from pathlib import Path

import attrs
import numpy as np
from matplotlib.figure import Figure

import ccts

POLICIES: dict[str, type] = {
    "horizon": ccts.HorizonPolicy,
    "hourly": ccts.HourlyPolicy,
    "joint": ccts.JointPolicy,
}
FORMULATIONS = {"big-M": ccts.BigMFormulation(), "strong": ccts.StrongFormulation()}
SECONDS = 30  # For any one solve. A result cut short says so, with its gap.


def case_with(name, risk, policy="joint"):
    promise = POLICIES[policy](utilization=0.85, risk=risk)
    return attrs.evolve(ccts.load_example(name), policy=promise)


def sampled(case, scenarios, **settings):
    return ccts.solve(case, ccts.Settings(method="saa", scenarios=scenarios, **settings))


def five_scenarios():
    """Table V and Figure 3: the result, and each scenario's utilization in each hour."""
    result = sampled(case_with("six-bus", 0.2), 5)
    wind = result.scenarios_mw[:, 0]
    used = np.minimum(wind, result.schedule.wind_farms["W1"].committed_mw)
    return result, np.divide(used, wind, out=np.ones_like(wind), where=wind > 0)


def risk_levels(scenarios=200, risks=(0.15, 0.2, 0.4, 0.7, 1.0), **settings):
    """Tables VI to VIII."""
    return {
        (policy, risk): sampled(case_with("six-bus", risk, policy), scenarios, **settings)
        for policy, risk in itertools.product(POLICIES, risks)
    }


def sample_sizes(
    sizes=(10, 30, 100, 300, 1_000, 3_000, 10_000), seeds=3, policy="joint", **settings
):
    """Figure 4, with several samples of each size."""
    case = case_with("six-bus", 0.1, policy)
    return {size: [sampled(case, size, seed=s, **settings) for s in range(seeds)] for size in sizes}


def validations(efforts=((5, 5, 1000), (5, 20, 2000), (20, 20, 3000)), sizes=(10, 50, 100)):
    """Table IX, as published: the candidates are sampled at ε itself."""
    case = case_with("ieee118", 0.1)
    for (rounds, replications, draws), size in itertools.product(efforts, sizes):
        validator = ccts.Validator(
            rounds=rounds, replications=replications, validation_scenarios=draws, sample_risk=0.1
        )
        yield validator.validate(case, ccts.Settings(method="saa", scenarios=size))


def certified_validations(draws=(100, 3_000, 100_000), name="ieee118"):
    """Table IX's question, put to the certified method."""
    case = case_with(name, 0.1)
    return [ccts.Validator(validation_scenarios=count).validate(case) for count in draws]


def formulations(risks=(0, 0.2, 1), sizes=(100, 150, 200), **settings):
    """Table X."""
    for risk, size in itertools.product(risks, sizes):
        case = case_with("ieee118", risk)
        yield [sampled(case, size, formulation=f, **settings) for f in FORMULATIONS.values()]


def table_v(folder):
    result, utilization = five_scenarios()
    units = result.schedule.thermal_units.items()
    show(["Unit", "Hours 1–24"], [[n, "".join(str(int(on)) for on in u.on)] for n, u in units])
    ax = Figure().subplots()
    for number, shares in enumerate(utilization, start=1):
        ax.plot(range(1, 25), 100 * shares, marker="osd^v"[number - 1], label=f"Scenario {number}")
    ax.axhline(85, color="black", linestyle=":")
    ax.set(xlabel="Hour", ylabel="Wind used (%)")
    ax.legend()
    ccts.plots.save(ax, folder / "figure-3.png")


def tables_vi_to_viii(_):
    rows = [
        [policy, f"{risk:.0%}", cost(r), f"{r.utilization:.1%}", f"{r.risk.estimate:.1%}"]
        for (policy, risk), r in risk_levels(time_limit=SECONDS).items()
    ]
    show(["Policy", "ε", "Cost ($)", "Utilization", "True risk"], rows)


def figure_4(folder):
    found = sample_sizes(gap=0.01, time_limit=SECONDS)
    show(["N", "Costs ($)"], [[size, "; ".join(map(cost, runs))] for size, runs in found.items()])
    ax = Figure().subplots()
    ax.semilogx(list(found), [[r.objective / 1e3 for r in runs] for runs in found.values()], "ko")
    ax.set(xlabel="Scenarios", ylabel="Sampled optimum ($ thousand)")
    ccts.plots.save(ax, folder / "figure-4.png")


def table_ix(_):
    rows = [
        [
            v.settings.method,
            f"{v.rounds} × {v.replications}, {v.validation_scenarios:,}",
            v.settings.scenarios or "",
            *("none" if b is None else f"{b:,.0f}" for b in (v.lower_bound, v.upper_bound)),
            "none" if v.gap is None else f"{v.gap:.2%}",
        ]
        for v in [*validations(), *certified_validations()]
    ]
    show(["Method", "S × M, N'", "N", "Lower bound", "Upper bound", "Gap"], rows)


def table_x(_):
    rows = [
        [
            f"{policy.risk:.0%}",
            runs[0].settings.scenarios,
            *(f"{cost(r)} in {r.seconds:.1f} s" for r in runs),
        ]
        for runs in formulations(time_limit=SECONDS)
        if (policy := runs[0].case.policy)
    ]
    show(["ε", "N", *FORMULATIONS], rows)


def cost(result):
    if result.objective is None:
        return result.status
    gap = 1 - result.bound / result.objective
    return f"{result.objective:,.0f}" + ("" if result.status == "optimal" else f" ({gap:.1%} open)")


def show(header, rows):
    for cells in [header, ["---"] * len(header), *rows]:
        print(f"| {' | '.join(map(str, cells))} |")


EXPERIMENTS = {
    "table-5": table_v,
    "tables-6-8": tables_vi_to_viii,
    "figure-4": figure_4,
    "table-9": table_ix,
    "table-10": table_x,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    parser.add_argument(
        "experiments", nargs="*", help=f"of {', '.join(EXPERIMENTS)} (default: all)"
    )
    parser.add_argument("--folder", type=Path, default=Path(), help="for the figures")
    args = parser.parse_args()
    if unknown := set(args.experiments) - EXPERIMENTS.keys():
        parser.error(f"there is no experiment {unknown.pop()}")
    for name in args.experiments or EXPERIMENTS:
        print(f"\n## {name}\n", flush=True)
        EXPERIMENTS[name](args.folder)
