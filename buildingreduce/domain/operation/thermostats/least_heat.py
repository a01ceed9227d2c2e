"""The least heat that keeps coupled temperatures between their limits.

Given a matrix S [W/K] and loads b [W], find temperatures y and heat q = S y - b such that
low <= y <= high, q > 0 only where y = low, and q < 0 only where y = high. This is a linear
complementarity problem, and for a symmetric S a quadratic program in a box.
"""

import numpy as np
import scipy.sparse as sp
from scipy.linalg.lapack import dgesv

from buildingreduce.domain.arrays import BoolArray, FloatArray
from buildingreduce.domain.dynamics.response import Solver, factor_symmetric

TOLERANCE = 1e-6  # K
SLOWEST_CONTRACTION = 0.9  # per sweep; beyond it, solving outright is quicker
SWEEPS_PER_CHECK = 3
BLOCK_PIVOTS = 30  # after these, one room changes at a time, which cannot cycle


class LeastHeat:
    """Solves the problem for one S, dense or sparse. All arrays are cases by rooms."""

    def __init__(self, stiffness: FloatArray | sp.csr_array) -> None:
        self.stiffness, self.own = stiffness, stiffness.diagonal()
        self.sparse = sp.issparse(stiffness)
        # A room's temperature with no heat of its own is b / own + coupling @ y.
        coupling = sp.eye_array(len(self.own)) - sp.diags_array(1 / self.own) @ stiffness
        self.coupling = sp.csr_array(coupling) if self.sparse else np.asfortranarray(coupling)
        # Rooms that are almost one, as across an open boundary, make sweeps converge slowly.
        self.stiff = _contraction(abs(self.coupling)) > SLOWEST_CONTRACTION
        self._factored: tuple[bytes, Solver] | None = None

    def solve(
        self,
        loads: FloatArray,
        low: FloatArray,
        high: FloatArray,
        guess: FloatArray,
        tolerance: float = TOLERANCE,
    ) -> tuple[FloatArray, FloatArray]:
        """The temperatures y and the heat q, from a `guess` of y."""
        rise, held = loads / self.own, np.minimum(np.maximum(guess, low), high)
        while True:  # projected Jacobi sweeps
            for _ in range(SWEEPS_PER_CHECK):
                before, free = held, self._from_neighbours(held)
                free += rise
                held = np.maximum(free, low)
                np.minimum(held, high, out=held)
            if self.stiff:
                cases = zip(loads, low, high, np.sign(held - free), strict=True)
                temperatures, heat = zip(*(self._pivoted(*case) for case in cases), strict=True)
                return np.array(temperatures), np.array(heat)
            # Written so that NaN ends the loop, and that rounding does at absurd temperatures.
            change = abs(held - before).max()
            if not change > tolerance or (change < 1 and change < 1e-12 * abs(held).max()):
                return held, self.own * (held - free)

    def _from_neighbours(self, temperatures: FloatArray) -> FloatArray:
        if self.sparse:
            return (self.coupling @ temperatures.T).T
        return temperatures @ self.coupling.T

    def _pivoted(
        self, loads: FloatArray, low: FloatArray, high: FloatArray, side: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """One case by principal pivoting. `side` guesses 1 to heat, -1 to cool and 0 to float."""
        for attempt in range(BLOCK_PIVOTS + 100 * len(side)):
            floats = side == 0
            found = np.where(floats, 0, np.where(side > 0, low, high))
            if floats.any():
                found[floats] = self._floating(floats, (loads - self.stiffness @ found)[floats])
            heat = np.where(floats, 0, self.stiffness @ found - loads)
            wanted = (found < low - TOLERANCE) * 1.0 - (found > high + TOLERANCE)
            reverses = (side * heat < -TOLERANCE * self.own) & (low < high)
            wrong = np.flatnonzero(reverses | (wanted != 0))
            if not len(wrong):
                return found, heat
            wrong = wrong if attempt < BLOCK_PIVOTS else wrong[:1]
            side[wrong] = wanted[wrong]
        raise ArithmeticError("The thermostats' heat did not converge.")

    def _floating(self, floats: BoolArray, loads: FloatArray) -> FloatArray:
        """The temperatures of the rooms that get no heat."""
        rooms = np.flatnonzero(floats)
        if not self.sparse:
            return dgesv(self.stiffness[rooms][:, rooms], loads)[2]
        if self._factored is None or self._factored[0] != rooms.tobytes():
            self._factored = rooms.tobytes(), factor_symmetric(self.stiffness[rooms][:, rooms])
        return self._factored[1](loads)


def _contraction(coupling: FloatArray | sp.csr_array, sweeps: int = 40) -> float:
    """The most of an error that a sweep leaves, as a geometric mean over so many."""
    error = np.ones(coupling.shape[0])
    for _ in range(sweeps):
        error = coupling @ error
    return float(error.max() ** (1 / sweeps))
