"""Time responses, mode by mode. Each step is exact, however stiff the building is."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
from scipy.special import exprel

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.dynamics.krylov import krylov_modes, sensor_modes
from buildingreduce.domain.dynamics.modes import exact_modes
from buildingreduce.domain.dynamics.state_space import sensor_matrix
from buildingreduce.domain.progress import Progress, silent

EXACT_STATES = 1000  # up to here, finding every mode is the quicker way
MAX_EXACT_STATES = 6000  # and up to here, where many inputs move independently
KRYLOV_INPUTS = 8  # at a time, which bounds the memory
KRYLOV_TOLERANCE = 1e-8  # of the peak response; temperatures then come within about 1e-5 K
CHUNK = 512  # time steps that are in memory at once for every mode


@dataclass(frozen=True, eq=False)
class ModalModel:
    """dq/dt = -rates * q + inputs @ u, and the sensors read outputs @ q."""

    rates: FloatArray
    inputs: FloatArray
    outputs: FloatArray

    def stepping(self, step: float) -> tuple[FloatArray, FloatArray, FloatArray]:
        """What one step makes of each mode, of a held input, and of one that ramps from 0 to 1."""
        x = self.rates * step
        series = 1 / 2 - x / 6 + x**2 / 24
        ramp = np.divide(1 - exprel(-x), x, out=series, where=x > 1e-4)
        return np.exp(-x), step * exprel(-x), step * ramp

    def after_step(self, times: FloatArray, column: int) -> FloatArray:
        """Times by sensors, after a unit step in one input."""
        grown = times[:, None] * exprel(-times[:, None] * self.rates)
        return (grown * self.inputs[:, column]) @ self.outputs.T

    def add_response(
        self, readings: FloatArray, step: float, first: FloatArray, change: FloatArray
    ) -> None:
        """Add the response from rest to `readings`, which has one row more than there are steps.

        Over step k the inputs run in a straight line from `first[k]` to `first[k] + change[k]`.
        """
        decay, held, ramp = self.stepping(step)
        state = np.zeros(len(decay))
        for start in range(0, len(first), CHUNK):
            rows = slice(start, start + CHUNK)
            states = first[rows] @ self.inputs.T * held + change[rows] @ self.inputs.T * ramp
            for row in states:
                row += decay * state
                state = row
            readings[1:][rows] += states @ self.outputs.T


def is_exact(building: Building, inputs: int) -> bool:
    """Whether `modal_model` finds every mode, for so many inputs."""
    most = MAX_EXACT_STATES if inputs > KRYLOV_INPUTS else EXACT_STATES
    return building.state_count <= most


def modal_model(
    building: Building,
    heat: sp.sparray | FloatArray,
    progress: Progress = silent,
    *,
    exact: bool = False,
    tolerance: float = KRYLOV_TOLERANCE,
    outputs: sp.sparray | None = None,
) -> ModalModel:
    """From the columns of `heat` (rooms by inputs) to the sensors, or to `outputs` (by states)."""
    if exact or is_exact(building, heat.shape[1]):
        modes = exact_modes(building)
    elif outputs is None and len(building.sensors) <= KRYLOV_INPUTS and heat.shape[1]:
        columns = [heat[:, [i]] for i in range(heat.shape[1])]  # only the sensors need converge
        modes = sensor_modes(building, columns, tolerance, progress)
    else:
        modes = krylov_modes(building, heat, tolerance, progress=progress)
    outputs = sensor_matrix(building) if outputs is None else outputs
    air = modes.shapes[: len(building.rooms)]
    return ModalModel(modes.rates, (heat.T @ air).T, outputs @ modes.shapes[: outputs.shape[1]])


def add_response(
    readings: FloatArray,
    building: Building,
    heat: sp.sparray,
    step: float,
    signals: tuple[FloatArray, FloatArray],
    progress: Progress = silent,
    tolerance: float = KRYLOV_TOLERANCE,
    outputs: sp.sparray | None = None,
) -> None:
    """`ModalModel.add_response` for a building of any size, with any number of inputs."""
    for sources, first, change in _batches(building, heat, *signals):
        model = modal_model(building, sources, progress, tolerance=tolerance, outputs=outputs)
        model.add_response(readings, step, first, change)


def _batches(
    building: Building, heat: sp.sparray, first: FloatArray, change: FloatArray
) -> Iterator[tuple[sp.sparray | FloatArray, FloatArray, FloatArray]]:
    """Inputs whose responses add up to the whole. Those that move together count as one."""
    if is_exact(building, 1):
        yield heat, first, change
        return
    watts = np.maximum(abs(heat).sum(axis=0), 1e-300)
    signals = np.vstack([first, change]) * watts
    size = np.linalg.norm(signals, axis=0)
    size[size == 0] = 1
    courses, strength, mixes = np.linalg.svd(signals / size, full_matrices=False)
    rank = int((strength > 1e-9).sum())
    if is_exact(building, rank):
        yield heat, first, change
        return
    for start in range(0, rank, KRYLOV_INPUTS):
        batch = slice(start, min(start + KRYLOV_INPUTS, rank))
        sources = heat @ (mixes[batch] * size / watts).T * strength[batch]
        yield sources, courses[: len(first), batch], courses[len(first) :, batch]
