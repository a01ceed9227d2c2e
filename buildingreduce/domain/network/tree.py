"""Whether a weighted, directed graph is the rooted tree that the Gramian method needs."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import minimum_spanning_tree

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.domain.building import connected_parts
from buildingreduce.domain.errors import InputError, counted, listed


def loop_edges(edges: IntArray, strength: FloatArray, node_count: int) -> IntArray:
    """The weakest edges whose removal leaves no loop. No pair of nodes may come twice."""
    order = np.argsort(-strength, kind="stable")
    place = np.arange(1, len(edges) + 1)
    graph = sp.csr_array((place, tuple(edges[order].T.astype(np.int32))), (node_count, node_count))
    kept = minimum_spanning_tree(graph).data.astype(np.intp) - 1
    return np.sort(np.delete(order, kept))


def part_leaders(edges: IntArray, node_count: int) -> IntArray:
    """The first node of each part that the edges join."""
    return np.unique(connected_parts(edges, node_count), return_index=True)[1]


def check_rooted_tree(edges: IntArray, weights: FloatArray, node_count: int) -> None:
    """The paper's Assumption 1: the edges form a tree, and some node reaches all the others."""
    pairs = np.sort(edges, axis=1)
    if (pairs[:, 0] == pairs[:, 1]).any() or len(np.unique(pairs, axis=0)) < len(pairs):
        raise InputError(
            "Each edge must join two different nodes, and each pair must come once. "
            "For a coupling that differs by direction, give its edge two weights."
        )
    problems = []
    if len(loops := loop_edges(edges, weights.sum(axis=1), node_count)):
        names = listed([f"{i}-{j}" for i, j in edges[loops]])
        problems.append(f"The edges must form a tree. These close a loop: {names}.")
    if len(leaders := part_leaders(edges, node_count)) > 1:
        problems.append(
            f"The edges must form a tree, but leave {counted(len(leaders), 'part')} unjoined: "
            f"those of nodes {listed(list(map(str, leaders)))}."
        )
    if problems:
        raise InputError(*problems)
    if len(roots := _roots(edges, weights, node_count)) > 1:
        raise InputError(
            "No node influences all the others, so the network need not synchronize: nodes "
            f"{listed(list(map(str, roots)))} cannot reach one another. Give a one-way edge "
            "between them a weight in both directions."
        )


def _roots(edges: IntArray, weights: FloatArray, node_count: int) -> IntArray:
    """The first node of each group, joined both ways, that no one-way edge leads into."""
    two_way = (weights > 0).all(axis=1)
    groups = connected_parts(edges[two_way], node_count)
    followers = edges[~two_way][weights[~two_way] > 0]
    return np.delete(np.unique(groups, return_index=True)[1], groups[followers])
