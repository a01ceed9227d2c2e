"""How each wall of the reduced building came about."""

from dataclasses import dataclass

import numpy as np

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.domain.lumping import members
from buildingreduce.domain.tables import resistances
from buildingreduce.reduction.result import Reduction


@dataclass(frozen=True, eq=False)
class WallChanges:
    """One entry for each reduced wall. Resistances are in K/W."""

    replaced: list[IntArray]  # indices of the full building's walls
    lumped: FloatArray
    final: FloatArray
    # With the Gramian method, walls by 2: the paper's 1/w, as seen from the room at each end.
    directed: FloatArray | None


def wall_changes(reduction: Reduction) -> WallChanges:
    reduced, labels = reduction.reduced, reduction.labels
    count = len(reduced.rooms)

    def pairs(ends: IntArray) -> IntArray:
        return ends.min(axis=1) * count + ends.max(axis=1)

    ends = labels[reduction.full.wall_rooms]
    between = np.flatnonzero(ends[:, 0] != ends[:, 1])
    own = pairs(reduced.wall_rooms)
    order = np.argsort(own)
    into = order[np.searchsorted(own[order], pairs(ends[between]))]
    lumped = resistances(reduction.lumped.wall_conductance)
    directed = None
    if reduction.ranking is not None:
        size = np.bincount(labels, reduction.ranking.room_size)
        directed = size[reduced.wall_rooms] * lumped[:, None]
    return WallChanges(
        replaced=[between[walls] for walls in members(into)] if len(into) else [],
        lumped=lumped,
        final=resistances(reduced.wall_conductance),
        directed=directed,
    )
