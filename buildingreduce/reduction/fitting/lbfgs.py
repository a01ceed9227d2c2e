"""Fitting a reduced building that has too many values for Newton steps, by L-BFGS."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.domain.building import wall_laplacian
from buildingreduce.domain.dynamics.response import AdmittanceMatrix
from buildingreduce.domain.progress import Progress
from buildingreduce.domain.room import BOUNDARY_ROWS
from buildingreduce.reduction.fitting.newton import MAX_LOG_FACTOR
from buildingreduce.reduction.fitting.objective import (
    adjoint,
    admittance_slopes,
    admittances,
    by_group,
    free_values,
    singular,
    smooth_peak,
    squared_mismatch,
)
from buildingreduce.reduction.fitting.parameters import FitFactors
from buildingreduce.reduction.fitting.problem import FitProblem
from buildingreduce.reduction.result import Fit
from buildingreduce.reduction.tuning import REGULARIZATION

SHARPENING = (1, 2, 8)
FLOOR = 1e-2  # the least sensitivity that a value is scaled for, over the largest


def peak_and_gradient(
    log_factors: FloatArray, problem: FitProblem, free: IntArray, sharpness: float
) -> tuple[float, FloatArray, FloatArray]:
    """The smoothed peak mismatch, its gradient, and roughly how strongly each value acts on it.

    The last two have the shape (free values,). With X = Y⁻¹ B and the costate Λ = Y⁻¹ conj(H'E W),
    where W weights the singular values, the gradient is -2 Re Σ tr(Λ' dY X) over frequencies.
    """
    factors = FitFactors.of(problem, free, log_factors)
    values, walls = problem.values * factors.rooms, problem.walls * factors.walls
    matrix = AdmittanceMatrix(wall_laplacian(problem.ends, walls, len(problem)))
    heat = problem.heat + values[BOUNDARY_ROWS].T @ problem.weather + 0j
    (a, b), width = problem.ends.T, problem.power.shape[-1]
    all_squares, moves = [], []
    for f, own in enumerate(admittances(problem.frequencies, values)):
        solve = matrix.solver(own)
        air = solve(heat)
        residual = problem.sensing @ air - problem.sensed[f]
        squares, eigenvectors = singular(
            squared_mismatch(problem.power[f], problem.sensed[f], air, residual)
        )
        # Weighted against this frequency's own peak, and put to one scale below.
        weight = (eigenvectors * (squares / squares.max())[:, None] ** (sharpness - 1)) @ adjoint(
            eigenvectors
        )
        costate = solve(np.hstack([*(by_group(residual, width) @ weight)]).conj())
        rooms = np.tile(np.einsum("km,km->k", costate, air), (len(values), 1))
        rooms[BOUNDARY_ROWS] -= problem.weather @ costate.T
        slopes = admittance_slopes(problem.frequencies[f : f + 1], values)[0]
        across = np.einsum("wm,wm->w", costate[a] - costate[b], air[a] - air[b])
        moves.append(np.concatenate([slopes * rooms.ravel(), walls * across])[free])
        all_squares.append(squares)
    stack = np.array(all_squares)
    size = stack / stack.max()
    weights = 2 * size.max(axis=(1, 2)) ** (sharpness - 1) / (stack.max() * (size**sharpness).sum())
    return smooth_peak(stack, sharpness), -weights @ np.real(moves), weights @ np.abs(moves)


def fit_sparsely(problem: FitProblem, fit: Fit, allowance: float, progress: Progress) -> FitFactors:
    """Fit with about `allowance` of work, in the unit of `Effort`."""
    free = np.flatnonzero(free_values(problem, fit))
    frequencies, blocks, inputs = problem.sensed.shape
    each = frequencies * (300 + blocks * (2 + 0.2 * inputs))
    most, done = int(np.clip(allowance / each, 16, 300)), 0
    log_factors = np.zeros(len(free))
    for sharpness in SHARPENING:

        def objective(
            log_factors: FloatArray, sharpness: float = sharpness
        ) -> tuple[float, FloatArray, FloatArray]:
            nonlocal done
            progress("Fitting the values", min(done / most, 1))
            done += 1
            return peak_and_gradient(log_factors, problem, free, sharpness)

        log_factors = _minimised(objective, log_factors, most // len(SHARPENING))
    return FitFactors.of(problem, free, log_factors)


def _minimised(
    objective: Callable[[FloatArray], tuple[float, FloatArray, FloatArray]],
    log_factors: FloatArray,
    evaluations: int,
) -> FloatArray:
    # Sensitivities span decades, which L-BFGS learns slowly, so each value gets its own unit. With
    # bounds its first step is the whole gradient, which this makes a change of a tenth at most.
    strength = objective(log_factors)[2]
    unit = np.sqrt(0.1 / (strength + FLOOR * strength.max() + 1e-9))
    penalty = REGULARIZATION * min(1, 100 / len(log_factors))

    def scaled(steps: FloatArray) -> tuple[float, FloatArray]:
        log_factors = steps * unit
        value, gradient, _ = objective(log_factors)
        return value + penalty * float(log_factors @ log_factors), (
            gradient + 2 * penalty * log_factors
        ) * unit

    limits = np.outer(MAX_LOG_FACTOR / unit, [-1, 1])
    options = {"maxfun": evaluations, "maxcor": 30}
    found = minimize(
        scaled, log_factors / unit, jac=True, method="L-BFGS-B", bounds=limits, options=options
    )
    return np.clip(found.x * unit, -MAX_LOG_FACTOR, MAX_LOG_FACTOR)
