"""A model predictive controller with a Kalman filter, for a model of any order."""

import time
from dataclasses import dataclass

import numpy as np

from buildingreduce.domain.arrays import BoolArray, FloatArray
from buildingreduce.domain.operation.tariff import ENERGY_ONLY, Prices, Tariff
from buildingreduce.simulation.controllers.kalman import KalmanFilter
from buildingreduce.simulation.controllers.program import EARLY, HORIZON, Planner
from buildingreduce.simulation.modal import ModalModel


@dataclass(frozen=True, eq=False)
class Forecast:
    """What a controller knows at each of its steps, up to a horizon beyond the end of the run."""

    step: float  # s
    disturbances: FloatArray  # times by gains and weather inputs, less their start values
    ramps: BoolArray  # which of them run in straight lines between times
    lowest: FloatArray  # over the step that begins at each time [°C]
    highest: float
    prices: Prices
    tariff: Tariff = ENERGY_ONLY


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
        cooling: bool = False,
    ) -> None:
        self.step, self.forecast, self.start_readings = forecast.step, forecast, start_readings
        self.filter = KalmanFilter(model, self.step, room_capacitance)
        self.planner = Planner(model, limits, start_power, self.step, forecast.tariff, cooling)
        self.outputs, heaters = model.outputs, len(limits)
        self.decay, held, ramp = model.stepping(self.step)
        self.drive = held[:, None] * model.inputs[:, :heaters]
        known = forecast.disturbances
        unheated = np.column_stack(
            [np.tile(-start_power, (len(known) - 1, 1)), known[:-1], np.ones(len(known) - 1)]
        )
        level = unheated @ model.inputs.T
        slope = np.diff(known, axis=0) * forecast.ramps @ model.inputs[:, heaters:-1].T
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
            lowest[:, None] - unheated,
            self.forecast.highest - unheated,
            self.forecast.prices.during(slice(now, now + steps)),
        )
        self.filter.predict(self.forcing[now] + self.drive @ power)
        self.seconds += time.perf_counter() - began
        return power
