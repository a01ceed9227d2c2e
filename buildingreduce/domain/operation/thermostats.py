"""A building under ideal thermostats, which heat and cool without limit."""

from dataclasses import dataclass

import numpy as np
from scipy.special import exprel

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.constants import HOUR
from buildingreduce.domain.dynamics.modes import exact_modes
from buildingreduce.domain.dynamics.state_space import capacitances
from buildingreduce.domain.operation.conditions import Conditions
from buildingreduce.domain.progress import Progress, silent

WARM_UP_DAYS = 7  # repeats of the first day


@dataclass(frozen=True, eq=False)
class OperatedRun:
    """Hourly means, as hours by rooms."""

    temperature: FloatArray  # of the air [°C]
    heat: FloatArray  # from the HVAC [W]; negative cools


def run_thermostats(
    building: Building, conditions: Conditions, progress: Progress = silent
) -> OperatedRun:
    """Give each room the least heat that keeps its hourly mean between its set points."""
    modes = exact_modes(building)
    air, x = modes.shapes[: len(building.rooms)], np.maximum(modes.rates * HOUR, 1e-7)
    decay, mean = np.exp(-x), exprel(-x)
    response = (air * HOUR * (1 - mean) / x) @ air.T
    given = conditions.gains + np.outer(conditions.outdoor, building.outdoor_conductance)
    given += np.outer(conditions.ground, building.ground_conductance)
    state = 21 * modes.shapes.T @ capacitances(building)
    run = OperatedRun(np.empty_like(given), np.empty_like(given))
    side = np.zeros(len(air))
    for hour in [*list(range(24)) * WARM_UP_DAYS, *range(len(given))]:
        free = air @ (mean * state) + response @ given[hour]
        low, high = conditions.heating[hour], conditions.cooling[hour]
        for _ in range(50):
            side[np.isinf(np.where(side > 0, low, high))] = 0
            on, heat = side != 0, np.zeros(len(air))
            wanted = np.where(side > 0, low, high)[on] - free[on]
            heat[on] = np.linalg.solve(response[np.ix_(on, on)], wanted)
            temperature = free + response @ heat
            alone = temperature - response.diagonal() * heat
            side, before = (alone < low) * 1.0 - (alone > high), side
            if np.array_equal(side, before):
                break
        run.temperature[hour], run.heat[hour] = temperature, heat
        state = decay * state + HOUR * mean * ((given[hour] + heat) @ air)
    return run
