"""The reported error, against measures that share no code with it."""

from dataclasses import replace

import control
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from buildingreduce import Ports, frequency_response, reduce, state_space
from buildingreduce.domain.dynamics.state_space import input_groups
from buildingreduce.domain.lumping import lump
from buildingreduce.reduction.accuracy import transfer
from buildingreduce.reduction.accuracy.hinf import ErrorEvaluator

from support import corridor, random_building

pytestmark = pytest.mark.usefixtures("short_search")


def swept(full, reduced, lowest=1e-10):
    """Each group's error from dense singular values on a fine grid."""
    omegas = np.geomspace(lowest, 1, 240)
    truth = frequency_response(full, omegas)
    miss = truth - frequency_response(reduced, omegas)

    def peak(response):
        return np.linalg.norm(response, 2, axis=(1, 2)).max()

    return {
        group: peak(miss[..., inputs]) / peak(truth[..., inputs]) if truth[..., inputs].any() else 0
        for group, inputs in input_groups(full).items()
    }


def in_hours(building, inputs):
    """python-control takes poles of 1e-6 for poles at zero, and its bisection needs a square D."""
    model = state_space(building)
    a, b = 3600 * model.A.toarray(), 3600 * model.B.toarray()[:, inputs]
    return control.ss(a, b, model.C.toarray(), 0)


@pytest.mark.parametrize("fit", ["none", "walls", "all"])
def test_errors_are_python_controls_h_infinity_norms(fit):
    result = reduce(random_building(3), 5, fit=fit)
    for group, inputs in input_groups(result.full).items():
        full, reduced = in_hours(result.full, inputs), in_hours(result.reduced, inputs)
        peak = control.norm(full, "inf", tol=1e-6)
        expected = control.norm((full - reduced) * (1 / peak), "inf", tol=1e-6)
        assert result.errors[group] == pytest.approx(expected, rel=3e-3)  # the grid's coarseness


@settings(max_examples=8)
@given(st.integers(0, 10_000), st.integers(1, 11), st.sampled_from(["none", "walls", "all"]))
def test_errors_match_a_dense_sweep(seed, rooms, fit):
    result = reduce(random_building(seed), rooms, fit=fit)
    assert result.errors == pytest.approx(swept(result.full, result.reduced), rel=0.01, abs=1e-7)


@pytest.mark.parametrize(
    ("rooms", "error"), [(5, 0.00629), (4, 0.0369), (3, 0.0937), (2, 0.359), (1, 0.576)]
)
def test_the_corridors_known_errors(rooms, error):
    assert reduce(corridor(), rooms, method="gramian").error == pytest.approx(error, rel=2e-3)


def test_without_a_steady_state_periods_up_to_a_year_count():
    sealed = np.zeros(12)
    building = replace(random_building(5), outdoor_conductance=sealed, ground_conductance=sealed)
    result = reduce(building, 4)
    expected = swept(result.full, result.reduced, lowest=2 * np.pi / (365 * 86400))
    assert result.errors == pytest.approx(expected, rel=0.01)
    assert any("up to a year" in note for note in result.notes)


def test_a_heater_and_a_sensor_in_each_of_many_rooms():
    building = random_building(2, rooms=60)
    each = Ports.one_each(building.rooms, np.arange(60))
    result = reduce(replace(building, heaters=each, sensors=each), 6)
    assert result.errors == pytest.approx(swept(result.full, result.reduced), rel=0.01)


@pytest.mark.parametrize("sensors", ["few", "everywhere"])
def test_a_large_building_is_measured_through_a_surrogate(sensors, monkeypatch):
    monkeypatch.setattr(transfer, "LARGE", 100)
    building = random_building(4, rooms=300)
    building = building if sensors == "few" else replace(building, sensors=Ports())
    result = reduce(building, 10)
    assert isinstance(transfer.full_transfer(result.full), transfer.Surrogate)
    assert result.errors == pytest.approx(swept(result.full, result.reduced), rel=0.01)


def test_a_surrogate_that_claims_too_much_is_caught_and_refined():
    building = random_building(4, rooms=300)
    crude = transfer.Surrogate(building, tolerance=1e-5)
    crude.modes.rates[:] *= 1.02
    evaluator = ErrorEvaluator(crude)
    nearly_whole = lump(building, np.minimum(np.arange(300), 150))
    assert not evaluator.confirms(evaluator.measure([nearly_whole])[0])
    while not evaluator.confirms(measured := evaluator.measure([nearly_whole])[0]):
        pass
    assert measured.errors == pytest.approx(swept(building, nearly_whole), rel=0.01, abs=1e-8)


def test_spectra_are_in_the_buildings_own_units():
    result = reduce(corridor(), 3)
    spectrum = result.spectra["heaters"]
    full, reduced = (
        frequency_response(building, spectrum.frequencies)[:, 0, 0]
        for building in (result.full, result.reduced)
    )
    np.testing.assert_allclose(spectrum.full, abs(full), rtol=1e-5)
    np.testing.assert_allclose(spectrum.reduced, abs(reduced), rtol=1e-5)
    np.testing.assert_allclose(spectrum.mismatch, abs(full - reduced), rtol=1e-3, atol=1e-9)
