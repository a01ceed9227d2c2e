"""A plain modulating thermostat on each heater: no model and no forecast."""

import time

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.state_space import sensor_matrix
from buildingreduce.domain.weather import DAY
from buildingreduce.simulation.modal import ModalModel

CORRECTION = 0.8  # the share of its error that a thermostat removes in one step


class Thermostat:
    """Integral control toward the set point of the moment, within the heater's limit.

    Each heater reads the mean of the sensors in its rooms, or else the sensor that it warms most.
    Its gain is tuned as on site: from how far that reading rises in one step at full power.
    """

    def __init__(
        self,
        building: Building,
        plant: ModalModel,
        step: float,
        set_points: FloatArray,
        limits: FloatArray,
        start_power: FloatArray,
    ) -> None:
        self.step, self.set_points, self.limits, self.power = step, set_points, limits, start_power
        shares = building.heaters.matrix(len(building.rooms))
        reads = (sensor_matrix(building) @ shares).toarray().T
        for heater in np.flatnonzero(~reads.any(axis=1)):
            reads[heater, plant.after_step(np.array([DAY]), int(heater)).argmax()] = 1
        self.reads = reads / reads.sum(axis=1, keepdims=True)
        full_power = plant.stepping(step)[1] * (plant.inputs[:, : len(limits)] @ limits)
        rise = self.reads @ (plant.outputs @ full_power)
        self.gain = CORRECTION * limits / np.maximum(rise, 1e-3)
        self.seconds = 0.0

    def decide(self, now: int, readings: FloatArray) -> FloatArray:
        """The heaters' power [W] for step number `now`."""
        began = time.perf_counter()
        error = self.set_points[now] - self.reads @ readings
        self.power = np.clip(self.power + self.gain * error, 0, self.limits)
        self.seconds += time.perf_counter() - began
        return self.power
