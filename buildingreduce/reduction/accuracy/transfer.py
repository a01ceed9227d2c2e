"""A building's response at any frequency: by sparse solves, or if large from a surrogate."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from buildingreduce.domain.arrays import ComplexArray, FloatArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.dynamics.iterative import IterativeSolver
from buildingreduce.domain.dynamics.krylov import sensor_modes
from buildingreduce.domain.dynamics.modes import Modes
from buildingreduce.domain.dynamics.response import (
    AdmittanceMatrix,
    Solver,
    admittance_matrices,
    room_admittance,
)
from buildingreduce.domain.dynamics.state_space import heat_matrix, input_groups, sensor_matrix
from buildingreduce.domain.progress import Progress, silent
from buildingreduce.domain.signals import Inputs

DENSE_UP_TO = 40  # rooms, which are solved at all frequencies in one call
# From this many rooms a surrogate is cheaper than a factorization at every frequency, provided
# that there are few inputs or few sensors to build it from.
SURROGATE_FROM = 250
LARGE = 1200  # rooms, beyond which sparse algebra takes most of the time
FEW_PORTS = 40
NARROW = 5000  # entries of a response with few ports, up to which it is kept for each frequency
FIRST_TOLERANCE = 1e-5


@dataclass(frozen=True)
class Response:
    """The matrix from one group of inputs to the sensors at one frequency, as two products."""

    times: Callable[[ComplexArray], ComplexArray]
    transposed_times: Callable[[ComplexArray], ComplexArray]

    @classmethod
    def of(cls, matrix: ComplexArray) -> "Response":
        return cls(matrix.__matmul__, matrix.T.__matmul__)

    def minus(self, other: "Response") -> "Response":
        return Response(
            lambda inputs: self.times(inputs) - other.times(inputs),
            lambda outputs: self.transposed_times(outputs) - other.transposed_times(outputs),
        )


class Transfer:
    """The exact response: sensors @ inverse(Y) @ heat."""

    def __init__(self, building: Building) -> None:
        self.building = building
        self.sensors = sensor_matrix(building)
        self._all_heat, self._columns = heat_matrix(building), input_groups(building)
        self.heat = {group: self._all_heat[:, columns] for group, columns in self._columns.items()}
        shape = self.sensors.shape[0], self._all_heat.shape[1]
        self.narrow = min(shape) <= FEW_PORTS and shape[0] * shape[1] <= NARROW
        self._known: dict[float, ComplexArray] = {}

    @cached_property
    def groups(self) -> list[str]:
        """The groups of inputs that reach a sensor."""
        parts = self.building.parts
        sensed = np.bincount(parts, self.sensors.sum(axis=0)) > 0
        return [group for group, heat in self.heat.items() if (heat.T @ sensed[parts]).any()]

    @cached_property
    def _matrix(self) -> AdmittanceMatrix:
        return AdmittanceMatrix(self.building.laplacian)

    def solver(self, frequency: float) -> Solver:
        """From heat in each room to air temperatures."""
        return self._matrix.solver(room_admittance(self.building, 1j * frequency))

    @cached_property
    def _transposed(self) -> tuple[sp.sparray, dict[str, sp.sparray]]:
        return self.sensors.T, {group: heat.T for group, heat in self.heat.items()}

    def matrices(self, frequencies: FloatArray) -> dict[str, ComplexArray]:
        """For a `narrow` response, each group's (frequencies, sensors, inputs)."""
        if new := [f for f in frequencies.tolist() if f not in self._known]:
            self._known.update(zip(new, self._solved(np.array(new)), strict=True))
        stack = np.array([self._known[f] for f in frequencies.tolist()])
        stack = stack.reshape(len(frequencies), self.sensors.shape[0], self._all_heat.shape[1])
        return {group: stack[..., columns] for group, columns in self._columns.items()}

    @cached_property
    def _dense_ports(self) -> tuple[FloatArray, FloatArray]:
        return self.sensors.toarray(), self._all_heat.toarray()

    def _solved(self, frequencies: FloatArray) -> ComplexArray:
        """H Y⁻¹ B: (frequencies, sensors, inputs)."""
        if len(self.building.rooms) <= DENSE_UP_TO:
            sensors, heat = self._dense_ports
            own = room_admittance(self.building, 1j * frequencies[:, None])
            matrices = admittance_matrices(self.building.laplacian.toarray(), own)
            return sensors @ np.linalg.solve(matrices, heat)
        # Y is symmetric, so solve from whichever side has fewer columns.
        swapped = self.sensors.shape[0] < self._all_heat.shape[1]
        near, far = (
            (self.sensors.T, self._all_heat.T) if swapped else (self._all_heat, self.sensors)
        )
        columns = near.toarray().astype(complex)
        solved = np.array([far @ self.solver(f)(columns) for f in frequencies])
        return solved.swapaxes(1, 2) if swapped else solved

    def at(self, frequency: float) -> dict[str, Response]:
        """Each group's response at one frequency [rad/s]."""
        if not self.narrow:
            return self._products(frequency)
        groups = self.matrices(np.array([frequency]))
        return {group: Response.of(stack[0]) for group, stack in groups.items()}

    def _products(self, frequency: float) -> dict[str, Response]:
        solve = self.solver(frequency)
        sensors_t, heat_t = self._transposed
        return {
            group: Response(
                lambda inputs, g=group: self.sensors @ solve(self.heat[g] @ inputs),  # type: ignore[misc]
                lambda outputs, g=group: heat_t[g] @ solve(sensors_t @ outputs),  # type: ignore[misc]
            )
            for group in self.heat
        }


class Surrogate(Transfer):
    """The response from Krylov modes, to within `tolerance` of each group's peak."""

    def __init__(self, building: Building, tolerance: float, progress: Progress = silent) -> None:
        super().__init__(building)
        self.tolerance = tolerance
        groups = [self.heat[group] for group in self.groups]
        modes = sensor_modes(building, groups, tolerance, progress, FEW_PORTS)
        self.modes = Modes(modes.rates, modes.shapes[: len(building.rooms)].copy())
        self._outputs = self.sensors @ self.modes.shapes
        self._inputs = {group: heat.T @ self.modes.shapes for group, heat in self.heat.items()}

    def solver(self, frequency: float) -> Solver:
        shapes = self.modes.shapes
        return self._through(frequency, shapes, shapes)

    def _solved(self, frequencies: FloatArray) -> ComplexArray:
        lags = 1 / (1j * frequencies[:, None] + self.modes.rates)
        inputs = np.vstack(list(self._inputs.values())).T
        return self._outputs @ (lags[..., None] * inputs)

    def _products(self, frequency: float) -> dict[str, Response]:
        return {
            group: Response(
                self._through(frequency, inputs, self._outputs),
                self._through(frequency, self._outputs, inputs),
            )
            for group, inputs in self._inputs.items()
        }

    def exactly_at(self, frequency: float) -> dict[str, Response]:
        """The full building's own response, solved to a hundredth of the tolerance or better."""
        swapped = self.sensors.shape[0] < self._all_heat.shape[1]
        near = (self.sensors.T if swapped else self._all_heat).toarray().astype(complex)
        matrix = self._matrix.at(room_admittance(self.building, 1j * frequency))
        air = IterativeSolver(matrix, self.tolerance / 100)(near, self.solver(frequency)(near))
        whole = (self._all_heat.T @ air).T if swapped else self.sensors @ air
        return {group: Response.of(whole[:, columns]) for group, columns in self._columns.items()}

    def _through(self, frequency: float, near: FloatArray, far: FloatArray) -> Solver:
        lag = 1 / (1j * frequency + self.modes.rates[:, None])
        return lambda columns: _real_times(far, lag * _real_times(near.T, columns))


def _real_times(matrix: FloatArray, columns: ComplexArray) -> ComplexArray:
    """The product, without numpy's complex copy of a large real matrix."""
    return (matrix @ np.ascontiguousarray(columns, complex).view(float)).view(complex)


def is_large(building: Building) -> bool:
    return len(building.rooms) > LARGE


def full_transfer(building: Building, progress: Progress = silent) -> Transfer:
    """The cheapest faithful way to the building's response."""
    exact = Transfer(building)
    inputs = len(Inputs.of(building))
    few = min(inputs, len(building.sensors)) <= FEW_PORTS
    if len(building.rooms) >= SURROGATE_FROM and few and exact.groups:
        return Surrogate(building, FIRST_TOLERANCE, progress)
    return exact
