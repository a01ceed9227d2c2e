"""The full and the reduced building under the same inputs, from a steady start."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.dynamics.state_space import heat_matrix, sensor_matrix
from buildingreduce.domain.dynamics.steady import steady_start
from buildingreduce.domain.notes import Note
from buildingreduce.domain.progress import Progress, silent
from buildingreduce.simulation.modal import KRYLOV_TOLERANCE, add_response
from buildingreduce.simulation.scenario import Scenario, default_scenario

FLOATING_NOTE = Note(
    "floating-start",
    "Part of the building has no path to outdoors or ground, and so no steady state: it starts at "
    "20 °C (68 °F).",
)


@dataclass(frozen=True, eq=False)
class Errors:
    """What the sensors read [°C] by two models, as times by sensors. Errors are in kelvin."""

    sensors: tuple[str, ...]
    full: FloatArray
    reduced: FloatArray

    @cached_property
    def error(self) -> FloatArray:
        """Reduced minus full."""
        return self.reduced - self.full

    @cached_property
    def max_errors(self) -> FloatArray:
        """The largest error at each sensor."""
        return np.maximum(self.error.max(axis=0), -self.error.min(axis=0))

    @cached_property
    def rms_errors(self) -> FloatArray:
        return np.sqrt(np.einsum("ts,ts->s", self.error, self.error) / len(self.error))

    @property
    def max_error_k(self) -> float:
        return float(self.max_errors.max())

    @property
    def rms_error_k(self) -> float:
        """Over all times and sensors."""
        return float(np.sqrt(np.mean(self.rms_errors**2)))

    @property
    def worst_sensor(self) -> int:
        return int(self.max_errors.argmax())


@dataclass(frozen=True, eq=False)
class Comparison(Errors):
    """The readings of two buildings in one scenario."""

    scenario: Scenario
    notes: tuple[Note, ...]  # on the weather, the schedule and the start

    @property
    def times(self) -> FloatArray:
        """Seconds since the start."""
        return self.scenario.times

    @property
    def outdoor(self) -> FloatArray:
        return self.scenario.weather("outdoor")


def simulate(
    full: Building,
    reduced: Building,
    scenario: Scenario | None = None,
    progress: Progress = silent,
    tolerance: float = KRYLOV_TOLERANCE,
) -> Comparison:
    """Run two buildings that have the same heaters, gains and sensors, in the same order.

    Without a scenario, they get the default schedule in the built-in winter week. `tolerance` is
    that of a large building's modes.
    """
    scenario = scenario or default_scenario(full)
    exact, rough = (sensor_readings(b, scenario, progress, tolerance) for b in (full, reduced))
    return Comparison(full.sensors.names, exact, rough, scenario, run_notes(full, scenario))


def run_notes(building: Building, scenario: Scenario) -> tuple[Note, ...]:
    return scenario.notes + ((FLOATING_NOTE,) if building.floating.any() else ())


def sensor_readings(
    building: Building,
    scenario: Scenario,
    progress: Progress = silent,
    tolerance: float = KRYLOV_TOLERANCE,
    outputs: sp.sparray | None = None,
) -> FloatArray:
    """Times by sensors [°C], starting from the steady state under the first inputs.

    `outputs` (by states) takes the place of the sensors.
    """
    inputs, weights = scenario.values, sensor_matrix(building) if outputs is None else outputs
    start, unbalanced = steady_start(building, inputs[0])
    start = np.concatenate([start, start[building.has_mass]])
    readings = np.tile(weights @ start[: weights.shape[1]], (len(inputs), 1))
    # What follows is the response to the inputs' changes, and to the unbalanced heat.
    heat = sp.hstack([sp.csc_array(unbalanced[:, None]), heat_matrix(building)], format="csc")
    first = np.column_stack([np.ones(len(inputs) - 1), inputs[:-1] - inputs[0]])
    change, ramps = np.zeros_like(first), scenario.inputs.ramps
    change[:, 1:][:, ramps] = np.diff(inputs[:, ramps], axis=0)
    signals = first, change
    add_response(readings, building, heat, scenario.step, signals, progress, tolerance, outputs)
    return readings
