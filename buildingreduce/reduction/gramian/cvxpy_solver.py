"""The minimum-trace Gramian by cvxpy and Clarabel, which split a tree into small blocks."""

import warnings

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from buildingreduce.domain.arrays import BoolArray, FloatArray
from buildingreduce.reduction.gramian.inequality import Inequality


def solve_by_cvxpy(problem: Inequality, margin: float) -> FloatArray | None:
    """The cheapest diagonal whose slack is about `margin` or more, or None if the solver fails."""
    import cvxpy as cp

    constant, A = _constant_term(problem), problem.matrix.tocoo()
    size, count = constant.shape[0], len(problem.cost)
    row, column = A.row.astype(np.intp), A.col.astype(np.intp)
    # As one sparse map into the flattened matrix: cp.diag would hide the zeros from Clarabel.
    entries = np.concatenate([row * size + column, column * size + row])
    spread = sp.csc_array((np.tile(A.data, 2), (entries, np.tile(column, 2))), (size**2, count))
    diagonal = cp.Variable(count)
    slack = cp.reshape(spread @ diagonal, (size, size), order="F") + constant
    # Costs that add up to one keep the dual small enough to converge on a long chain.
    program = cp.Problem(
        cp.Minimize(problem.cost / problem.cost.sum() @ diagonal),
        [slack - margin * sp.eye_array(size) >> 0],
    )
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Solution may be inaccurate")  # the caller checks it
            program.solve(
                solver=cp.CLARABEL,
                chordal_decomposition_merge_method="none",
                max_threads=1,
                tol_feas=1e-11,
                tol_gap_abs=1e-11,
                tol_gap_rel=1e-9,
            )
    except cp.SolverError:
        return None
    return diagonal.value


def sparse_work(problem: Inequality) -> float:
    """About how many operations one of Clarabel's steps takes, from the blocks it will form."""
    if _wide_ports(problem).sum() > len(problem.cost):
        return np.inf
    pattern = abs(_constant_term(problem)).astype(bool)
    links = _links(problem)
    links.resize(pattern.shape)
    pattern = (pattern + links).astype(float)
    dominant = sp.csc_array(sp.diags_array(pattern.sum(axis=0) + 1) - pattern)
    factors = splu(dominant, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    # A block of k rows has columns of 1 to k entries here, and takes about k^6 / 8 operations.
    return float((np.diff(factors.L.indptr).astype(float) ** 5).sum())


def _links(problem: Inequality) -> sp.csr_array:
    return (abs(problem.matrix) + abs(problem.matrix.T)).astype(bool)


def _wide_ports(problem: Inequality) -> BoolArray:
    return np.diff(problem.ports.indptr) > _links(problem).sum(axis=0).max()


def _constant_term(problem: Inequality) -> sp.csr_array:
    """-ports @ ports', with a Schur complement's extra row for each port that would fill it."""
    is_wide = _wide_ports(problem)
    narrow, wide = problem.ports[:, ~is_wide], problem.ports[:, is_wide]
    blocks = [[-narrow @ narrow.T, wide], [wide.T, sp.eye_array(wide.shape[1])]]
    return sp.block_array(blocks, format="csr")
