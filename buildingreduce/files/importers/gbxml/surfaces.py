"""gbXML's surfaces and openings. Each is written once, with the spaces on its two sides."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple
from xml.etree.ElementTree import Element

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.envelope import fabric, geometry
from buildingreduce.domain.envelope.description import (
    AIR_BOUNDARY,
    UNDER_SLAB,
    UNDISTURBED,
    Boundary,
    Construction,
    Kind,
    Opening,
    Surface,
)
from buildingreduce.domain.envelope.surface_checks import (
    Surfaces,
    mended_surfaces,
    note_missing_surfaces,
)
from buildingreduce.files.importers.gbxml.constructions import Constructions
from buildingreduce.files.importers.gbxml.document import Document, label
from buildingreduce.files.importers.gbxml.one_sided import with_outer_sides
from buildingreduce.files.importers.gbxml.windows import stated_shgc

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
AIR = "Air boundaries: two air films"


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
        self._shades: list[Element] = []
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

    def shades(self, operated: bool) -> tuple[FloatArray, ...]:
        """The polygons of the Shade surfaces, which count only in operation."""
        if not operated:
            self._notes.add(
                "not modelled",
                "Shading surfaces",
                *map(_named, self._shades),
                code="shades-left-out",
            )
            return ()
        found = []
        for element in self._shades:
            if (vertices := self._shape(element)[1]) is None:
                self._notes.add(
                    "skipped",
                    "Shading surfaces with no place",
                    _named(element),
                    code="shade-without-place",
                )
                continue
            found.append(vertices)
            if element.get("scheduleShadeIdRef"):
                what = "Schedules of shading surfaces: they are always opaque"
                self._notes.add("not modelled", what, _named(element), code="shade-schedule")
        return tuple(found)

    def _draw(self, element: Element) -> _Drawn | None:
        type_name = element.get("surfaceType", "").strip().casefold()
        if type_name == "shade":
            self._shades.append(element)
            return None
        if type_name in COLUMNS:
            self._notes.add("not modelled", "Columns", _named(element), code="columns")
            return None
        if type_name not in TYPES:
            self._notes.add(
                "skipped",
                "Surfaces of no known type",
                _named(element),
                code="unknown-surface-type",
                warning=True,
            )
            return None
        spaces = [side.get("spaceIdRef") for side in element.findall("AdjacentSpaceId")]
        spaces = list(filter(None, spaces))
        rooms = [self._rooms[space] for space in spaces if space in self._rooms]
        if len(rooms) < len(spaces):
            what = "Sides of surfaces that name a space which is not in the file"
            self._notes.add("skipped", what, _named(element), code="unknown-space", warning=True)
        if len(rooms) > 2:
            what = "Surfaces beside more than two spaces: the first two count"
            self._notes.add(
                "assumed", what, _named(element), code="many-sided-surface", warning=True
            )
            rooms = [*dict.fromkeys(rooms), rooms[0]][:2]
        area, vertices = self._shape(element)
        if not rooms or area < geometry.SMALLEST_AREA:
            what = "Surfaces with no area" if rooms else "Surfaces beside no space"
            self._notes.add(
                "skipped", f"{what}, and their openings", _named(element), code="unusable-surface"
            )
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
        for loop in box.findall("PolyLoop")[:1]:
            if len(drawn := document.points(element, loop, unit)) > 2:
                flat = drawn[:, :2]
        corner = document.points(element, box, unit)
        azimuth, tilt = (document.number(element, box.find(tag)) for tag in ("Azimuth", "Tilt"))
        vertices = geometry.placed(flat, corner[:1].sum(axis=0), azimuth or 0, tilt or 0)
        area = geometry.polygon_area(vertices)
        known = len(corner) and tilt is not None and area >= geometry.SMALLEST_AREA
        return area, document.northed(vertices) if known else None

    def _facing(self, element: Element) -> tuple[float, float] | None:
        """The tilt and azimuth of a surface that has those, but no corner."""
        tilt, azimuth = (
            self._document.number(element, element.find(f"RectangularGeometry/{tag}"))
            for tag in ("Tilt", "Azimuth")
        )
        if tilt is None or azimuth is None or not 0 <= tilt <= 180:
            return None
        return tilt, (azimuth + self._document.north) % 360

    def _faces(self, drawn: _Drawn) -> Iterator[tuple[str, Surface]]:
        name, first, last = _named(drawn.element), drawn.rooms[0], drawn.rooms[-1]
        kind, boundary = TYPES[drawn.type]
        if boundary != "zone" and first != last:
            self._notes.add(
                "assumed",
                "Outer surfaces between two spaces: taken as inner",
                name,
                code="outer-surface-within",
            )
            boundary = "zone"
        if boundary == "zone":
            kind = self._inner_kind(drawn, kind)
        if drawn.type == "air":
            construction: Construction | None = AIR_BOUNDARY
        else:
            construction = self._constructions.of(drawn.element)
        vertices = None if drawn.vertices is None else geometry.facing_out(drawn.vertices, kind)
        openings = tuple(filter(None, map(self._opening, drawn.element.findall("Opening"))))
        surface = Surface(name, kind, boundary, drawn.area, construction, vertices, last, openings)
        if self._constructions.holds_soil(drawn.element):
            surface = replace(surface, ground_temperature=UNDISTURBED)
        sunlit = drawn.element.get("exposedToSun", "").strip().casefold()
        if boundary != "zone":
            facing = self._facing(drawn.element) if vertices is None else None
            yield (
                first,
                replace(surface, exposed_to_sun=sunlit not in ("false", "0"), facing=facing),
            )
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
            self._notes.add(
                "skipped",
                "Air surfaces with one space on both sides",
                name,
                code="air-within-space",
            )
        else:
            self._notes.add(
                "assumed",
                "Surfaces with one space on both sides: internal mass",
                name,
                code="internal-mass",
            )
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

    def _opening(self, element: Element) -> Opening | None:
        name, (area, vertices) = _named(element), self._shape(element)
        if area < geometry.SMALLEST_AREA:
            self._notes.add("skipped", "Openings with no area", name, code="unusable-opening")
            return None
        type_name = element.get("openingType", "").casefold()
        is_door = type_name.endswith("door")
        if type_name == "air":
            self._notes.add("assumed", AIR, name, code="air-boundary")
            return Opening(name, False, area, AIR_BOUNDARY)
        construction = self._constructions.of(element)
        if u_value := self._document.value(element, "U-value"):
            construction = replace(construction or Construction(), u_value=u_value)
        shgc = stated_shgc(self._document, element)
        if construction and not construction.glazed and (shgc or not is_door):
            # A window's U-value has its films in it, wherever it stands.
            solid = construction.resistance
            u_value = 1 / solid if solid else fabric.u_value(construction, "wall", "outdoors")
            construction = Construction(u_value=construction.u_value or u_value, glazed=True)
        if construction and shgc is not None:
            construction = replace(construction, shgc=shgc)
        # An opening's rectangle is placed from its surface's corner, and so may its polygon be.
        relative = element.get("coordinatesAbsolute", "").casefold() in ("false", "0")
        placed = element.find("PlanarGeometry/PolyLoop/CartesianPoint") is not None and not relative
        return Opening(name, is_door, area, construction, vertices=vertices if placed else None)


def _named(element: Element) -> str:
    """With its id, since surfaces often share a name."""
    name, identifier = label(element), element.get("id", "")
    return name if identifier in ("", name) else f"{name} ({identifier})"
