"""A quick fit for the search, where the mismatch itself is small enough to hold.

With few sensors or few inputs, E = H Y⁻¹ B - G has a few hundred entries over all frequencies, and
so has each row of its Jacobian. The fit minimises Σ ‖E'E‖², summed over frequencies and groups of
inputs: the fourth powers of E's singular values, which stand in for the largest.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dposv

from buildingreduce.domain.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from buildingreduce.domain.dynamics.response import admittance_matrices
from buildingreduce.domain.room import BOUNDARY_ROWS, ROOM_VALUES
from buildingreduce.reduction import tuning
from buildingreduce.reduction.fitting.newton import MAX_LOG_FACTOR, Effort
from buildingreduce.reduction.fitting.objective import adjoint, admittance_slopes, admittances
from buildingreduce.reduction.fitting.problem import FitProblem
from buildingreduce.reduction.result import Fit

KINDS = len(ROOM_VALUES)
PINNED = 1e9  # a stiffness that holds a factor on its limit
NOISE = 1e-40  # of Σ ‖E'E‖²


@dataclass(frozen=True, eq=False)
class DirectProblem:
    """Blocks of rooms and the response that they should have, with no padding of the inputs."""

    frequencies: FloatArray
    holdings: FloatArray  # (blocks, room values + inputs + sensors): all that adds up in a cluster
    walls: FloatArray  # (blocks, blocks) [W/K]
    rooms: FloatArray  # in each block
    weather: FloatArray  # (weather temperatures, inputs)
    response: ComplexArray  # G: (frequencies, sensors, inputs)
    same_group: BoolArray  # (inputs, inputs)

    @classmethod
    def of(
        cls, problem: FitProblem, sensors: FloatArray, response: ComplexArray
    ) -> "DirectProblem":
        """From H' (blocks, sensors), and G for the frequencies and inputs of `problem`."""
        used = np.flatnonzero(problem.heat.any(axis=0) | problem.weather.any(axis=0))
        group = used // problem.power.shape[-1]
        return cls(
            problem.frequencies,
            np.hstack([problem.values.T, problem.heat[:, used], sensors]),
            problem.square(problem.walls),
            problem.rooms,
            problem.weather[:, used],
            response[..., used],
            group[:, None] == group,
        )

    @property
    def inputs(self) -> int:
        return len(self.same_group)

    def ports(self, holdings: FloatArray) -> FloatArray:
        """[B, H'] for rows of holdings: the heat for each input, then each sensor's weight."""
        ports = holdings[:, KINDS:].copy()
        ports[:, : self.inputs] += holdings[:, BOUNDARY_ROWS] @ self.weather
        return ports


class DirectModel:
    """The clusters of `labels`, lumped, and which of their values a fit may change."""

    def __init__(self, problem: DirectProblem, labels: IntArray, fit: Fit, effort: Effort) -> None:
        self.problem, self.labels, self.effort = problem, labels, effort
        self.size = size = int(labels.max()) + 1
        unit = np.eye(size)
        self.member = unit[labels]  # (blocks, clusters)
        self.holdings = self.member.T @ problem.holdings
        self.block_walls = problem.walls @ self.member  # (blocks, clusters)
        self.walls = self.member.T @ self.block_walls
        self.walls.flat[:: size + 1] = 0
        self.merged = problem.rooms @ self.member > 1
        a, b = np.nonzero(self.walls)
        free = (a < b) & (self.merged[a] | self.merged[b]) & (fit != "none")
        self.a, self.b = a[free], b[free]  # the ends of the free walls
        self.free_rooms = np.nonzero(
            (self.holdings[:, :KINDS] > 0) & self.merged[:, None] & (fit == "all")
        )
        self.fits_rooms = bool(len(self.free_rooms[0]))
        self.admittances = admittances(problem.frequencies, self.holdings[:, :KINDS].T)
        self.ports = problem.ports(self.holdings).astype(complex)
        effort.spent += 45 + 1e-4 * size * len(labels) ** 2

    def start(self, room_logs: FloatArray, wall_logs: FloatArray) -> "DirectIterate":
        """Solve with these log factors, (clusters, room values) and (clusters, clusters)."""
        logs = np.concatenate([wall_logs[self.a, self.b], room_logs[self.free_rooms]])
        return DirectIterate(self, logs.clip(-MAX_LOG_FACTOR, MAX_LOG_FACTOR))


class DirectIterate:
    """A model's response, with its free walls and then its free room values times exp(logs)."""

    def __init__(self, model: DirectModel, log_factors: FloatArray) -> None:
        self.model, self.log_factors = model, log_factors
        problem, size, a, b = model.problem, model.size, model.a, model.b
        self.holdings, own, ports = model.holdings, model.admittances, model.ports
        if model.fits_rooms:
            self.holdings = model.holdings.copy()
            self.holdings[model.free_rooms] *= np.exp(log_factors[len(a) :])
            own = admittances(problem.frequencies, self.holdings[:, :KINDS].T)
            ports = problem.ports(self.holdings).astype(complex)
        self.free_walls = model.walls[a, b] * np.exp(log_factors[: len(a)])
        laplacian = -model.walls
        laplacian[a, b] = laplacian[b, a] = -self.free_walls
        laplacian.flat[:: size + 1] = -laplacian.sum(axis=1)
        self.matrices = admittance_matrices(laplacian, own)
        # Y⁻¹ [B, H']: (frequencies, clusters, inputs + sensors).
        self.solved = np.linalg.solve(self.matrices, ports)
        air = self.solved[..., : problem.inputs]
        self.mismatch = ports[:, problem.inputs :].T @ air - problem.response
        self.squared = (adjoint(self.mismatch) @ self.mismatch) * problem.same_group
        self.total = np.vdot(self.squared, self.squared).real + NOISE
        # About twice the logarithm of the error, as `newton.score` is.
        self.score: float = np.log(self.total) / 2 + tuning.REGULARIZATION * (
            log_factors @ log_factors
        )
        each = 3 + size * (0.01 * ports.shape[1] + size * (0.008 + 2e-4 * size))
        model.effort.spent += 35 + 25 * model.fits_rooms + len(own) * each

    @property
    def error(self) -> float:
        """The largest singular value of the mismatch, at the problem's few frequencies."""
        return float(np.sqrt(np.linalg.eigvalsh(self.squared).max(initial=0)))

    def room_and_wall_logs(self, absent: float = 0) -> tuple[FloatArray, FloatArray]:
        """The log factors as `DirectModel.start` takes them, with `absent` where no wall is."""
        model, walls = self.model, len(self.model.a)
        room_logs = np.zeros((model.size, KINDS))
        room_logs[model.free_rooms] = self.log_factors[walls:]
        wall_logs = np.where(model.walls > 0, 0.0, absent if walls else 0.0)
        wall_logs[model.a, model.b] = wall_logs[model.b, model.a] = self.log_factors[:walls]
        return room_logs, wall_logs

    @cached_property
    def linear(self) -> "Linearization":
        return Linearization(self)


class Linearization:
    """The score near an iterate: a change dE of the mismatch adds 2 r·d + d·d, with d = dE R.

    R R' is E'E, scaled and with a floor, so the weight lies where the error peaks. Complex
    (frequencies, sensors, inputs) arrays such as r and d are flattened to real vectors.
    """

    def __init__(self, iterate: DirectIterate) -> None:
        model, inputs = iterate.model, iterate.model.problem.inputs
        weights = iterate.squared / iterate.total
        floor = tuning.BASE_WEIGHT * np.abs(weights).max(initial=0) + NOISE
        self.root = np.linalg.cholesky(weights + floor * np.eye(inputs))
        residual = np.linalg.solve(self.root, weights @ adjoint(iterate.mismatch))
        self.residual = adjoint(residual).ravel().view(float)
        # Y⁻¹ [B R, H']: (clusters, frequencies, inputs + sensors).
        self.fields = iterate.solved.swapaxes(0, 1).copy()
        self.fields[..., :inputs] = (iterate.solved[..., :inputs] @ self.root).swapaxes(0, 1)
        drop = self.fields[model.a] - self.fields[model.b]
        self.jacobian = outer(
            drop[..., inputs:] * -iterate.free_walls[:, None, None], drop[..., :inputs]
        )
        if model.fits_rooms:
            slopes = self.room_slopes(iterate)[model.free_rooms]
            self.jacobian = np.vstack([self.jacobian, slopes])
        self.hessian = self.jacobian @ self.jacobian.T
        self.gradient = self.jacobian @ self.residual + tuning.REGULARIZATION * iterate.log_factors
        values, length = self.jacobian.shape
        model.effort.spent += 70 + 60 * model.fits_rooms + values * length * (1e-3 + 2e-5 * values)

    def room_slopes(self, iterate: DirectIterate) -> FloatArray:
        """d by the logarithm of each room value: (clusters, room values, entries of d)."""
        problem, values = iterate.model.problem, iterate.holdings[:, :KINDS]
        slopes = admittance_slopes(problem.frequencies, values.T).reshape(-1, *values.T.shape).T
        heat = -slopes[..., None] * self.fields[:, None, :, : problem.inputs]
        outside = (problem.weather @ self.root).swapaxes(0, 1)
        heat[:, BOUNDARY_ROWS] += values[:, BOUNDARY_ROWS, None, None] * outside
        return outer(self.fields[:, None, :, problem.inputs :], heat)


def outer(sensed: NDArray[Any], driven: NDArray[Any]) -> NDArray[Any]:
    """From (..., frequencies, sensors) and (..., frequencies, inputs) to flat outer products."""
    products = np.multiply(sensed[..., :, None], driven[..., None, :], order="C")
    *leading, frequencies, sensors, inputs = products.shape
    return products.reshape(*leading, frequencies * sensors * inputs).view(products.real.dtype)


def descend_directly(iterate: DirectIterate, steps: int, rival: float = np.inf) -> DirectIterate:
    """Take up to `steps` reweighted Gauss-Newton steps, while the score `rival` is in reach."""
    damping = tuning.FIRST_DAMPING
    for _ in range(steps if len(iterate.log_factors) else 0):
        for _ in range(4):
            log_factors, hoped = _step(iterate, damping)
            if iterate.score - tuning.LOOK_AHEAD * hoped / max(1 - 2 * hoped, 0.05) > rival + 0.05:
                return iterate
            trial = DirectIterate(iterate.model, log_factors)
            if (gain := iterate.score - trial.score) > 0:
                break
            damping *= 6
        else:
            break
        damping *= 0.25 if gain > 0.6 * hoped else 1 if gain > 0.25 * hoped else 2.5
        iterate = trial
        if gain < tuning.MIN_IMPROVEMENT or iterate.score - tuning.LOOK_AHEAD * gain > rival:
            break
    return iterate


def _step(iterate: DirectIterate, damping: float) -> tuple[FloatArray, float]:
    """The next log factors, within their limits, and the gain in score that they promise."""
    logs, gradient = iterate.log_factors, iterate.linear.gradient
    matrix = iterate.linear.hessian.copy()
    diagonal = matrix.ravel()[:: len(logs) + 1]
    held = (np.abs(logs) >= MAX_LOG_FACTOR) & (logs * gradient < 0)
    # A weakened value acts linearly, and so hardly at all by its logarithm. To let it recover,
    # it is damped less, and it grows by the factor 1 + step.
    diagonal += damping * np.exp(np.minimum(logs, 0)) + tuning.REGULARIZATION + PINNED * held
    step = dposv(matrix, -gradient)[1]
    beyond = (np.abs(logs + step) > MAX_LOG_FACTOR) & ~held
    if beyond.any():
        diagonal += PINNED * beyond
        limit = np.copysign(MAX_LOG_FACTOR + 1e-5, step) - logs
        step = dposv(matrix, PINNED * beyond * limit - gradient)[1]
    hoped = -float(step @ (2 * gradient + iterate.linear.hessian @ step))
    step = np.where((step > 0) & (logs < 0), np.log1p(np.abs(step)), step)
    iterate.model.effort.spent += 40 + len(logs) ** 2 * (0.004 + 4e-5 * len(logs))
    return (logs + step).clip(-MAX_LOG_FACTOR, MAX_LOG_FACTOR), hoped
