"""Solving a large heat balance by conjugate gradients, for as long as that beats factoring it."""

from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from buildingreduce.domain.dynamics.response import Solver, factor_symmetric

FACTORED_UP_TO = 2500  # rooms, where factoring costs no more than one iterative solve
SINGLE_FROM = 1e-4  # an accuracy for which single precision serves, and is quicker
STEPS_PER_SOLVE = 15  # that cost as much as a solve with the factors
# Steps, times columns, that cost as much as factoring, over the square root of the rooms.
STEPS_PER_FACTORING = 20


class IterativeSolver:
    """Solves Y X = B for a symmetric Y [W/K], real or complex, to a relative residual.

    Once its steps have cost as much as factoring Y would, it factors Y and iterates no more. So a
    building of any shape takes at most about twice the time of the better way.
    """

    def __init__(self, matrix: sp.sparray, accuracy: float) -> None:
        self.matrix, self.accuracy = matrix, accuracy
        rooms = matrix.shape[0]
        self._credit = STEPS_PER_FACTORING * rooms**0.5
        self._factored: Solver | None = None
        if rooms <= FACTORED_UP_TO:
            self._factored = factor_symmetric(matrix)
        else:
            self._scale = matrix.diagonal()[:, None] ** -0.5
            self._scaled = scaled = sp.csr_array(matrix.T, copy=True)
            scale = self._scale[:, 0]
            scaled.data *= np.repeat(scale, np.diff(scaled.indptr)) * scale[scaled.indices]
            if accuracy >= SINGLE_FROM and not np.iscomplexobj(scale):
                self._scaled = scaled.astype(np.float32)

    def __call__(self, heat: NDArray[Any], guess: NDArray[Any] | None = None) -> NDArray[Any]:
        """Air temperatures [K] for `heat` [W], both (rooms,) or (rooms, columns).

        The steps set out from `guess` (rooms, columns), or from zero.
        """
        if self._factored is None:
            if (air := self._iterated(heat.reshape(len(heat), -1), guess)) is not None:
                return air.reshape(heat.shape)
            self._factored = factor_symmetric(self.matrix)
        return self._factored(heat)

    def _iterated(self, heat: NDArray[Any], guess: NDArray[Any] | None) -> NDArray[Any] | None:
        """All columns, each scaled to one, as one long system. Products are not conjugated."""
        residual = np.ascontiguousarray(heat * self._scale)
        sizes = np.linalg.norm(residual, axis=0)
        sizes[sizes == 0] = 1
        kind = self._scaled.dtype if np.isrealobj(heat) else np.dtype(complex)
        residual = (residual / sizes).astype(kind)
        air = np.zeros_like(residual)
        if guess is not None:
            air += guess / self._scale / sizes
            residual -= self._scaled @ air
        direction, square = residual.copy(), residual.ravel() @ residual.ravel()
        self._credit += STEPS_PER_SOLVE * len(sizes)
        while not np.vdot(residual, residual).real <= self.accuracy**2:
            self._credit -= len(sizes)
            image = self._scaled @ direction
            curvature = direction.ravel() @ image.ravel()
            if self._credit < 0 or not (curvature and square):
                return None
            air += square / curvature * direction
            image *= square / curvature
            residual -= image
            before, square = square, residual.ravel() @ residual.ravel()
            direction *= square / before
            direction += residual
        return air * self._scale * sizes
