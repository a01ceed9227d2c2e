"""Random subsystems, networks and floorplans, and the paper's formulas written out plainly."""

from dataclasses import replace

import numpy as np
from hypothesis import strategies as st

from buildingreduce.domain.network.network import PassiveNetwork
from buildingreduce.domain.network.subsystem import PassiveSubsystem
from buildingreduce.domain.room import ROOM_VALUES

from support import corridor

INTEGRATOR = PassiveSubsystem(J=0, R=0, Q=1, B=1)

seeds = st.integers(0, 2**32 - 1)


def random_subsystem(rng):
    """One to four states and up to three ports, from lossless to damped in every state."""
    states = rng.integers(1, 5)
    skew, energy = rng.normal(size=(2, states, states))
    loss = rng.normal(size=(states, rng.integers(states + 1))) * 10 ** rng.uniform(-1.5, 0)
    ports = rng.normal(size=(states, rng.integers(1, min(states, 3) + 1)))
    return PassiveSubsystem(skew - skew.T, loss @ loss.T, energy @ energy.T + np.eye(states), ports)


def random_tree(rng, nodes):
    """Edges and weight pairs, shuffled. About a quarter act only away from one root."""
    edges = np.array([(rng.integers(i), i) for i in range(1, nodes)])
    weights = 10 ** rng.uniform(-0.5, 0.5, (nodes - 1, 2))
    weights[rng.random(nodes - 1) < 0.25, 0] = 0
    turned = rng.random(nodes - 1) < 0.5
    edges[turned], weights[turned] = edges[turned, ::-1], weights[turned, ::-1]
    order = rng.permutation(nodes - 1)
    return rng.permutation(nodes)[edges[order]], weights[order]


def random_network(seed, most=9):
    rng = np.random.default_rng(seed)
    nodes = rng.integers(3, most + 1)

    def ports():
        shape = (nodes, rng.integers(1, 4))
        touched = (rng.random(shape) < rng.choice([0.2, 1])) | (np.eye(*shape) > 0)
        return rng.normal(size=shape) * touched

    return PassiveNetwork(random_subsystem(rng), *random_tree(rng, nodes), ports(), ports().T)


networks = seeds.map(random_network)


def like_rooms(seed, rooms=10):
    """The paper's room in several sizes, on a random tree of unlike walls."""
    rng = np.random.default_rng(seed)
    plain, size = corridor(rooms), rng.uniform(1, 4, rooms)
    return replace(
        plain,
        **{name: getattr(plain, name) * size for name in ROOM_VALUES},
        wall_rooms=random_tree(rng, rooms)[0],
        wall_conductance=rng.uniform(20, 200, rooms - 1),
    )


def laplacian_by_definition(edges, weights):
    w = np.zeros((len(edges) + 1,) * 2)
    for (i, j), pair in zip(edges, weights, strict=True):
        w[i, j], w[j, i] = pair
    return np.diag(w.sum(axis=1)) - w


def one_step(L, i, j):
    """The paper's V and W that merge nodes i and j, in the place of the lower one."""
    V = np.eye(len(L))
    V[max(i, j)] = V[min(i, j)]
    V = np.delete(V, max(i, j), axis=1)
    W = V.copy()
    W[i] *= L[j, i] / (L[i, j] + L[j, i])
    W[j] *= L[i, j] / (L[i, j] + L[j, i])
    return V, W


def response(system, frequencies):
    A, B, C = system
    return C @ np.linalg.solve(1j * np.reshape(frequencies, (-1, 1, 1)) * np.eye(len(A)) - A, B)


def peak(responses):
    return np.linalg.norm(responses, 2, axis=(1, 2)).max()


def slacks(network, controllability, observability):
    """The two matrices that generalized Gramians make semidefinite."""
    E, F = network.incidence.toarray(), network.weighted_incidence.toarray()
    G, H, Le = network.inputs.toarray(), network.outputs.toarray(), E.T @ F
    P, Q = np.diag(controllability), np.diag(observability)
    return Le @ P + P @ Le.T - E.T @ G @ G.T @ E, Le.T @ Q + Q @ Le - F.T @ H.T @ H @ F


def is_semidefinite(matrix, rounding=1e-11):
    return np.linalg.eigvalsh(matrix + matrix.T)[0] >= -rounding * np.abs(matrix).max()
