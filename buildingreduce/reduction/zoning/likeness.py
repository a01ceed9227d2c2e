"""How alike rooms are in what they need: load, temperature, set points, occupancy and sun."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.domain.building import Building
from buildingreduce.reduction.clustering.agglomerate import agglomerate
from buildingreduce.reduction.constraints import MergeConstraints
from buildingreduce.reduction.zoning.facades import WELL_GLAZED, glazing
from buildingreduce.reduction.zoning.year import SIDES, Spells, Year, membership

# Each is the load error that counts as much as an RMS difference between rooms and their zones of:
LOAD = 0.07  # the building's mean load per m²
TEMPERATURE = 0.04  # a kelvin
SET_POINT = 0.01  # a kelvin
OCCUPANCY = 0.07  # always occupied against never
USE = 0.08  # loads on other schedules
FACADE = 0.045  # a wall of windows against none; north against south is twice that
# Further than SOFT [K] from COMFORT [°C], a kelvin counts for less, down to the share FAR.
COMFORT, SOFT, FAR = 22.0, 3.0, 0.3
SET_POINT_RANGE = (12.0, 32.0)  # °C: one beyond this is as good as none
BY_COUNT = 0.3  # of a room's weight. The rest is by area, which alone lets small rooms go anywhere
DIMENSIONS = 40
PACE = 0.1  # of the blocks still to merge, in each round


@dataclass(frozen=True, eq=False)
class Likeness:
    """Points whose weighted spread about their zones' means is a term of a zoning's cost."""

    behaviour: FloatArray  # blocks by features, the strongest first
    weight: FloatArray  # adds up to 1

    @classmethod
    def of(cls, year: Year, order: IntArray) -> "Likeness":
        """For the rooms in this order."""
        building, conditions, area = year.building, year.conditions, year.building.known_area
        hours = Spells.spread(conditions.days, 40, 1, 0).hours.ravel()
        usual = year.loads.sum(axis=0).mean() / area.sum() or 1.0
        warmth = year.run.temperature[hours] - COMFORT
        series = [
            LOAD * year.run.heat[hours] / (area * usual),
            TEMPERATURE * (FAR * warmth + (1 - FAR) * SOFT * np.arcsinh(warmth / SOFT)),
            OCCUPANCY * conditions.occupied[hours],
            *(SET_POINT * getattr(conditions, s)[hours].clip(*SET_POINT_RANGE) for s in SIDES),
        ]
        glass, direction = glazing(building)
        facade = FACADE * direction / np.maximum(glass, WELL_GLAZED * area)
        points = np.vstack(
            [
                np.vstack(series) / np.sqrt(len(hours)),
                facade.real,
                facade.imag,
                USE * _uses(building),
            ]
        )
        weight = (BY_COUNT / len(area) + (1 - BY_COUNT) * area / area.sum())[order]
        points = points.T[order]
        points -= weight @ points
        # The leading principal components, by one power step from a random sketch.
        sketch = points.T @ np.random.default_rng(0).standard_normal((len(points), 2 * DIMENSIONS))
        basis = np.linalg.qr(points.T @ np.linalg.qr(points @ sketch)[0])[0]
        left, strengths, _ = np.linalg.svd(points @ basis, full_matrices=False)
        return cls((left * strengths)[:, :DIMENSIONS], weight)

    def costs(self, pairs: IntArray) -> FloatArray:
        """What each merge adds to the spread: Ward's rule."""
        a, b = pairs.T
        gap = self.behaviour[a] - self.behaviour[b]
        return np.vecdot(gap, gap) / (1 / self.weight[a] + 1 / self.weight[b])

    def merged(self, labels: IntArray) -> "Likeness":
        weight = membership(labels) @ self.weight
        return Likeness(membership(labels, self.weight) @ self.behaviour / weight[:, None], weight)

    def shaken(self, random: np.random.Generator) -> "Likeness":
        """With features and blocks weighted at random, which gives other plausible clusters."""
        features, blocks = (
            np.exp(0.7 * random.standard_normal(n)) for n in self.behaviour.shape[::-1]
        )
        return Likeness(self.behaviour * features, self.weight * blocks)

    def spread(self, zonings: IntArray) -> FloatArray:
        """For each row of labels, the weighted variance of the blocks about their zones."""
        shares = (zonings[:, None] == np.arange(zonings.max() + 1)[:, None]) * self.weight
        sums = shares @ self.behaviour
        whole = self.weight @ np.vecdot(self.behaviour, self.behaviour)
        return np.maximum(whole - (np.vecdot(sums, sums) / shares.sum(axis=-1)).sum(axis=-1), 0)

    def clustered(self, constraints: MergeConstraints, size: int) -> IntArray:
        """Labels for `size` clusters. Rooms that no wall joins merge only if nothing else will."""
        for across_parts in (True, False):
            labels = agglomerate(constraints, self, size, PACE, across_parts)  # type: ignore[arg-type]
            if labels.max() < size:
                return labels
        loose = constraints.coarsened(labels).anywhere()
        return agglomerate(loose, self.merged(labels), size, PACE)[labels]  # type: ignore[arg-type]


def _uses(building: Building) -> FloatArray:
    """Uses by rooms: rooms whose loads follow the same schedules have one use."""
    schedules = defaultdict[str, set[str]](set)
    for load in building.operation.loads if building.operation else ():
        schedules[load.room].add(load.schedule)
    uses = [sorted(schedules[room]) for room in building.rooms]
    counts = Counter(map(tuple, uses))
    commonest = sorted(counts, key=lambda use: (-counts[use], use))[:DIMENSIONS]
    return np.array([[tuple(use) == kind for use in uses] for kind in commonest]) / np.sqrt(2)
