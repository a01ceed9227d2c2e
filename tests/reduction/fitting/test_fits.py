from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import approx_fprime

from buildingreduce import Ports, reduce
from buildingreduce.domain.room import ROOM_VALUES
from buildingreduce.reduction import tuning
from buildingreduce.reduction.accuracy.hinf import ErrorEvaluator
from buildingreduce.reduction.accuracy.transfer import Transfer
from buildingreduce.reduction.clustering import budget
from buildingreduce.reduction.fitting import lbfgs
from buildingreduce.reduction.fitting.objective import ReducedParametrization, smooth_peak
from buildingreduce.reduction.fitting.problem import FullResponse

from support import corridor, random_building


@pytest.mark.parametrize(("fit", "limit"), [("walls", 0.0085), ("all", 0.0006)])
def test_the_corridor_at_three_rooms(fit, limit):
    assert reduce(corridor(), 3, fit=fit).error <= limit


@pytest.mark.usefixtures("short_search")
@settings(max_examples=12)
@given(st.integers(0, 10_000), st.integers(1, 11), st.sampled_from(["none", "walls", "all"]))
def test_a_fit_keeps_to_its_rules(seed, rooms, fit):
    result = reduce(random_building(seed), rooms, fit=fit)
    full, lumped, reduced = result.full, result.lumped, result.reduced
    merged = np.bincount(result.labels) > 1
    assert len(reduced.rooms) == rooms
    assert result.error <= result.lumped_error
    for name in ROOM_VALUES:
        sums, values = np.bincount(result.labels, getattr(full, name)), getattr(reduced, name)
        fixed = ~merged if fit == "all" else slice(None)
        np.testing.assert_array_equal(values[fixed], sums[fixed])
        assert ((sums / 10 <= values) & (values <= sums * 10)).all()
    factors = reduced.wall_conductance / lumped.wall_conductance
    free = merged[reduced.wall_rooms].any(axis=1) & (fit != "none")
    assert (factors[~free] == 1).all()
    assert ((factors >= 0.1) & (factors <= 10)).all()


def test_a_fit_that_measures_worse_is_dropped(monkeypatch):
    def spoiled(solution, *limits):
        return solution.model.solve(np.full(len(solution.log_factors), 2.0))

    monkeypatch.setattr(budget, "fit_parameters", spoiled)
    result = reduce(corridor(), clusters=dict(zip("123456", "aabccc", strict=True)))
    assert result.error == result.lumped_error == pytest.approx(0.0937, rel=1e-3)
    np.testing.assert_array_equal(result.reduced.wall_conductance, [62.5, 62.5])


@pytest.mark.parametrize("weather_alone", [False, True])
def test_both_gradients_match_finite_differences(weather_alone):
    building = random_building(7)
    if weather_alone:  # or the heaters' larger error would hide a fault in the weather's terms
        building = replace(
            building, heaters=replace(building.heaters, weight=[0, 0]), gains=Ports()
        )
    reference = FullResponse(ErrorEvaluator(Transfer(building)), width=2)
    model = ReducedParametrization(reference.problem(np.arange(12) // 3), "all")
    log_factors = np.random.default_rng(0).normal(0, 0.2, len(model.free))

    def dense(x):
        return smooth_peak(model.solve(x).squares, 8)

    def sparse(x):
        return lbfgs.peak_and_gradient(x, model.problem, model.free, 8)

    expected = approx_fprime(log_factors, dense, 1e-6)
    np.testing.assert_allclose(model.solve(log_factors).derivatives(8)[0], expected, atol=1e-3)
    expected = approx_fprime(log_factors, lambda x: sparse(x)[0], 1e-6)
    np.testing.assert_allclose(sparse(log_factors)[1], expected, atol=1e-3)


@pytest.mark.usefixtures("short_search")
def test_a_reduced_building_of_hundreds_of_rooms_is_fitted_too():
    building = random_building(1, rooms=900)
    building = replace(building, heaters=building.sensors, gains=Ports())
    result = reduce(building, clusters={room: str(i // 2) for i, room in enumerate(building.rooms)})
    assert len(result.reduced.rooms) == 450
    assert result.automatic_error < result.error < result.lumped_error


@pytest.mark.usefixtures("short_search")
@pytest.mark.parametrize("fit", ["walls", "all"])
def test_the_sparse_fit_comes_close_to_newtons(fit, monkeypatch):
    building = random_building(6, rooms=30)
    building = replace(building, heaters=building.sensors, gains=Ports())
    alone = building.sensors.room
    zones = {room: str(i // 3) for i, room in enumerate(building.rooms) if i not in alone}
    monkeypatch.setattr(budget, "GIVEN_FIT", 3e5)
    newton = reduce(building, clusters=zones, fit=fit)
    monkeypatch.setattr(tuning, "MAX_NEWTON_VALUES", 0)
    sparse = reduce(building, clusters=zones, fit=fit)
    assert newton.error < newton.lumped_error / 2
    assert sparse.error - newton.error < 0.1 * (newton.lumped_error - newton.error)
