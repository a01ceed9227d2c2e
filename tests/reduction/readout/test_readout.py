"""The readout of the frequency methods, against dense algebra and a general solver."""

import json
from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

import buildingreduce as br
from buildingreduce.domain.defaults import with_ports
from buildingreduce.domain.operation.conditions import Conditions
from buildingreduce.domain.progress import silent
from buildingreduce.domain.signals import Inputs
from buildingreduce.files.floorplan.readout import read_readout
from buildingreduce.reduction.clustering.method import ResponseClustering
from buildingreduce.reduction.constraints import MergeConstraints
from buildingreduce.reduction.readout.choice import for_readout
from buildingreduce.reduction.readout.response import SampledResponse
from buildingreduce.reduction.readout.weights import fitted_weights

from operations import operated_corridor
from support import ROOT, corridor, random_building, run


def measured(reduction):
    """`readout_error` by its definition, on a fine grid."""
    model, readout = br.state_space(reduction.reduced), reduction.readout
    frequencies = np.geomspace(1e-9, 1, 200)
    full = br.frequency_response(reduction.full, frequencies)
    shifts = 1j * frequencies[:, None, None] * np.eye(len(model.states))
    states = np.linalg.solve(shifts - model.A.toarray(), model.B.toarray()[None])
    miss = full - (readout.C.toarray() @ states + readout.D.toarray())
    groups = [g for g in Inputs.of(reduction.full).groups.values() if g.stop > g.start]
    peaks = np.array(
        [[np.linalg.norm(x[..., g], 2, (1, 2)).max() for x in (miss, full)] for g in groups]
    )
    return (peaks[:, 0] / peaks[:, 1]).max()


def assert_within_limits(reduction):
    readout = reduction.readout
    weather = Inputs.of(reduction.reduced).groups["weather"]
    weights = np.hstack([readout.C.toarray(), readout.D.toarray()[:, weather]])
    assert readout.outputs == reduction.full.sensors.names
    assert weights.sum(axis=1) == pytest.approx(1)
    assert abs(weights).sum(axis=1).max() <= 5


@settings(max_examples=8)
@given(st.integers(0, 1000), st.integers(1, 6), st.booleans())
def test_the_error_is_as_stated_and_no_worse_than_without(seed, size, every_room):
    building = random_building(seed, 12, 12 if every_room else 2)
    clusters = {room: f"zone {i * size // 12}" for i, room in enumerate(building.rooms)}
    reduction = br.reduce(building, clusters=clusters, fit="none", effort=0.1)
    assert reduction.readout_error == pytest.approx(measured(reduction), rel=0.02)
    assert reduction.readout_error <= reduction.error
    assert_within_limits(reduction)


def test_many_inputs_and_many_reduced_rooms():
    building = replace(random_building(1, 80, 40), sensors=br.Ports(), gains=br.Ports())
    reduction = br.reduce(building, 64, fit="none", effort=0.1)
    assert reduction.readout_error == pytest.approx(measured(reduction), rel=0.02)
    assert reduction.readout_error < reduction.error
    assert_within_limits(reduction)


def test_with_every_room_sensed_the_readout_picks_among_clusters_that_are_no_worse():
    building = with_ports(
        replace(corridor(12), heaters=br.Ports.one_each(["h"], [4]), sensors=br.Ports())
    )[0]
    search = ResponseClustering(
        building, MergeConstraints.of(building, building.keep), "walls", silent
    )
    response = SampledResponse(search.evaluator)
    first = search.given(np.arange(12) // 3, 0.05)
    chosen = for_readout(first, search, response)
    before, after = (
        response.fitted(found.measurement.reduced.building)[1] for found in (first, chosen)
    )
    assert chosen.error <= first.error
    assert after < 0.9 * before


@settings(max_examples=10)
@given(st.integers(0, 1000), st.sampled_from([0.1, 5.0]))
def test_the_weights_are_near_those_of_a_general_solver(seed, size):
    random, limited = np.random.default_rng(seed), np.arange(6) < 4
    signals = random.standard_normal((6, 40))
    truth = size * random.standard_normal(6) @ signals + random.standard_normal(40)
    plain = sp.csr_array(np.eye(1, 6))
    found = fitted_weights(
        signals, truth[None], plain, limited, corridor(), np.zeros(6, int), 1e-12
    )
    weights = found.toarray()[0]

    def cost(w):
        return np.mean((truth - w @ signals) ** 2) / np.mean(truth**2)

    # Each limited weight is the difference of two that are not negative.
    join = np.hstack([np.eye(6), -np.eye(6, 4)])
    counted = np.concatenate([limited, np.ones(4)])
    rules = [
        {"type": "eq", "fun": lambda v: (join @ v)[limited].sum() - 1},
        {"type": "ineq", "fun": lambda v: 5 - counted @ v},
    ]
    bounds = [(0 if part else None, None) for part in counted]
    best = minimize(lambda v: cost(join @ v), np.eye(10)[0], bounds=bounds, constraints=rules)
    assert weights[limited].sum() == pytest.approx(1)
    assert abs(weights[limited]).sum() <= 5
    # Where the limit binds, a ridge stands in for it, and loses a little.
    assert cost(weights) <= best.fun * (1.0001 if size < 1 else 1.5)


def test_the_file_gives_the_readout_back_and_a_damaged_one_is_refused(tmp_path):
    reduction = br.reduce(replace(corridor(), sensors=br.Ports()), 3, fit="none", effort=0.1)
    br.write_results(reduction, tmp_path, pdf=False, units="ip")
    path, x, u = tmp_path / "readout.csv", np.arange(6.0), np.array([500.0, -3, 10])
    assert read_readout(path, reduction.reduced)(x, u) == pytest.approx(reduction.readout(x, u))
    with pytest.raises(br.InputError, match="takes 6 states and 3 inputs"):
        reduction.readout(x, u[:2])
    path.write_bytes(path.read_bytes().replace(b"outdoor", b"weather"))
    with pytest.raises(br.InputError, match='names "weather", which the floorplan lacks'):
        read_readout(path, reduction.reduced)


def test_clusters_that_come_back_without_their_focus_draw_a_warning(tmp_path):
    plan, options = ROOT / "floorplans" / "corridor", ["--fit", "none", "--no-pdf", "--out"]
    run("reduce", plan, "--rooms", 3, "--focus", "6", *options, tmp_path / "a")
    again = [
        "reduce",
        plan,
        "--clusters",
        tmp_path / "a" / "clusters.csv",
        *options,
        tmp_path / "b",
    ]
    assert run(*again, "--focus", "6").stderr == ""
    assert 'chosen with "6" in focus' in run(*again).stderr
    assert (
        "focus-left-out" in json.loads((tmp_path / "b" / "summary.json").read_bytes())["note_codes"]
    )


def test_the_readout_holds_under_the_gains_of_operation():
    reduction = br.reduce(operated_corridor(), 3, fit="none", effort=0.1)
    models, states = [], []
    for building in (reduction.full, reduction.reduced):
        u = np.r_[1000, Conditions(building).gains.mean(axis=0), 5, 15]
        models.append(model := br.state_space(building))
        states.append(np.linalg.solve(model.A.toarray(), -model.B @ u))
    truth, plain = (model.C @ x for model, x in zip(models, states, strict=True))
    assert abs(reduction.readout(states[1], u) - truth) < abs(plain - truth)
