"""Where gbXML's surfaces, openings and shades lie."""

from xml.etree.ElementTree import Element

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.envelope import geometry
from buildingreduce.files.importers.gbxml.document import Document, label

SHADE = "shade"


def full_name(element: Element) -> str:
    """With its id, since surfaces often share a name."""
    name, identifier = label(element), element.get("id", "")
    return name if identifier in ("", name) else f"{name} ({identifier})"


def type_of(surface: Element) -> str:
    return surface.get("surfaceType", "").strip().casefold()


def shape(document: Document, element: Element) -> tuple[float, FloatArray | None]:
    """The area, and the vertices if the file says where they lie."""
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


def facing(document: Document, element: Element) -> tuple[float, float] | None:
    """The tilt and azimuth of a surface that has those, but no corner."""
    tilt, azimuth = (
        document.number(element, element.find(f"RectangularGeometry/{tag}"))
        for tag in ("Tilt", "Azimuth")
    )
    if tilt is None or azimuth is None or not 0 <= tilt <= 180:
        return None
    return tilt, (azimuth + document.north) % 360


def shades(document: Document, operated: bool) -> tuple[FloatArray, ...]:
    """The polygons of the Shade surfaces, which count only in operation."""
    elements = [e for e in document.root.iter("Surface") if type_of(e) == SHADE]
    if not operated:
        what = "Shading surfaces"
        document.notes.add("not modelled", what, *map(full_name, elements), code="shades-left-out")
        return ()
    found = []
    for element in elements:
        if (vertices := shape(document, element)[1]) is None:
            what = "Shading surfaces with no place"
            document.notes.add("skipped", what, full_name(element), code="shade-without-place")
            continue
        found.append(vertices)
        if element.get("scheduleShadeIdRef"):
            what = "Schedules of shading surfaces: they are always opaque"
            document.notes.add("not modelled", what, full_name(element), code="shade-schedule")
    return tuple(found)
