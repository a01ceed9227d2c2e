"""A few modes that stand in for a large building, by rational Krylov projection.

The heat balance is solved at a few real shifts that span its time scales. At each, blocks of
solves extend the basis until one more block no longer changes the response near that frequency.
"""

from collections.abc import Sequence

import numpy as np
import scipy.sparse as sp

from buildingreduce.domain.arrays import ComplexArray, FloatArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.dynamics.iterative import IterativeSolver
from buildingreduce.domain.dynamics.modes import Modes
from buildingreduce.domain.dynamics.response import (
    AdmittanceMatrix,
    lowest_frequency,
    rate_range,
    room_admittance,
)
from buildingreduce.domain.dynamics.state_space import (
    capacitances,
    conductance_matrix,
    sensor_matrix,
)
from buildingreduce.domain.progress import Progress, silent
from buildingreduce.domain.room import mass_lag

WIDEST_BAND = 25.0  # fastest over slowest frequency that one shift serves
MAX_BLOCKS = 60  # at one shift; convergence takes under ten on ordinary buildings
# Built from the inputs and the sensors too, the response converges with the square of the residual,
# so what remains is this much smaller again than its last change.
TWO_SIDED_GAIN = 30

# What must converge: sensors by rooms (None for every room), and rooms by inputs.
View = tuple[sp.sparray | None, sp.sparray | FloatArray]


class _Basis:
    """States, orthonormal under the capacitances, and the heat balance projected on them."""

    def __init__(self, building: Building) -> None:
        self.capacitance = capacitances(building)
        self.conductance = conductance_matrix(building).tocsr()
        self._store = np.empty((0, building.state_count))
        self.projected = np.zeros((0, 0))

    @property
    def vectors(self) -> FloatArray:
        """One basis vector a row."""
        return self._store[: len(self.projected)]

    def extend(self, block: FloatArray) -> FloatArray:
        """Add what is new in the rows of `block`, and return that."""
        block = block / np.sqrt(block**2 @ self.capacitance)[:, None]
        # Twice, since a block that is nearly in the basis loses its orthogonality to rounding.
        for least in (1e-24, 1e-2):
            block -= (self.vectors @ (block * self.capacitance).T).T @ self.vectors
            size, eigenvectors = np.linalg.eigh((block * self.capacitance) @ block.T)
            new = size > max(least, 1e-14 * size.max(initial=0))
            block = (eigenvectors[:, new] / np.sqrt(size[new])).T @ block
        old, total = len(self.projected), len(self.projected) + len(block)
        if total > len(self._store):
            grown = np.empty((2 * total + 64, block.shape[1]))
            grown[:old] = self.vectors
            self._store = grown
        self._store[old:total] = block
        self.projected = np.pad(self.projected, (0, len(block)))
        self.projected[:, old:] = self.vectors @ (self.conductance @ block.T)
        self.projected[old:] = self.projected[:, old:].T
        return block


class _Watch:
    """How far the response in one view moves as the basis grows, relative to its peak."""

    def __init__(self, view: View) -> None:
        self.sensors, self.heat = view
        self.inputs = np.zeros((0, self.heat.shape[1]))
        self.outputs: FloatArray | None = None
        self.peak = 0.0

    def extend(self, air: FloatArray) -> None:
        self.inputs = np.vstack([self.inputs, air @ self.heat])
        if self.sensors is not None:
            seen = self.sensors @ air.T
            self.outputs = seen if self.outputs is None else np.hstack([self.outputs, seen])

    def change(self, air: FloatArray, now: ComplexArray, moved: ComplexArray) -> float:
        outputs = air.T if self.outputs is None else self.outputs

        def size(resolvents: ComplexArray) -> float:
            states = np.hstack([*(resolvents @ self.inputs)]).view(float)
            squares = ((outputs @ states) ** 2).sum(axis=0).reshape(len(resolvents), -1)
            return float(np.sqrt(squares.sum(axis=1).max(initial=0)))

        self.peak = max(self.peak, size(now[:1]))
        return size(moved) / self.peak if self.peak else 0.0


def krylov_modes(
    building: Building,
    heat: FloatArray | sp.sparray,
    tolerance: float,
    views: Sequence[View] | None = None,
    progress: Progress = silent,
    residual: float | None = None,
) -> Modes:
    """Modes that reproduce the response to a few columns of `heat` (rooms by inputs).

    `tolerance` is relative to the peak response in each of `views`: by default, that of all air
    temperatures to each column. Solves may leave this relative `residual`: by default, a tenth
    of the tolerance.
    """
    heat = heat.toarray() if isinstance(heat, sp.sparray) else np.asarray(heat)
    heat = heat[:, heat.any(axis=0)]
    rooms, massive = len(building.rooms), building.has_mass
    watches = [_Watch(view) for view in views or [(None, column[:, None]) for column in heat.T]]
    basis = _Basis(building)
    sources = np.pad(heat.T, ((0, 0), (0, building.state_count - rooms)))
    bands, matrix = _bands(building), AdmittanceMatrix(building.laplacian)
    for done, (shift, near) in enumerate(bands):
        if not len(sources):
            break
        progress("Solving the full building", done / len(bands))
        solve = IterativeSolver(
            matrix.at(room_admittance(building, shift)), residual or tolerance / 10
        )
        internal, mass = building.internal_conductance[massive], building.mass_capacitance[massive]
        lag = mass_lag(shift, mass, internal)
        before = _resolvents(basis.projected, near)
        for _ in range(MAX_BLOCKS):
            into_air, into_mass = sources[:, :rooms].copy(), sources[:, rooms:]
            into_air[:, massive] += lag * into_mass
            air = solve(into_air.T).T
            block = basis.extend(np.hstack([air, lag * (air[:, massive] + into_mass / internal)]))
            sources = block * basis.capacitance
            now = _resolvents(basis.projected, near)
            moved = now - np.pad(before, ((0, 0), (0, len(block)), (0, len(block))))
            before = now
            for watch in watches:
                watch.extend(block[:, :rooms])
            changes = [watch.change(basis.vectors[:, :rooms], now, moved) for watch in watches]
            if not len(block) or max(changes) < tolerance:
                break
        del solve  # or two factors would be in memory at once
    rates, eigenvectors = np.linalg.eigh(basis.projected)
    return Modes(np.maximum(rates, 0), basis.vectors.T @ eigenvectors)


def sensor_modes(
    building: Building,
    groups: Sequence[sp.sparray | FloatArray],
    tolerance: float,
    progress: Progress = silent,
    most_columns: int = 40,
) -> Modes:
    """Modes that reproduce what the sensors read, to `tolerance` of the peak of each of `groups`.

    Each group is heat (rooms, inputs). The basis grows from the inputs and from the sensors, as
    far as they have at most `most_columns`. One of the two must.
    """
    sensors = sensor_matrix(building)
    sides = [sp.hstack([sp.csc_array(heat) for heat in groups]), sensors.T]
    few = [side for side in sides if side.shape[1] <= most_columns]
    start, views = sp.hstack(few), [(sensors, heat) for heat in groups]
    if len(few) < len(sides):
        return krylov_modes(building, start, tolerance, views, progress)
    residual = tolerance**0.5 / 5
    return krylov_modes(building, start, TWO_SIDED_GAIN * tolerance, views, progress, residual)


def _bands(building: Building) -> list[tuple[float, FloatArray]]:
    """Real shifts [1/s], each with the frequencies [rad/s] at which it must converge."""
    slow, fast = rate_range(building)
    count = int(np.ceil(np.log(4 * fast / slow) / np.log(WIDEST_BAND)))
    points = np.geomspace(slow / 4, fast, 4 * count + 1)
    bands = [(float(points[i + 2]), points[i + 1 : i + 5]) for i in range(0, 4 * count, 4)]
    # Sums overestimate the slowest rate of a building with a deep core, so this shift lies low.
    lowest = np.maximum([0, slow / 40, points[0], *bands[0][1]], lowest_frequency(building))
    return [(float(points[1]), lowest), *bands[1:]]


def _resolvents(projected: FloatArray, frequencies: FloatArray) -> ComplexArray:
    """(iω I + V'K V)⁻¹, of shape (frequencies, basis vectors, basis vectors)."""
    rates, eigenvectors = np.linalg.eigh(projected)
    return (eigenvectors / (1j * frequencies[:, None, None] + rates)) @ eigenvectors.T
