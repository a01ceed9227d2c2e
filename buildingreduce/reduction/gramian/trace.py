"""Diagonal generalized edge Gramians of least trace (the paper's Definition 4)."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np
import scipy.sparse as sp

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.errors import InputError
from buildingreduce.domain.network.network import PassiveNetwork
from buildingreduce.reduction.gramian.barrier_solver import solve_by_barrier
from buildingreduce.reduction.gramian.cvxpy_solver import solve_by_cvxpy, sparse_work
from buildingreduce.reduction.gramian.inequality import Inequality

MAX_NODES = 2000
MAX_NODES_WITH_HUB = 1500
# Solvers end slightly outside the feasible set, so they aim this far inside it.
MARGINS = (1e-9, 1e-7, 1e-5)
# An answer that is still outside grows by these fractions until it is inside.
INFLATIONS = (0, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3)
# Relative differences that may be solver noise between edges that are alike, widest first.
TIES = (1e-4, 1e-6)


def generalized_gramians(network: PassiveNetwork) -> tuple[FloatArray, FloatArray]:
    """The controllability and the observability diagonal, each checked against its inequality."""
    if network.node_count > MAX_NODES:
        raise InputError(
            f"The Gramian method takes at most {MAX_NODES:,} rooms or nodes, and there are "
            f"{network.node_count:,}."
        )
    if network.node_count == 1:
        return np.zeros(0), np.zeros(0)
    problems = inequalities(network)
    if network.node_count > MAX_NODES_WITH_HUB and not all(map(suits_cvxpy, problems)):
        raise InputError(
            f"The Gramian method takes at most {MAX_NODES_WITH_HUB:,} rooms or nodes where some "
            "have very many neighbours, or many inputs or outputs are widely spread. "
            f"There are {network.node_count:,}."
        )
    controllability, observability = (least_trace(problem) for problem in problems)
    return controllability, observability


def inequalities(network: PassiveNetwork) -> tuple[Inequality, Inequality]:
    """Controllability and observability, scaled so that each Gramian is cost * p."""
    # Ones on the edge Laplacian's diagonal make the unknowns alike in size.
    scale = 1 / network.weights.sum(axis=1)
    E, F = network.incidence, sp.csr_array(network.weighted_incidence * scale)
    # Where every edge acts both ways, L_e over these flows is symmetric and positive definite.
    consensus = network.projection(np.arange(len(scale)))[1].sum(axis=1)
    flow = (network.weights * consensus[network.edges]).sum(axis=1) * scale
    usable = flow.min() > 1e-12 * flow.max()
    inward = (1 / flow, flow) if usable else (0 * flow, 0 * flow)
    return (
        Inequality(E, F, sp.csc_array(network.edge_inputs), scale, inward[0]),
        Inequality(F, E, sp.csc_array((network.edge_outputs * scale).T), 1 / scale, inward[1]),
    )


def suits_cvxpy(problem: Inequality) -> bool:
    """Whether cvxpy is about as quick as the barrier method, or quicker."""
    return not problem.ports.nnz or sparse_work(problem) < max(3 * len(problem.cost) ** 3, 1e8)


def least_trace(problem: Inequality) -> FloatArray:
    """The terms cost * p of the least cost @ p that satisfies the inequality."""
    if not problem.ports.count_nonzero():
        return np.zeros(len(problem.cost))
    strength = np.abs(problem.ports.data).max()
    scaled = replace(
        problem, ports=problem.ports / strength, cost=problem.cost / problem.cost.mean()
    )
    inward = problem.inward * problem.cost
    for answer in _answers(scaled):
        least = answer * problem.cost
        growth = least + inward * least.sum() / (inward.sum() or 1)
        for inflation, tie in product(INFLATIONS, TIES):
            terms = _levelled(least + inflation * growth, tie)
            if scaled.holds(terms / problem.cost):
                return terms * strength**2
    raise InputError(
        "No diagonal Gramian could be found to working precision: the couplings differ by too "
        "many orders of magnitude. Merge the most strongly coupled neighbours first."
    )


def _answers(problem: Inequality) -> Iterator[FloatArray]:
    """Solutions to try, the tightest first."""
    solvers = [solve_by_cvxpy] if suits_cvxpy(problem) else []
    if len(problem.cost) < MAX_NODES_WITH_HUB:
        solvers.append(solve_by_barrier)
    for margin, solve in product(MARGINS, solvers):
        if (answer := solve(problem, margin)) is not None:
            yield answer


def _levelled(values: FloatArray, tie: float) -> FloatArray:
    """Values within `tie` of each other made equal, so that noise does not order them."""
    order = np.argsort(values)
    rising = values[order]
    group = np.empty(len(values), np.intp)
    group[order] = np.cumsum(np.diff(rising, prepend=rising[0]) > tie * np.abs(rising))
    return (np.bincount(group, values) / np.bincount(group))[group]
