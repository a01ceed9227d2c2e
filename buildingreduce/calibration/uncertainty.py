"""How far to trust a fit, from leaving out each block of its days in turn.

Error bars that take the errors as independent are far too narrow on a real log. The spread of the
refits needs no such assumption. Each refit is one Gauss-Newton step, which costs next to nothing.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve
from scipy.special import ndtri, stdtrit

from buildingreduce.calibration.solver import BLOCKS, Fit, variances
from buildingreduce.domain.arrays import FloatArray

CONFIDENCE = 0.9


def refits(fit: Fit) -> FloatArray:
    """Blocks by unknowns: how each unknown moves when that block is left out."""
    blocks = fit.blocks
    curvature = blocks.grams.sum(axis=0) + fit.problem.precision
    each = zip(blocks.grams, blocks.gradients, strict=True)
    return np.array([solve(curvature - gram, gradient, assume_a="sym") for gram, gradient in each])


def correlation_steps(fit: Fit) -> float:
    """The integrated autocorrelation time of the errors: 1 for white noise, and at most a day."""
    errors, per_day = fit.point.errors, fit.problem.history.per_day
    scaled = np.clip(np.nan_to_num(errors) / np.sqrt(variances(errors)), -3, 3)
    power = (abs(np.fft.rfft(scaled, 2 * len(scaled), axis=0)) ** 2).sum(axis=1)
    lagged = np.fft.irfft(power)[: 2 * per_day]
    positive = np.logical_and.accumulate(lagged > 0)
    return float(np.clip(2 * lagged[positive].sum() / (lagged[0] or 1) - 1, 1, per_day))


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """Of the log factors of the values."""

    scatter: FloatArray  # blocks by values: the jackknife's covariance is its Gram matrix
    leaning: FloatArray  # the covariance that comes from the prior's being wrong

    @classmethod
    def of(cls, fit: Fit) -> "Uncertainty":
        kept, prior, moves = fit.problem.value_count, fit.problem.precision, refits(fit)
        inverse = np.linalg.inv(fit.blocks.grams.sum(axis=0) + prior)[:kept]
        scatter = (moves - moves.mean(axis=0))[:, :kept] * np.sqrt((BLOCKS - 1) / BLOCKS)
        return cls(scatter, inverse @ prior @ inverse.T)

    def half_widths(self, slopes: FloatArray) -> FloatArray:
        """Of the 90% interval of each quantity whose row of `slopes` is by the log factors."""
        level = (1 + CONFIDENCE) / 2
        from_log = stdtrit(BLOCKS - 1, level) ** 2 * ((slopes @ self.scatter.T) ** 2).sum(axis=1)
        from_prior = ndtri(level) ** 2 * ((slopes @ self.leaning) * slopes).sum(axis=1)
        return np.sqrt(from_log + from_prior)
