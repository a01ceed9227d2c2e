"""The guided search's quick model and forecasts, against solving each change outright."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import approx_fprime

from buildingreduce import frequency_response, reduce
from buildingreduce.domain.dynamics.state_space import input_groups
from buildingreduce.domain.lumping import lump
from buildingreduce.domain.progress import silent
from buildingreduce.reduction.clustering.forecast import Forecast
from buildingreduce.reduction.clustering.method import ResponseClustering
from buildingreduce.reduction.clustering.sizing import bracketed, crossing
from buildingreduce.reduction.constraints import MergeConstraints
from buildingreduce.reduction.fitting.direct import DirectIterate, DirectModel
from buildingreduce.reduction.fitting.newton import Effort

from support import random_building

LABELS = np.arange(12) // 3


def problem_of(building):
    constraints = MergeConstraints.of(building, building.keep)
    return ResponseClustering(building, constraints, "walls", silent)._blocks_for(4).direct


def solved(problem, labels, fit="none", logs=None):
    model = DirectModel(problem, labels, fit, Effort())
    count = len(model.a) + len(model.free_rooms[0])
    return DirectIterate(model, np.zeros(count) if logs is None else logs)


def weighted_change(before, after):
    return ((after.mismatch - before.mismatch) @ before.linear.root).ravel().view(float)


@settings(max_examples=8)
@given(st.integers(0, 10_000))
def test_the_quick_models_error_is_that_of_the_lumped_building(seed):
    building = random_building(seed)
    problem = problem_of(building)
    full, lumped = (
        frequency_response(one, problem.frequencies) for one in (building, lump(building, LABELS))
    )
    errors = [
        np.linalg.norm((full - lumped)[..., inputs], 2, axis=(1, 2)).max()
        / np.linalg.norm(full[0, :, inputs], 2)
        for inputs in input_groups(building).values()
    ]
    assert solved(problem, LABELS).error == pytest.approx(max(errors), rel=1e-6)


@pytest.mark.parametrize("fit", ["walls", "all"])
def test_the_gradient_matches_finite_differences(fit):
    problem = problem_of(random_building(7))
    logs = np.random.default_rng(0).normal(0, 0.2, len(solved(problem, LABELS, fit).log_factors))
    expected = approx_fprime(logs, lambda x: solved(problem, LABELS, fit, x).score, 1e-7)
    gradient = 2 * solved(problem, LABELS, fit, logs).linear.gradient
    np.testing.assert_allclose(gradient, expected, atol=1e-5)


@pytest.mark.parametrize("block", range(12))
def test_a_small_moves_forecast_is_its_first_order(block):
    problem, size = problem_of(random_building(2)), np.where(np.arange(12) == block, 1e-4, 1)
    problem = replace(
        problem,
        holdings=problem.holdings * size[:, None],
        walls=problem.walls * np.outer(size, size),
    )
    before, cluster = solved(problem, LABELS), (LABELS[block] + 1) % 4
    changes = Forecast(before).moves(size[None] < 1, np.arange(4)[None] == cluster)[2]
    expected = weighted_change(before, solved(problem, np.where(size < 1, cluster, LABELS)))
    np.testing.assert_allclose(changes.whole[0], expected, atol=0.01 * abs(expected).max())


def test_a_merges_forecast_is_exact_where_nothing_is_refitted():
    problem = problem_of(random_building(2))
    before = solved(problem, LABELS)
    change = weighted_change(before, solved(problem, np.minimum(LABELS, 2)))
    cost = Forecast(before).merges(np.array([2]), np.array([3]))[0]
    assert cost == pytest.approx(change @ (2 * before.linear.residual + change), rel=0.01)


def test_a_power_law_is_crossed_exactly():
    assert crossing({10: 0.04, 40: 0.0025}, 0.01) == 20
    assert crossing({5: 0.16, 10: 0.04}, 0.01) == 20


@given(st.integers(1, 3000), st.integers(0, 3000), st.floats(0, 0.9), st.integers(0, 99))
def test_bracketing_ends_within_the_tolerance_whatever_the_errors(fewest, more, tolerance, seed):
    sizes = range(fewest, fewest + more + 1)
    noise = np.random.default_rng(seed).lognormal(0, 0.5, sizes.stop)
    errors = {size: noise[size] / (size - fewest + 1) for size in sizes[:-1]} | {sizes[-1]: 0}
    assert errors[bracketed(errors.__getitem__, tolerance, sizes)] <= tolerance


@pytest.mark.usefixtures("short_search")
def test_more_effort_finds_better_clusters():
    buildings = [random_building(seed, rooms=40) for seed in range(3)]
    brief, long = ([reduce(b, 9, effort=e).error for b in buildings] for e in (0.1, 5))
    assert np.prod(long) < 0.5 * np.prod(brief)
