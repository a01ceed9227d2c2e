"""The level of each zone: the file's storey, or else a number from the height of its floor."""

from collections.abc import Sequence

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.envelope.description import Zone
from buildingreduce.domain.envelope.geometry import polygons

SPLIT_LEVEL = 1.5  # m: floors closer in height than this are one level, unless one covers another
SLACK = 0.1  # m


def levels(zones: Sequence[Zone]) -> list[str]:
    """Level 0 is at ground height, or is the lowest. A zone with no geometry has no level."""
    if all(zone.storey for zone in zones):
        return [zone.storey for zone in zones]
    boxes = {i: box for i, zone in enumerate(zones) if (box := _box(zone)) is not None}
    floors: list[float] = []
    number: dict[int, int] = {}
    level: list[FloatArray] = []
    for i in sorted(boxes, key=lambda i: boxes[i][0, 2]):
        floor = boxes[i][0, 2]
        if not floors or floor > floors[-1] + SPLIT_LEVEL or _covers(boxes[i], level):
            floors.append(floor)
            level = []
        level.append(boxes[i])
        number[i] = len(floors) - 1
    near_ground = [k for k, floor in enumerate(floors) if abs(floor) < SPLIT_LEVEL]
    ground = min(near_ground, key=lambda k: abs(floors[k]), default=0)
    return [str(number[i] - ground) if i in number else "" for i in range(len(zones))]


def _box(zone: Zone) -> FloatArray | None:
    """The lowest and the highest x, y and z."""
    faces = [*zone.footprint, *polygons(zone.surfaces)]
    if not faces:
        return None
    points = np.concatenate(faces)
    return np.array([points.min(axis=0), points.max(axis=0)])


def _covers(box: FloatArray, others: Sequence[FloatArray]) -> bool:
    """Whether the box stands on top of one of the others, as a room does on a plenum."""
    if box[0, 2] < others[0][0, 2] + SLACK:
        return False
    low, high = np.array(others).transpose(1, 0, 2)
    overlap = (np.minimum(high, box[1]) - np.maximum(low, box[0]))[:, :2].min(axis=1) > SLACK
    return bool((overlap & (box[0, 2] > np.maximum(high[:, 2] - SLACK, low[:, 2] + SLACK))).any())
