"""How alike rooms are in what they need: their hourly load per m², and their temperature."""

from dataclasses import dataclass

import numpy as np

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.reduction.clustering.agglomerate import agglomerate
from buildingreduce.reduction.constraints import MergeConstraints
from buildingreduce.reduction.zoning.year import Spells, Year, membership

# The load error that counts as much as an RMS difference, by floor area, between rooms and their
# zone of: the building's mean load per m², in load; and a kelvin, in temperature.
LOAD_SPREAD, TEMPERATURE_SPREAD = 0.04, 0.06
DIMENSIONS = 40
PACE = 0.1  # of the blocks still to merge, in each round


@dataclass(frozen=True, eq=False)
class Likeness:
    """Points whose weighted spread about their zones' means is a term of a zoning's cost."""

    behaviour: FloatArray  # blocks by features, the strongest first
    weight: FloatArray  # shares of the floor area

    @classmethod
    def of(cls, year: Year, order: IntArray) -> "Likeness":
        """For the rooms in this order."""
        hours = Spells.spread(year.conditions.days, 60, 1, 0).hours.ravel()
        area = year.building.known_area[order]
        usual = year.loads.sum(axis=0).mean() / area.sum() or 1.0
        load = year.run.heat[hours][:, order] / (area * usual)
        temperature = year.run.temperature[hours][:, order]
        points = np.vstack([LOAD_SPREAD * load, TEMPERATURE_SPREAD * temperature]).T
        weight = area / area.sum()
        points = (points - weight @ points) / np.sqrt(len(hours))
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
