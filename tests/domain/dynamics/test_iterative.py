import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.linalg import spsolve

from buildingreduce.domain.building import wall_laplacian
from buildingreduce.domain.dynamics import iterative


def row_of_rooms(own):
    rooms = iterative.FACTORED_UP_TO + 500
    ends = np.column_stack([np.arange(rooms - 1), np.arange(1, rooms)])
    walls = np.random.default_rng(0).uniform(10, 90, rooms - 1)
    return sp.csc_array(wall_laplacian(ends, walls, rooms) + own * sp.eye_array(rooms))


@pytest.mark.parametrize(("own", "factors"), [(20, 0), (5 + 20j, 0), (1e-6, 1)])
def test_it_agrees_with_a_direct_solve_and_factors_only_where_steps_are_slow(
    own, factors, monkeypatch
):
    factored, factor = [], iterative.factor_symmetric
    monkeypatch.setattr(iterative, "factor_symmetric", lambda y: factored.append(y) or factor(y))
    matrix = row_of_rooms(own)
    heat = np.random.default_rng(1).random((matrix.shape[0], 3)) * [1e6, 1e-6, 0]
    solve = iterative.IterativeSolver(matrix, 1e-10)
    np.testing.assert_allclose(solve(heat + 0 * own), spsolve(matrix, heat + 0 * own), rtol=1e-6)
    assert solve(heat[:, 0] + 0 * own).shape == heat[:, 0].shape
    assert len(factored) == factors


def test_a_wrong_guess_does_not_mislead_it():
    matrix, heat = row_of_rooms(20), np.ones((iterative.FACTORED_UP_TO + 500, 1))
    air = iterative.IterativeSolver(matrix, 1e-10)(heat, guess=-heat)
    np.testing.assert_allclose(air, 1 / 20, rtol=1e-8)
