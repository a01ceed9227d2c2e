"""What the public classes accept, refuse and give back."""

import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose

from buildingreduce.domain.errors import InputError
from buildingreduce.domain.network.network import PassiveNetwork
from buildingreduce.domain.network.subsystem import PassiveSubsystem
from buildingreduce.reduction.gramian.network import reduce_network

from networks import INTEGRATOR, random_network

SPRING = {"J": [[0, 1], [-1, 0]], "R": [[0, 0], [0, 0.1]], "Q": np.eye(2), "B": [0, 1]}
PATH = {
    "subsystem": INTEGRATOR,
    "edges": [(0, 1), (1, 2)],
    "weights": 1,
    "inputs": [1, 0, 0],
    "outputs": [0, 0, 1],
}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"J": [[0, 1], [1, 0]]}, "J must be skew-symmetric"),
        ({"R": [[1, 0.1], [0, 1]]}, "R must be symmetric"),
        ({"R": [[1, 2], [2, 1]]}, "R must have no negative eigenvalue"),
        ({"R": np.diag([1, -1e-14]), "Q": np.diag([1, 1e12])}, "R must have no negative"),
        ({"Q": [[1, 0.1], [0, 1]]}, "Q must be symmetric"),
        ({"Q": [[1, 0], [0, 0]]}, "Q must be positive definite"),
        ({"Q": -np.eye(2)}, "Q must be positive definite"),
        ({"B": [0, 1, 0]}, r"B is \(3, 1\)"),
        ({"B": [0, np.nan]}, "B must be an array of finite real numbers"),
        ({"B": [0, 1j]}, "B must be an array of finite real numbers"),
        ({"J": [[0, 1], [-1]]}, "J must be an array of finite real numbers"),
        ({"R": "none"}, "R must be an array of finite real numbers"),
    ],
)
def test_a_subsystem_that_is_not_passive_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        PassiveSubsystem(**SPRING | change)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"edges": [(0, 1), (1, 2), (2, 0)], "weights": [2, 1, 3]}, 'close a loop: "1-2"'),
        ({"edges": [(0, 1)]}, '2 parts unjoined: those of nodes "0", "2"'),
        ({"edges": [(0, 1), (1, 0)]}, "each pair must come once"),
        ({"edges": [(0, 1), (1, 1)]}, "two different nodes"),
        ({"edges": [(0, 1), (1, 3)]}, "below 3"),
        ({"edges": [(0, 1), (1, 1.5)]}, "whole numbers"),
        ({"edges": [0, 1, 1, 2]}, "pairs of nodes"),
        ({"weights": [(0, 1), (1, 0)]}, 'nodes "0", "2" cannot reach one another'),
        ({"weights": [1, -1]}, "zero or more"),
        ({"weights": [1, 0]}, "needs one above zero"),
        ({"weights": [1, 1, 1]}, "each of the 2 edges"),
        ({"outputs": [1, 0]}, r"\(3, 1\) and \(1, 2\)"),
        ({"inputs": np.zeros((3, 0))}, "not empty"),
        ({"inputs": sp.csr_array([[np.inf], [0], [0]])}, "finite"),
        ({"subsystem": np.eye(2)}, "PassiveSubsystem"),
    ],
)
def test_a_network_that_breaks_the_assumptions_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        PassiveNetwork(**PATH | change)


def test_weights_and_ports_may_be_given_in_several_forms():
    other = {"weights": [(1, 1), (1, 1)], "inputs": sp.csr_matrix([[1], [0], [0]])}
    for a, b, c in zip(
        PassiveNetwork(**PATH).state_space(),
        PassiveNetwork(**PATH | other).state_space(),
        PassiveNetwork(**PATH | {"weights": [1, 1], "outputs": [[0, 0, 1]]}).state_space(),
        strict=True,
    ):
        assert a.tolist() == b.tolist() == c.tolist()


def test_an_undamped_state_that_no_port_reaches_prevents_synchronization():
    hidden = PassiveSubsystem(np.zeros((2, 2)), np.zeros((2, 2)), np.eye(2), [1, 1])
    network = PassiveNetwork(**PATH | {"subsystem": hidden})
    assert not network.synchronizes()
    with pytest.raises(InputError, match="does not synchronize"):
        network.edge_gramians()


def test_a_reduction_at_full_size_is_the_network_itself():
    network = random_network(1)
    result = reduce_network(network, network.node_count)
    assert result.bound == 0
    assert_allclose(result.reduced.state_space()[0], network.state_space()[0])


def test_a_single_node_is_a_network():
    single = reduce_network(PassiveNetwork(**PATH), 1).reduced
    assert single.synchronizes()
    assert [gramian.shape for gramian in single.edge_gramians()] == [(0, 0), (0, 0)]
    assert reduce_network(single, 1).bound == 0
    assert_allclose(np.ravel(single.state_space()), [0, 1 / 3, 1])


def test_the_labels_follow_the_merged_edges():
    result = reduce_network(random_network(2), 3)
    ends = result.labels[result.full.edges]
    assert np.flatnonzero(ends[:, 0] == ends[:, 1]).tolist() == sorted(result.merged_edges)
    assert ends[result.kept_edges].tolist() == result.reduced.edges.tolist()
    assert (np.diff((result.controllability * result.observability)[result.ranking]) >= 0).all()


@pytest.mark.parametrize("nodes", [0, 4, 1.5, "2", None])
def test_an_impossible_size_is_refused(nodes):
    with pytest.raises(InputError, match="whole number from 1 to 3"):
        reduce_network(PassiveNetwork(**PATH), nodes)


@pytest.mark.parametrize("edges", [[2], [-1], [0.5], [True, False]])
def test_only_edge_numbers_can_be_merged(edges):
    with pytest.raises(InputError, match="at least 0 and below 2"):
        PassiveNetwork(**PATH).merged(edges)


def test_weights_beyond_floating_point_are_refused_and_not_turned_into_nan():
    weights = [(1e-200, 1), (1e-200, 1), (1, 0)]
    ports = np.ones(4)
    network = PassiveNetwork(INTEGRATOR, [(0, 1), (1, 2), (2, 3)], weights, ports, ports)
    with pytest.raises(InputError, match="edge 2-3 is too weak"):
        network.merged([0, 1, 2])
