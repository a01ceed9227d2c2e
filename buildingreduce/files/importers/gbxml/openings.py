"""gbXML's windows, doors and holes."""

from dataclasses import replace
from xml.etree.ElementTree import Element

from buildingreduce.domain.envelope import fabric, geometry
from buildingreduce.domain.envelope.description import (
    AIR_BOUNDARY,
    Construction,
    Opening,
)
from buildingreduce.files.importers.gbxml.constructions import Constructions
from buildingreduce.files.importers.gbxml.document import Document
from buildingreduce.files.importers.gbxml.shapes import full_name, shape
from buildingreduce.files.importers.gbxml.windows import stated_shgc

AIR = "Air boundaries: two air films"


def openings(
    document: Document, constructions: Constructions, surface: Element
) -> tuple[Opening, ...]:
    found = (_opening(document, constructions, element) for element in surface.findall("Opening"))
    return tuple(filter(None, found))


def _opening(document: Document, constructions: Constructions, element: Element) -> Opening | None:
    name, (area, vertices) = full_name(element), shape(document, element)
    if area < geometry.SMALLEST_AREA:
        document.notes.add("skipped", "Openings with no area", name, code="unusable-opening")
        return None
    type_name = element.get("openingType", "").casefold()
    is_door = type_name.endswith("door")
    if type_name == "air":
        document.notes.add("assumed", AIR, name, code="air-boundary")
        return Opening(name, False, area, AIR_BOUNDARY)
    construction = constructions.of(element)
    if u_value := document.value(element, "U-value"):
        construction = replace(construction or Construction(), u_value=u_value)
    shgc = stated_shgc(document, element)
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
