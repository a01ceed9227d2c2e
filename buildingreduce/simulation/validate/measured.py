"""The temperatures that a floorplan is scored on, and the weight of each."""

from collections import Counter

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.errors import listed
from buildingreduce.domain.logs.members import Members
from buildingreduce.domain.names import claim
from buildingreduce.domain.notes import Note, warning
from buildingreduce.domain.operation.conditions import has_thermostat
from buildingreduce.simulation.validate.history import Outputs
from buildingreduce.simulation.validate.matching import Matches

TOO_HOT = 50.0  # °C


def measured_outputs(
    building: Building, members: Members, matches: Matches, notes: list[Note]
) -> tuple[Outputs, FloatArray]:
    """The outputs, and their values as rows by outputs [°C].

    The original rooms of a cluster give one output: their mean by floor area, over those with a
    thermostat where any has one.
    """
    count = len(building.rooms)
    sensors = building.sensors.matrix(count).T.tocsr()
    columns = [(m.name, sensors[[m.place]].toarray()[0], c.values) for m, c in matches.of("sensor")]
    by_room: dict[int, dict[str, FloatArray]] = {}
    for meaning, channel in matches.of("temperature"):
        by_room.setdefault(meaning.place, {})[meaning.name] = channel.values
    labels = _labels(building, members)
    for room, logged in sorted(by_room.items()):
        weights = _member_weights(list(logged), members, notes)
        mean = _mean(np.column_stack(list(logged.values())), weights)
        columns.append((labels[room], np.eye(1, count, room)[0], mean))
    taken: set[str] = set()
    names = tuple(claim(name, taken) for name, _, _ in columns)
    weights = np.array([row for _, row, _ in columns])
    share = _shares(building, members, weights > 0)
    if passed := [name for name, part in zip(names, share, strict=True) if not part]:
        text = f"Rooms without a thermostat are predicted, but not scored: {listed(passed)}."
        notes.append(Note("rooms-not-scored", text, passed))
    measured = np.column_stack([values for _, _, values in columns])
    hot = ((measured > TOO_HOT).sum(axis=0) > (measured <= TOO_HOT).sum(axis=0)) & (share > 0)
    if doubtful := [name for name, is_hot in zip(names, hot, strict=True) if is_hot]:
        text = f"{listed(doubtful)} read mostly above {TOO_HOT:g} °C. Check whether that is in °F."
        notes.append(warning("log-too-hot", text, doubtful))
    return Outputs(names, weights, share), measured


def _labels(building: Building, members: Members) -> list[str]:
    """Each room's name; or that of its sensor, where an unmerged room has just one."""
    labels, ports = list(building.rooms), building.sensors
    sizes = Counter(members.clusters.values())
    whole = (np.bincount(ports.port)[ports.port] == 1) & (ports.weight == 1)
    sensors_in = np.bincount(ports.room[whole], minlength=len(labels))
    for port, room in zip(ports.port[whole].tolist(), ports.room[whole].tolist(), strict=True):
        if sensors_in[room] == 1 and sizes[labels[room]] <= 1:
            labels[room] = ports.names[port]
    return labels


def _member_weights(rooms: list[str], members: Members, notes: list[Note]) -> FloatArray:
    if len(rooms) == 1:
        return np.ones(1)
    rows = {row.room: row for row in members.rows}
    area = np.array([rows[room].area if room in rows else np.nan for room in rooms])
    if not (area > 0).all():
        text = (
            "The floorplan does not give the areas of its original rooms, so the rooms of a "
            "cluster count equally in its temperature. Reduce it again to weight them by area."
        )
        notes.append(warning("members-unknown", text))
        return np.ones(len(rooms))
    held = np.array([rows[room].thermostat for room in rooms])
    return area * held if held.any() else area


def _mean(values: FloatArray, weights: FloatArray) -> FloatArray:
    """Of each row's known values, where those have more than half of the weight."""
    present = ~np.isnan(values) @ weights
    mean = np.full(len(values), np.nan)
    return np.divide(
        np.nan_to_num(values) @ weights, present, mean, where=present > sum(weights) / 2
    )


def _shares(building: Building, members: Members, reads: np.ndarray) -> FloatArray:
    """Each room's floor area, split between the outputs that read it."""
    area, held = building.known_area, has_thermostat(building)
    conditioned = area * held
    rows = [row for row in members.rows if row.cluster in building.room_index]
    if rows and not any(np.isnan(row.area) for row in rows):
        places = [building.room_index[row.cluster] for row in rows]
        summed = np.bincount(places, [row.area for row in rows], len(area))
        area = np.where(summed > 0, summed, area)
        if any(row.thermostat for row in rows):
            conditioned = np.bincount(
                places, [row.area * row.thermostat for row in rows], len(area)
            ).astype(float)
    split = reads / np.maximum(reads.sum(axis=0), 1)
    weights = split @ conditioned if (split @ conditioned).any() else split @ area
    return weights / (weights.sum() or 1)
