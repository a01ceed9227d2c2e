"""A Kalman filter for a modal model whose sensors each have an unknown offset."""

import numpy as np
from scipy.linalg import solve
from scipy.special import exprel

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.simulation.modal import ModalModel

# What the filter assumes [K]: a sensor's noise, and the drift in one step of a sensor's offset and
# of an average room.
SENSOR_NOISE, OFFSET_DRIFT, ROOM_DRIFT = 0.02, 0.05, 0.02


class KalmanFilter:
    """Estimates the modes, and an offset at each sensor that takes up the model's error.

    The state is q (modes) and d (sensors): q[k+1] = decay q[k] + forcing, d[k+1] = d[k], and the
    readings are outputs @ q + d.
    """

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
        """Move on by one step, in which the inputs add `forcing` to the modes."""
        self.state = self.decay * self.state
        self.state[: self.modes] += forcing
        self.covariance *= np.outer(self.decay, self.decay)
        self.covariance += np.diag(self.drift)
