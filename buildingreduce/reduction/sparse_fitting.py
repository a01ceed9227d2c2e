"""Calibrating a reduced building that has too many values for Newton steps, by L-BFGS."""

import numpy as np
import scipy.sparse as sp
from scipy.optimize import minimize

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.domain.building import wall_laplacian
from buildingreduce.domain.progress import Progress
from buildingreduce.domain.response import factor_symmetric
from buildingreduce.reduction.calibration import Calibration
from buildingreduce.reduction.fitting import REACH
from buildingreduce.reduction.mismatch import (
    adjoint,
    admittance_slopes,
    admittances,
    by_group,
    free_values,
    singular,
    smooth_peak,
    squared_mismatch,
)
from buildingreduce.reduction.result import Fit
from buildingreduce.reduction.target import Target

SHARPNESS = 8
PULL = 0.02  # towards the lumped values, on the mean of the squared logarithms


def peak_and_gradient(logs: FloatArray, target: Target, free: IntArray) -> tuple[float, FloatArray]:
    """The smoothed peak mismatch, and its gradient from one more solve at each frequency."""
    factors = Calibration.of(target, free, logs)
    values, walls = target.values * factors.rooms, target.walls * factors.walls
    laplacian = wall_laplacian(target.ends, walls, len(target))
    heat = target.heat + values[3:].T @ target.weather + 0j
    (a, b), width = target.ends.T, target.power.shape[-1]
    all_squares, gradients = [], []
    for f, own in enumerate(admittances(target.frequencies, values)):
        solve = factor_symmetric(laplacian + sp.diags_array(own))
        air = solve(heat)
        residual = target.sensing @ air - target.sensed[f]
        squares, turn = singular(squared_mismatch(target.power[f], target.sensed[f], air, residual))
        # Weighted against this frequency's own peak, and put to one scale below.
        weight = (turn * (squares / squares.max())[:, None] ** (SHARPNESS - 1)) @ adjoint(turn)
        pull = solve(np.hstack([*(by_group(residual, width) @ weight)]).conj())
        rooms = np.tile(np.einsum("km,km->k", pull, air), (len(values), 1))
        rooms[3:] -= target.weather @ pull.T
        slopes = admittance_slopes(target.frequencies[f : f + 1], values)[0]
        across = np.einsum("wm,wm->w", pull[a] - pull[b], air[a] - air[b])
        gradients.append(np.concatenate([slopes * rooms.ravel(), walls * across]).real[free])
        all_squares.append(squares)
    stack = np.array(all_squares)
    size = stack / stack.max()
    gradient = -2 * size.max(axis=(1, 2)) ** (SHARPNESS - 1) @ np.array(gradients)
    gradient /= stack.max() * (size**SHARPNESS).sum()
    pull_back = PULL / len(logs)
    value = smooth_peak(stack, SHARPNESS) + pull_back * float(logs @ logs)
    return value, gradient + 2 * pull_back * logs


def calibrate_sparsely(
    target: Target, fit: Fit, allowance: float, progress: Progress
) -> Calibration:
    """Fit with about `allowance` of work, in the unit of `Effort`."""
    free = np.flatnonzero(free_values(target, fit))
    frequencies, blocks, inputs = target.sensed.shape
    each = frequencies * (600 + blocks * (3 + 0.3 * inputs))
    most, done = int(np.clip(allowance / each, 12, 200)), 0

    def objective(logs: FloatArray) -> tuple[float, FloatArray]:
        nonlocal done
        progress("Calibrating", min(done / most, 1))
        done += 1
        return peak_and_gradient(logs, target, free)

    # With bounds, the first step is the whole gradient: scale it to a change of a tenth or so.
    unit = np.sqrt(0.2 / max(np.abs(objective(np.zeros(len(free)))[1]).max(), 1e-9))

    def scaled(steps: FloatArray) -> tuple[float, FloatArray]:
        value, gradient = objective(steps * unit)
        return value, gradient * unit

    found = minimize(
        scaled,
        np.zeros(len(free)),
        jac=True,
        method="L-BFGS-B",
        bounds=[(-REACH / unit, REACH / unit)] * len(free),
        options={"maxfun": most, "maxcor": 30},
    )
    return Calibration.of(target, free, found.x * unit)
