"""The paper's reduction of a passive network: merge across the least important edges."""

from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral

import numpy as np

from buildingreduce.domain.arrays import FloatArray, IntArray, frozen
from buildingreduce.domain.errors import InputError
from buildingreduce.domain.network.network import PassiveNetwork
from buildingreduce.reduction.gramian.trace import generalized_gramians


@dataclass(frozen=True, eq=False, repr=False)
class NetworkReduction:
    """A network reduced to `nodes` clusters, as `reduce_network` returns it.

    Attributes
    ----------
    full : PassiveNetwork
        The network that was reduced.
    controllability, observability : numpy.ndarray
        The diagonals of the generalized edge Gramians, with one entry for each edge of `full`.
    nodes : int
        The number of clusters.

    Examples
    --------
    >>> network = br.PassiveNetwork.from_building(br.read_floorplan("floorplans/corridor"))
    >>> result = br.reduce_network(network, 3)
    >>> result.ranking.tolist(), result.kept_edges.tolist()
    ([4, 0, 3, 1, 2], [1, 2])
    >>> result.resized(5).labels.tolist()
    [0, 1, 2, 3, 4, 4]
    """

    full: PassiveNetwork
    controllability: FloatArray
    observability: FloatArray
    nodes: int

    def __repr__(self) -> str:
        return f"<NetworkReduction: {self.full.node_count} nodes to {self.nodes}>"

    @property
    def ranking(self) -> IntArray:
        """Edge numbers, least important first."""
        return least_important_first(self.controllability, self.observability)

    @property
    def merged_edges(self) -> IntArray:
        """The edges inside clusters, in the order of their merging."""
        return self.ranking[: self.full.node_count - self.nodes]

    @property
    def kept_edges(self) -> IntArray:
        """For each edge of `reduced`, its number in `full`. It inherits that edge's Gramians."""
        return np.sort(self.ranking[self.full.node_count - self.nodes :])

    @cached_property
    def reduced(self) -> PassiveNetwork:
        """The network of the clusters."""
        return self.full.merged(self.merged_edges)

    @cached_property
    def labels(self) -> IntArray:
        """For each node of `full`, its node in `reduced`."""
        return frozen(self.full.projection(self.merged_edges)[0].indices, np.intp)

    @cached_property
    def bound(self) -> float:
        """A bound on the H-infinity norm of `full` minus `reduced`."""
        merged = self.merged_edges
        return merging_bound(self.full, merged, (self.controllability * self.observability)[merged])

    def resized(self, nodes: int) -> "NetworkReduction":
        """The reduction to another size, from the same Gramians."""
        _check_size(self.full, nodes)
        return replace(self, nodes=int(nodes))


def reduce_network(network: PassiveNetwork, nodes: int) -> NetworkReduction:
    """Cluster a network by its diagonal generalized edge Gramians [1]_.

    Parameters
    ----------
    network : PassiveNetwork
        Of at most 2,000 nodes.
    nodes : int
        The number of clusters wanted.

    Returns
    -------
    NetworkReduction
        The reduced network, the ranking of the edges, and a bound on the error.

    References
    ----------
    .. [1] B. Besselink, H. Sandberg and K. H. Johansson, "Model reduction of networked passive
       systems through clustering", European Control Conference, Strasbourg, 2014.

    Examples
    --------
    The paper's corridor, with its bound [K/W]:

    >>> network = br.PassiveNetwork.from_building(br.read_floorplan("floorplans/corridor"))
    >>> result = br.reduce_network(network, nodes=3)
    >>> result.labels.tolist(), round(result.bound, 4)
    ([0, 0, 1, 2, 2, 2], 0.0113)
    """
    _check_size(network, nodes)
    controllability, observability = generalized_gramians(network)
    return NetworkReduction(network, frozen(controllability), frozen(observability), int(nodes))


def least_important_first(controllability: FloatArray, observability: FloatArray) -> IntArray:
    """Edges by the product of their Gramians; then by each alone, and then by their number."""
    return np.lexsort((observability, controllability, controllability * observability))


def merging_bound(network: PassiveNetwork, edges: IntArray, importance: FloatArray) -> float:
    """2 sum of inverse(L_e)_ll sqrt(importance_l): the error of merging any set of edges l."""
    return 2 * float(network.edge_resistances()[edges] @ np.sqrt(importance))


def _check_size(network: PassiveNetwork, nodes: int) -> None:
    if not isinstance(network, PassiveNetwork):
        raise InputError("network must be a PassiveNetwork. See PassiveNetwork.from_building.")
    if not isinstance(nodes, Integral) or not 1 <= int(nodes) <= network.node_count:
        raise InputError(
            f"nodes must be a whole number from 1 to {network.node_count:,}, not {nodes!r}."
        )
