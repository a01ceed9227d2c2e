"""A run in which the heaters follow a schedule or the user's series."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.defaults import with_room_gains
from buildingreduce.domain.dynamics.state_space import sensor_matrix
from buildingreduce.domain.errors import InputError
from buildingreduce.domain.notes import warning
from buildingreduce.domain.progress import Progress
from buildingreduce.simulation.given_inputs import room_gains, with_operation
from buildingreduce.simulation.pairing import Pair
from buildingreduce.simulation.runs.outcome import Outcome
from buildingreduce.simulation.runs.readout import run_readout
from buildingreduce.simulation.scenario import Scenario
from buildingreduce.simulation.simulate import Errors, run_notes, sensor_readings

NOTICEABLE = 0.1  # K


def run_by_inputs(
    full: Building, pair: Pair | None, scenario: Scenario, progress: Progress
) -> Outcome:
    """The full building, and the pair's reduced one, from the steady state of the first inputs."""
    outcome = Outcome(
        full=full,
        reduced=None,
        start=scenario.start,
        step=scenario.step,
        weather=scenario.group("weather"),
        readings=(),
        notes=run_notes(full, scenario),
        scenario=scenario,
    )
    if pair is None:
        return replace(outcome, readings=_read(full, scenario, None, progress)[:1])
    reduced = pair.reduced if full.is_operated else replace(pair.reduced, operation=None)
    small = _reduced_scenario(pair, scenario) if full.is_operated else scenario
    readout = run_readout(pair, small.inputs)
    of_rooms = readout is not None and readout.of_rooms
    rooms = sp.eye_array(len(full.rooms), format="csr") if of_rooms else None
    exact, truth = _read(full, scenario, rooms, progress)
    rough, estimate = _read(reduced, small, readout.C if readout else None, progress)
    outcome = replace(outcome, reduced=reduced, readings=(exact, rough), labels=pair.labels)
    if readout is None:
        return outcome
    names, truth = (full.rooms, truth) if of_rooms else (full.sensors.names, exact)
    errors = Errors(names, truth, estimate + small.values @ readout.D.T)
    outcome = replace(outcome, readout=errors, reads_rooms=of_rooms)
    if of_rooms or errors.rms_error_k <= Errors(names, exact, rough).rms_error_k + NOTICEABLE:
        return outcome
    text = (
        "In this run the readout is further off than the reduced building's own sensors. It was "
        "fitted for other inputs, or before an edit, so use the sensors here."
    )
    return replace(outcome, notes=(*outcome.notes, warning("readout-worse", text)))


def _read(
    building: Building, scenario: Scenario, more: sp.csr_array | None, progress: Progress
) -> tuple[FloatArray, FloatArray]:
    """Times by sensors, and times by `more` outputs, whose weights are on the first states."""
    outputs = None
    if more is not None:
        outputs = sp.csr_array(sensor_matrix(building), copy=True)
        outputs.resize(outputs.shape[0], more.shape[1])
        outputs = sp.vstack([outputs, more], format="csr")
    readings = sensor_readings(with_room_gains(building), scenario, progress, outputs=outputs)
    return readings[:, : len(building.sensors)], readings[:, len(building.sensors) :]


def _reduced_scenario(pair: Pair, scenario: Scenario) -> Scenario:
    """The reduced rooms get their own gains, plus what a series changed of the full rooms'."""
    pair.require_operation()
    small, usual = (with_operation(scenario, b) for b in (pair.reduced, pair.full))
    change = room_gains(scenario.inputs, scenario.values - usual.values, pair.full)
    if change.any():
        if pair.labels is None:
            raise InputError(
                "The inputs give the gains of rooms, but no clusters.csv says which reduced rooms "
                'those are in. Delete the "<room> gain" columns, or reduce the full floorplan.'
            )
        np.add.at(room_gains(small.inputs, small.values, pair.reduced).T, pair.labels, change.T)
    return small
