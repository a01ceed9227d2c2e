"""Fitting merged zones' walls, values and set points to the full building's run."""

from dataclasses import dataclass, replace

import numpy as np

from buildingreduce.domain.arrays import BoolArray, FloatArray, IntArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.room import ROOM_VALUES
from buildingreduce.reduction.result import Fit
from buildingreduce.reduction.zoning.batch import Models, mean_set_points
from buildingreduce.reduction.zoning.objective import residuals, squares
from buildingreduce.reduction.zoning.year import SIDES, Sample, Singles

MAX_LOG_FACTOR = np.log(10) - 1e-9
MAX_OFFSET = 10.0  # K: a room that is hardly ever cooled puts a zone's mean set point far off
# The load error that it is worth to move a wall or a room's value by a factor of e, or a set point
# by a kelvin. They keep values that hardly matter where lumping put them.
WALL_PRICE, VALUE_PRICE, OFFSET_PRICE = 0.002, 0.012, 0.001
PROBE = 0.03  # the step of finite differences: far above the noise of single precision
DAMPINGS = (0.0, 0.02, 0.3)  # of the Gauss-Newton steps that are tried side by side
BATCH_VALUES = 500_000  # models by zones by hours in one run, which then stays near the cache


@dataclass(frozen=True, eq=False)
class Adjustments:
    """What a fit changes in zones of one size, as a flat vector.

    It holds the logarithms of a factor for each pair of zones and for each zone's ROOM_VALUES, and
    then each zone's offsets [K]. Several vectors may be stacked.
    """

    vector: FloatArray
    size: int

    @classmethod
    def joined(cls, walls: FloatArray, values: FloatArray, offsets: FloatArray) -> "Adjustments":
        """From zones by zones, ROOM_VALUES by zones, and SIDES by zones, after any leading axis."""
        size, lead = walls.shape[-1], walls.shape[:-2]
        parts = walls[..., *np.triu_indices(size, 1)], values, offsets
        return cls(np.concatenate([part.reshape(*lead, -1) for part in parts], axis=-1), size)

    def parts(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The inverse of `joined`."""
        size, lead = self.size, self.vector.shape[:-1]
        a, b = np.triu_indices(size, 1)
        walls = np.zeros((*lead, size, size))
        walls[..., a, b] = walls[..., b, a] = self.vector[..., : len(a)]
        rest = self.vector[..., len(a) :].reshape(*lead, -1, size)
        return walls, rest[..., : len(ROOM_VALUES), :], rest[..., len(ROOM_VALUES) :, :]

    def models(self, zones: Sample) -> Models:
        """The lumped `zones` so changed. Unmerged rooms stay as they are."""
        walls, values, offsets = replace(self, vector=np.atleast_2d(self.vector)).parts()
        merged = zones.totals["rooms"] > 1
        return Models(
            {
                name: zones.totals[name] * np.exp(values[:, i] * merged)
                for i, name in enumerate(ROOM_VALUES)
            },
            zones.walls * np.exp(walls * (merged[:, None] | merged[..., None])),
            offsets.swapaxes(0, 1) * merged,
        )

    def applied(self, lumped: Building) -> Building:
        """The lumped building so changed."""
        walls, values, offsets = self.parts()
        assert lumped.operation is not None
        thermostats = []
        for row in lumped.operation.thermostats:
            changes = {
                f"{side}_offset": round(getattr(row, f"{side}_offset") + offset, 6)
                for side, offset in zip(
                    SIDES, offsets[:, lumped.room_index[row.room]].round(2).tolist(), strict=True
                )
                if offset
                and (
                    getattr(row, f"{side}_schedule")
                    or np.isfinite(getattr(row, f"{side}_setpoint"))
                )
            }
            thermostats.append(replace(row, **changes))
        return replace(
            lumped,
            wall_conductance=lumped.wall_conductance * np.exp(walls[*lumped.wall_rooms.T]),
            operation=replace(lumped.operation, thermostats=tuple(thermostats)),
            **{n: getattr(lumped, n) * np.exp(values[i]) for i, n in enumerate(ROOM_VALUES)},
        )


def matched_offsets(zones: Sample) -> Adjustments:
    """For each zoning, set points that are its rooms' mean temperature while it heats or cools.

    Some of a zone's rooms float while the others are held, so that mean lies inside the dead band.
    """
    count, size = zones.walls.shape[:2]
    temperature = zones.series["temperature"] / zones.totals["area"][..., None].astype(np.float32)
    offsets = np.zeros((count, len(SIDES), size))
    for i, (side, sign) in enumerate(zip(SIDES, (1, -1), strict=True)):
        load = np.maximum(sign * zones.series["heat"], 0)
        gap = temperature - mean_set_points(zones, side)[zones.lead_in :]
        mean = np.einsum("tmzs,tmzs->mz", load, gap) / (np.einsum("tmzs->mz", load) + 1e-9)
        offsets[:, i] = mean * (zones.totals[side] > 0) * (zones.totals["rooms"] > 1)
    values = np.zeros((count, len(ROOM_VALUES), size))
    return Adjustments.joined(0 * zones.walls, values, offsets.clip(-MAX_OFFSET, MAX_OFFSET))


class Fitting:
    """Gauss-Newton on one zoning, with the Jacobian from a batch of nearby models."""

    def __init__(self, zones: Sample, fit: Fit, start: FloatArray | None = None) -> None:
        self.zones, self.size = zones, zones.walls.shape[-1]
        self.free = np.flatnonzero(_free(zones, fit))
        self.prices = self._each(WALL_PRICE, VALUE_PRICE, OFFSET_PRICE)
        self.limits = self._each(MAX_LOG_FACTOR, MAX_LOG_FACTOR, MAX_OFFSET)[self.free]
        start = matched_offsets(zones).vector[0] if start is None else start
        self.vector = np.zeros(len(self.prices))
        self.vector[self.free] = start[self.free]
        self.residual = self._residuals(self.vector[None])[0]
        self.cost = float(self._costs(self.residual[None], self.vector[None])[0])
        self.jacobian: Singles = np.zeros((0, len(self.residual)), np.float32)
        self.curvature: FloatArray = np.zeros((0, 0))

    def _each(self, wall: float, value: float, offset: float) -> FloatArray:
        rows = (self.size, len(ROOM_VALUES), len(SIDES))
        parts = (
            np.full((n, self.size), v) for n, v in zip(rows, (wall, value, offset), strict=True)
        )
        return Adjustments.joined(*parts).vector

    def _residuals(self, vectors: FloatArray) -> Singles:
        return residuals(Adjustments(vectors, self.size).models(self.zones), self.zones)

    def _costs(self, found: Singles, vectors: FloatArray) -> FloatArray:
        return squares(found) + ((self.prices * vectors) ** 2).sum(axis=-1)

    def linearize(self) -> None:
        """Take the Jacobian at the present values."""
        probes = self.vector + PROBE * np.eye(len(self.vector))[self.free]
        if len(self.jacobian) < len(probes):
            self.jacobian = np.empty((len(probes), len(self.residual)), np.float32)
        for rows in batches(np.arange(len(probes)), self.size, self.zones):
            self.jacobian[rows] = (self._residuals(probes[rows]) - self.residual) / PROBE
        self.curvature = self.jacobian @ self.jacobian.T + np.diag(self.prices[self.free] ** 2)

    def slopes(self, found: Singles) -> FloatArray:
        """Half the gradient of the cost, for each row of residuals at the present values."""
        return found @ self.jacobian.T + (self.prices**2 * self.vector)[self.free]

    def step(self) -> bool:
        """Move by the last Jacobian, and say whether the cost fell by more than half a percent."""
        now, slope = self.vector[self.free], self.slopes(self.residual)
        moving = (abs(now) < self.limits) | (now * slope > 0)
        curvature = self.curvature[moving][:, moving]
        trials = np.tile(self.vector, (len(DAMPINGS), 1))
        for trial, damping in zip(trials, DAMPINGS, strict=True):
            damped = curvature + damping * (
                np.diag(curvature.diagonal()) + self.cost * np.eye(len(curvature))
            )
            trial[self.free[moving]] -= np.linalg.solve(damped, slope[moving])
            trial[self.free] = trial[self.free].clip(-self.limits, self.limits)
        found = self._residuals(trials)
        costs, before = self._costs(found, trials), self.cost
        best = int(costs.argmin())
        if costs[best] < before:
            self.vector, self.residual, self.cost = trials[best], found[best], float(costs[best])
        return self.cost < 0.995 * before

    def improve(self, jacobians: int) -> None:
        """Take so many Jacobians, and use each for a few steps."""
        for _ in range(jacobians if len(self.free) else 0):
            self.linearize()
            if not self.step():
                return
            _ = self.step() and self.step()


def batches(models: IntArray, size: int, sample: Sample) -> list[IntArray]:
    """The rows of `models`, split into runs."""
    steps, _, spells = sample.weather.shape
    count = max(1, BATCH_VALUES // (size * steps * spells))
    return [models[first : first + count] for first in range(0, len(models), count)]


def _free(zones: Sample, fit: Fit) -> BoolArray:
    totals = {name: values[0] for name, values in zones.totals.items()}
    merged = (totals["rooms"] > 1) & (fit != "none")
    walls = (zones.walls[0] > 0) & (merged | merged[:, None])
    values = np.array([merged & (totals[name] > 0) & (fit == "all") for name in ROOM_VALUES])
    offsets = np.array([merged & (totals[side] > 0) for side in SIDES])
    return Adjustments.joined(walls, values, offsets).vector > 0
