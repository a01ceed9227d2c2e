"""A quick estimate of what each of many moves between clusters would give after a fit."""

from dataclasses import dataclass

import numpy as np

from buildingreduce.domain.arrays import ComplexArray, FloatArray, IntArray
from buildingreduce.reduction.fitting.newton import MAX_LOG_FACTOR
from buildingreduce.reduction.fitting.objective import (
    FitIterate,
    adjoint,
    admittances,
    by_group,
    squared_mismatch,
)
from buildingreduce.reduction.fitting.problem import FitProblem

BASE_WEIGHT = 0.1  # of frequencies and directions where the error is small now
DAMPING = 0.05


@dataclass(frozen=True, eq=False)
class Candidate:
    """Clusters of a target's blocks, fitted."""

    labels: IntArray
    solution: FitIterate
    score: float

    def room_and_wall_logs(self) -> tuple[FloatArray, FloatArray]:
        """The logarithms of the fit's factors: values by clusters, and clusters by clusters."""
        model = self.solution.model
        log_factors = np.zeros(len(model.lumped))
        log_factors[model.free] = self.solution.log_factors
        rooms = model.target.values
        walls = _square(model.target, log_factors[rooms.size :])
        return log_factors[: rooms.size].reshape(rooms.shape), walls


def estimate_move_errors(target: FitProblem, zoning: Candidate, candidates: IntArray) -> FloatArray:
    """For each row of labels near `zoning`'s: its mismatch, less what a fit should remove."""
    solution = zoning.solution
    residual, squared = _mismatches(target, zoning, candidates)
    if not len(solution.log_factors):
        return (np.abs(squared @ squared) ** 2).sum(axis=(1, 2, 3, 4))
    # One step of least squares with the present Jacobian, weighted to where the error now peaks.
    weight = solution.squares / solution.squares.max() + BASE_WEIGHT
    root = solution.eigenvectors * np.sqrt(weight)[:, :, None]
    weights = root @ adjoint(root)
    misses = np.einsum("cfgij,fgji->c", squared, weights).real
    spread, drop = solution.factors

    def mixed(matrix: ComplexArray) -> ComplexArray:
        return (by_group(drop, weights.shape[-1]) @ matrix).swapaxes(1, 2).reshape(drop.shape)

    loose = np.abs(solution.log_factors) < MAX_LOG_FACTOR
    slopes = np.einsum("fpk,fpm->pfkm", spread, mixed(weights), order="C")
    gradient = _flat(residual) @ _flat(slopes)[loose].T
    curvature = solution.weighted_curvature(mixed(root))[np.ix_(loose, loose)]
    curvature += DAMPING * (weight * solution.squares).sum() * np.eye(loose.sum())
    return misses - np.einsum("cp,pc->c", gradient, np.linalg.solve(curvature, gradient.T))


def _mismatches(
    target: FitProblem, zoning: Candidate, candidates: IntArray
) -> tuple[ComplexArray, ComplexArray]:
    """H'E and E'E of all candidates at once, each with the factors that `zoning` was fitted to."""
    clusters = np.arange(len(zoning.solution.model.target))
    add = (candidates[:, None] == clusters[:, None]).astype(float)
    flat = add.reshape(-1, len(target))

    def lumped(square: FloatArray) -> FloatArray:
        return (flat @ square).reshape(add.shape) @ add.swapaxes(1, 2)

    room_logs, wall_logs = zoning.room_and_wall_logs()
    merged = add @ target.rooms > 1
    values = (flat @ target.values.T).T.reshape(-1, *merged.shape)
    values = values * np.exp(room_logs[:, None] * merged)
    walls = lumped(_square(target, target.walls))
    walls *= np.exp(wall_logs * (merged[:, None] | merged[:, :, None]))
    matrices = np.repeat(-walls[:, None] + 0j, len(target.frequencies), axis=1)
    own = admittances(target.frequencies, values)
    matrices[..., clusters, clusters] += own + walls.sum(axis=2)[:, None]
    heat = add @ target.heat + np.moveaxis(values[3:], 0, -1) @ target.weather
    air = np.linalg.solve(matrices, heat[:, None])
    sensed = (add[:, None] @ target.sensed.view(float)).view(complex)
    residual = (lumped(target.sensing)[:, None] @ air.view(float)).view(complex) - sensed
    return residual, squared_mismatch(target.power, sensed, air, residual)


def _square(target: FitProblem, per_wall: FloatArray) -> FloatArray:
    square, (a, b) = np.zeros((len(target),) * 2), target.ends.T
    square[a, b] = square[b, a] = per_wall
    return square


def _flat(stack: ComplexArray) -> FloatArray:
    return stack.view(float).reshape(len(stack), -1)
