"""Where EnergyPlus's surfaces lie: vertices in world coordinates, for every way of giving them."""

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.envelope.description import Kind
from buildingreduce.domain.envelope.geometry import facing_out, placed, rectangle, turned
from buildingreduce.files.importers.energyplus.objects import Entry, Model

USUAL_TILT: dict[Kind, float] = {"wall": 90, "floor": 180, "ceiling": 0}
WORLD = ("world", "absolute")  # old files write WorldCoordinateSystem


class Placement:
    def __init__(self, model: Model) -> None:
        rules = model.one("GlobalGeometryRules")
        self._clockwise = rules.word("vertex_entry_direction") in ("clockwise", "cw")
        self._world = rules.word("coordinate_system").startswith(WORLD)
        self._simple_world = rules.word("rectangular_surface_coordinate_system").startswith(WORLD)
        self._north = model.one("Building").number("north_axis", 0.0)
        # An opening's first edge runs up or down from two of the corners, and across from two.
        diagonal = rules.word("starting_vertex_position") in ("lowerleftcorner", "upperrightcorner")
        self.starts_across = diagonal != self._clockwise

    def vertices(self, surface: Entry, zone: Entry, kind: Kind) -> FloatArray:
        if surface.type.endswith(":Detailed"):
            vertices, world = _listed(surface), self._world
            vertices = vertices[::-1] if self._clockwise else vertices
        else:
            vertices, world = _simple(surface, kind), self._simple_world
        if not world:
            origin = [zone.number(f"{axis}_origin", 0.0) for axis in "xyz"]
            in_building = turned(vertices, zone.number("direction_of_relative_north", 0.0)) + origin
            vertices = turned(in_building, self._north)
        return facing_out(vertices, kind)


def opening_vertices(opening: Entry) -> FloatArray:
    """As they are written: an opening's size counts, and its place does not."""
    if not opening.type.endswith(":Detailed"):
        flat = rectangle(opening.number("length", least=0), opening.number("height", least=0))
        return placed(flat, (0, 0, 0), 0, 90)
    fourth = any(opening.text(f"vertex_4_{axis}_coordinate") for axis in "xyz")
    corners = range(1, 5 if fourth and opening.stated("number_of_vertices") != 3 else 4)
    _check_count(opening, len(corners))
    return np.array(
        [[opening.number(f"vertex_{i}_{a}_coordinate") for a in "xyz"] for i in corners]
    )


def _listed(surface: Entry) -> FloatArray:
    rows = [[row.number(f"vertex_{axis}_coordinate") for axis in "xyz"] for row in surface.each()]
    _check_count(surface, len(rows))
    return np.array(rows)


def _check_count(surface: Entry, count: int) -> None:
    needed = max(3, surface.stated("number_of_vertices"))
    if count < needed:
        surface.refuse(f"it has {count} vertices and needs {needed:g}. Add the missing ones.")


def _simple(surface: Entry, kind: Kind) -> FloatArray:
    height = surface.number("height" if kind == "wall" else "width", least=0)
    return placed(
        rectangle(surface.number("length", least=0), height),
        [surface.number(f"starting_{axis}_coordinate", 0.0) for axis in "xyz"],
        surface.number("azimuth_angle", 0.0),
        surface.number("tilt_angle", USUAL_TILT[kind]),
    )
