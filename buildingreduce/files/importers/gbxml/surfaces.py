"""gbXML's surfaces and openings. Each is written once, with the spaces on its two sides."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple
from xml.etree.ElementTree import Element

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.envelope import geometry
from buildingreduce.domain.envelope.description import (
    AIR_BOUNDARY,
    Boundary,
    Construction,
    Kind,
    Opening,
    Surface,
)
from buildingreduce.domain.envelope.notes import Notes
from buildingreduce.files.importers.gbxml.constructions import Constructions
from buildingreduce.files.importers.gbxml.document import Document, label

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
NOT_MODELLED = {
    "shade": "Shading surfaces",
    "freestandingcolumn": "Columns",
    "embeddedcolumn": "Columns",
}
AIR = "Air boundaries: two air films"


class _Drawn(NamedTuple):
    element: Element
    type: str
    rooms: list[str]
    area: float
    vertices: FloatArray | None


class SurfaceReader:
    def __init__(self, document: Document, rooms: Mapping[str, str], notes: Notes) -> None:
        """`rooms` has the room's name for each space's id."""
        self._document, self._rooms, self._notes = document, rooms, notes
        self._constructions = Constructions(document, notes)
        self._drawn = list(filter(None, map(self._draw, document.root.iter("Surface"))))
        heights: dict[str, list[float]] = defaultdict(list)
        for drawn in self._drawn:
            if drawn.vertices is not None:
                for room in drawn.rooms:
                    heights[room] += drawn.vertices[:, 2].tolist()
        self._spans = {room: (min(z), max(z)) for room, z in heights.items()}

    def surfaces(self) -> dict[str, list[Surface]]:
        """The surfaces that each room sees."""
        seen = defaultdict(list)
        for drawn in self._drawn:
            for room, surface in self._faces(drawn):
                seen[room].append(surface)
        return seen

    def _draw(self, element: Element) -> _Drawn | None:
        type_name = element.get("surfaceType", "").strip().casefold()
        if type_name in NOT_MODELLED:
            self._notes.add("not modelled", NOT_MODELLED[type_name], _named(element))
            return None
        if type_name not in TYPES:
            self._notes.add("skipped", "Surfaces of no known type", _named(element))
            return None
        spaces = [side.get("spaceIdRef", "") for side in element.iterfind("AdjacentSpaceId")]
        rooms = [self._rooms[space] for space in spaces if space in self._rooms]
        if len(rooms) < len(spaces):
            what = "Sides of surfaces that name a space which is not in the file"
            self._notes.add("skipped", what, _named(element))
        if len(rooms) > 2:
            self._document.refuse(element, "it has more than two adjacent spaces. Split it.")
        area, vertices = self._shape(element)
        if not rooms or area < geometry.SMALLEST_AREA:
            what = "Surfaces with no area" if rooms else "Surfaces beside no space"
            self._notes.add("skipped", f"{what}, and their openings", _named(element))
            return None
        return _Drawn(element, type_name, rooms, area, vertices)

    def _shape(self, element: Element) -> tuple[float, FloatArray | None]:
        """The area, and the vertices if the file says where they lie."""
        document = self._document
        for vertices in document.loops(element, "PlanarGeometry"):
            if (area := geometry.polygon_area(vertices)) >= geometry.SMALLEST_AREA:
                return area, vertices
        box = element.find("RectangularGeometry")
        if box is None:
            return 0.0, None
        unit = box.get("unit")
        sides = (f"RectangularGeometry/{side}" for side in ("Width", "Height"))
        flat = geometry.rectangle(*(document.value(element, s, "length", unit) for s in sides))
        if (loop := box.find("PolyLoop")) is not None and len(loop.findall("CartesianPoint")) > 2:
            flat = document.points(element, loop, unit)[:, :2]
        corner = document.points(element, box, unit)
        azimuth, tilt = (document.number(element, box.findtext(tag)) for tag in ("Azimuth", "Tilt"))
        vertices = geometry.placed(flat, corner[:1].sum(axis=0), azimuth or 0, tilt or 0)
        known = len(corner) and tilt is not None
        return geometry.polygon_area(vertices), document.northed(vertices) if known else None

    def _faces(self, drawn: _Drawn) -> Iterator[tuple[str, Surface]]:
        name, first, last = _named(drawn.element), drawn.rooms[0], drawn.rooms[-1]
        kind, boundary = TYPES[drawn.type]
        if boundary != "zone" and first != last:
            self._notes.add("assumed", "Outer surfaces between two spaces: taken as inner", name)
            boundary = "zone"
        if boundary == "zone":
            kind = self._inner_kind(drawn, kind)
        if drawn.type == "air":
            construction: Construction | None = AIR_BOUNDARY
        else:
            construction = self._constructions.of(drawn.element)
        vertices = None if drawn.vertices is None else geometry.facing_out(drawn.vertices, kind)
        openings = tuple(filter(None, map(self._opening, drawn.element.iterfind("Opening"))))
        surface = Surface(name, kind, boundary, drawn.area, construction, vertices, last, openings)
        if boundary != "zone":
            yield first, surface
        elif first != last:
            if drawn.type == "air":
                self._notes.add("assumed", AIR, name)
            yield first, surface
            yield last, surface.mirrored(first)
        elif len(drawn.rooms) == 1:
            self._notes.add("assumed", "Inner surfaces with one space: adiabatic", name)
            yield first, replace(surface, boundary="adiabatic")
        elif drawn.type == "air":
            self._notes.add("skipped", "Air surfaces with one space on both sides", name)
        else:
            self._notes.add("assumed", "Surfaces with one space on both sides: internal mass", name)
            mass = replace(surface, kind="wall", boundary="adiabatic", vertices=None)
            yield first, mass
            yield first, mass.mirrored(first)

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

    def _opening(self, element: Element) -> Opening | None:
        name, area = _named(element), self._shape(element)[0]
        if area < geometry.SMALLEST_AREA:
            self._notes.add("skipped", "Openings with no area", name)
            return None
        type_name = element.get("openingType", "").casefold()
        is_door = type_name.endswith("door")
        if type_name == "air":
            self._notes.add("assumed", AIR, name)
            return Opening(name, False, area, AIR_BOUNDARY)
        construction = self._constructions.of(element)
        if u_value := self._document.value(element, "U-value"):
            construction = replace(construction or Construction(), u_value=u_value)
        if construction and not is_door and not construction.glazed:
            # A window's U-value has its films in it, wherever it stands.
            stated = construction.resistance and 1 / construction.resistance
            construction = replace(
                construction, layers=(), u_value=construction.u_value or stated, glazed=True
            )
        return Opening(name, is_door, area, construction)


def _named(element: Element) -> str:
    """With its id, since surfaces often share a name."""
    name, identifier = label(element), element.get("id", "")
    return name if identifier in ("", name) else f"{name} ({identifier})"
