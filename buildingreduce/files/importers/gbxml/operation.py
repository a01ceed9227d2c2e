"""How a gbXML building is run: its loads, set points and holidays."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from xml.etree.ElementTree import Element

from buildingreduce.domain.envelope.description import Description
from buildingreduce.domain.operation.dates import DateRule, SpecialPeriod
from buildingreduce.files.importers.gbxml.document import Document, label
from buildingreduce.files.importers.gbxml.loads import gains, states_loads
from buildingreduce.files.importers.gbxml.schedules import BrokenSchedule, Schedules, month_and_day
from buildingreduce.files.importers.gbxml.set_points import thermostat, uncrossed
from buildingreduce.files.importers.gbxml.space_uses import use_of
from buildingreduce.files.uses import LOADS, SET_POINTS, Occupancy, use_names

LEFT_OUT = {
    "Space/IntEquipId": "Items of equipment: EquipPowerPerArea alone counts",
    "Space/Lighting": "Luminaires: LightPowerPerArea alone counts",
    "Space/LightingControl": "Lighting controls",
    "Opening/ShadeControl": "Blinds and their controls",
    "WindowType/Blind": "Blinds and their controls",
    "Opening/NaturalVentHiTemp": "Natural ventilation through openings",
}


def with_operation(
    description: Description, document: Document, spaces: Sequence[tuple[Element, Element]]
) -> Description:
    """`spaces` has each zone's Space and Building."""
    uses = [use_of(space, building) for space, building in spaces]
    bundled = Occupancy((use, z.area) for (use, _), z in zip(uses, description.zones, strict=True))
    taken = {f"{use} {kind}" for use in use_names() for kind in (*LOADS, *SET_POINTS)}
    schedules, zones = Schedules(document, taken), []
    for zone, (space, _), (use, clue) in zip(description.zones, spaces, uses, strict=True):
        if not states_loads(space):
            what = f'Spaces with no loads: those of the use "{bundled.meant(use).name}", by {clue}'
            document.notes.add("filled in", what, zone.name, code="bundled-loads")
        loads = tuple(gains(document, schedules, bundled, space, zone, use))
        control = thermostat(document, schedules, bundled, space, zone.name, use)
        zones.append(replace(zone, gains=loads, thermostat=control))
    _note_left_out(document)
    named = (*schedules.gathered(), *bundled.schedules)
    return replace(
        description,
        zones=tuple(uncrossed(zones, named, document.notes)),
        schedules=named,
        calendar=tuple(_holidays(document)),
    )


def _holidays(document: Document) -> Iterator[SpecialPeriod]:
    for element in document.root.iter("HolidayDate"):
        try:
            yield SpecialPeriod(kind="holiday", start=DateRule(*month_and_day(element.text)))
        except BrokenSchedule:
            document.pass_over(document.root, element, "that are not dates")


def _note_left_out(document: Document) -> None:
    for path, what in LEFT_OUT.items():
        owner, child = path.split("/")
        owners = (e for e in document.root.iter(owner) if e.find(child) is not None)
        document.notes.add("not modelled", what, *map(label, owners), code="operation-left-out")
    for campus in document.root.findall("Campus"):
        if campus.findtext("DaylightSavings", "").strip().casefold() in ("true", "1"):
            what = "Daylight saving, whose dates gbXML does not give: add them to calendar.csv"
            document.notes.add("not modelled", what, label(campus), code="daylight-saving")
