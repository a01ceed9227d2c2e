"""Each computable lemma and theorem, on random passive subsystems and random directed trees."""

import numpy as np
import pytest
from hypothesis import given, settings
from numpy.testing import assert_allclose
from scipy.linalg import expm

from buildingreduce.domain.errors import InputError
from buildingreduce.domain.network.network import PassiveNetwork
from buildingreduce.reduction.gramian.network import merging_bound, reduce_network

from networks import (
    INTEGRATOR,
    is_semidefinite,
    laplacian_by_definition,
    networks,
    one_step,
    peak,
    random_subsystem,
    random_tree,
    response,
    seeds,
    slacks,
)

FREQUENCIES = np.geomspace(1e-3, 1e3, 121)


def some_edges(network, seed):
    """At least one edge and not all of them, in any order."""
    rng, count = np.random.default_rng(seed), len(network.edges)
    return rng.permutation(count)[: rng.integers(1, count)]


@given(seeds)
def test_a_subsystem_never_gives_out_more_energy_than_it_took(seed):
    part = random_subsystem(np.random.default_rng(seed))
    for T in response((part.A, part.B, part.C), FREQUENCIES):
        assert np.linalg.eigvalsh(T + T.conj().T)[0] > -1e-9 * np.abs(T).max()


@given(networks, seeds)
def test_the_state_space_is_the_coupling_law_node_by_node(network, seed):
    rng, part = np.random.default_rng(seed), network.subsystem
    x = rng.normal(size=(network.node_count, len(part.B)))
    u = rng.normal(size=(network.inputs.shape[1], part.B.shape[1]))
    z = x @ part.Q @ part.B
    v = network.inputs @ u
    for (i, j), (w_ij, w_ji) in zip(network.edges, network.weights, strict=True):
        v[i] += w_ij * (z[j] - z[i])
        v[j] += w_ji * (z[i] - z[j])
    A, B, C = network.state_space()
    rates = x @ ((part.J - part.R) @ part.Q).T + v @ part.B.T
    assert_allclose(A @ x.ravel() + B @ u.ravel(), rates.ravel(), atol=1e-9)
    assert_allclose(C @ x.ravel(), (network.outputs @ z).ravel(), atol=1e-9)


@given(networks)
def test_lemma_1_the_laplacian_factors(network):
    E, F = network.incidence.toarray(), network.weighted_incidence.toarray()
    L = laplacian_by_definition(network.edges, network.weights)
    assert_allclose(F @ E.T, L, atol=1e-12)
    assert_allclose(network.laplacian.toarray(), L, atol=1e-12)
    assert (np.sort(E, axis=0)[[0, -1]].T == [-1, 1]).all()
    assert not F[E == 0].any()


@settings(max_examples=100)
@given(seeds)
def test_lemmas_2_and_3_a_tree_is_rooted_exactly_when_l_and_f_have_full_rank(seed):
    rng = np.random.default_rng(seed)
    edges, weights = random_tree(rng, 7)
    turned = rng.random(6) < 0.5
    weights[turned] = weights[turned, ::-1]
    L = laplacian_by_definition(edges, weights)
    assert np.linalg.eigvals(L).real.min() > -1e-12
    if np.linalg.matrix_rank(L) == 6:
        network = PassiveNetwork(INTEGRATOR, edges, weights, np.ones(7), np.ones(7))
        assert np.linalg.matrix_rank(network.weighted_incidence.toarray()) == 6
    else:
        with pytest.raises(InputError, match="No node influences all the others"):
            PassiveNetwork(INTEGRATOR, edges, weights, np.ones(7), np.ones(7))


@given(networks)
def test_lemma_4_the_edge_laplacian_has_the_nonzero_eigenvalues(network):
    of_nodes = np.linalg.eigvals(laplacian_by_definition(network.edges, network.weights))
    of_edges = np.linalg.eigvals(network.edge_laplacian.toarray())
    assert_allclose(np.sort(of_edges), np.sort(of_nodes)[1:], rtol=1e-7)
    assert of_edges.real.min() > 0


@given(networks)
def test_the_edge_system_follows_the_differences_between_neighbours(network):
    (A, B, _), (Ae, Be, _) = network.state_space(), network.edge_system()
    difference = np.kron(network.incidence.toarray().T, np.eye(len(network.subsystem.B)))
    assert_allclose(difference @ A, Ae @ difference, atol=1e-9)
    assert_allclose(difference @ B, Be, atol=1e-9)


@given(networks)
def test_the_edge_system_and_its_dual_are_the_response_less_that_of_the_consensus(network):
    part, at = network.subsystem, FREQUENCIES[::15]
    left = np.linalg.svd(network.laplacian.toarray())[0][:, -1]
    gain = np.outer(network.outputs.sum(axis=1), left / left.sum() @ network.inputs)
    consensus = np.kron(gain, response((part.A, part.B, part.C), at))
    full = response(network.state_space(), at)
    for system in (network.edge_system(), network.dual_edge_system()):
        assert peak(consensus + response(system, at) - full) < 1e-8 * peak(full) + 1e-12


def assert_states_meet(network):
    """From any start, by the node equations alone."""
    A, states = network.state_space()[0], len(network.subsystem.B)
    slowest = -np.linalg.eigvals(network.edge_system()[0]).real.max()
    final = expm(A * 30 / slowest).reshape(network.node_count, states, -1)
    assert np.abs(final - final[0]).max() < 1e-6
    assert network.synchronizes()


@given(networks)
def test_theorem_5_the_network_synchronizes(network):
    assert_states_meet(network)


@given(networks)
def test_the_edge_gramians_solve_their_lyapunov_equations(network):
    (A, B, _), (_, _, C) = network.edge_system(), network.dual_edge_system()
    P, Q = network.edge_gramians()
    assert_allclose(A @ P + P @ A.T, -B @ B.T, atol=1e-8 * np.abs(B).max() ** 2)
    assert_allclose(A.T @ Q + Q @ A, -C.T @ C, atol=1e-8 * np.abs(C).max() ** 2)


@given(networks)
def test_theorem_6_the_generalized_gramians_dominate_the_true_ones(network):
    result, energy = reduce_network(network, 1), network.subsystem.Q
    P, Q = network.edge_gramians()
    assert all(map(is_semidefinite, slacks(network, result.controllability, result.observability)))
    for above, true in (
        (np.kron(np.diag(result.controllability), np.linalg.inv(energy)), P),
        (np.kron(np.diag(result.observability), energy), Q),
    ):
        assert np.linalg.eigvalsh(above - true)[0] >= -1e-8 * np.abs(above).max()


@given(networks, seeds)
def test_lemma_7_merging_is_the_papers_projection_step_by_step(network, seed):
    edges = some_edges(network, seed)
    L = laplacian_by_definition(network.edges, network.weights)
    V = W = np.eye(network.node_count)
    for ends in network.edges[edges]:
        step = one_step(W.T @ L @ V, *V[ends].argmax(axis=1))
        V, W = V @ step[0], W @ step[1]
    assert_allclose([m.toarray() for m in network.projection(edges)], [V, W], atol=1e-12)
    reduced, kept = network.merged(edges), np.delete(np.arange(len(network.edges)), edges)
    assert_allclose(reduced.laplacian.toarray(), W.T @ L @ V, atol=1e-12)
    assert_allclose(reduced.inputs.toarray(), W.T @ network.inputs, atol=1e-12)
    assert_allclose(reduced.outputs.toarray(), network.outputs @ V, atol=1e-12)
    assert_allclose(reduced.incidence.toarray(), (V.T @ network.incidence)[:, kept])
    assert_allclose(
        reduced.weighted_incidence.toarray(), (W.T @ network.weighted_incidence)[:, kept]
    )
    assert np.linalg.matrix_rank(reduced.laplacian.toarray()) == len(kept)


@given(networks, seeds)
def test_lemma_8_the_reduced_edge_system_is_a_schur_complement(network, seed):
    gone = some_edges(network, seed)
    count = len(network.edges)
    Le, Ge = network.edge_laplacian.toarray(), network.edge_inputs.toarray()
    Hf = network.edge_outputs.toarray()
    whole = np.block([[Le, Ge], [Hf, np.zeros((len(Hf), Ge.shape[1]))]])
    schur = whole - whole[:, gone] @ np.linalg.solve(Le[np.ix_(gone, gone)], whole[gone])
    schur, kept = np.delete(np.delete(schur, gone, 0), gone, 1), count - len(gone)
    reduced = network.merged(gone)
    assert_allclose(reduced.edge_laplacian.toarray(), schur[:kept, :kept], atol=1e-9)
    assert_allclose(reduced.edge_inputs.toarray(), schur[:kept, kept:], atol=1e-9)
    assert_allclose(reduced.edge_outputs.toarray(), schur[kept:, :kept], atol=1e-9)


@given(networks, seeds)
def test_theorem_9_every_step_of_a_reduction_synchronizes(network, seed):
    edges = some_edges(network, seed)
    for steps in range(1, len(edges) + 1):
        assert_states_meet(network.merged(edges[:steps]))


@given(networks)
def test_theorem_10_every_reduction_inherits_the_gramians(network):
    result = reduce_network(network, 2)
    for smaller in map(result.resized, range(2, network.node_count)):
        kept = smaller.kept_edges
        inherited = slacks(
            smaller.reduced, result.controllability[kept], result.observability[kept]
        )
        # The slack may be nearly zero, so rounding is judged against its terms.
        for slack, gramian in zip(
            inherited, (result.controllability, result.observability), strict=True
        ):
            assert np.linalg.eigvalsh(slack)[0] >= -1e-12 * gramian.max()


@given(networks, seeds)
def test_the_bound_holds_at_every_size_and_for_any_set_of_edges(network, seed):
    result = reduce_network(network, 1)
    full = response(network.state_space(), FREQUENCIES)
    edges = some_edges(network, seed)
    importance = (result.controllability * result.observability)[edges]
    cases = [(r.reduced, r.bound) for r in map(result.resized, range(1, network.node_count))]
    for reduced, bound in [
        *cases,
        (network.merged(edges), merging_bound(network, edges, importance)),
    ]:
        error = peak(full - response(reduced.state_space(), FREQUENCIES))
        assert error <= bound + 1e-10 * peak(full)


def test_the_bound_cannot_be_lowered():
    # Merging two unit integrators loses 1 / (2 (s + 2)), whose peak is 1/4.
    pair = PassiveNetwork(INTEGRATOR, [(0, 1)], 1, [1, 0], [1, 0])
    result = reduce_network(pair, 1)
    lost = response(pair.state_space(), [1e-4]) - response(result.reduced.state_space(), [1e-4])
    assert peak(lost) == pytest.approx(0.25, rel=1e-6)
    assert result.bound == pytest.approx(0.25, rel=1e-6)


@given(networks)
def test_an_edges_resistance_is_that_which_is_left_when_all_others_are_merged(network):
    count = len(network.edges)
    alone = [network.merged(np.delete(np.arange(count), edge)) for edge in range(count)]
    assert_allclose(network.edge_resistances(), [1 / pair.weights.sum() for pair in alone])
