"""Identical passive subsystems on a weighted, directed tree.

The symbols are those of Besselink, Sandberg and Johansson, "Model reduction of networked passive
systems through clustering".
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike
from scipy.linalg import solve_continuous_lyapunov
from scipy.sparse.linalg import SuperLU, splu

from buildingreduce.domain.arrays import FloatArray, IntArray, frozen
from buildingreduce.domain.building import Building
from buildingreduce.domain.errors import InputError
from buildingreduce.domain.lumping import renumbered
from buildingreduce.domain.network.from_building import check_tree_of_like_rooms, room_sizes
from buildingreduce.domain.network.subsystem import PassiveSubsystem, real_array
from buildingreduce.domain.network.tree import check_rooted_tree

System = tuple[FloatArray, FloatArray, FloatArray]

# A difference this small beside its terms is rounding.
CANCELLED = 1e-13


def indices(values: ArrayLike, count: int, name: str) -> IntArray:
    """Whole numbers from 0 to count - 1, or an InputError."""
    numbers = real_array(values, name)
    if np.asarray(values).dtype == bool or not np.isin(numbers, np.arange(count)).all():
        raise InputError(f"{name} must hold whole numbers, at least 0 and below {count}.")
    return frozen(numbers, np.intp)


@dataclass(frozen=True, eq=False, init=False, repr=False)
class PassiveNetwork:
    """Copies of `subsystem`, coupled by v_i = sum_j w_ij (z_j - z_i) + (G u)_i, with y = H z.

    Parameters
    ----------
    subsystem : PassiveSubsystem
        What stands at every node.
    edges : array_like, shape (edges, 2)
        Pairs (i, j) of nodes, numbered from zero. An edge's number is its place in this list.
    weights : array_like
        A row (w_ij, w_ji) for each edge, one number for each edge, or one for all. w_ij is how
        strongly node i follows node j ([W/K] between rooms), and one of a pair may be zero.
    inputs : array_like or sparse, shape (nodes, inputs)
        G. A vector stands for one input.
    outputs : array_like or sparse, shape (outputs, nodes)
        H. A vector stands for one output.

    Raises
    ------
    InputError
        Unless the edges form a tree in which some node influences all the others.

    Examples
    --------
    >>> tank = br.PassiveSubsystem(J=[[0]], R=[[0.1]], Q=[[1]], B=[1])
    >>> row = br.PassiveNetwork(tank, [(0, 1), (1, 2)], [2, 1], inputs=[1, 0, 0], outputs=[0, 0, 1])
    >>> row.laplacian.toarray().tolist()
    [[2.0, -2.0, 0.0], [-2.0, 3.0, -1.0], [0.0, -1.0, 1.0]]
    >>> row.synchronizes()
    True
    """

    subsystem: PassiveSubsystem
    edges: IntArray
    weights: FloatArray
    inputs: sp.csr_array
    outputs: sp.csr_array

    def __init__(
        self,
        subsystem: PassiveSubsystem,
        edges: ArrayLike,
        weights: ArrayLike,
        inputs: ArrayLike | sp.sparray,
        outputs: ArrayLike | sp.sparray,
    ) -> None:
        if not isinstance(subsystem, PassiveSubsystem):
            raise InputError("subsystem must be a PassiveSubsystem.")
        G, H = _port_matrix(inputs, "inputs", (-1, 1)), _port_matrix(outputs, "outputs", (1, -1))
        if G.shape[0] != H.shape[1]:
            raise InputError(
                "inputs must be nodes by inputs, and outputs must be outputs by nodes, but their "
                f"shapes are {G.shape} and {H.shape}."
            )
        ends = indices(edges, G.shape[0], "edges")
        if ends.size and ends.shape[1:] != (2,):
            raise InputError("edges must be a list of pairs of nodes.")
        ends = ends.reshape(-1, 2)
        pairs = _weight_pairs(weights, len(ends))
        check_rooted_tree(ends, pairs, G.shape[0])
        vars(self).update(subsystem=subsystem, edges=ends, weights=pairs, inputs=G, outputs=H)

    @classmethod
    def from_building(cls, building: Building) -> "PassiveNetwork":
        """A tree of walls between rooms alike up to size, as copies of its smallest room.

        Parameters
        ----------
        building : Building
            It needs a heater or a gain, and a sensor: no defaults are added.

        Returns
        -------
        PassiveNetwork
            Nodes are the rooms and edges the walls, in their order. Inputs are the heaters, then
            the gains [W], and outputs are the sensors [K]. A room m times the smallest has its
            weights and its row of G divided by m.

        Examples
        --------
        >>> br.PassiveNetwork.from_building(br.read_floorplan("floorplans/corridor"))
        <PassiveNetwork: 6 nodes, 1 inputs, 1 outputs>
        """
        check_tree_of_like_rooms(building)
        size = room_sizes(building)
        if not (building.heaters or building.gains) or not building.sensors:
            raise InputError("The building needs a heater or a gain, and a sensor. Add them to it.")
        heat = sp.hstack([ports.matrix(len(size)) for ports in (building.heaters, building.gains)])
        return cls(
            PassiveSubsystem.from_room(building, building.rooms[size.argmin()]),
            building.wall_rooms,
            building.wall_conductance[:, None] / size[building.wall_rooms],
            sp.diags_array(1 / size) @ heat,
            building.sensors.matrix(len(size)).T,
        )

    def __repr__(self) -> str:
        return (
            f"<PassiveNetwork: {self.node_count} nodes, {self.inputs.shape[1]} inputs, "
            f"{self.outputs.shape[0]} outputs>"
        )

    @property
    def node_count(self) -> int:
        """The number of nodes."""
        return len(self.edges) + 1

    @property
    def incidence(self) -> sp.csr_array:
        """E, nodes by edges: the column of edge (i, j) is e_i - e_j."""
        return self._by_edge(np.ones_like(self.weights))

    @property
    def weighted_incidence(self) -> sp.csr_array:
        """F, nodes by edges: the column of edge (i, j) is w_ij e_i - w_ji e_j."""
        return self._by_edge(self.weights)

    @property
    def laplacian(self) -> sp.csr_array:
        """L = F E', nodes by nodes."""
        return sp.csr_array(self.weighted_incidence @ self.incidence.T)

    @property
    def edge_laplacian(self) -> sp.csr_array:
        """L_e = E' F, edges by edges. Its eigenvalues are the nonzero ones of L."""
        return sp.csr_array(self.incidence.T @ self.weighted_incidence)

    @property
    def edge_inputs(self) -> sp.csr_array:
        """G_e = E' G, edges by inputs: how each input drives neighbours apart."""
        return _product(self.incidence.T, self.inputs)

    @property
    def edge_outputs(self) -> sp.csr_array:
        """H_f = H F, outputs by edges: how each output sees the flow along an edge."""
        return _product(self.outputs, self.weighted_incidence)

    def state_space(self) -> System:
        """Dense A, B, C of the whole network, with the states of node 0 first."""
        return self._system(self.laplacian, self.inputs.toarray(), self.outputs.toarray())

    def edge_system(self) -> System:
        """Dense A, B, C in the differences between neighbours' states, x_e = (E' ⊗ I) x."""
        outputs = self._edge_factors.solve(self.edge_outputs.toarray().T, "T").T
        return self._system(self.edge_laplacian, self.edge_inputs.toarray(), outputs)

    def dual_edge_system(self) -> System:
        """Dense A, B, C of the edge system in the states x_f = (inverse(L_e) ⊗ I) x_e."""
        inputs = self._edge_factors.solve(self.edge_inputs.toarray())
        return self._system(self.edge_laplacian, inputs, self.edge_outputs.toarray())

    def edge_gramians(self) -> tuple[FloatArray, FloatArray]:
        """The edge system's controllability Gramian and its dual's observability Gramian."""
        if not self.synchronizes():
            raise InputError(
                "The network does not synchronize, so it has no edge Gramians. Remove the "
                "undamped states that the subsystem's ports cannot reach."
            )
        (A, B, _), (_, _, C) = self.edge_system(), self.dual_edge_system()
        return solve_continuous_lyapunov(A, -B @ B.T), solve_continuous_lyapunov(A.T, -C.T @ C)

    def synchronizes(self) -> bool:
        """Whether, with no input, all nodes' states converge to one another.

        This tests the edge system's poles. It holds for every minimal subsystem.
        """
        A, feedback = self.subsystem.A, self.subsystem.B @ self.subsystem.C
        couplings = np.linalg.eigvals(self.edge_laplacian.toarray())
        poles = np.linalg.eigvals(A - couplings[:, None, None] * feedback)
        return bool((poles.real < -CANCELLED * np.abs(poles).max(axis=1, keepdims=True)).all())

    def projection(self, edges: ArrayLike) -> tuple[sp.csr_array, sp.csr_array]:
        """V and W, nodes by clusters, that merge the two ends of each of these edge numbers.

        They are the product of one step for each edge, in any order. Clusters are numbered in
        the order of their first nodes.
        """
        labels, share = self._clusters(self._edge_numbers(edges))
        entries = (np.arange(self.node_count), labels)
        return sp.csr_array((np.ones_like(share), entries)), sp.csr_array((share, entries))

    def merged(self, edges: ArrayLike) -> "PassiveNetwork":
        """The network W' L V, W' G, H V. The other edges keep their order and direction."""
        V, W = self.projection(edges)
        kept = np.delete(np.arange(len(self.edges)), self._edge_numbers(edges))
        ends, share = self.edges[kept], W.sum(axis=1)
        return PassiveNetwork(
            self.subsystem,
            V.indices[ends],
            self.weights[kept] * share[ends],
            W.T @ self.inputs,
            self.outputs @ V,
        )

    def edge_resistances(self) -> FloatArray:
        """The diagonal of inverse(L_e): for each edge, 1 / (w_ij + w_ji) once it alone is left."""
        return self._edge_factors.solve(np.eye(len(self.edges))).diagonal().copy()

    @cached_property
    def _edge_factors(self) -> SuperLU:
        return splu(self.edge_laplacian.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0)

    def _edge_numbers(self, edges: ArrayLike) -> IntArray:
        return np.unique(indices(edges, len(self.edges), "The edges to merge"))

    def _clusters(self, merged: IntArray) -> tuple[IntArray, FloatArray]:
        """Each node's cluster, and its share of that cluster's dynamics."""
        label, share = np.arange(self.node_count), np.ones(self.node_count)
        for ends, weights in zip(self.edges[merged], self.weights[merged], strict=True):
            effective = weights * share[ends]  # the edge's weights after the steps so far
            if not effective.any():
                raise InputError(
                    f"Seen through the weights around it, the edge {ends[0]}-{ends[1]} is too "
                    "weak for floating point. Make the two directions' weights less unlike."
                )
            first, second = label == label[ends[0]], label == label[ends[1]]
            share[first] *= effective[1] / effective.sum()
            share[second] *= effective[0] / effective.sum()
            label[second] = label[ends[0]]
        return renumbered(label), share

    def _by_edge(self, values: FloatArray) -> sp.csr_array:
        count = len(self.edges)
        entries = (self.edges.ravel(), np.repeat(np.arange(count), 2))
        return sp.csr_array(((values * [1, -1]).ravel(), entries), (self.node_count, count))

    def _system(self, coupling: sp.csr_array, inputs: FloatArray, outputs: FloatArray) -> System:
        A, B, C = self.subsystem.A, self.subsystem.B, self.subsystem.C
        dynamics = np.kron(np.eye(len(inputs)), A) - np.kron(coupling.toarray(), B @ C)
        return dynamics, np.kron(inputs, B).astype(float), np.kron(outputs, C).astype(float)


def _product(left: sp.sparray, right: sp.sparray) -> sp.csr_array:
    """left @ right, with exact zeros where terms cancel, as under an evenly spread heater."""
    product = left @ right
    return sp.csr_array(product * (abs(product) > CANCELLED * (abs(left) @ abs(right))))


def _port_matrix(values: ArrayLike | sp.sparray, name: str, vector: tuple[int, int]) -> sp.sparray:
    array = sp.coo_array(values) if sp.issparse(values) else real_array(values, name)
    if array.ndim > 2 or 0 in array.shape:
        raise InputError(f"{name} must be a vector or a matrix, and not empty.")
    matrix = sp.csr_array(array.reshape(vector) if array.ndim < 2 else array, copy=True)
    matrix.data = np.array(real_array(matrix.data, name))
    return matrix


def _weight_pairs(weights: ArrayLike, edge_count: int) -> FloatArray:
    given = real_array(weights, "weights")
    if given.shape not in ((), (edge_count,), (edge_count, 2)):
        raise InputError(
            f"weights needs one number or one pair for each of the {edge_count} edges, but its "
            f"shape is {given.shape}."
        )
    pairs = np.broadcast_to(given[:, None] if given.ndim == 1 else given, (edge_count, 2))
    if (pairs < 0).any() or (pairs.sum(axis=1) == 0).any():
        raise InputError("Weights must be zero or more, and each edge needs one above zero.")
    return frozen(pairs)
