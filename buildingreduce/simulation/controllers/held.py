"""A building whose air temperatures hold over each interval, as thermostats make them.

Over an interval of length h, with the air at T after T₀ and the mass starting at M₀:

    heat + given = (C_air/h + K + g) T - (C_air/h) T₀ - g M₀
    M = a M₀ + (1 - a) T,    a = exp(-h G/C_mass),    g = (1 - a) C_mass/h

K is the conductance matrix of walls and leaks, and G the internal conductance. `given` is the gain
plus what the outdoors and the ground would give to air at 0 °C. All is as sparse as the walls.
"""

import numpy as np
import scipy.sparse as sp

from buildingreduce.domain.arrays import BoolArray, FloatArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.dynamics.response import factor_symmetric
from buildingreduce.domain.room import leak


class HeldModel:
    """The coefficients [W/K] of the equations above, for each room."""

    def __init__(self, building: Building, interval: float, controlled: BoolArray) -> None:
        self.interval, self.controlled = interval, controlled
        mass = np.where(building.has_mass, building.mass_capacitance, 1.0)
        self.kept = np.exp(-interval * building.internal_conductance / mass)  # a
        self.to_mass = (1 - self.kept) * mass / interval  # g
        self.to_air = building.air_capacitance / interval
        own = leak(building.room_values) + self.to_air + self.to_mass
        self.stiffness = sp.csr_array(building.laplacian + sp.diags_array(own))
        free = ~controlled
        self._solve = (
            factor_symmetric(self.stiffness[free][:, free].tocsc()) if free.any() else None
        )

    def follow(
        self, air: FloatArray, mass: FloatArray, given: FloatArray, held: FloatArray
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """One interval with the controlled rooms at `held` [°C], and the others unheated.

        Gives every room's air and mass temperature, and the heat [W] of the controlled rooms.
        """
        supplied = given + self.to_air * air + self.to_mass * mass
        air = np.zeros(len(air))
        air[self.controlled] = held
        if self._solve:
            air[~self.controlled] = self._solve((supplied - self.stiffness @ air)[~self.controlled])
        heat = (self.stiffness @ air - supplied)[self.controlled]
        return air, self.kept * mass + (1 - self.kept) * air, heat
