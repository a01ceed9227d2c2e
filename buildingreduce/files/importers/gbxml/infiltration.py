"""The design infiltration of a gbXML space, from the most exact figure that the file has."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element

from buildingreduce.domain.constants import HOUR
from buildingreduce.domain.envelope.description import Surface
from buildingreduce.files.importers.gbxml.document import UNITS, Document

# Revit's two names for one setting: a flow for each unit of outside wall.
PER_AREA = ("InfiltrationFlowPerArea", "InfiltrationFlowPerExteriorSurfaceArea")
VENTILATION = ("OAFlowPerArea", "OAFlowPerPerson", "OAFlowPerSpace", "OAFlowPerZone")
# Revit's classes, in cfm for each ft² of outside wall.
CLASSES = {"loose": 0.076, "average": 0.038, "tight": 0.019}
BLOWER_DOOR_RATIO = 20  # the rule of thumb for air changes at 50 Pa over those in use
MAX_IN_USE = 1.0  # air changes an hour: few buildings leak more in use, or less at 50 Pa


def setting(owner: Element, name: str) -> tuple[Element | None, str | None]:
    """A value's element and unit. Revit writes some as analysis parameters."""
    if (child := owner.find(name)) is None:
        for parameter in owner.findall("AnalysisParameter"):
            if parameter.findtext("Name") == name:
                return parameter.find("ParameterValue"), parameter.get("unit")
    return child, None


def infiltration(
    document: Document,
    space: Element,
    of_building: Sequence[Element],
    name: str,
    volume: float,
    surfaces: Sequence[Surface],
) -> float:
    """The flow [m³/s]. `of_building` has the InfiltrationFlow elements of the space's building."""
    notes = document.notes
    walls = sum(s.area for s in surfaces if s.kind == "wall" and s.boundary == "outdoors")
    flow = _stated(document, space, of_building, name, volume, walls)
    changes = document.value(space, "AirChangesPerHour", "plain")
    if flow is None and 0 < changes <= MAX_IN_USE:
        what = "Spaces whose only airflow is a low AirChangesPerHour: taken as infiltration"
        notes.add("assumed", what, name, code="air-changes-as-infiltration")
        return changes * volume / HOUR
    if changes or _is_ventilated(document, space):
        what = "Ventilation (AirChangesPerHour and outdoor air flows): it is the HVAC's load"
        notes.add("not modelled", what, name, code="ventilation")
    if flow is None:
        notes.add(
            "assumed", "Spaces with no infiltration given: none", name, code="no-infiltration"
        )
    return flow or 0.0


def _stated(
    document: Document,
    space: Element,
    of_building: Sequence[Element],
    name: str,
    volume: float,
    walls: float,
) -> float | None:
    notes = document.notes
    for tag in PER_AREA:
        child, unit = setting(space, tag)
        if (rate := document.amount(space, child, "flow per area", unit)) is not None:
            return rate * walls
    for flow in (*space.findall("InfiltrationFlow"), *of_building):
        test = flow.find("BlowerDoorValue")
        if test is not None and test.get("unit") not in ("ACH", "AirChangesPerHour"):
            what = "Blower door results that are not air changes"
            notes.add("not modelled", what, name, code="blower-door-area")
        elif (changes := document.amount(space, test, "plain")) is not None:
            if changes <= MAX_IN_USE:
                what = (
                    f"BlowerDoorValue of at most {MAX_IN_USE:g} air change an hour: the rate in use"
                )
            else:
                what = f"BlowerDoorValue above {MAX_IN_USE:g} air change an hour: a test at 50 Pa, "
                what += f"so divided by {BLOWER_DOOR_RATIO}"
                changes /= BLOWER_DOOR_RATIO
            notes.add("assumed", what, name, code="blower-door")
            return changes * volume / HOUR
        if cfm := CLASSES.get(tightness := flow.get("type", "").casefold()):
            what = f"Infiltration of class {tightness}: {cfm} cfm for each ft² of outside wall"
            notes.add("filled in", what, name, code="infiltration-class")
            return cfm * UNITS["flow per area"]["CFMPerSquareFoot"] * walls
    return None


def _is_ventilated(document: Document, space: Element) -> bool:
    zone = document.find("Zone", space.get("zoneIdRef"))
    owners = [space] if zone is None else [space, zone]
    children = (setting(o, tag)[0] for o in owners for tag in (*VENTILATION, "AirChangesPerHour"))
    return any(child is not None and document.as_number(child.text) for child in children)
