"""All zones' surfaces as arrays, for the checks of their geometry."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.envelope.checks.overlaps import Overlap, Polygons
from buildingreduce.domain.envelope.description import Surface
from buildingreduce.domain.envelope.geometry import polygons

Surfaces = Mapping[str, Sequence[Surface]]  # by the name of the zone that sees them


class Faces:
    """The surfaces that have vertices, in one list."""

    def __init__(self, by_zone: Surfaces) -> None:
        self.by_zone, self.names = by_zone, list(by_zone)
        numbered = [(k, s) for k, own in enumerate(by_zone.values()) for s in own]
        placed = [(k, s) for k, s in numbered if s.vertices is not None and len(s.vertices) > 2]
        self.surfaces = [surface for _, surface in placed]
        self.zone = np.array([k for k, _ in placed], np.intp)
        self.is_wall = np.array([surface.kind == "wall" for surface in self.surfaces], bool)
        self.shapes = Polygons(polygons(self.surfaces))

    def sums(self, values: FloatArray) -> FloatArray:
        return np.bincount(self.zone, values, len(self.names)).astype(float)

    def imbalance(self) -> FloatArray:
        """The level part of the sum of each zone's area vectors [m²]."""
        return np.hypot(*map(self.sums, self.shapes.vectors[:, :2].T))

    def spans(self) -> tuple[FloatArray, FloatArray]:
        """The heights of the middles of each zone's lowest and highest surfaces [m]."""
        top, bottom = np.full((2, len(self.names)), -np.inf)
        np.maximum.at(top, self.zone, self.shapes.centres[:, 2])
        np.maximum.at(bottom, self.zone, -self.shapes.centres[:, 2])
        return -bottom, top

    def both(self, pair: Overlap) -> str:
        return f"{self.surfaces[pair.first].name} and {self.surfaces[pair.second].name}"

    def share(self, pair: Overlap) -> float:
        """Of the smaller of the two."""
        return pair.area / self.shapes.areas[[pair.first, pair.second]].min()

    def turned(self, chosen: Sequence[int]) -> dict[int, list[Surface]]:
        """The changes that make these surfaces face the other way."""
        return {
            i: [replace(self.surfaces[i], vertices=self.shapes.polygons[i][::-1])] for i in chosen
        }

    def changed(self, changes: Mapping[int, list[Surface]]) -> "Faces":
        """With these surfaces in the place of those of the given numbers."""
        new = {self.surfaces[i]: parts for i, parts in changes.items()}
        zones = self.by_zone.items()
        return Faces({z: [part for s in own for part in new.get(s, [s])] for z, own in zones})
