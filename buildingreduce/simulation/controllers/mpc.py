"""A model predictive controller with a Kalman filter, for a model of any order."""

import time
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve
from scipy.special import exprel

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.simulation.controllers.program import EARLY, HORIZON, Planner
from buildingreduce.simulation.modal import ModalModel

# What the filter assumes [K]: a sensor's noise, and the drift in one step of a sensor's offset and
# of an average room.
SENSOR_NOISE, OFFSET_DRIFT, ROOM_DRIFT = 0.02, 0.05, 0.02


@dataclass(frozen=True, eq=False)
class Forecast:
    """What a controller knows at each of its steps, up to a horizon beyond the end of the run."""

    step: float  # s
    disturbances: FloatArray  # times by gains, outdoor and ground; less their values at the start
    lowest: FloatArray  # over the step that begins at each time [°C]
    highest: float


class KalmanFilter:
    """Estimates the modes, and an offset at each sensor that takes up the model's error."""

    def __init__(self, model: ModalModel, step: float, room_capacitance: float) -> None:
        self.modes, sensors = len(model.rates), len(model.outputs)
        self.decay = np.concatenate([np.exp(-model.rates * step), np.ones(sensors)])
        self.outputs = np.hstack([model.outputs, np.eye(sensors)])
        # Random heat in proportion to capacitance, which means the same in any size of model.
        heat = ROOM_DRIFT**2 * room_capacitance * exprel(-2 * model.rates * step)
        self.drift = np.concatenate([heat, np.full(sensors, OFFSET_DRIFT**2)])
        self.state = np.zeros(len(self.decay))
        # The first offset is the model's steady error, which may be kelvins.
        self.covariance = np.diag(np.concatenate([heat, np.full(sensors, 25.0)]))

    def correct(self, readings: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The modes and the offsets, given these readings."""
        seen = self.outputs @ self.covariance
        spread = seen @ self.outputs.T + SENSOR_NOISE**2 * np.eye(len(seen))
        gain = solve(spread, seen, assume_a="pos").T
        self.state = self.state + gain @ (readings - self.outputs @ self.state)
        covariance = self.covariance - gain @ seen
        self.covariance = (covariance + covariance.T) / 2
        return self.state[: self.modes], self.state[self.modes :]

    def predict(self, forcing: FloatArray) -> None:
        self.state = self.decay * self.state
        self.state[: self.modes] += forcing
        self.covariance *= np.outer(self.decay, self.decay)
        self.covariance += np.diag(self.drift)


class PredictiveController:
    """Plans a day ahead from the filter's estimate, and applies the plan's first step.

    The model's inputs are the heaters, the disturbances, and last a constant 1. All are counted
    from the start, when the heaters give `start_power` and the model reads `start_readings`.
    """

    def __init__(
        self,
        model: ModalModel,
        forecast: Forecast,
        limits: FloatArray,
        start_power: FloatArray,
        start_readings: FloatArray,
        room_capacitance: float,
    ) -> None:
        self.step, self.forecast, self.start_readings = forecast.step, forecast, start_readings
        self.filter = KalmanFilter(model, self.step, room_capacitance)
        self.planner = Planner(model, limits, start_power, self.step)
        self.outputs, heaters = model.outputs, len(limits)
        self.decay, held, ramp = model.stepping(self.step)
        self.drive = held[:, None] * model.inputs[:, :heaters]
        known = forecast.disturbances
        unheated = np.column_stack(
            [np.tile(-start_power, (len(known) - 1, 1)), known[:-1], np.ones(len(known) - 1)]
        )
        level = unheated @ model.inputs.T
        slope = np.diff(known[:, -2:], axis=0) @ model.inputs[:, -3:-1].T
        self.forcing = level * held + slope * ramp
        self.early_decay, held, ramp = model.stepping(EARLY)
        self.early_forcing = level * held + slope * (ramp * EARLY / self.step)
        self.seconds = 0.0

    def decide(self, now: int, readings: FloatArray) -> FloatArray:
        """The heaters' power [W] for step number `now`."""
        began = time.perf_counter()
        state, offsets = self.filter.correct(readings - self.start_readings)
        steps = round(HORIZON / self.step)
        early = self.early_decay * state + self.early_forcing[now]
        states = np.vstack([early, self.forcing[now : now + steps]])
        for row in states[1:]:
            row += self.decay * state
            state = row
        unheated = self.start_readings + offsets + states @ self.outputs.T
        # Where one step ends and the next begins, the bands of both apply.
        during = self.forecast.lowest[now : now + steps + 1]
        lowest = np.append(during[0], np.maximum(during[:-1], during[1:]))
        power = self.planner.first_move(
            lowest[:, None] - unheated, self.forecast.highest - unheated
        )
        self.filter.predict(self.forcing[now] + self.drive @ power)
        self.seconds += time.perf_counter() - began
        return power
