"""A gbXML space's people, lights and equipment, or else the bundled ones of its use."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.envelope.description import InternalGain, Zone
from buildingreduce.domain.operation.schedules import Schedule
from buildingreduce.files.importers.gbxml.document import Document, label
from buildingreduce.files.importers.gbxml.schedules import BrokenSchedule, Schedules, is_fraction
from buildingreduce.files.uses import UNCONDITIONED, Occupancy, Use

# Each load's element, and the attribute that names its schedule.
LOAD_FIELDS = {
    "people": ("PeopleNumber", "peopleScheduleIdRef"),
    "lights": ("LightPowerPerArea", "lightScheduleIdRef"),
    "equipment": ("EquipPowerPerArea", "equipmentScheduleIdRef"),
}
SENSIBLE = 0.6  # of a person's heat
HEAT_PER_PERSON = SENSIBLE * 120  # W, as in the bundled uses


def states_loads(space: Element) -> bool:
    return any(space.findtext(tag, "").strip() for tag, _ in LOAD_FIELDS.values())


def gains(
    document: Document,
    schedules: Schedules,
    bundled: Occupancy,
    space: Element,
    zone: Zone,
    use: Use,
) -> Iterator[InternalGain]:
    """A space that states some loads has only those."""
    notes, own, use = document.notes, states_loads(space), bundled.meant(use)
    typical = bundled.main if use.name == UNCONDITIONED else use
    for kind, (tag, attribute) in LOAD_FIELDS.items():
        if own and not space.findtext(tag, "").strip():
            what = f"Spaces with other loads but no {tag}: no {kind}"
            notes.add("assumed", what, zone.name, code="load-left-out")
            continue
        power = (
            _stated_power(document, space, kind, zone.area) if own else use.heat[kind] * zone.area
        )
        if power is None:
            what = f'An unusable {tag}: that of the use "{use.name}"'
            notes.add("filled in", what, zone.name, code="bundled-loads", warning=True)
            power = use.heat[kind] * zone.area
        if not power:
            continue
        if identifier := space.get(attribute):
            schedule = schedules.named(identifier, zone.name, _fractions)
        else:
            schedule = bundled.schedule(typical, kind)
            if own:
                what = f'Loads with no schedule: the bundled "{schedule}"'
                notes.add("filled in", what, zone.name, code="bundled-schedule")
        radiant = typical.radiant[kind] or bundled.main.radiant[kind]
        yield InternalGain(name=kind, kind=kind, power=power, radiant=radiant, schedule=schedule)


def _fractions(name: str, table: FloatArray) -> Schedule:
    if not is_fraction(table):
        raise BrokenSchedule(
            f"runs from {table.min():g} to {table.max():g}, and a load's is a fraction. "
            "Write 50% as 0.5."
        )
    return Schedule.from_table(name, table)


def _stated_power(document: Document, space: Element, kind: str, area: float) -> float | None:
    """Sensible [W]."""
    child = space.find(LOAD_FIELDS[kind][0])
    value = document.amount(space, child, "" if kind == "people" else "power per area")
    if not value or child is None or kind != "people":
        return value and value * area
    people = value if child.get("unit", "").casefold() == "numberofpeople" else area / value
    heat = {
        gain.get("heatGainType", "Total").casefold(): watts
        for gain in space.findall("PeopleHeatGain")
        if (watts := document.amount(space, gain))
    }
    if "sensible" in heat:
        return people * heat["sensible"]
    if "total" in heat:
        latent = heat.get("latent", (1 - SENSIBLE) * heat["total"])
        return people * max(heat["total"] - latent, 0)
    what = f"People with no heat gain: {HEAT_PER_PERSON:g} W each"
    document.notes.add("filled in", what, label(space), code="bundled-heat-per-person")
    return people * HEAT_PER_PERSON
