"""A quick estimate of what each of many moves between clusters would give after a fit."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from buildingreduce.domain.arrays import ComplexArray, FloatArray, IntArray
from buildingreduce.domain.dynamics.response import admittance_matrices
from buildingreduce.domain.room import BOUNDARY_ROWS
from buildingreduce.reduction.fitting.newton import MAX_LOG_FACTOR
from buildingreduce.reduction.fitting.objective import (
    FitIterate,
    adjoint,
    admittances,
    by_group,
    squared_mismatch,
)
from buildingreduce.reduction.fitting.problem import FitProblem
from buildingreduce.reduction.tuning import BASE_WEIGHT

DAMPING = 0.05  # of that step, which is taken far from where the Jacobian holds


@dataclass(frozen=True, eq=False)
class Candidate:
    """Clusters of a problem's blocks, fitted."""

    labels: IntArray
    iterate: FitIterate
    score: float

    def room_and_wall_logs(self) -> tuple[FloatArray, FloatArray]:
        """The logarithms of the fit's factors: values by clusters, and clusters by clusters."""
        model = self.iterate.model
        log_factors = np.zeros(len(model.lumped))
        log_factors[model.free] = self.iterate.log_factors
        rooms = model.problem.values
        walls = model.problem.square(log_factors[rooms.size :])
        return log_factors[: rooms.size].reshape(rooms.shape), walls


def estimate_move_errors(
    problem: FitProblem, current: Candidate, candidates: IntArray
) -> FloatArray:
    """Estimate each candidate clustering's squared error after a refit.

    Takes one damped Gauss-Newton step with the Jacobian of `current`, so no candidate is fitted.
    `candidates` has shape (candidates, blocks).
    """
    iterate = current.iterate
    residual, squared = _mismatches(problem, current, candidates)
    if not len(iterate.log_factors):
        return (np.abs(squared @ squared) ** 2).sum(axis=(1, 2, 3, 4))
    # One step of least squares with the present Jacobian, weighted to where the error now peaks.
    weight = iterate.squares / iterate.squares.max() + 2 * BASE_WEIGHT
    root = iterate.eigenvectors * np.sqrt(weight)[:, :, None]
    weights = root @ adjoint(root)
    misses = np.einsum("cfgij,fgji->c", squared, weights).real
    spread, drop = iterate.factors

    def mixed(matrix: ComplexArray) -> ComplexArray:
        return (by_group(drop, weights.shape[-1]) @ matrix).swapaxes(1, 2).reshape(drop.shape)

    loose = np.abs(iterate.log_factors) < MAX_LOG_FACTOR
    slopes = np.einsum("fpk,fpm->pfkm", spread, mixed(weights), order="C")
    gradient = _flat(residual) @ _flat(slopes)[loose].T
    curvature = iterate.weighted_curvature(mixed(root))[np.ix_(loose, loose)]
    curvature += DAMPING * (weight * iterate.squares).sum() * np.eye(loose.sum())
    return misses - np.einsum("cp,pc->c", gradient, np.linalg.solve(curvature, gradient.T))


def _mismatches(
    problem: FitProblem, current: Candidate, candidates: IntArray
) -> tuple[ComplexArray, ComplexArray]:
    """H'E and E'E of all candidates at once, each with the fitted factors of `current`."""
    clusters = np.arange(len(current.iterate.model.problem))
    add = (candidates[:, None] == clusters[:, None]).astype(float)
    flat = add.reshape(-1, len(problem))

    def lumped(square: FloatArray) -> FloatArray:
        return (flat @ square).reshape(add.shape) @ add.swapaxes(1, 2)

    room_logs, wall_logs = current.room_and_wall_logs()
    merged = add @ problem.rooms > 1
    values = (flat @ problem.values.T).T.reshape(-1, *merged.shape)
    values = values * np.exp(room_logs[:, None] * merged)
    walls = lumped(problem.square(problem.walls))
    walls *= np.exp(wall_logs * (merged[:, None] | merged[:, :, None]))
    laplacian = -walls
    laplacian[:, clusters, clusters] += walls.sum(axis=2)
    matrices = admittance_matrices(laplacian, admittances(problem.frequencies, values))
    heat = add @ problem.heat + np.moveaxis(values[BOUNDARY_ROWS], 0, -1) @ problem.weather
    air: NDArray[Any] = np.linalg.solve(matrices, heat[:, None])
    sensed = (add[:, None] @ problem.sensed.view(float)).view(complex)
    residual = (lumped(problem.sensing)[:, None] @ air.view(float)).view(complex) - sensed
    return residual, squared_mismatch(problem.power, sensed, air, residual)


def _flat(stack: ComplexArray) -> FloatArray:
    return stack.view(float).reshape(len(stack), -1)
