"""What lies behind an inner surface that names one space, and that no other space faces."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from buildingreduce.domain.envelope.checks.faces import Surfaces
from buildingreduce.domain.envelope.checks.overlaps import Polygons
from buildingreduce.domain.envelope.description import Surface
from buildingreduce.domain.envelope.notes import Notes

GROUND_LEVEL = 1.0  # m: a floor above this may be that of a storey which was exported alone
STEP = 1.0  # m: floors closer in height than this are on one level
GROUND = "Lowest floors with no other space under them: on the ground"
OUTDOORS = "Inner surfaces with one space that are exposed to the sun: outdoors"
ADIABATIC = "Inner surfaces with one space: adiabatic"


def with_outer_sides(surfaces: Surfaces, named_twice: Collection[str], notes: Notes) -> Surfaces:
    """The ground, outdoors, or else like conditions.

    Revit names a space on both sides of its floor where nothing lies below. Those floors are
    `named_twice`.
    """
    grounded = _on_the_ground(surfaces, named_twice)

    def settled(surface: Surface) -> Surface:
        if surface.boundary != "adiabatic" or not surface.neighbour:  # internal mass has none
            return surface
        if surface in grounded:
            notes.add("assumed", GROUND, surface.name, code="floor-on-ground")
            return replace(surface, boundary="ground")
        notes.add(
            "assumed",
            OUTDOORS if surface.exposed_to_sun else ADIABATIC,
            surface.name,
            code="one-sided-surface",
        )
        return replace(surface, boundary="outdoors") if surface.exposed_to_sun else surface

    return {room: list(map(settled, own)) for room, own in surfaces.items()}


def _on_the_ground(surfaces: Surfaces, named_twice: Collection[str]) -> set[Surface]:
    floors = {
        surface: surface.vertices
        for own in surfaces.values()
        for surface in own
        if surface.kind == "floor" and surface.vertices is not None
    }
    if all(floor.boundary != "adiabatic" for floor in floors):
        return set()
    heights = {floor: float(vertices[:, 2].mean()) for floor, vertices in floors.items()}
    lowest = min(heights.values())
    low = [floor for floor in floors if heights[floor] <= max(lowest + STEP, GROUND_LEVEL)]
    # Seen from above, a floor over a basement covers the basement's.
    plans, over = Polygons([floors[floor] * [1, 1, 0] for floor in low]), np.zeros(len(low))
    for i, j, area, _ in plans.overlaps(0.0, np.zeros(len(low), np.intp)):
        if abs(rise := heights[low[i]] - heights[low[j]]) > STEP:
            over[i if rise > 0 else j] += area
    return {
        floor
        for floor, covering, area in zip(low, over, plans.areas, strict=True)
        if covering < area / 2
        and (floor.name in named_twice or heights[floor] <= GROUND_LEVEL)
        and not (floor.exposed_to_sun and heights[floor] > lowest + STEP)
    }
