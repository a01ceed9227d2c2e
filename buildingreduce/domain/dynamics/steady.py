"""Steady states, and the heater powers that go with them."""

import numpy as np
import scipy.sparse as sp

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.dynamics.iterative import IterativeSolver
from buildingreduce.domain.dynamics.response import Solver
from buildingreduce.domain.dynamics.state_space import heat_matrix
from buildingreduce.domain.ports import Ports
from buildingreduce.domain.room import leak
from buildingreduce.domain.signals import WEATHER_SIGNALS

FLOATING_START = 20.0  # °C, for a part with no steady state
SIZING_ROUNDS = 40


def _steady_solver(building: Building, floating_time: float) -> Solver:
    """From heat to air temperatures. A floating part leaks with this time constant [s] instead."""
    stored = building.air_capacitance + building.mass_capacitance
    loss = np.where(building.floating, stored / floating_time, leak(building.room_values))
    return IterativeSolver(building.laplacian + sp.diags_array(loss), 1e-11)


def steady_start(building: Building, inputs: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Room temperatures [°C] after `inputs` have held for ever, and the heat [W] left unbalanced.

    That heat is zero except in a part with no steady state, which starts at 20 °C.
    """
    heat, floating = heat_matrix(building) @ inputs, building.floating
    temperatures = _steady_solver(building, 1.0)(heat)
    return np.where(floating, FLOATING_START, temperatures), heat * floating


def heater_sizing(building: Building, floating_time: float) -> tuple[FloatArray, FloatArray]:
    """What each heater gives [W/K] when together they hold their rooms above the surroundings.

    Also gives the share of each weather input in those surroundings.
    """
    solve = _steady_solver(building, floating_time)
    shares = building.heaters.matrix(len(building.rooms))
    total = shares.sum(axis=0)
    loads = served_area(building, building.heaters)
    # Multiplying keeps every load positive, where solving outright would ask some to cool.
    for _ in range(SIZING_ROUNDS):
        rise = solve(shares @ loads)
        factor = np.divide(total, shares.T @ rise, out=np.ones(len(loads)), where=loads > 0)
        loads = loads * factor
        if np.allclose(factor, 1, atol=1e-3):
            break
    lost = building.weather_paths @ rise
    outdoors = np.array([signal.name == "outdoor" for signal in WEATHER_SIGNALS], float)
    return loads, lost / lost.sum() if lost.any() else outdoors


def served_area(building: Building, ports: Ports) -> FloatArray:
    """The floor area [m²] of each port's rooms, per unit of its shares. Shared rooms are split."""
    area = building.known_area
    used = ports.weight > 0
    port, room = ports.port[used], ports.room[used]
    served = np.bincount(port, area[room] / np.bincount(room)[room], len(ports))
    total = np.bincount(ports.port, ports.weight, len(ports))
    return np.divide(served, total, out=np.zeros(len(ports)), where=total > 0)
