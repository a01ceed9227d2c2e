"""A plain modulating thermostat on each heater: no model and no forecast."""

import time

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.constants import DAY
from buildingreduce.domain.dynamics.state_space import sensor_matrix
from buildingreduce.simulation.controllers.optimal_start import OptimalStart
from buildingreduce.simulation.modal import ModalModel

CORRECTION = 0.8  # the share of its error that a thermostat removes in one step
MAX_LAG = 0.7  # of the air, that the proportional term cancels; 1 would leave no integral term


class Thermostat:
    """PI control toward the set point of the moment, within the heater's limit.

    Each heater reads the mean of the sensors in its rooms, or else the sensor that it warms most.
    It is tuned as on site: from how far that reading rises in one and two steps at full power.
    """

    def __init__(
        self,
        building: Building,
        plant: ModalModel,
        step: float,
        set_points: FloatArray,
        limits: FloatArray,
        start_power: FloatArray,
        *,
        cool_above: float | None = None,
        early: bool = False,
    ) -> None:
        """With `cool_above` [°C] it cools too, and with `early` it has an optimal start."""
        self.step, self.set_points, self.limits = step, set_points, limits
        self.cool_above = cool_above
        self.integrals = np.array([start_power, 0 * start_power])  # of heating and of cooling
        each = np.broadcast_to(set_points[:, None], (len(set_points), len(limits)))
        self.start = OptimalStart(each, step) if early else None
        shares = building.heaters.matrix(len(building.rooms))
        reads = (sensor_matrix(building) @ shares).toarray().T
        for heater in np.flatnonzero(~reads.any(axis=1)):
            reads[heater, plant.after_step(np.array([DAY]), int(heater)).argmax()] = 1
        self.reads = reads / reads.sum(axis=1, keepdims=True)
        full_power = plant.inputs[:, : len(limits)] @ limits
        first, second = (
            np.maximum(self.reads @ (plant.outputs @ (plant.stepping(t)[1] * full_power)), 1e-3)
            for t in (step, 2 * step)
        )
        gain, lag = CORRECTION * limits / first, np.minimum(second / first - 1, MAX_LAG)
        self.proportional_gain, self.integral_gain = gain * lag, gain * (1 - lag)
        self.seconds = 0.0

    def decide(self, now: int, readings: FloatArray) -> FloatArray:
        """The heaters' power [W] for step number `now`."""
        began = time.perf_counter()
        reading = self.reads @ readings
        wanted = self.start.set_point(now, reading) if self.start else self.set_points[now]
        power = self._loop(0, wanted - reading)
        if self.cool_above is not None:
            power = power - self._loop(1, reading - self.cool_above)
        self.seconds += time.perf_counter() - began
        return power

    def _loop(self, side: int, error: FloatArray) -> FloatArray:
        integral = np.clip(self.integrals[side] + self.integral_gain * error, 0, self.limits)
        self.integrals[side] = integral
        return np.clip(integral + self.proportional_gain * error, 0, self.limits)
