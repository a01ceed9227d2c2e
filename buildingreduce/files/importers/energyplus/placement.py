"""Where EnergyPlus's surfaces lie: vertices in world coordinates, for every way of giving them."""

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.envelope.description import Kind
from buildingreduce.domain.envelope.geometry import (
    area_vector,
    facing_out,
    placed,
    plane_axes,
    rectangle,
    turned,
)
from buildingreduce.domain.envelope.notes import Notes
from buildingreduce.files.importers.energyplus.objects import Entry, Model

USUAL_TILT: dict[Kind, float] = {"wall": 90, "floor": 180, "ceiling": 0}
WORLD = ("world", "absolute")  # old files write WorldCoordinateSystem


class Placement:
    def __init__(self, model: Model, notes: Notes) -> None:
        rules = model.one("GlobalGeometryRules")
        self._notes = notes
        self._clockwise = rules.word("vertex_entry_direction") in ("clockwise", "cw")
        self._world = rules.word("coordinate_system").startswith(WORLD)
        self._simple_world = rules.word("rectangular_surface_coordinate_system").startswith(WORLD)
        self._north = model.one("Building").number("north_axis", 0.0)
        # An opening's first edge runs up or down from two of the corners, and across from two.
        diagonal = rules.word("starting_vertex_position") in ("lowerleftcorner", "upperrightcorner")
        self.starts_across = diagonal != self._clockwise

    def vertices(self, surface: Entry, zone: Entry, kind: Kind) -> FloatArray:
        if surface.type.endswith(":Detailed"):
            vertices, world = self._listed(surface), self._world
            vertices = vertices[::-1] if self._clockwise else vertices
        else:
            vertices, world = _simple(surface, kind), self._simple_world
        return facing_out(vertices if world else self._in_world(vertices, zone), kind)

    def opening(self, opening: Entry, zone: Entry, base: FloatArray) -> FloatArray:
        """In the order in which they are written. A simple one starts from its wall's corner."""
        if not opening.type.endswith(":Detailed"):
            flat = rectangle(opening.number("length", least=0), opening.number("height", least=0))
            axes = plane_axes(base)
            start = [opening.number(f"starting_{axis}_coordinate", 0.0) for axis in "xz"]
            return (base @ axes.T).min(axis=0) @ axes + (flat + start) @ axes[:2]
        fourth = any(opening.text(f"vertex_4_{axis}_coordinate") for axis in "xyz")
        corners = range(1, 5 if fourth and opening.stated("number_of_vertices") != 3 else 4)
        points = [self._point(opening, f"vertex_{i}") for i in corners]
        vertices = self._counted(opening, points)
        return vertices if self._world else self._in_world(vertices, zone)

    def shade(self, shade: Entry, zone: Entry | None) -> FloatArray:
        """One of the site stays where it is, and one of the building turns with it."""
        if shade.type.endswith(":Detailed"):
            vertices, world = self._listed(shade), self._world
        else:
            vertices, world = _simple(shade, "wall"), self._simple_world
        if world or "Site" in shade.type:
            return vertices
        return self._in_world(vertices, zone) if zone else turned(vertices, self._north)

    def _in_world(self, vertices: FloatArray, zone: Entry) -> FloatArray:
        origin = [zone.number(f"{axis}_origin", 0.0) for axis in "xyz"]
        in_building = turned(vertices, zone.number("direction_of_relative_north", 0.0)) + origin
        return turned(in_building, self._north)

    def _listed(self, surface: Entry) -> FloatArray:
        return self._counted(surface, [self._point(row, "vertex") for row in surface.each()])

    def _point(self, entry: Entry, vertex: str) -> list[float] | None:
        point = [entry.number(f"{vertex}_{axis}_coordinate", np.inf) for axis in "xyz"]
        if np.inf not in point:
            return point
        if min(point) == np.inf:
            return None
        what = "Blank coordinates: 0, as in EnergyPlus"
        self._notes.add("filled in", what, entry.name, code="blank-coordinate", warning=True)
        return [0.0 if value == np.inf else value for value in point]

    def _counted(self, surface: Entry, points: list[list[float] | None]) -> FloatArray:
        given = [point for point in points if point]
        if len(given) < 3:
            surface.refuse(f"it has {len(given)} vertices and needs 3. Add the missing ones.")
        if surface.stated("number_of_vertices") not in (0, len(given)):
            what = "A number of vertices that is not the number given: those given count"
            self._notes.add("assumed", what, surface.name, code="vertex-count", warning=True)
        return np.array(given)


def facing_as(vertices: FloatArray, base: FloatArray) -> FloatArray:
    """The polygon, turned over if it faces away from the one that it lies in."""
    return vertices if area_vector(vertices) @ area_vector(base) >= 0 else vertices[::-1]


def _simple(surface: Entry, kind: Kind) -> FloatArray:
    height = surface.number("height" if kind == "wall" else "width", least=0)
    return placed(
        rectangle(surface.number("length", least=0), height),
        [surface.number(f"starting_{axis}_coordinate", 0.0) for axis in "xyz"],
        surface.number("azimuth_angle", 0.0),
        surface.number("tilt_angle", USUAL_TILT[kind]),
    )
