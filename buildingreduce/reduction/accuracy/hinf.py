"""The measured error: the H-infinity norm of full minus reduced, over that of the full model."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigvalsh_tridiagonal

from buildingreduce.domain.arrays import ComplexArray, FloatArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.dynamics.response import lowest_frequency, rate_range
from buildingreduce.domain.progress import Progress, silent
from buildingreduce.reduction.accuracy.transfer import FEW_PORTS, Response, Surrogate, Transfer
from buildingreduce.reduction.result import Spectrum

PER_DECADE = 5  # real poles make peaks about a decade wide
# In each round of halving, how near the highest value a step of the grid must reach to be halved.
PEAK_THRESHOLDS = (0.85, 0.97, 0.995)
ROUNDING = 1e-11  # a smaller error is rounding noise
# A surrogate must be this many times more accurate than the errors that it measures.
MARGIN = 100
# Its tolerance is on the last change, which is this much larger than what remains, or more.
OVERESTIMATE = 10
FINEST_TOLERANCE = 1e-10
LANCZOS_STEPS = 60


@dataclass(frozen=True, eq=False)
class Measurement:
    reduced: Transfer
    errors: dict[str, float]
    worst_frequency: float  # rad/s, where the largest of the errors peaks
    frequencies: FloatArray
    misses: dict[str, FloatArray]  # the gain of full minus reduced at those frequencies

    @property
    def error(self) -> float:
        return max(self.errors.values())


def largest_gain(response: Response, shape: tuple[int, int]) -> float:
    """The largest singular value of a response of sensors by inputs."""
    sensors, inputs = shape
    there, back = response.times, response.transposed_times
    if sensors < inputs:
        there, back = back, there
    width = min(shape)
    if width <= FEW_PORTS:
        matrix = there(np.eye(width, dtype=complex))
        return float(np.sqrt(max(np.linalg.eigvalsh(matrix.conj().T @ matrix)[-1], 0)))
    # Lanczos, stopped on the value itself: ARPACK waits for the vector, which takes very long
    # where many rooms respond alike.
    basis: ComplexArray = np.zeros((LANCZOS_STEPS + 1, width), complex)
    basis[0] = np.random.default_rng(0).standard_normal(width) + 0.5
    basis[0] /= np.linalg.norm(basis[0])
    diagonal: list[float] = []
    beside: list[float] = []
    tops: list[float] = []
    for step in range(min(LANCZOS_STEPS, width)):
        vector = back(there(basis[step, :, None]).conj()).conj()[:, 0]
        diagonal.append(np.vdot(basis[step], vector).real)
        tops.append(eigvalsh_tridiagonal(diagonal, beside)[-1])
        for _ in range(2):
            vector -= (basis[: step + 1] @ vector.conj()).conj() @ basis[: step + 1]
        beside.append(float(np.linalg.norm(vector)))
        if beside[-1] <= 1e-10 * tops[-1] or (step > 5 and tops[-1] <= tops[-4] * (1 + 1e-4)):
            break
        basis[step + 1] = vector / beside[-1]
    return float(np.sqrt(max(tops[-1], 0)))


def _largest_gains(matrices: ComplexArray) -> FloatArray:
    """The largest singular value of each of (frequencies, sensors, inputs)."""
    tall = matrices if matrices.shape[1] >= matrices.shape[2] else matrices.swapaxes(1, 2)
    return np.sqrt(np.linalg.eigvalsh(tall.conj().swapaxes(1, 2) @ tall)[:, -1].clip(0))


class ErrorEvaluator:
    """Measures reduced buildings against one full building."""

    def __init__(self, full: Transfer, progress: Progress = silent) -> None:
        self.progress = progress
        self._use(full)

    def _use(self, full: Transfer) -> None:
        self.full = full
        self._gains: dict[tuple[str, float], float] = {}
        self.lowest = lowest_frequency(full.building)
        slow, fast = rate_range(full.building)
        self.slowest = self.lowest or min(slow, self._slowest_rate())
        start = self.lowest or self.slowest / 30
        steps = np.ceil(PER_DECADE * np.log10(10 * fast / start))
        self.grid: FloatArray = start * 10 ** (np.arange(steps + 1) / PER_DECADE)

    def _slowest_rate(self) -> float:
        """By inverse iteration, since a deep core is slower than sums say."""
        if isinstance(self.full, Surrogate):
            return float(self.full.modes.rates[0])
        building, solve = self.full.building, self.full.solver(0)
        stored = building.air_capacitance + building.mass_capacitance
        shape = np.ones(len(stored))
        for _ in range(4):
            shape = solve(stored * shape / shape.max() + 0j).real
        return float(1 / shape.max())

    def _shape(self, group: str) -> tuple[int, int]:
        return self.full.sensors.shape[0], self.full.heat[group].shape[1]

    def _gain(self, group: str, frequency: float, response: Response | None = None) -> float:
        if (group, frequency) not in self._gains:
            response = response or self.full.at(frequency)[group]
            self._gains[group, frequency] = largest_gain(response, self._shape(group))
        return self._gains[group, frequency]

    def peak(self, group: str) -> float:
        """The full model's norm. Heat only ever warms, so the gain is largest when slowest."""
        return self._gain(group, self.lowest)

    def measure(self, candidates: Sequence[Building]) -> list[Measurement]:
        """Each candidate's errors."""
        reduced = [Transfer(building) for building in candidates]
        frequencies = np.unique([self.lowest, *self.grid])
        misses = self._misses(reduced, frequencies, on_grid=True)
        return [
            self._peaks(transfer, frequencies, curves)
            for transfer, curves in zip(reduced, misses, strict=True)
        ]

    def _misses(
        self, reduced: Sequence[Transfer], frequencies: FloatArray, on_grid: bool = False
    ) -> FloatArray:
        """The gain of full minus reduced: candidates by groups by frequencies."""
        groups = self.full.groups
        misses = np.zeros((len(reduced), len(groups), len(frequencies)))
        merged = [len(one.building.rooms) < len(self.full.building.rooms) for one in reduced]
        if self.full.narrow:
            whole = self.full.matrices(frequencies)
            for g, group in enumerate(groups):
                if on_grid:
                    keys = [(group, frequency) for frequency in frequencies]
                    self._gains.update(zip(keys, _largest_gains(whole[group]), strict=True))
                for c in np.flatnonzero(merged).tolist():
                    estimate = reduced[c].matrices(frequencies)[group]
                    misses[c, g] = _largest_gains(whole[group] - estimate)
            return misses
        for f, frequency in enumerate(frequencies):
            truth = self.full.at(frequency)
            if on_grid:
                self.progress("Measuring the error", f / len(frequencies))
                for group in groups:
                    self._gain(group, frequency, truth[group])
            for c, transfer in enumerate(reduced):
                if merged[c]:
                    response = transfer.at(frequency)
                    misses[c, :, f] = [
                        largest_gain(truth[group].minus(response[group]), self._shape(group))
                        for group in groups
                    ]
        return misses

    def _peaks(self, reduced: Transfer, frequencies: FloatArray, misses: FloatArray) -> Measurement:
        """Locate each group's peak, by halving the steps of the grid wherever it might hide."""
        groups = self.full.groups
        on_grid = dict(zip(groups, misses[:, -len(self.grid) :], strict=True))
        norms = np.array([self.peak(group) or 1 for group in groups])[:, None]
        for nearness in PEAK_THRESHOLDS:
            floor = np.maximum(nearness * misses.max(axis=1, keepdims=True), ROUNDING * norms)
            high = (misses > floor).any(axis=0)
            halved = (high[:-1] | high[1:]) & (frequencies[:-1] > self.slowest / 10)
            between = np.sqrt(frequencies[:-1] * frequencies[1:])[halved]
            at = np.flatnonzero(halved) + 1
            misses = np.insert(misses, at, self._misses([reduced], between)[0], axis=1)
            frequencies = np.insert(frequencies, at, between)
        relative = misses / norms
        errors = dict.fromkeys(self.full.heat, 0.0)
        errors.update(zip(groups, relative.max(axis=1).tolist(), strict=True))
        worst = float(frequencies[relative.max(axis=0, initial=0).argmax()])
        return Measurement(reduced, errors, worst, self.grid, on_grid)

    def spectra(self, measurement: Measurement) -> dict[str, Spectrum]:
        """The response of the full and of a measured building, and of their difference."""
        frequencies, groups = measurement.frequencies, self.full.groups
        full = np.array([[self._gain(group, f) for group in groups] for f in frequencies])
        reduced = full.copy()
        if any(misses.any() for misses in measurement.misses.values()):
            for f, response in enumerate(map(measurement.reduced.at, frequencies)):
                reduced[f] = [largest_gain(response[group], self._shape(group)) for group in groups]
        return {
            group: Spectrum(frequencies, full[:, g], reduced[:, g], measurement.misses[group])
            for g, group in enumerate(groups)
        }

    def confirms(self, measurement: Measurement) -> bool:
        """Whether a surrogate was accurate enough for this measurement. If not, it is refined.

        It is checked against an exact solve of the full building, where the error peaks.
        """
        surrogate = self.full
        unmerged = len(measurement.reduced.building.rooms) == len(surrogate.building.rooms)
        if unmerged or not isinstance(surrogate, Surrogate):
            return True
        least = min(measurement.errors[group] for group in surrogate.groups)
        needed = max(least * OVERESTIMATE / MARGIN, FINEST_TOLERANCE)
        if surrogate.tolerance <= needed:
            self.progress("Checking against the full building", 0)
            frequency = measurement.worst_frequency
            exact, estimate = surrogate.exactly_at(frequency), surrogate.at(frequency)
            if all(
                largest_gain(exact[group].minus(estimate[group]), self._shape(group))
                <= max(measurement.errors[group] / MARGIN, 10 * FINEST_TOLERANCE) * self.peak(group)
                for group in surrogate.groups
            ):
                return True
        if surrogate.tolerance <= FINEST_TOLERANCE:
            self._use(Transfer(surrogate.building))
        else:
            finer = max(min(needed / 2, surrogate.tolerance / 10), FINEST_TOLERANCE)
            self._use(Surrogate(surrogate.building, finer, self.progress))
        return False
