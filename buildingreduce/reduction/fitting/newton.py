"""Fitting a small building's values by damped Newton steps, within a factor of ten."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dposv

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.reduction.fitting.objective import (
    FitIterate,
    ReducedParametrization,
    smooth_peak,
)
from buildingreduce.reduction.tuning import REGULARIZATION, SHARPENING

# A hair inside the factor of ten, so that values written and read back are within it too.
MAX_LOG_FACTOR = float(np.log(10)) - 1e-6


@dataclass
class Effort:
    """Work done, counted in place of a clock so that every run does the same.

    The unit is roughly a microsecond of one core.
    """

    spent: float = 0

    def solved(self, model: ReducedParametrization, times: float = 1) -> None:
        frequencies, blocks, inputs = model.problem.sensed.shape
        each = 0.002 * blocks**3 + 0.03 * blocks**2 + 0.04 * inputs**2 + 0.03 * blocks * inputs + 2
        self.spent += 100 + times * frequencies * each

    def stepped(self, model: ReducedParametrization) -> None:
        frequencies, blocks, inputs = model.problem.sensed.shape
        values = len(model.free)
        each = values * (values * (0.004 + 0.0002 * (blocks + inputs)) + 0.04 * inputs)
        self.spent += 300 + frequencies * each


def score(iterate: FitIterate, sharpness: float) -> float:
    """What a fit minimises: about twice the logarithm of the error."""
    return smooth_peak(iterate.squares, sharpness) + REGULARIZATION * float(
        iterate.log_factors @ iterate.log_factors
    )


def descend(
    iterate: FitIterate,
    sharpness: float,
    steps: int,
    effort: Effort,
    enough: float = 1e-3,
    rival: float = np.inf,
) -> FitIterate:
    """Take up to `steps` steps, until one gains less than `enough` or `rival` is out of reach."""
    model, value, damping = iterate.model, score(iterate, sharpness), 0.03
    for taken in range(steps if len(model.free) else 0):
        gradient, hessian = iterate.derivatives(sharpness)
        effort.stepped(model)
        gradient += 2 * REGULARIZATION * iterate.log_factors
        for _ in range(8):
            log_factors = _bounded_step(
                iterate.log_factors, gradient, hessian, damping + 2 * REGULARIZATION
            )
            step = log_factors - iterate.log_factors
            hoped = -float(gradient @ step + step @ hessian @ step / 2)
            if not taken and value - 3 * hoped / max(1 - hoped, 0.05) > rival + 0.1:
                return iterate
            trial = model.solve(log_factors)
            effort.solved(model)
            gain = value - score(trial, sharpness)
            if gain > 0:
                break
            damping *= 6
        else:
            break
        damping *= 0.2 if gain > 0.6 * hoped else 1 if gain > 0.25 * hoped else 2.5
        iterate, value = trial, value - gain
        if max(gain, hoped) < enough or value - 4 * gain > rival:
            break
    return iterate


def _bounded_step(
    log_factors: FloatArray, gradient: FloatArray, hessian: FloatArray, damping: float
) -> FloatArray:
    """The log factors after the step -(H + damping I)⁻¹ g, all of shape (free values,).

    The step is taken again without the values that it would push past their limits.
    """
    matrix = hessian + damping * np.eye(len(log_factors))
    held = (np.abs(log_factors) >= MAX_LOG_FACTOR) & (log_factors * gradient < 0)
    step = np.zeros_like(log_factors)
    for _ in range(3):
        loose = np.flatnonzero(~held)
        if not len(loose):
            break
        step[loose] = 0
        rows = matrix[loose]
        _, moved, failed = dposv(rows[:, loose], -gradient[loose] - rows @ step)
        step[loose] = 0 if failed else moved
        beyond = np.abs(log_factors + step) > MAX_LOG_FACTOR + 1e-12
        step = np.clip(log_factors + step, -MAX_LOG_FACTOR, MAX_LOG_FACTOR) - log_factors
        if not beyond.any():
            break
        held |= beyond
    return np.clip(log_factors + step, -MAX_LOG_FACTOR, MAX_LOG_FACTOR)


def fit_parameters(
    iterate: FitIterate, allowance: float, sharpening: Sequence[float] = SHARPENING
) -> FitIterate:
    """Fit towards the peak, by ever sharper stand-ins for it, with about `allowance` of work."""
    probe = Effort()
    probe.stepped(iterate.model)
    probe.solved(iterate.model, 1.5)
    steps = int(np.clip(allowance / probe.spent / len(sharpening), 3, 150))
    best = iterate
    for sharpness in sharpening:
        enough = 1e-6 if sharpness == SHARPENING[-1] else 1e-4
        iterate = descend(iterate, sharpness, steps, Effort(), enough)
        if score(iterate, SHARPENING[-1]) < score(best, SHARPENING[-1]):
            best = iterate
    return best
