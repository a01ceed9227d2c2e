"""A model predictive controller with a Kalman filter, for a model of any order."""

import time
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.linalg import solve
from scipy.special import exprel

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.faults import InputError
from buildingreduce.domain.weather import DAY
from buildingreduce.simulation.modal import ModalModel

HORIZON = DAY
EARLY = 300.0  # s after a move, when the air has followed it: the band is checked then too
# An hour at 1 K outside the band, at every sensor, costs as much as so many hours of full power.
DISCOMFORT_PRICE = 100.0
EVENNESS = 1e-3  # a slight price on squared power, which makes the best plan unique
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


def program_work(modes: int, heaters: int, sensors: int, step: float) -> dict[str, float]:
    """Rough operations in one iteration of the solver, for each way to write the program."""
    steps = HORIZON / step
    overhead = 2000 * steps * (heaters + sensors)
    return {
        "condensed": overhead + (steps * heaters) ** 2 * steps * (heaters + sensors) / 3,
        "staged": overhead + 3 * steps * (modes + heaters) ** 2 * (modes + heaters + sensors),
    }


class Planner:
    """The least heat that keeps the sensors in a band: set up once, and solved at each step.

    The sensors' course with the heaters off is worked out beforehand and moves the band, so the
    program holds only the heaters' effect. That is written either as one matrix, whose size does
    not depend on the model's order, or stage by stage: whichever is less work.
    """

    def __init__(self, model: ModalModel, limits: FloatArray, step: float) -> None:
        import cvxpy as cp

        steps, heaters, sensors = round(HORIZON / step), len(limits), len(model.outputs)
        decay, held, _ = model.stepping(step)
        drive = held[:, None] * model.inputs[:, :heaters] * limits
        self.fractions = cp.Variable(steps * heaters)  # of the limits, step after step
        work = program_work(len(decay), heaters, sensors, step)
        effect = _condensed if work["condensed"] <= work["staged"] else _staged
        rise, dynamics = effect(self.fractions, decay, drive, model.outputs, steps)
        early = model.outputs * model.stepping(EARLY)[1] @ model.inputs[:, :heaters] * limits
        checks = (1 + steps) * sensors
        self.floor, self.ceiling = cp.Parameter(checks), cp.Parameter(checks)
        outside, inside = cp.Variable(checks), cp.Variable(checks)
        price = np.tile(limits / (limits.sum() or 1), steps)
        cost = price @ self.fractions + EVENNESS * (price + 1e-9) @ cp.square(self.fractions)
        self.problem = cp.Problem(
            cp.Minimize(cost + DISCOMFORT_PRICE / sensors * cp.sum(outside)),
            [
                *dynamics,
                inside == cp.hstack([early @ self.fractions[:heaters], rise]),
                self.fractions >= 0,
                self.fractions <= 1,
                outside >= 0,
                inside + outside >= self.floor,
                inside - outside <= self.ceiling,
            ],
        )
        self.limits = limits

    def first_move(self, floor: FloatArray, ceiling: FloatArray) -> FloatArray:
        """Power [W] for the next step, given the least and the most rise [K] at each sensor.

        The first row is for just after the move, and the others are for the end of each step.
        """
        import cvxpy as cp

        self.floor.value, self.ceiling.value = floor.ravel(), ceiling.ravel()
        # The program is always feasible, and a nearly best plan is still a good one.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Solution may be inaccurate")
            try:
                self.problem.solve(solver=cp.CLARABEL, max_threads=1)
            except cp.SolverError:
                self.fractions.value = None
        if self.fractions.value is None:
            raise InputError(
                "The controller's solver found no plan. Run check on both floorplans, and look at "
                "the units of the heater limits."
            )
        return np.clip(self.fractions.value[: len(self.limits)], 0, 1) * self.limits


def _condensed(
    fractions: Any, decay: FloatArray, drive: FloatArray, outputs: FloatArray, steps: int
) -> tuple[Any, list[Any]]:
    pulses = [outputs * decay**k @ drive for k in range(steps)]
    effect = sum(sp.kron(sp.eye_array(steps, k=-k), pulse) for k, pulse in enumerate(pulses))
    return sp.csc_array(effect) @ fractions, []


def _staged(
    fractions: Any, decay: FloatArray, drive: FloatArray, outputs: FloatArray, steps: int
) -> tuple[Any, list[Any]]:
    import cvxpy as cp

    scale = abs(outputs).max(axis=0)  # so that each mode is in kelvin
    scale = np.maximum(scale, 1e-6 * scale.max()) if scale.any() else scale + 1
    modes, each = cp.Variable(steps * len(decay)), sp.eye_array(steps)
    carried = sp.kron(sp.eye_array(steps, k=-1), sp.diags_array(decay), "csc")
    driven = sp.kron(each, scale[:, None] * drive, "csc")
    rise = sp.kron(each, outputs / scale, "csc") @ modes
    return rise, [modes == carried @ modes + driven @ fractions]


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
        self.planner = Planner(model, limits, self.step)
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
