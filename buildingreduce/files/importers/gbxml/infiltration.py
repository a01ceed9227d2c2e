"""The design infiltration of a gbXML space, from the most exact figure that the file has."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element

from buildingreduce.domain.constants import HOUR
from buildingreduce.domain.envelope.description import Surface
from buildingreduce.domain.envelope.notes import Notes
from buildingreduce.files.importers.gbxml.document import UNITS, Document

PER_AREA = "InfiltrationFlowPerArea"
# Revit's classes, in cfm for each ft² of outside wall.
CLASSES = {"loose": 0.076, "average": 0.038, "tight": 0.019}
BLOWER_DOOR_RATIO = 20  # the rule of thumb for air changes at 50 Pa over those in use


def infiltration(
    document: Document,
    space: Element,
    building: Element,
    name: str,
    volume: float,
    surfaces: Sequence[Surface],
    notes: Notes,
) -> float:
    """The flow [m³/s]."""
    walls = sum(s.area for s in surfaces if s.kind == "wall" and s.boundary == "outdoors")
    if (rate := _flow_per_area(document, space)) is not None:
        return rate * walls
    if (changes := document.number(space, space.findtext("AirChangesPerHour")) or 0) > 0:
        notes.add("assumed", "Spaces' air changes per hour: taken as infiltration", name)
        return changes * volume / HOUR
    for flow in (*space.iterfind("InfiltrationFlow"), *building.iterfind("InfiltrationFlow")):
        test = flow.find("BlowerDoorValue")
        if test is not None and test.get("unit") in ("ACH", "AirChangesPerHour"):
            what = f"Infiltration from a blower door test: its air changes over {BLOWER_DOOR_RATIO}"
            notes.add("assumed", what, name)
            changes = max(document.number(space, test.text) or 0, 0) / BLOWER_DOOR_RATIO
            return changes * volume / HOUR
        if test is not None:
            notes.add("not modelled", "Blower door results that are not air changes", name)
        if cfm := CLASSES.get(tightness := flow.get("type", "").casefold()):
            what = f"Infiltration of class {tightness}: {cfm} cfm for each ft² of outside wall"
            notes.add("filled in", what, name)
            return cfm * UNITS["flow per area"]["CFMPerSquareFoot"] * walls
    notes.add("assumed", "Spaces with no infiltration given: none", name)
    return 0.0


def _flow_per_area(document: Document, space: Element) -> float | None:
    """Revit writes it as an element, or as an analysis parameter."""
    if space.find(PER_AREA) is not None:
        return document.value(space, PER_AREA, "flow per area")
    for parameter in space.iterfind(f"AnalysisParameter[Name='{PER_AREA}']"):
        return document.value(parameter, "ParameterValue", "flow per area", parameter.get("unit"))
    return None
