"""The readout's say in the clusters, where every room is sensed.

All of a cluster's sensors read one temperature, so many clusterings have nearly the same `error`.
Among those that are no worse, some give the readout far more to work with.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.lumping import lump
from buildingreduce.domain.room import ROOM_VALUES
from buildingreduce.reduction.clustering.method import MeasuredClustering, ResponseClustering
from buildingreduce.reduction.cores import side_by_side
from buildingreduce.reduction.readout.response import SampledResponse

MAX_ROOMS, MAX_CLUSTERS = 300, 30
ROUNDS, MOVES_SCREENED, MOVES_FITTED = 3, 20, 3  # the last two in each round
FIT_SHARE = 0.05  # of the usual work
WORTHWHILE = 0.97  # of the readout's error


def for_readout(
    found: MeasuredClustering, search: ResponseClustering, response: SampledResponse
) -> MeasuredClustering:
    """Move single rooms while the readout's error falls, and `error` stays within the first."""
    full, size, limit = search.building, found.labels.max() + 1, found.error
    sensed = len(full.sensors) >= len(full.rooms) == len(np.unique(full.sensors.room))
    if not sensed or len(full.rooms) > MAX_ROOMS or not 1 < size <= MAX_CLUSTERS:
        return found

    def quick_error(model: Building) -> float:
        return response.fitted(model, rounds=1)[1]

    def estimated(moves: list[IntArray], near: MeasuredClustering) -> list[float]:
        return [quick_error(_fitted_alike(full, labels, near)) for labels in moves]

    error = quick_error(found.measurement.reduced.building)
    for _ in range(ROUNDS):
        moves = _moves(found.labels, search, response, limit)
        halves = moves[: len(moves) // 2], moves[len(moves) // 2 :]
        jobs = [partial(estimated, half, found) for half in halves if half]
        estimates = np.array([error for part in side_by_side(jobs) for error in part])
        for i in np.argsort(np.float32(estimates), kind="stable")[:MOVES_FITTED]:
            if estimates[i] > WORTHWHILE * error:
                return found
            tried = search.given(moves[i], FIT_SHARE)
            if (
                tried.error <= limit
                and (new := quick_error(tried.measurement.reduced.building)) < error
            ):
                found, error = tried, new
                break
        else:
            return found
    return found


def _moves(
    labels: IntArray, search: ResponseClustering, response: SampledResponse, limit: float
) -> list[IntArray]:
    """The allowed moves of one room that might keep the error within the limit, likeliest first."""
    rules, size = search.constraints, labels.max() + 1
    open_to = rules.zone[:, None] == rules.zone[np.unique(labels, return_index=True)[1]]
    open_to &= (labels[:, None] != np.arange(size)) & (np.bincount(labels)[labels] > 1)[:, None]
    rooms, clusters = np.nonzero(open_to)
    floors = _least_errors(labels, rooms, clusters, search.building, response)
    found: list[IntArray] = []
    for i in np.argsort(np.float32(floors), kind="stable"):
        if floors[i] > limit or len(found) == MOVES_SCREENED:
            break
        moved = labels.copy()
        moved[rooms[i]] = clusters[i]
        if rules.allows(moved):
            found.append(moved)
    return found


def _least_errors(
    labels: IntArray, rooms: IntArray, clusters: IntArray, full: Building, response: SampledResponse
) -> FloatArray:
    """For each move, the error that the spread within the clusters leaves to any fit.

    It is judged input by input at every other frequency, with each room by its first sensor.
    """
    sensors = full.sensors.port[np.unique(full.sensors.room, return_index=True)[1]]
    values = response.values[sensors, ::2].reshape(len(labels), -1)
    sizes = np.bincount(labels)[:, None]
    means = (labels == np.arange(len(sizes))[:, None]) @ values / sizes
    spread = (abs(values - means[labels]) ** 2).sum(axis=0)
    old = labels[rooms]
    gained = abs(values[rooms] - means[clusters]) ** 2 * sizes[clusters] / (sizes[clusters] + 1)
    lost = abs(values[rooms] - means[old]) ** 2 * sizes[old] / (sizes[old] - 1)
    return np.sqrt((spread + gained - lost).max(axis=1, initial=0))


def _fitted_alike(full: Building, labels: IntArray, near: MeasuredClustering) -> Building:
    """These clusters lumped, with the factors that were fitted to those of `near`."""
    size, factors = labels.max() + 1, near.fit_factors
    lumped = lump(full, labels, [str(i) for i in range(size)])
    if factors is None:
        return lumped
    walls = np.ones((size, size))
    walls[*factors.ends.T] = walls[*factors.ends.T[::-1]] = factors.walls
    return replace(
        lumped,
        wall_conductance=lumped.wall_conductance * walls[*lumped.wall_rooms.T],
        **{name: getattr(lumped, name) * factors.rooms[i] for i, name in enumerate(ROOM_VALUES)},
    )
