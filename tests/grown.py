"""The six-bus case with more farms, or over more periods."""

import attrs
import numpy as np

import ccts


def with_farms(count, farm_correlation=0.5):
    """The same total forecast, shared evenly by farms on each bus in turn."""
    case = ccts.load_example("six-bus")
    buses, forecast_mw = case.grid.buses, case.forecast_mw[0] / count
    first = [bus.name for bus in buses].index(case.grid.wind_farms[0].bus)
    farms = [
        ccts.WindFarm(
            name=f"W{k}", bus=buses[(first + k) % len(buses)].name, forecast_mw=forecast_mw
        )
        for k in range(count)
    ]
    return attrs.evolve(
        case,
        grid=attrs.evolve(case.grid, wind_farms=farms),
        uncertainty=attrs.evolve(case.uncertainty, farm_correlation=farm_correlation),
    )


def with_periods(periods, policy):
    """The same day, over and over."""
    case = ccts.load_example("six-bus")

    def repeated(element, key):
        return attrs.evolve(element, **{key: np.resize(getattr(element, key), periods)})

    grid = attrs.evolve(
        case.grid,
        buses=[repeated(bus, "load_mw") for bus in case.grid.buses],
        wind_farms=[repeated(farm, "forecast_mw") for farm in case.grid.wind_farms],
    )
    reserve = repeated(case.reserve, "requirement_mw")
    return attrs.evolve(case, periods=periods, grid=grid, reserve=reserve, policy=policy)
