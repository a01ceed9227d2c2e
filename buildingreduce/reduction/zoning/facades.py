"""Which way rooms face, from their windows."""

import numpy as np

from buildingreduce.domain.arrays import IntArray
from buildingreduce.domain.building import Building

COMPASS = (
    "north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west",
)  # fmt: skip
SEVERAL, INNER, WINDOWLESS, UNKNOWN = "several sides", "no outside wall", "no windows", ""
ONE_WAY = 0.65  # the least length of the mean of the windows' directions, by area
UPRIGHT = (45, 135)  # degrees of tilt


def facing(building: Building, labels: IntArray) -> list[str]:
    """For each cluster, the point of the compass that its windows face, or what holds instead."""
    count, operation = int(labels.max()) + 1, building.operation
    if operation is None or not (operation.windows or operation.exteriors):
        return [UNKNOWN] * count
    glass, direction, walled = np.zeros(count), np.zeros(count, complex), np.zeros(count, bool)
    for window in operation.windows:
        if UPRIGHT[0] < window.tilt < UPRIGHT[1]:
            cluster = labels[building.room_index[window.room]]
            glass[cluster] += window.area
            direction[cluster] += window.area * np.exp(1j * np.radians(window.azimuth))
    for wall in operation.exteriors:
        walled[labels[building.room_index[wall.room]]] |= UPRIGHT[0] < wall.tilt < UPRIGHT[1]
    points = np.rint(np.angle(direction, deg=True) / 45).astype(int) % len(COMPASS)
    bare = np.where(walled | (not operation.exteriors), WINDOWLESS, INNER)
    glazed = np.where(abs(direction) >= ONE_WAY * glass, np.array(COMPASS)[points], SEVERAL)
    return np.where(glass > 0, glazed, bare).tolist()
