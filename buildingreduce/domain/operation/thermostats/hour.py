"""One hour of a building under thermostats: exactly, or in time that is linear in its size.

Heat and weather hold for the hour. Both models work on independent modes, dz/dt = -rate z + f, and
take arrays of cases by rooms, so that several stretches of a year can run at once.
"""

from math import factorial
from typing import NamedTuple, Protocol

import numpy as np
import scipy.sparse as sp

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.constants import HOUR
from buildingreduce.domain.dynamics.modes import exact_modes
from buildingreduce.domain.dynamics.response import factor_symmetric
from buildingreduce.domain.dynamics.state_space import capacitances
from buildingreduce.domain.operation.thermostats.least_heat import LeastHeat
from buildingreduce.domain.room import admittance, leak

MAX_RINGING = 0.55  # the share of an overshoot that may come back, reversed, an hour later
ROUGH, FINE = 0.02, 1e-4  # K: the tolerances of the solution that gives the swings, and of the last


class Hour(NamedTuple):
    """The state at the end of an hour, and the hour's means."""

    state: FloatArray  # cases by modes
    air: FloatArray  # °C
    mass: FloatArray  # °C, of the rooms that have mass
    heat: FloatArray  # W


class HourModel(Protocol):
    """`given` [W] is the gains, plus each outside temperature times its conductance."""

    solver: LeastHeat

    def at_rest(self, temperatures: FloatArray) -> FloatArray:
        """The state in which each room's air and mass are at its temperature [°C]."""

    def temperatures(self, state: FloatArray) -> FloatArray:
        """Cases by air and mass temperatures [°C]."""

    def step(self, last: Hour, given: FloatArray, low: FloatArray, high: FloatArray) -> Hour:
        """The hour after `last`, between these set points [°C]."""


def phi(x: FloatArray, most: int) -> list[FloatArray]:
    """exp(-x) and the functions of exponential integrators: phi_k+1 = (1/k! - phi_k) / x."""
    values, small = [np.exp(-x)], x < 0.1
    for k in range(most):
        series = sum((-x * small) ** j / factorial(j + k + 1) for j in range(9))
        values.append(np.where(small, series, (1 / factorial(k) - values[-1]) / (x + small)))
    return values


def _air_rate(building: Building) -> FloatArray:
    """An hour over the time constant of each room's air, when its neighbours move with it."""
    stored = building.air_capacitance / HOUR
    return np.maximum(admittance(building.room_values, 1 / HOUR) / stored - 1, 0.01)


def _swing(x: FloatArray, rate: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The end and the mean of dz/dt = -x z + f(t) over 0 < t < 1, from z = 0.

    f is exp(-rate t), shifted and scaled to have a mean of 0 and to end at 1.
    """
    x = np.maximum(x, 1e-6)
    last, mean = phi(rate, 1)
    settling = np.exp(-np.minimum(x, rate)) * phi(abs(x - rate), 1)[1]
    end = (settling - mean * phi(x, 1)[1]) / (last - mean)
    return end, -end / x


def mean_share(building: Building) -> FloatArray:
    """What each thermostat reads: this share of the hour's mean, and the rest of its last instant.

    To lift the mean to a new set point, slow air must overshoot it, and so rings from hour to hour.
    With x = hour / (the air's time constant), that pole lies at -r for the share
    r (1 - exp(-x)) / ((1 + r) (phi_1 - exp(-x))). An air-only room gets r = 0, and a usual room's
    air is quick enough for a share of 1.
    """
    air, mass = building.air_capacitance, building.mass_capacitance
    decay, mean = phi(_air_rate(building), 1)
    ringing = MAX_RINGING * mass / (mass + air)
    return np.minimum(ringing * (1 - decay) / ((1 + ringing) * (mean - decay)), 1)


class ExactHour:
    """All the building's modes. A step takes time as the square of the number of rooms."""

    def __init__(self, building: Building) -> None:
        modes, self.building = exact_modes(building), building
        self.shapes, self.air = modes.shapes, modes.shapes[: len(building.rooms)]
        self.decay, self.mean, second = phi(modes.rates * HOUR, 2)
        self.rise, self.mean_rise = HOUR * self.mean, HOUR * second
        # The thermostats read from_state @ z + from_heat @ (given + heat).
        share = mean_share(building)[:, None]
        from_state = self.air * (share * self.mean + (1 - share) * self.decay)
        from_heat = (self.air * (share * self.mean_rise + (1 - share) * self.rise)) @ self.air.T
        stiffness = np.linalg.inv(from_heat)
        self.stored, self.solver = (stiffness @ from_state).T, LeastHeat(stiffness)

    def at_rest(self, temperatures: FloatArray) -> FloatArray:
        both = np.concatenate([temperatures, temperatures[self.building.has_mass]])
        return (capacitances(self.building) * both) @ self.shapes

    def temperatures(self, state: FloatArray) -> FloatArray:
        return state @ self.shapes.T

    def step(self, last: Hour, given: FloatArray, low: FloatArray, high: FloatArray) -> Hour:
        heat = self.solver.solve(last.state @ self.stored + given, low, high, last.air)[1]
        forcing, rooms = (given + heat) @ self.air, len(self.air)
        means = self.temperatures(self.mean * last.state + self.mean_rise * forcing)
        state = self.decay * last.state + self.rise * forcing
        return Hour(state, means[:, :rooms], means[:, rooms:], heat)


class RoomwiseHour:
    """Each room's own two modes, exactly, with its neighbours' air as a mean and a swing about it.

    Walls carry heat by the true means, so what one room gives the other gets, and all the means
    follow from one sparse symmetric problem. A swing has no mean, settles at the room's own rate,
    and ends where the neighbour's air does. Modes are held as cases by 2 by rooms.
    """

    def __init__(self, building: Building) -> None:
        self.has_mass = building.has_mass
        to_walls, internal = building.laplacian.diagonal(), building.internal_conductance
        self.walls = sp.csr_array(sp.diags_array(to_walls) - building.laplacian)
        # An air-only room gets a mass that nothing reaches.
        self.stores = np.array(
            [building.air_capacitance, building.mass_capacitance + ~self.has_mass]
        )
        links = np.array(
            [[leak(building.room_values) + to_walls + internal, -internal], [-internal, internal]]
        )
        scale = self.stores.T**-0.5
        rates, vectors = np.linalg.eigh(scale[:, :, None] * links.T * scale[:, None, :])
        self.shapes = np.ascontiguousarray((scale[:, :, None] * vectors).transpose(1, 2, 0))
        self.air, self.mass = self.shapes  # each is 2 modes by rooms
        x = np.ascontiguousarray(np.maximum(rates.T, 0) * HOUR)
        self.decay, self.mean, second = phi(x, 2)
        # What a watt does to the modes' ends and means: one that holds, and one that swings.
        self.rise, self.mean_rise = (HOUR * self.air * f for f in (self.mean, second))
        self.swing, self.mean_swing = (HOUR * self.air * f for f in _swing(x, _air_rate(building)))
        self.own = 1 / _summed(self.air, self.mean_rise)  # W per kelvin of the air's mean
        self.solver = LeastHeat(sp.csr_array(sp.diags_array(self.own) - self.walls))
        # With each kelvin that held heat adds to the air's mean, its end and its reading rise so:
        self.end_slope = _summed(self.air, self.rise) * self.own
        self.end_share = 1 - mean_share(building)
        self.reading_slope = 1 + self.end_share * (self.end_slope - 1)
        # The neighbours' swing [W] that makes a room swing by a kelvin, while its reading is held.
        response = _summed(self.air, self.swing - self.end_slope * self.mean_swing)
        self.per_swing = self.reading_slope / response
        self.swings = factor_symmetric(sp.diags_array(self.per_swing) - self.walls)

    def at_rest(self, temperatures: FloatArray) -> FloatArray:
        return (self.shapes * self.stores[:, None] * temperatures).sum(axis=0).ravel()

    def temperatures(self, state: FloatArray) -> FloatArray:
        modes = state.reshape(len(state), 2, -1)
        return np.hstack([_summed(self.air, modes), _summed(self.mass, modes)[:, self.has_mass]])

    def step(self, last: Hour, given: FloatArray, low: FloatArray, high: FloatArray) -> Hour:
        modes = last.state.reshape(len(given), 2, -1)
        ends, means = self.decay * modes, self.mean * modes
        air, _, swings = self._solved(ends, means, (given, low, high), last.air, ROUGH)
        swing = (self.walls @ self.swings((self.per_swing * swings).T)).T[:, None]
        ends += self.swing * swing
        means += self.mean_swing * swing
        air, heat, _ = self._solved(ends, means, (given, low, high), air, FINE)
        held = (self.own * (air - _summed(self.air, means)))[:, None]
        mass = _summed(self.mass, means + self.mean_rise * held)[:, self.has_mass]
        return Hour((ends + self.rise * held).reshape(len(given), -1), air, mass, heat)

    def _solved(
        self,
        ends: FloatArray,
        means: FloatArray,
        drive: tuple[FloatArray, ...],
        guess: FloatArray,
        tolerance: float,
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The air's means, the heat, and how far above its mean the air ends the hour.

        `ends` and `means` are the modes' without the heat that holds for the hour.
        """
        (given, *set_points), coasting = drive, _summed(self.air, means)
        # The air ends at offset + end_slope * its mean, so limits on a reading limit the mean.
        offset = _summed(self.air, ends) - self.end_slope * coasting
        shift = self.end_share * offset
        low, high = ((limit - shift) / self.reading_slope for limit in set_points)
        air, heat = self.solver.solve(self.own * coasting + given, low, high, guess, tolerance)
        return air, heat, offset + (self.end_slope - 1) * air


def _summed(shape: FloatArray, modes: FloatArray) -> FloatArray:
    """Each room's air or mass temperature, from its two modes."""
    return shape[0] * modes[..., 0, :] + shape[1] * modes[..., 1, :]
