"""The matrix inequality that a diagonal generalized Gramian satisfies."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.sparse as sp
from scipy.linalg.lapack import dpotrf

from buildingreduce.domain.arrays import FloatArray


def cholesky(matrix: FloatArray) -> FloatArray | None:
    """The lower factor of a symmetric matrix, or None where it is not positive definite."""
    # The transpose is the same matrix, in LAPACK's memory order.
    factor, failed = dpotrf(matrix.T, lower=True)
    return None if failed or not np.isfinite(factor.diagonal()).all() else factor


@dataclass(frozen=True, eq=False)
class Inequality:
    """Minimise cost @ p such that A diag(p) + diag(p) A' - ports @ ports' is semidefinite.

    A = left' @ right. Both factors have two entries a column, even where a hub makes A dense.
    Adding `inward` to p widens the slack in every direction; it is zero where none is known.
    """

    left: sp.csr_array
    right: sp.csr_array
    ports: sp.csc_array
    cost: FloatArray
    inward: FloatArray

    @cached_property
    def matrix(self) -> sp.csr_array:
        return sp.csr_array(self.left.T @ self.right)

    def lyapunov(self, diagonal: FloatArray) -> FloatArray:
        """A diag(p) + diag(p) A', dense."""
        half = self.matrix @ sp.diags_array(diagonal)
        return (half + half.T).toarray()

    def slack(self, diagonal: FloatArray) -> FloatArray:
        """The matrix that must be semidefinite, dense."""
        return self.lyapunov(diagonal) - self._port_products

    def holds(self, diagonal: FloatArray) -> bool:
        return cholesky(self.slack(diagonal)) is not None

    @cached_property
    def _port_products(self) -> FloatArray:
        count = len(self.cost)
        # Sparse products are slow for ports that reach most edges.
        if self.ports.nnz > 0.1 * count * self.ports.shape[1]:
            dense = self.ports.toarray()
            return dense @ dense.T
        return (self.ports @ self.ports.T).toarray()
