"""One real thermostat for each zone: which room should hold it, and what the others suffer.

The zone's heating is shared among its rooms by their peak heating loads, and its cooling by their
peak cooling loads, as ducts and radiators are sized.
"""

import numpy as np
import scipy.sparse as sp
from scipy.special import exprel

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.domain.constants import HOUR
from buildingreduce.domain.dynamics.response import factor_symmetric
from buildingreduce.domain.lumping import members
from buildingreduce.domain.room import leak
from buildingreduce.reduction.zoning.year import SIDES, Spells, Year, membership

CANDIDATES = 8  # rooms tried in each zone
SWEEPS = 5  # over the zones in each hour, which warm each other's thermostats
LEAST_CAPACITY = 0.02  # of the building's peak per m², in a room that never calls for that side


class SharedThermostats:
    """The full building, where one room's thermostat runs each zone of several rooms.

    Each hour is one implicit step of the air, with the masses following exactly.
    """

    def __init__(self, year: Year, labels: IntArray) -> None:
        self.year, self.labels, building = year, labels, year.building
        self.area = building.known_area
        self.served = np.array([year.served(side) for side in SIDES])
        self.zones = np.unique(labels[self.served.any(axis=0)])
        massive, internal = building.has_mass, building.internal_conductance
        x = HOUR * internal / np.where(massive, building.mass_capacitance, 1)
        self.kept, self.from_mass = np.exp(-x)[:, None], (internal * exprel(-x))[:, None]
        self.from_air = building.air_capacitance[:, None] / HOUR
        own = (self.from_air + self.from_mass)[:, 0] + leak(building.room_values)
        self.solve = factor_symmetric(building.laplacian + sp.diags_array(own))
        self.paths = building.weather_paths.T
        least = LEAST_CAPACITY * (year.peaks.sum() or 1.0) * self.area / self.area.sum()
        self.capacity = np.maximum(year.peaks, least) * self.served
        # SIDES by rooms by zones: the rise [K] when a zone gives all of its capacity for an hour.
        self.rises = [
            self.solve(membership(labels, capacity)[self.zones].T.toarray())
            for capacity in self.capacity
        ]

    def best(self) -> tuple[IntArray, FloatArray]:
        """Each zone's best room, or -1 without a thermostat; and each room's `discomfort`."""
        days, chosen = self.year.conditions.days, np.full(self.labels.max() + 1, -1)
        if not len(self.zones):
            return chosen, np.zeros((len(SIDES), len(self.labels)))
        # The zones hardly affect each other, so one run tries a candidate in each of them.
        candidates, sample = self._candidates(), Spells.spread(days, 12, 3, 2)
        adding = membership(self.labels, self.area)[self.zones]
        costs = [adding @ self.discomfort(rooms, sample).sum(axis=0) for rooms in candidates]
        rooms = candidates[
            np.argmin(np.array(costs, np.float32), axis=0), np.arange(len(self.zones))
        ]
        chosen[self.zones] = rooms
        return chosen, self.discomfort(rooms, Spells.covering(days, 14, 5))

    def _candidates(self) -> IntArray:
        """Trials by zones: the rooms whose share of capacity in use is most like the zone's."""
        heat = self.year.run.heat[::7].T
        capacity = np.where(heat > 0, *self.capacity[..., None])
        clusters, found = members(self.labels), []
        for rooms in (clusters[zone] for zone in self.zones):
            sides = self.served[:, rooms].sum(axis=0)
            rooms = rooms[sides == sides.max()]
            use = heat[rooms] / np.where(capacity[rooms] > 0, capacity[rooms], 1)
            unlike = ((use - np.average(use, 0, self.area[rooms])) ** 2).mean(axis=1)
            found.append(rooms[np.argsort(np.float32(unlike), kind="stable")[:CANDIDATES]])
        return np.column_stack([np.resize(rooms, max(map(len, found))) for rooms in found])

    def discomfort(self, thermostats: IntArray, spells: Spells) -> FloatArray:
        """SIDES by rooms: the kelvin-hours below the heating and above the cooling set point."""
        conditions, run, weather = self.year.conditions, self.year.run, self.year.weather
        start = np.maximum(spells.hours[0] - 1, 0)
        air = run.temperature[start].T
        mass = air.copy()
        mass[self.year.building.has_mass] = run.mass[start].T
        felt = [rises[thermostats] for rises in self.rises]
        own = [np.where(f.diagonal() > 0, f.diagonal(), np.inf)[:, None] for f in felt]
        others = [f - np.diag(f.diagonal()) for f in felt]
        heating = cooling = np.zeros((len(thermostats), air.shape[1]))
        total, counted = np.zeros((len(SIDES), len(air))), spells.once
        for step, hours in enumerate(spells.hours):
            given = conditions.gains[hours].T + self.paths @ weather[hours].T
            air = self.solve(given + self.from_air * air + self.from_mass * mass)
            low, high = conditions.heating[hours].T, conditions.cooling[hours].T
            short, over = (low - air)[thermostats], (air - high)[thermostats]
            for _ in range(SWEEPS):
                rise = others[0] @ heating - others[1] @ cooling
                heating = np.maximum(short - rise, 0) / own[0]
                cooling = np.maximum(over + rise, 0) / own[1]
            air += self.rises[0] @ heating - self.rises[1] @ cooling
            mass = air + self.kept * (mass - air)
            total += np.maximum([low - air, air - high], 0) @ counted[step]
        return total
