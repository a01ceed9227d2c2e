"""The two routes to the least trace, against each other and against values worked by hand."""

import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose

from buildingreduce.domain.errors import InputError
from buildingreduce.domain.network.network import PassiveNetwork
from buildingreduce.reduction.gramian import trace
from buildingreduce.reduction.gramian.barrier_solver import solve_by_barrier
from buildingreduce.reduction.gramian.cvxpy_solver import solve_by_cvxpy
from buildingreduce.reduction.gramian.trace import generalized_gramians, inequalities, suits_cvxpy

from networks import INTEGRATOR, is_semidefinite, random_network, seeds, slacks


def network_of(parents, weights=1.0, ports=None):
    """Node i + 1 hangs on parents[i]. The input and the output are at node 0 unless given."""
    ports = np.eye(len(parents) + 1)[0] if ports is None else ports
    edges = [(parent, i + 1) for i, parent in enumerate(parents)]
    return PassiveNetwork(INTEGRATOR, edges, weights, ports, ports.T)


@given(seeds)
def test_cvxpy_and_the_barrier_method_find_the_same_trace(seed):
    for problem in inequalities(random_network(seed, most=20)):
        sparse, dense = solve_by_cvxpy(problem, 1e-8), solve_by_barrier(problem, 1e-8)
        assert problem.holds(dense)
        assert problem.cost @ dense == pytest.approx(problem.cost @ sparse, rel=1e-4, abs=1e-6)


def test_both_routes_find_the_same_diagonal_on_a_hub_with_unlike_walls():
    weights = np.random.default_rng(0).uniform(0.5, 2, 25)
    for problem in inequalities(network_of([0] * 25, weights, np.eye(26)[3])):
        assert_allclose(solve_by_barrier(problem, 1e-9), solve_by_cvxpy(problem, 1e-9), rtol=1e-3)


def test_a_hub_of_200_has_the_gramians_worked_by_hand():
    # L_e = I + 11' and G_e = 1, so the least multiple p of I has 2 p (1 + 200) = 200.
    for gramian in generalized_gramians(network_of([0] * 200)):
        assert len(set(gramian)) == 1
        assert gramian[0] == pytest.approx(100 / 201, rel=1e-6)


def test_trees_go_to_cvxpy_and_hubs_to_the_barrier_method():
    rng = np.random.default_rng(0)
    parents = [rng.integers(i) for i in range(1, 1000)]
    for ports in (None, np.eye(1000), rng.random(1000)):
        assert all(map(suits_cvxpy, inequalities(network_of(parents, ports=ports))))
    assert not any(map(suits_cvxpy, inequalities(network_of([0] * 200))))


def test_a_long_chain_is_solved_as_well_as_by_the_barrier_method():
    # Its slack is nearly singular, which a solver's tolerance can turn into far too small a trace.
    chain = network_of(range(300), ports=np.eye(301)[100])
    gramians, problem = generalized_gramians(chain), inequalities(chain)[0]
    assert all(is_semidefinite(slack, 1e-14) for slack in slacks(chain, *gramians))
    assert gramians[0].sum() == pytest.approx(problem.cost @ solve_by_barrier(problem, 1e-9), 1e-4)


@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_the_units_of_the_weights_only_scale_the_gramians(scale):
    parents, weights = [0, 1, 1, 3, 0], np.array([1, 2, 0.5, 3, 1])
    P, Q = generalized_gramians(network_of(parents, weights))
    scaled = generalized_gramians(network_of(parents, weights * scale))
    assert_allclose(scaled, [P / scale, Q * scale], rtol=1e-4)


@pytest.mark.parametrize("seed", range(5))
def test_weights_that_span_six_decades_give_valid_gramians(seed):
    rng = np.random.default_rng(seed)
    network = network_of([rng.integers(i) for i in range(1, 25)], 10 ** rng.uniform(-3, 3, 24))
    assert all(map(is_semidefinite, slacks(network, *generalized_gramians(network))))


@pytest.mark.parametrize("spoil", [lambda p: None, lambda p: 0.5 * p, lambda p: p - 1e-6])
def test_a_failed_or_infeasible_answer_is_replaced_or_inflated(monkeypatch, spoil):
    network = network_of([0, 1, 2, 2])
    expected = generalized_gramians(network)
    monkeypatch.setattr(trace, "solve_by_cvxpy", lambda *a: spoil(solve_by_cvxpy(*a)))
    found = generalized_gramians(network)
    assert all(is_semidefinite(slack, 0) for slack in slacks(network, *found))
    assert_allclose(found, expected, rtol=1e-3)


def test_no_unchecked_answer_is_ever_returned(monkeypatch):
    for route in ("solve_by_cvxpy", "solve_by_barrier"):
        monkeypatch.setattr(trace, route, lambda problem, _: 1e-3 * problem.cost)
    with pytest.raises(InputError, match="No diagonal Gramian could be found"):
        generalized_gramians(network_of([0, 1, 2]))


@pytest.mark.parametrize(
    ("parents", "message"),
    [(range(2000), "at most 2,000 .* there are 2,001"), ([0] * 200 + [*range(1300)], "1,500")],
)
def test_beyond_the_limit_nothing_is_solved(monkeypatch, parents, message):
    monkeypatch.delattr(trace, "least_trace")
    with pytest.raises(InputError, match=message):
        generalized_gramians(network_of(parents))
