"""gbXML's surfaces. Each is written once, with the spaces on its two sides."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple
from xml.etree.ElementTree import Element

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.envelope import geometry
from buildingreduce.domain.envelope.checks.faces import Surfaces
from buildingreduce.domain.envelope.checks.surfaces import (
    mended_surfaces,
    note_missing_surfaces,
)
from buildingreduce.domain.envelope.description import (
    AIR_BOUNDARY,
    UNDER_SLAB,
    UNDISTURBED,
    Boundary,
    Construction,
    Kind,
    Surface,
)
from buildingreduce.files.importers.gbxml.constructions import Constructions
from buildingreduce.files.importers.gbxml.document import Document
from buildingreduce.files.importers.gbxml.one_sided import with_outer_sides
from buildingreduce.files.importers.gbxml.openings import AIR, openings
from buildingreduce.files.importers.gbxml.shapes import SHADE, facing, full_name, shape, type_of

TYPES: dict[str, tuple[Kind, Boundary]] = {
    "exteriorwall": ("wall", "outdoors"),
    "roof": ("ceiling", "outdoors"),
    "raisedfloor": ("floor", "outdoors"),
    "exposedfloor": ("floor", "outdoors"),
    "undergroundwall": ("wall", "ground"),
    "undergroundceiling": ("ceiling", "ground"),
    "undergroundslab": ("floor", "ground"),
    "slabongrade": ("floor", "ground"),
    "interiorwall": ("wall", "zone"),
    "interiorfloor": ("floor", "zone"),
    "ceiling": ("ceiling", "zone"),
    "air": ("wall", "zone"),
}
COLUMNS = ("freestandingcolumn", "embeddedcolumn")
AT_THE_BOTTOM = 0.1  # m: a level surface this near its space's lowest point is that space's floor
SOIL = "Surfaces on the ground with soil in their U-value: the weather's ground lies behind them"
NO_SOIL = (
    f"Surfaces on the ground: {UNDER_SLAB[0]:g} °C lies behind them, as under a heated building"
)


class _Drawn(NamedTuple):
    element: Element
    type: str
    rooms: list[str]
    area: float
    vertices: FloatArray | None


class SurfaceReader:
    def __init__(self, document: Document, rooms: Mapping[str, str]) -> None:
        """`rooms` has the room's name for each space's id."""
        self._document, self._rooms, self._notes = document, rooms, document.notes
        self._constructions = Constructions(document)
        self._named_twice: set[str] = set()  # floors that have their space on both sides
        self._drawn = list(filter(None, map(self._draw, document.root.iter("Surface"))))
        heights: dict[str, list[float]] = defaultdict(list)
        for drawn in self._drawn:
            if drawn.vertices is not None:
                for room in drawn.rooms:
                    heights[room] += drawn.vertices[:, 2].tolist()
        self._spans = {room: (min(z), max(z)) for room, z in heights.items()}

    def surfaces(self) -> Surfaces:
        """The surfaces that each room sees, checked and mended."""
        seen = defaultdict(list)
        for drawn in self._drawn:
            for room, surface in self._faces(drawn):
                seen[room].append(surface)
        if not seen:
            return {}
        mended = mended_surfaces(seen, self._notes)
        mended = with_outer_sides(mended, self._named_twice, self._notes)
        note_missing_surfaces(mended, self._notes)
        for surface in (s for own in mended.values() for s in own if s.boundary == "ground"):
            what = SOIL if surface.ground_temperature == UNDISTURBED else NO_SOIL
            self._notes.add("assumed", what, surface.name, code="ground-temperature")
        return mended

    def _draw(self, element: Element) -> _Drawn | None:
        type_name = type_of(element)
        if type_name == SHADE:
            return None
        if type_name in COLUMNS:
            self._notes.add("not modelled", "Columns", full_name(element), code="columns")
            return None
        if type_name not in TYPES:
            what = "Surfaces of no known type: taken as inner ones"
            self._notes.add("assumed", what, full_name(element), code="unknown-type", warning=True)
            type_name = "interiorwall"
        spaces = [
            ref for side in element.findall("AdjacentSpaceId") if (ref := side.get("spaceIdRef"))
        ]
        rooms = [self._rooms[space] for space in spaces if space in self._rooms]
        if len(rooms) < len(spaces):
            what = "Sides of surfaces that name a space which is not in the file"
            self._notes.add("skipped", what, full_name(element), code="unknown-space", warning=True)
        if len(rooms) > 2:
            what = "Surfaces beside more than two spaces: the first two count"
            self._notes.add(
                "assumed", what, full_name(element), code="many-sided-surface", warning=True
            )
            rooms = [*dict.fromkeys(rooms), rooms[0]][:2]
        area, vertices = shape(self._document, element)
        if not rooms or area < geometry.SMALLEST_AREA:
            what = "Surfaces with no area" if rooms else "Surfaces beside no space"
            self._notes.add(
                "skipped",
                f"{what}, and their openings",
                full_name(element),
                code="unusable-surface",
            )
            return None
        return _Drawn(element, type_name, rooms, area, vertices)

    def _faces(self, drawn: _Drawn) -> Iterator[tuple[str, Surface]]:
        name, first, last = full_name(drawn.element), drawn.rooms[0], drawn.rooms[-1]
        kind, boundary = TYPES[drawn.type]
        if boundary != "zone" and first != last:
            what = "Outer surfaces between two spaces: taken as inner"
            self._notes.add("assumed", what, name, code="outer-surface-within")
            boundary = "zone"
        if boundary == "zone":
            kind = self._inner_kind(drawn, kind)
        if drawn.type == "air":
            construction: Construction | None = AIR_BOUNDARY
        else:
            construction = self._constructions.of(drawn.element)
        vertices = None if drawn.vertices is None else geometry.facing_out(drawn.vertices, kind)
        holes = openings(self._document, self._constructions, drawn.element)
        surface = Surface(name, kind, boundary, drawn.area, construction, vertices, last, holes)
        if self._constructions.holds_soil(drawn.element):
            surface = replace(surface, ground_temperature=UNDISTURBED)
        sunlit = drawn.element.get("exposedToSun", "").strip().casefold()
        if boundary != "zone":
            way = facing(self._document, drawn.element) if vertices is None else None
            yield first, replace(surface, exposed_to_sun=sunlit not in ("false", "0"), facing=way)
        elif first != last:
            if drawn.type == "air":
                self._notes.add("assumed", AIR, name, code="air-boundary")
            yield first, surface
            yield last, surface.mirrored(first)
        elif len(drawn.rooms) == 1:
            exposed = sunlit in ("true", "1") and drawn.type != "air"
            yield first, replace(surface, boundary="adiabatic", exposed_to_sun=exposed)
        elif drawn.type != "air" and self._is_lowest(drawn):
            self._named_twice.add(name)
            if vertices is not None:
                vertices = geometry.facing_out(vertices, "floor")
            floor = replace(surface, kind="floor", vertices=vertices)
            yield first, replace(floor, boundary="adiabatic", exposed_to_sun=sunlit == "true")
        elif drawn.type == "air":
            what = "Air surfaces with one space on both sides"
            self._notes.add("skipped", what, name, code="air-within-space")
        else:
            what = "Surfaces with one space on both sides: internal mass"
            self._notes.add("assumed", what, name, code="internal-mass")
            mass = replace(surface, kind="wall", boundary="adiabatic", vertices=None)
            mass = replace(mass, exposed_to_sun=False, neighbour="")
            yield first, mass
            yield first, mass.mirrored("")

    def _is_lowest(self, drawn: _Drawn) -> bool:
        """Whether it lies level, at the bottom of its first space."""
        if drawn.vertices is None:
            return False
        low, high = self._spans[drawn.rooms[0]]
        return bool(drawn.vertices[:, 2].max() < min(low + AT_THE_BOTTOM, high))

    def _inner_kind(self, drawn: _Drawn, named: Kind) -> Kind:
        """What it is to its first space. Exporters' types and normals often have it upside down."""
        if drawn.vertices is None:
            return named
        upward = geometry.area_vector(drawn.vertices)[2] / drawn.area
        if abs(upward) < 0.5:
            return "wall"
        z = drawn.vertices[:, 2].mean()
        spans = [self._spans[room] for room in drawn.rooms]
        up = [(z - low) / (high - low) if high - low > 0.01 else 0.5 for low, high in spans]
        lead = up[0] - (up[1] if len(up) == 2 else 0.5)
        return "ceiling" if (lead if abs(lead) > 0.01 else upward) > 0 else "floor"
