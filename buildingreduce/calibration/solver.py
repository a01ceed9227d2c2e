"""Levenberg-Marquardt on the free run's errors, with the prior.

It minimises  Σ w e² / τ + x' P x,  where τ is the number of steps in which the errors give one
independent sample. The weights w are renewed at each iteration. They are one over each sensor's
variance, and less for an outlier, so that one bad sensor or one open window does not rule the fit.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve

from buildingreduce.calibration.problem import Evaluation, Problem
from buildingreduce.calibration.sensitivity import jacobian_chunks
from buildingreduce.domain.arrays import FloatArray
from buildingreduce.simulation.validate.scores import column_means

BLOCKS = 8  # of time, which are left out in turn to judge the fit
MAX_STEP, MAX_LOG_FACTOR = 1.5, 7.0
LEAST_ERROR = 0.002  # K: no sensor is better, and an exact log must not give an infinite weight
OUTLIER = 3.0  # standard deviations, from which an error counts about linearly


@dataclass(frozen=True, eq=False)
class Linearised:
    """For each block of time, with the weighted errors e and their Jacobian J."""

    grams: FloatArray  # J'J
    gradients: FloatArray  # J'e
    squares: FloatArray  # e'e


@dataclass(frozen=True, eq=False)
class Fit:
    problem: Problem
    point: Evaluation
    blocks: Linearised  # at the point

    @property
    def sizes(self) -> FloatArray:
        return self.problem.sizes(self.point.unknowns)

    @property
    def error(self) -> float:
        """The geometric mean of the sensors' errors [K]."""
        return float(np.exp(np.log(variances(self.point.errors)).mean() / 2))


def variances(errors: FloatArray) -> FloatArray:
    """Of each output [K²], drawn towards the typical one so that none gets all the weight."""
    own = column_means(errors**2)
    typical = np.nanmedian(own)
    return (np.nan_to_num(own, nan=typical) + typical) / 2 + LEAST_ERROR**2


def minimise(problem: Problem, correlation: float, iterations: int, tolerance: float) -> Fit:
    """Stop once a step promises less than `tolerance`. `correlation` is τ [steps]."""
    point, damping, prior = problem.evaluate(problem.first_guess), 1.0, problem.precision
    for iteration in range(iterations + 1):
        variance = variances(point.errors)
        scaled = np.nan_to_num(point.errors) ** 2 / variance
        weights = ~np.isnan(point.errors) / (
            correlation * variance * np.sqrt(1 + scaled / OUTLIER**2)
        )
        blocks = _linearised(problem, point, weights)
        if iteration == iterations:
            break
        curvature = blocks.grams.sum(axis=0) + prior
        gradient = blocks.gradients.sum(axis=0) + prior @ point.unknowns
        cost = _cost(problem, point, weights)
        for _ in range(12):
            step = -solve(curvature + damping * np.eye(problem.size), gradient, assume_a="pos")
            step *= MAX_STEP / max(abs(step[: problem.value_count]).max(), MAX_STEP)
            promised = -step @ (2 * gradient + curvature @ step)
            if promised < tolerance:
                return Fit(problem, point, blocks)
            tried = problem.evaluate(
                np.clip(point.unknowns + step, -MAX_LOG_FACTOR, MAX_LOG_FACTOR)
            )
            kept = (cost - _cost(problem, tried, weights)) / promised
            damping = (
                damping / 3 if kept > 0.6 else damping if kept > 0.25 else max(4 * damping, 0.5)
            )
            if kept > 0:
                point = tried
                break
        else:
            break
    return Fit(problem, point, blocks)


def _cost(problem: Problem, point: Evaluation, weights: FloatArray) -> float:
    prior = point.unknowns @ problem.precision @ point.unknowns
    return float(np.vdot(weights, np.nan_to_num(point.errors) ** 2) + prior)


def _linearised(problem: Problem, point: Evaluation, weights: FloatArray) -> Linearised:
    known = np.cumsum(~np.isnan(point.errors).all(axis=1))
    edges = [0, *np.searchsorted(known, known[-1] * np.arange(1, BLOCKS) / BLOCKS), len(known)]
    roots = np.sqrt(weights)
    errors = np.nan_to_num(point.errors) * roots
    found = Linearised(
        np.zeros((BLOCKS, problem.size, problem.size)),
        np.zeros((BLOCKS, problem.size)),
        np.zeros(BLOCKS),
    )
    for rows, chunk in jacobian_chunks(point.run, point.states, problem.sources(point), edges):
        block = np.searchsorted(edges, rows.start, "right") - 1
        chunk *= roots[rows, :, None]
        jacobian, error = chunk.reshape(-1, problem.size), errors[rows].ravel()
        found.grams[block] += jacobian.T @ jacobian
        found.gradients[block] += error @ jacobian
        found.squares[block] += error @ error
    return found
