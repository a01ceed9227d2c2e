"""The paper's method on a floorplan: rank the walls by their edge Gramians, and bound the error."""

import numpy as np
from numpy.typing import ArrayLike

from buildingreduce.domain.arrays import frozen
from buildingreduce.domain.building import Building
from buildingreduce.domain.errors import InputError
from buildingreduce.domain.network.from_building import room_sizes, use_the_default
from buildingreduce.domain.network.network import PassiveNetwork, indices
from buildingreduce.reduction.gramian.network import least_important_first, merging_bound
from buildingreduce.reduction.gramian.trace import generalized_gramians
from buildingreduce.reduction.name_order import in_name_order
from buildingreduce.reduction.result import WallRanking


def rank_walls(building: Building) -> WallRanking:
    """Rank the walls between the building's heaters and gains and its sensors.

    Ties go by the rooms' names, and the order of rows in the floorplan changes nothing. Raises
    InputError unless the rooms are alike up to size, on one tree of walls, and within the limit.
    """
    # The solver sees the same bits however the rows were ordered. "2" comes before "10".
    ordered, _, walls = in_name_order(building, key=lambda name: (len(name), name))
    network = PassiveNetwork.from_building(ordered)
    try:
        controllability, observability = generalized_gramians(network)
    except InputError as fault:
        raise InputError(*fault.problems, use_the_default()) from None
    order = least_important_first(controllability, observability)
    return WallRanking(
        walls=frozen(walls[order], np.intp),
        controllability=frozen(controllability[order]),
        observability=frozen(observability[order]),
        room_size=frozen(room_sizes(building)),
    )


def error_bound(building: Building, ranking: WallRanking, merged: int | ArrayLike) -> float:
    """A bound [K/W] on the error of plain lumping, from heaters and gains to sensors.

    `merged` is how many of the ranking's first walls are merged, or else an array of positions in
    the ranking: the bound holds for any set of walls. It does not cover a fit, or a cluster that
    the merged walls do not join.
    """
    count = len(ranking.walls)
    if np.ndim(merged) == 0:
        positions = np.arange(indices(merged, count + 1, "merged").item())
    else:
        positions = np.unique(indices(merged, count, "merged"))
    network = PassiveNetwork.from_building(building)
    return merging_bound(network, ranking.walls[positions], ranking.importance[positions])
