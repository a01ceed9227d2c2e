"""Which way rooms face, from their windows."""

import numpy as np

from buildingreduce.domain.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from buildingreduce.domain.building import Building
from buildingreduce.reduction.zoning.year import membership

COMPASS = (
    "north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west",
)  # fmt: skip
SEVERAL, FEW, WINDOWLESS = "several sides", "few windows", "no windows"
INNER, UNKNOWN = "no outside wall", ""
WELL_GLAZED = 0.05  # m² of glass per m² of floor, from which a facade counts in full
LEAST_GLAZED = 0.035  # below which it is not worth naming
ONE_WAY = 0.65  # the least length of the mean of the windows' directions, by area
UPRIGHT = (45, 135)  # degrees of tilt


def glazing(building: Building) -> tuple[FloatArray, ComplexArray]:
    """Each room's upright glass [m²], and its sum as vectors: north is real, and east imaginary."""
    glass, direction = np.zeros(len(building.rooms)), np.zeros(len(building.rooms), complex)
    for window in building.operation.windows if building.operation else ():
        if UPRIGHT[0] < window.tilt < UPRIGHT[1]:
            room = building.room_index[window.room]
            glass[room] += window.area
            direction[room] += window.area * np.exp(1j * np.radians(window.azimuth))
    return glass, direction


def facing(building: Building, labels: IntArray) -> list[str]:
    """For each cluster, the point of the compass that its windows face, or what holds instead."""
    operation, adding = building.operation, membership(labels)
    if operation is None or not (operation.windows or operation.exteriors):
        return [UNKNOWN] * adding.shape[0]
    glass, direction = (adding @ values for values in glazing(building))
    walled = {wall.room for wall in operation.exteriors if UPRIGHT[0] < wall.tilt < UPRIGHT[1]}
    outer = adding @ np.array([room in walled or not walled for room in building.rooms]) > 0
    points = np.rint(np.angle(direction, deg=True) / 45).astype(int) % len(COMPASS)
    glazed = np.where(abs(direction) >= ONE_WAY * glass, np.array(COMPASS)[points], SEVERAL)
    glazed = np.where(glass < LEAST_GLAZED * (adding @ building.known_area), FEW, glazed)
    return np.where(glass > 0, glazed, np.where(outer, WINDOWLESS, INNER)).tolist()


def under_roof(building: Building, labels: IntArray) -> BoolArray:
    """For each cluster, whether most of its floor is in rooms that have a roof."""
    exteriors = building.operation.exteriors if building.operation else ()
    roofed = {roof.room for roof in exteriors if roof.tilt <= UPRIGHT[0]}
    sides = np.where([room in roofed for room in building.rooms], 1, -1)
    return np.bincount(labels, sides * building.known_area) > 0
