"""The full building's response, condensed to what choosing and fitting clusters needs.

With G the full response, H the sensors and X the air temperatures of a reduced building, the
mismatch E = H X - G enters only as E'E = X'(H'H)X - X'(H'G) - (H'G)'X + G'G. Those three products
add up over clusters, and their size does not depend on the number of sensors.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from buildingreduce.domain.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from buildingreduce.domain.building import Building, parallel_walls
from buildingreduce.domain.room import PATH_ENDS, ROOM_VALUES
from buildingreduce.domain.signals import WEATHER_SIGNALS
from buildingreduce.reduction.accuracy.hinf import ErrorEvaluator
from buildingreduce.reduction.accuracy.transfer import FEW_PORTS, Transfer

# A group with more inputs is represented by this many of its strongest combinations.
WIDTHS = (24, 48, 96)
FEATURES = 16
LARGEST_DENSE = 400  # blocks


@dataclass(frozen=True, eq=False)
class FitProblem:
    """Lumped blocks of rooms, and the response that they should have.

    Groups of inputs stand side by side, padded to one width and each divided by its peak gain.
    """

    frequencies: FloatArray
    values: FloatArray  # ROOM_VALUES by blocks
    ends: IntArray
    walls: FloatArray
    rooms: FloatArray  # in each block
    heat: FloatArray  # blocks by inputs, without the weather
    weather: FloatArray  # at the far end of each of BOUNDARY_PATHS, for one unit of each input
    sensing: FloatArray | sp.sparray  # H'H, blocks by blocks; sparse where there are many
    sensed: ComplexArray  # H'G, frequencies by blocks by inputs
    power: ComplexArray  # G'G, frequencies by groups by width by width

    def __len__(self) -> int:
        return len(self.rooms)

    def lumped(self, labels: IntArray) -> "FitProblem":
        """The same problem for the clusters of `labels`."""
        count, blocks = int(labels.max()) + 1, len(labels)
        if blocks <= LARGEST_DENSE:
            add = np.zeros((count, blocks))
            add[labels, np.arange(blocks)] = 1
            sensed = (add @ self.sensed.view(float)).view(complex)
        else:
            add = _adder(labels)
            sensed = np.array([add @ layer for layer in self.sensed])
        ends, walls = parallel_walls(np.sort(labels[self.ends], axis=1), self.walls)
        return FitProblem(
            self.frequencies,
            (add @ self.values.T).T,
            ends,
            walls,
            add @ self.rooms,
            add @ self.heat,
            self.weather,
            _dense_if_small(add @ self.sensing @ add.T),
            sensed,
            self.power,
        )

    def thinned(self, stride: int) -> "FitProblem":
        """The same problem at fewer frequencies."""
        return self.at(np.arange(0, len(self.frequencies), stride))

    def square(self, per_wall: FloatArray) -> FloatArray:
        """A value for each wall, as a symmetric matrix of blocks by blocks."""
        square, (a, b) = np.zeros((len(self),) * 2), self.ends.T
        square[a, b] = square[b, a] = per_wall
        return square

    def at(self, chosen: IntArray | BoolArray | list[int]) -> "FitProblem":
        """The same problem at the chosen ones of its frequencies."""
        return replace(
            self,
            frequencies=self.frequencies[chosen],
            sensed=self.sensed[chosen],
            power=self.power[chosen],
        )


def input_width(building: Building, size: int) -> int:
    """How many combinations of inputs it takes to see what `size` clusters miss."""
    inputs = max(len(building.heaters), len(building.gains), len(WEATHER_SIGNALS))
    affordable = [width for width in WIDTHS if width * size <= 200_000] or WIDTHS[:1]
    width = next((width for width in affordable if width >= 1.5 * size), affordable[-1])
    return inputs if inputs <= 1.25 * width else width


class FullResponse:
    """Draws problems, and the rooms' own behaviour, from the full building."""

    def __init__(self, evaluator: ErrorEvaluator, width: int) -> None:
        self.full, self.slowest = evaluator.full, evaluator.slowest
        self.partial = any(self.full.heat[group].shape[1] > width for group in self.full.groups)
        grid = evaluator.grid
        inner = (grid > evaluator.slowest / 6) & (grid < grid[-1] / 10)
        self.frequencies = np.unique([evaluator.lowest, *grid[inner]])
        self.beyond = grid[~inner][::2]
        groups = self.full.groups or ["heaters"]
        mixes = [self._mix(group, width) / (evaluator.peak(group) or 1) for group in groups]
        self.width = max(mix.shape[1] for mix in mixes)
        rooms = len(self.full.building.rooms)
        self.heat = np.zeros((rooms, len(groups) * self.width))
        self.weather = np.zeros((len(WEATHER_SIGNALS), self.heat.shape[1]))
        self.mixes = {}
        for g, (group, mix) in enumerate(zip(groups, mixes, strict=True)):
            self.mixes[group] = np.pad(mix, ((0, 0), (0, self.width - mix.shape[1])))
            columns = slice(g * self.width, g * self.width + mix.shape[1])
            if group == "weather":
                self.weather[:, columns] = mix
            else:
                self.heat[:, columns] = self.full.heat[group] @ mix

    def _mix(self, group: str, width: int) -> FloatArray:
        """Orthonormal combinations of a group's inputs: the strongest, by subspace iteration."""
        inputs = self.full.heat[group].shape[1]
        if inputs <= width:
            return np.eye(inputs)
        responses = [self.full.at(frequency)[group] for frequency in self.frequencies[:16:5]]
        mix = np.random.default_rng(0).standard_normal((inputs, min(inputs, 2 * width)))
        for _ in range(4):
            images = (
                r.transposed_times(r.times(mix.astype(complex)).conj()).real for r in responses
            )
            mix = np.linalg.svd(sum(images), full_matrices=False)[0]
        return mix[:, :width]

    def responses(self, frequencies: FloatArray) -> ComplexArray:
        """G for the groups' combinations of inputs: (frequencies, sensors, groups times width)."""
        if self.full.narrow:
            groups = self.full.matrices(frequencies)
            return np.concatenate([groups[group] @ mix for group, mix in self.mixes.items()], -1)
        return np.array(
            [
                np.hstack(
                    [at[group].times(mix.astype(complex)) for group, mix in self.mixes.items()]
                )
                for at in map(self.full.at, frequencies)
            ]
        )

    def sensors_by(self, labels: IntArray) -> sp.csr_array:
        """H' for blocks of rooms: (blocks, sensors)."""
        return (_adder(labels) @ self.full.sensors.T).tocsr()

    def problem(self, labels: IntArray, fine: bool = False) -> FitProblem:
        """The problem for blocks of the full building's rooms; `fine` adds frequencies."""
        frequencies = self.frequencies
        if fine:
            between = np.sqrt(frequencies[1:] * frequencies[:-1])
            frequencies = np.unique([*frequencies, *between, *self.beyond])
        building, sensors = self.full.building, self.sensors_by(labels)
        sensed, power = [], []
        # All frequencies at once, unless the sensors are so many that this would fill the memory.
        for some in np.array_split(frequencies, 1 if self.full.narrow else len(frequencies)):
            truth = self.responses(some)
            flat = sensors @ truth.swapaxes(0, 1).reshape(truth.shape[1], -1)
            sensed.append(flat.reshape(len(flat), len(some), -1).swapaxes(0, 1))
            groups = truth.reshape(*truth.shape[:2], -1, self.width).swapaxes(1, 2)
            power.append(groups.conj().swapaxes(2, 3) @ groups)
        add = _adder(labels)
        ends, walls = parallel_walls(
            np.sort(labels[building.wall_rooms], axis=1), building.wall_conductance
        )
        return FitProblem(
            frequencies,
            np.array([add @ getattr(building, name) for name in ROOM_VALUES]),
            ends,
            walls,
            np.bincount(labels).astype(float),
            add @ self.heat,
            self.weather[PATH_ENDS],
            _dense_if_small(sensors @ sensors.T),
            np.ascontiguousarray(np.concatenate(sensed)),
            np.concatenate(power),
        )

    @cached_property
    def behaviour(self) -> FloatArray:
        """Rooms by features: how each room answers the inputs, then how the sensors answer it."""
        building = self.full.building
        heat = self.heat + self.full.heat["weather"] @ self.weather
        frequencies = self.frequencies[[0, *range(3, min(16, len(self.frequencies)), 4)]]
        input_gram = output_gram = _features(self.full, heat[:, heat.any(axis=0)], frequencies)
        sensors = self.full.sensors.T
        if len(building.sensors) <= FEW_PORTS:
            output_gram = _features(self.full, sensors.toarray(), frequencies)
        elif 2 * len(np.unique(building.sensors.room)) < len(building.rooms):
            # Random combinations keep distances. A surrogate knows nothing of so many sensors.
            mix = np.random.default_rng(0).standard_normal((len(building.sensors), FEATURES))
            output_gram = _features(Transfer(building), sensors @ mix, frequencies[:1])
        return np.hstack([input_gram, output_gram])


def _features(transfer: Transfer, heat: FloatArray, frequencies: FloatArray) -> FloatArray:
    """The principal components of the rooms' response to `heat`, scaled to about one at most."""
    layers = [np.ascontiguousarray(transfer.solver(f)(heat + 0j)) for f in frequencies]
    table = np.hstack(layers).view(float)
    table = np.pad(table - table.mean(axis=0), ((0, 0), (0, max(FEATURES - table.shape[1], 0))))
    table /= np.abs(table).max() or 1
    return table @ np.linalg.eigh(table.T @ table)[1][:, : -FEATURES - 1 : -1]


def _adder(labels: IntArray) -> sp.csr_array:
    """The matrix that adds up the rows with the same label."""
    return sp.csr_array((np.ones(len(labels)), (labels, np.arange(len(labels)))))


def _dense_if_small(matrix: FloatArray | sp.sparray) -> FloatArray | sp.sparray:
    small = isinstance(matrix, sp.sparray) and matrix.shape[0] <= LARGEST_DENSE
    return matrix.toarray() if small else matrix  # type: ignore[union-attr]
