"""A readout fitted to, and measured by, the full building's frequency response."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from buildingreduce.domain.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.defaults import with_room_gains
from buildingreduce.domain.dynamics.response import air_solver, room_admittance
from buildingreduce.domain.dynamics.state_space import heat_matrix, input_groups, sensor_matrix
from buildingreduce.domain.names import claim, folded
from buildingreduce.domain.ports import Ports
from buildingreduce.domain.room import mass_lag
from buildingreduce.domain.signals import Inputs
from buildingreduce.reduction.accuracy.hinf import ErrorEvaluator, largest_gain
from buildingreduce.reduction.accuracy.transfer import Response, full_transfer
from buildingreduce.reduction.readout.weights import fitted_weights

MAX_INPUTS = 32  # of a group; more are sampled through so many random mixtures
MAX_SAMPLES = 8_000_000  # complex values held at once: 128 MB
DENSE_UP_TO = 60  # reduced rooms
RIDGE = 1e-9
ROOM_GAINS_WEIGHT = 0.25  # more would cost `readout_error` much, and gain little under them
REWEIGHTINGS, REWEIGHTED_UP_TO = 8, 100_000  # rounds; samples
PEAK_THRESHOLDS = (0.7, 0.95)  # as in measuring the error itself


class Signals:
    """What a readout may weigh: a reduced building's states, then its inputs."""

    def __init__(self, reduced: Building) -> None:
        self.reduced = with_room_gains(reduced)
        self.heat = heat_matrix(self.reduced)
        # The places of the inputs that `error` is measured from: all but the rooms' gains.
        gains = input_groups(self.reduced)["gains"]
        extra = np.s_[gains.start + len(reduced.gains) : gains.stop]
        self.measured = np.delete(np.arange(self.heat.shape[1]), extra)

    @cached_property
    def temperatures(self) -> BoolArray:
        inputs = [signal.unit != "W" for signal in Inputs.of(self.reduced).signals]
        return np.concatenate([np.ones(self.reduced.state_count, bool), inputs])

    @cached_property
    def room_of(self) -> IntArray:
        """Each signal's room: for heat the one that gets most, and for the weather -1."""
        rooms = np.arange(len(self.reduced.rooms))
        inputs = np.where(
            self.temperatures[self.reduced.state_count :], -1, self.heat.argmax(axis=0)
        )
        return np.concatenate([rooms, rooms[self.reduced.has_mass], inputs])

    def plain(self, sensors: sp.csr_array) -> sp.csr_array:
        """The weights by which `sensors` (outputs by rooms) read the air and nothing else."""
        return sp.csr_array(sensors @ sp.eye_array(sensors.shape[1], len(self.temperatures)))

    def at(self, frequencies: FloatArray, inputs: FloatArray) -> ComplexArray:
        """The response to each column of `inputs`: signals by frequencies by columns."""
        reduced, s = self.reduced, 1j * frequencies[:, None]
        given = np.zeros((self.heat.shape[1], inputs.shape[1]))
        given[self.measured] = inputs
        heat = (self.heat @ given).astype(complex)
        if len(reduced.rooms) <= DENSE_UP_TO:
            own = room_admittance(reduced, s)[..., None] * np.eye(len(heat))
            air = np.linalg.solve(reduced.laplacian.toarray() + own, heat[None])
        else:
            air = np.array([air_solver(reduced, shift)(heat) for shift in s[:, 0]])
        lag = mass_lag(s, reduced.mass_capacitance, reduced.internal_conductance)
        mass = (lag[..., None] * air)[:, reduced.has_mass]
        given = np.broadcast_to(given, (len(air), *given.shape))
        return np.concatenate([air, mass, given], axis=1).swapaxes(0, 1)

    def response(self, weights: sp.csr_array, frequency: float, columns: slice) -> Response:
        """From these inputs to the outputs of `weights`, as products."""
        reduced, s, heat = self.reduced, 1j * frequency, self.heat[:, self.measured[columns]]
        rooms, states, solve = len(reduced.rooms), reduced.state_count, air_solver(reduced, s)
        lag = sp.diags_array(mass_lag(s, reduced.mass_capacitance, reduced.internal_conductance))
        reads = weights[:, :rooms] + weights[:, rooms:states] @ lag.tocsr()[reduced.has_mass]
        direct = weights[:, states + self.measured[columns]]
        return Response(
            lambda u: reads @ solve(heat @ u) + direct @ u,
            lambda y: heat.T @ solve(reads.T @ y) + direct.T @ y,
        )


class SampledResponse:
    """The full building's response at its sensors, with each group's peak scaled to 1."""

    def __init__(self, evaluator: ErrorEvaluator, gains_weight: float = 1.0) -> None:
        self.evaluator, full = evaluator, evaluator.full
        self.columns = input_groups(full.building)
        self.outputs = len(full.building.sensors)
        self.frequencies = np.unique([evaluator.lowest, *evaluator.grid])
        widest = int(
            np.clip(MAX_SAMPLES / (self.outputs * len(self.frequencies) * 3), 2, MAX_INPUTS)
        )
        self.mixtures: dict[str, FloatArray] = {}
        for group in full.groups:
            count = self.columns[group].stop - self.columns[group].start
            mixture = np.eye(count) if count <= widest else _mixtures(count, widest)
            weight = gains_weight if group == "gains" else 1
            self.mixtures[group] = weight * mixture / (evaluator.peak(group) or 1)
        ends = np.cumsum([0, *(mixture.shape[1] for mixture in self.mixtures.values())])
        self.spans = dict(zip(self.mixtures, map(slice, ends[:-1], ends[1:]), strict=True))
        self.inputs = np.zeros((len(Inputs.of(full.building)), ends[-1]))
        for group, mixture in self.mixtures.items():
            self.inputs[self.columns[group], self.spans[group]] = mixture

    def at(self, frequencies: FloatArray) -> ComplexArray:
        """Sensors by frequencies by the columns of `inputs`."""
        values = np.empty((self.outputs, len(frequencies), self.inputs.shape[1]), complex)
        for f, frequency in enumerate(frequencies):
            responses = self.evaluator.full.at(frequency)
            for group, mixture in self.mixtures.items():
                values[:, f, self.spans[group]] = responses[group].times(mixture.astype(complex))
        return values

    @cached_property
    def values(self) -> ComplexArray:
        return self.at(self.frequencies)

    def fitted(self, reduced: Building, rounds: int = REWEIGHTINGS) -> tuple[sp.csr_array, float]:
        """Weights on the temperatures of `reduced`, and their largest error among the samples.

        Least squares does not minimise the peak, so each round weighs the worst samples more.
        """
        signals = Signals(reduced)
        used = np.flatnonzero(signals.temperatures)
        plain = signals.plain(sensor_matrix(reduced))
        if not self.mixtures:
            return plain, 0.0
        samples, start = signals.at(self.frequencies, self.inputs)[used], plain[:, used]
        widths = [span.stop - span.start for span in self.spans.values()]
        emphasis = np.ones((len(self.frequencies), len(widths)))
        best = start, float(self._gains(self.values - _read(start, samples)).max())
        for _ in range(rounds if self.values.size <= REWEIGHTED_UP_TO else 1):
            scale = np.repeat(np.sqrt(emphasis), widths, axis=1)
            weights = fitted_weights(
                as_real(samples * scale),
                as_real(self.values * scale),
                start,
                np.ones(len(used), bool),
                reduced,
                signals.room_of[used],
                RIDGE,
            )
            misses = self._gains(self.values - _read(weights, samples))
            if misses.max() < best[1]:
                best = weights, float(misses.max())
            emphasis *= misses / (misses.max() or 1) + 0.05
        return best[0] @ sp.eye_array(plain.shape[1], format="csr")[used], best[1]

    def error(self, reduced: Building, weights: sp.csr_array) -> float:
        """The largest of the groups' H-infinity errors, with these weights as the readout."""
        if not self.mixtures or len(reduced.rooms) == len(self.evaluator.full.building.rooms):
            return 0.0
        signals, frequencies = Signals(reduced), self.frequencies
        misses = self._misses(signals, weights, frequencies, self.values)
        for nearness in PEAK_THRESHOLDS:
            high = misses > nearness * misses.max()
            halved = (high[:-1] | high[1:]) & (frequencies[:-1] > self.evaluator.slowest / 10)
            if not halved.any():
                break
            between = np.sqrt(frequencies[:-1] * frequencies[1:])[halved]
            at = np.flatnonzero(halved) + 1
            misses = np.insert(
                misses, at, self._misses(signals, weights, between, self.at(between))
            )
            frequencies = np.insert(frequencies, at, between)
        return float(misses.max())

    def _misses(
        self, signals: Signals, weights: sp.csr_array, frequencies: FloatArray, truth: ComplexArray
    ) -> FloatArray:
        """The error at each frequency. A group that the samples only mix is measured in full."""
        gains = self._gains(truth - _read(weights, signals.at(frequencies, self.inputs)))
        for g, (group, mixture) in enumerate(self.mixtures.items()):
            if len(mixture) > mixture.shape[1]:
                for f, frequency in enumerate(frequencies):
                    estimate = signals.response(weights, frequency, self.columns[group])
                    miss = self.evaluator.full.at(frequency)[group].minus(estimate)
                    gain = largest_gain(miss, (self.outputs, len(mixture)))
                    gains[f, g] = gain / (self.evaluator.peak(group) or 1)
        return gains.max(axis=1)

    def _gains(self, misses: ComplexArray) -> FloatArray:
        """Largest singular values: frequencies by groups."""
        gains = []
        for span in self.spans.values():
            block = np.ascontiguousarray(misses[..., span].swapaxes(0, 1))
            gains.append(np.linalg.eigvalsh(block.conj().mT @ block)[:, -1])
        return np.sqrt(np.maximum(np.column_stack(gains), 0))


def fitted_with_gains(
    full: Building, reduced: Building, labels: IntArray, gains: FloatArray
) -> sp.csr_array:
    """Weights that also hold under the rooms' own `gains` [W], which `error` leaves out.

    Each reduced room's gain becomes one more input, spread over its rooms as their gains are.
    """
    gains = gains + 1e-9 * (gains.max() or 1)
    taken = {folded(name) for name in full.gains.names}
    names = tuple(claim(f"{room} gain", taken) for room in reduced.rooms)
    spread = Ports(
        names, labels, np.arange(len(labels)), gains / np.bincount(labels, gains)[labels]
    )
    full = replace(full, gains=full.gains.joined(spread))
    driven = replace(reduced, gains=full.gains.moved(labels))
    weights = SampledResponse(ErrorEvaluator(full_transfer(full)), ROOM_GAINS_WEIGHT).fitted(
        driven
    )[0]
    temperatures = Signals(reduced).temperatures
    placing = sp.eye_array(len(temperatures), format="csr")[temperatures]
    return sp.csr_array(weights[:, Signals(driven).temperatures] @ placing)


def as_real(values: ComplexArray) -> FloatArray:
    """Each row's real and imaginary parts, side by side."""
    return np.ascontiguousarray(values).reshape(len(values), -1).view(float)


def _read(weights: sp.csr_array, samples: ComplexArray) -> ComplexArray:
    matrix = weights.toarray() if weights.nnz > np.prod(weights.shape) / 8 else weights
    return (matrix @ as_real(samples)).view(complex).reshape(-1, *samples.shape[1:])


def _mixtures(count: int, width: int) -> FloatArray:
    """Orthonormal mixtures of inputs. The first is all of them together."""
    mixtures = np.random.default_rng(0).standard_normal((count, width))
    mixtures[:, 0] = 1
    return np.linalg.qr(mixtures)[0]
