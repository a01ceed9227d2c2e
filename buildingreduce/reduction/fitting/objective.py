"""The mismatch of a small building as a smooth function of its values, with its derivatives.

The H-infinity norm is the largest singular value over all frequencies. Its smooth stand-in is the
sum of the squared singular values, each raised to the power `sharpness`: 1 is least squares, and a
high power is the peak. Values are varied by their logarithms, which keeps them positive.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from buildingreduce.domain import room
from buildingreduce.domain.arrays import BoolArray, ComplexArray, FloatArray
from buildingreduce.domain.dynamics.response import admittance_matrices
from buildingreduce.reduction.fitting.problem import FitProblem
from buildingreduce.reduction.result import Fit

# Squared errors below this are rounding noise in the products that a FitProblem holds.
NOISE = 1e-13
CURVED = 3  # the largest singular values, whose turning towards the others is accounted for


def free_values(problem: FitProblem, fit: Fit) -> BoolArray:
    """Which of the room values, then the walls, a fit may change: those of merged rooms."""
    merged = problem.rooms > 1
    rooms = (problem.values > 0) & merged & (fit == "all")
    return np.concatenate([rooms.ravel(), merged[problem.ends].any(axis=1) & (fit != "none")])


def admittances(frequencies: FloatArray, values: FloatArray) -> ComplexArray:
    """From `values` (room values, ..., blocks) to y(iω) [W/K], (..., frequencies, blocks)."""
    return room.admittance(room.by_name(values[..., None, :]), 1j * frequencies[:, None])


def admittance_slopes(frequencies: FloatArray, values: FloatArray) -> ComplexArray:
    """dy/d(log value), of shape (frequencies, room values times blocks)."""
    return np.hstack(room.admittance_slopes(room.by_name(values), 1j * frequencies[:, None]))


def by_group(columns: ComplexArray, width: int) -> ComplexArray:
    """From (..., rows, inputs) to (..., groups, rows, width)."""
    return columns.reshape(*columns.shape[:-1], -1, width).swapaxes(-2, -3)


def adjoint(matrices: ComplexArray) -> ComplexArray:
    return matrices.conj().swapaxes(-1, -2)


def squared_mismatch(
    power: ComplexArray, sensed: ComplexArray, air: ComplexArray, residual: ComplexArray
) -> ComplexArray:
    """E'E = X'(H'E) - (H'G)'X + G'G, of shape (..., frequencies, groups, width, width).

    `air` is X, `sensed` H'G and `residual` H'E, each (..., frequencies, blocks, inputs).
    """
    air, sensed, residual = (by_group(x, power.shape[-1]) for x in (air, sensed, residual))
    return adjoint(air) @ residual - adjoint(sensed) @ air + power


def singular(squared: NDArray[Any]) -> tuple[FloatArray, NDArray[Any]]:
    """From E'E: the squares of E's singular values, ascending, and their right vectors."""
    squares, eigenvectors = np.linalg.eigh(squared)
    return np.maximum(squares, 0) + NOISE, eigenvectors


def smooth_peak(squares: FloatArray, sharpness: float) -> float:
    """log(Σ squares^sharpness) / sharpness: the smoothed logarithm of the largest of them."""
    top = squares.max()
    return float(np.log(top) + np.log(((squares / top) ** sharpness).sum()) / sharpness)


class ReducedParametrization:
    """A small problem, and which of its values are free."""

    def __init__(self, problem: FitProblem, fit: Fit) -> None:
        self.problem = problem
        self.lumped = np.concatenate([problem.values.ravel(), problem.walls])
        self.free = np.flatnonzero(free_values(problem, fit))
        blocks = np.eye(len(problem))
        self.incidence = blocks[problem.ends[:, 0]] - blocks[problem.ends[:, 1]]

    @cached_property
    def touches(self) -> tuple[FloatArray, FloatArray]:
        """For each free value: the difference of air temperatures, less the weather, across it."""
        count, kinds = len(self.problem), len(room.ROOM_VALUES)
        across = np.vstack([np.tile(np.eye(count), (kinds, 1)), self.incidence])
        outside = np.zeros((kinds, self.problem.weather.shape[1]))
        outside[room.BOUNDARY_ROWS] = self.problem.weather
        beyond = np.pad(np.repeat(outside, count, axis=0), ((0, len(self.incidence)), (0, 0)))
        return across[self.free], beyond[self.free]

    def free_logs(self, room_logs: FloatArray, wall_logs: FloatArray) -> FloatArray:
        """Pick the free values from tables (room values, blocks) and (blocks, blocks)."""
        return np.concatenate([room_logs.ravel(), wall_logs[tuple(self.problem.ends.T)]])[self.free]

    def solve(self, log_factors: FloatArray) -> "FitIterate":
        """X = Y⁻¹ B and the mismatch, with each free value multiplied by exp(log_factors)."""
        problem = self.problem
        numbers = self.lumped.copy()
        numbers[self.free] *= np.exp(log_factors)
        values = numbers[: problem.values.size].reshape(problem.values.shape)
        walls = numbers[problem.values.size :]
        laplacian = (self.incidence.T * walls) @ self.incidence
        matrices = admittance_matrices(laplacian, admittances(problem.frequencies, values))
        impedance: NDArray[Any] = np.linalg.inv(matrices)
        air = impedance @ (problem.heat + values[room.BOUNDARY_ROWS].T @ problem.weather)
        residual = problem.sensing @ air - problem.sensed
        squares, eigenvectors = singular(
            squared_mismatch(problem.power, problem.sensed, air, residual)
        )
        return FitIterate(
            self, log_factors, values, walls, impedance, air, residual, squares, eigenvectors
        )


@dataclass(frozen=True, eq=False)
class FitIterate:
    model: ReducedParametrization
    log_factors: FloatArray
    values: FloatArray
    walls: FloatArray
    impedance: ComplexArray  # frequencies by blocks by blocks
    air: ComplexArray  # frequencies by blocks by inputs
    residual: ComplexArray  # H'E, likewise
    squares: FloatArray  # of E's singular values: frequencies by groups by width, ascending
    eigenvectors: ComplexArray  # their right singular vectors

    @property
    def error(self) -> float:
        return float(np.sqrt(self.squares.max()))

    @cached_property
    def factors(self) -> tuple[ComplexArray, ComplexArray]:
        """Each free value moves the air temperatures by minus an outer product: these two factors.

        The first is frequencies by values by blocks, the second frequencies by values by inputs.
        """
        model, frequencies = self.model, self.model.problem.frequencies
        across, beyond = model.touches
        slopes = np.empty((len(frequencies), len(model.lumped)), complex)
        slopes[:, self.values.size :] = self.walls
        if len(model.free) and model.free[0] < self.values.size:
            slopes[:, : self.values.size] = admittance_slopes(frequencies, self.values)
        spread = (across @ self.impedance.view(float)).view(complex)
        drop = (across @ self.air.view(float)).view(complex) - beyond
        return spread, drop * slopes[:, model.free, None]

    def weighted_curvature(self, weighted_drop: ComplexArray) -> FloatArray:
        """J'WJ, where `weighted_drop` is the second factor times the square root of W."""
        spread = self.factors[0]
        output_gram = spread.conj() @ self.model.problem.sensing @ spread.swapaxes(1, 2)
        input_gram = weighted_drop @ adjoint(weighted_drop)
        # The real part of output_gram * conj(input_gram), summed over frequencies.
        pairs = np.einsum("fij,fij->ij", output_gram.view(float), input_gram.view(float))
        return pairs[:, ::2] + pairs[:, 1::2]

    def derivatives(self, sharpness: float) -> tuple[FloatArray, FloatArray]:
        """The gradient (free values,) of `smooth_peak`, and its Gauss-Newton Hessian.

        A value's logarithm moves the mismatch by dE = -H Z dY X, where dY has rank one.
        """
        width, count = self.squares.shape[-1], len(self.log_factors)
        spread, drop = self.factors
        top = self.squares.max()
        size = self.squares / top
        weight = size ** (sharpness - 1)
        total = top * (weight * size).sum()
        # In the singular vectors' coordinates, E'E moves by -(costate drop' + its adjoint).
        drop = by_group(drop, width) @ self.eigenvectors
        costate = spread[:, None] @ (by_group(self.residual, width) @ self.eigenvectors).conj()
        gradient = -2 * np.einsum("fgpw,fgw->p", (costate * drop).real, weight) / total
        rooted = (drop * np.sqrt(weight)[:, :, None]).swapaxes(1, 2).reshape(len(drop), count, -1)
        hessian = 2 * self.weighted_curvature(rooted) / total
        if sharpness > 1:
            # The second derivative of a function of eigenvalues has their divided differences.
            lead = slice(-CURVED, None)
            gap = size[..., lead, None] - size[..., None, :]
            slope = np.where(
                np.abs(gap) > 1e-9,
                (weight[..., lead, None] - weight[..., None, :]) / np.where(gap == 0, 1, gap),
                (sharpness - 1) * (weight / size)[..., lead, None],
            )
            slope[..., :-CURVED] *= 2
            active = np.nonzero(slope > 1e-4 * slope.max())
            f, g, i, j = active
            i = i + max(width - CURVED, 0)
            moves = (
                costate[f, g, :, i] * drop[f, g, :, j]
                + (drop[f, g, :, i] * costate[f, g, :, j]).conj()
            )
            moves *= np.sqrt(slope[active] / (top * total))[:, None]
            stacked = np.vstack([moves.real, moves.imag])
            hessian += stacked.T @ stacked - (sharpness - 1) * np.outer(gradient, gradient)
        return gradient, hessian


def unfitted(problem: FitProblem) -> FitIterate:
    """The response of a small problem's plain lumping."""
    return ReducedParametrization(problem, "none").solve(np.zeros(0))
