"""How far to trust a fit, from leaving out each block of its days in turn.

Error bars that take the errors as independent are right for noise, but far too narrow on most real
logs. The spread of the refits needs no such assumption. Each is one Gauss-Newton step.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, stdtrit

from buildingreduce.calibration.solver import BLOCKS, Fit, variances
from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.room import leak

CONFIDENCE = 0.9
WHITE = 1.5  # steps of correlation, below which the errors are the sensors' noise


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

    covariance: FloatArray  # from the prior's being wrong, which the refits share and cannot show
    scatters: tuple[FloatArray, ...]  # blocks by values; each one's Gram matrix is a jackknife's

    @classmethod
    def of(cls, fit: Fit) -> "Uncertainty":
        kept, prior = fit.problem.value_count, fit.problem.precision
        inverse = np.linalg.inv(fit.blocks.grams.sum(axis=0) + prior)[:kept]
        counts = (BLOCKS,) if correlation_steps(fit) < WHITE else (BLOCKS, BLOCKS // 2)
        scatters = tuple(_scatter(fit, count)[:, :kept] for count in counts)
        return cls(inverse @ prior @ inverse.T, scatters)

    def half_widths(self, slopes: FloatArray) -> FloatArray:
        """Of the 90% interval of each quantity whose row of `slopes` is by the log factors."""
        level = (1 + CONFIDENCE) / 2
        leaning = ndtri(level) ** 2 * ((slopes @ self.covariance) * slopes).sum(axis=1)
        # Errors may last longer than the short blocks, and the long ones are few: take the wider.
        spreads = [
            stdtrit(len(scatter) - 1, level) ** 2 * ((slopes @ scatter.T) ** 2).sum(axis=1)
            for scatter in self.scatters
        ]
        return np.sqrt(leaning + np.max(spreads, axis=0))


def unlogged_heat_width(fit: Fit) -> float:
    """The half width of the heat loss's interval, as a fraction, from heat that the log lacks.

    A fit takes the mean of such heat for a change of the heat loss, so no residual shows it. But
    the heat that would hold the rooms at their measurements varies from day to day, and that tells
    how large its mean may be.
    """
    run, building, history = fit.point.run, fit.point.building, fit.problem.history
    days = len(history) // history.per_day
    if days < 3 or correlation_steps(fit) < WHITE:
        return 0.0
    held = run.states(fit.point.states[0], np.ones(len(history), bool))
    added = held[1:] - run.whole.decay * held[:-1] - run.whole.rise * run.pushes
    unlogged = (added / run.whole.rise) @ run.to_modes.sum(axis=1)  # W
    air = held[:-1] @ run.modes.shapes[: len(building.rooms)].T
    paths = building.weather_paths.sum(axis=1)
    lost = air @ leak(building.room_values) - history.weather @ paths
    unlogged, lost = (
        each[: days * history.per_day].reshape(days, -1).mean(axis=1) for each in (unlogged, lost)
    )
    error = unlogged.std(ddof=1) / np.sqrt(days) / max(np.sqrt(np.mean(lost**2)), 1e-9)
    return float(stdtrit(days - 1, (1 + CONFIDENCE) / 2) * error) if lost.any() else 0.0


def _scatter(fit: Fit, count: int) -> FloatArray:
    """How the unknowns move as each of `count` blocks is left out, about their mean."""
    grams, gradients = (
        each.reshape(count, -1, *each.shape[1:]).sum(axis=1)
        for each in (fit.blocks.grams, fit.blocks.gradients)
    )
    curvature = grams.sum(axis=0) + fit.problem.precision
    moves = np.linalg.solve(curvature - grams, gradients[:, :, None])[:, :, 0]
    return (moves - moves.mean(axis=0)) * np.sqrt((count - 1) / count)
