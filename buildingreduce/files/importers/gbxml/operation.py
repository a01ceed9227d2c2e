"""gbXML's loads and set points, with the bundled ones of each space's use where it has none."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.envelope.description import Description, InternalGain, Zone
from buildingreduce.domain.errors import InputError, listed
from buildingreduce.domain.operation.dates import DateRule, SpecialPeriod
from buildingreduce.domain.operation.schedules import Schedule
from buildingreduce.domain.operation.sources import Thermostat
from buildingreduce.files.importers.gbxml.document import Document, label
from buildingreduce.files.importers.gbxml.schedules import BrokenSchedule, Schedules, month_and_day
from buildingreduce.files.importers.gbxml.space_uses import NOT_CONDITIONED, condition, use_of
from buildingreduce.files.uses import LOADS, SET_POINTS, UNCONDITIONED, Occupancy, Use, use_names

# Each load's element, and the attribute that names its schedule.
LOAD_FIELDS = {
    "people": ("PeopleNumber", "peopleScheduleIdRef"),
    "lights": ("LightPowerPerArea", "lightScheduleIdRef"),
    "equipment": ("EquipPowerPerArea", "equipmentScheduleIdRef"),
}
SET_POINT_FIELDS = {
    "heating": ("DesignHeatT", "heatSchedIdRef"),
    "cooling": ("DesignCoolT", "coolSchedIdRef"),
}
SERVED = {"heated": ("heating",), "cooled": ("cooling",)} | dict.fromkeys(NOT_CONDITIONED, ())
# A set point beyond these [°C] is in another unit. One beyond on the other side means "off".
HIGHEST_HEATING, LOWEST_COOLING = 40.0, 5.0
SWITCHED_OFF = {"heating": 5.0, "cooling": 40.0}  # °C
HIGHEST_FRACTION = 2.0
SENSIBLE = 0.6  # of a person's heat
LEFT_OUT = {
    "Space/IntEquipId": "Items of equipment: EquipPowerPerArea alone counts",
    "Space/Lighting": "Luminaires: LightPowerPerArea alone counts",
    "Space/LightingControl": "Lighting controls",
    "Opening/ShadeControl": "Blinds and their controls",
    "WindowType/Blind": "Blinds and their controls",
    "Opening/NaturalVentHiTemp": "Natural ventilation through openings",
}


def states_loads(space: Element) -> bool:
    return any(space.findtext(tag, "").strip() for tag, _ in LOAD_FIELDS.values())


def with_operation(
    description: Description, document: Document, spaces: Sequence[tuple[Element, Element]]
) -> Description:
    """`spaces` has each zone's Space and Building."""
    uses = [use_of(space, building) for space, building in spaces]
    areas = ((use, zone.area) for (use, _), zone in zip(uses, description.zones, strict=True))
    reader = _OperationReader(document, Occupancy(areas))
    zones = tuple(
        reader.operated(zone, space, *use)
        for zone, (space, _), use in zip(description.zones, spaces, uses, strict=True)
    )
    _note_left_out(document)
    calendar = tuple(_holidays(document))
    return replace(description, zones=zones, schedules=reader.schedules(), calendar=calendar)


class _OperationReader:
    def __init__(self, document: Document, bundled: Occupancy) -> None:
        self._document, self._notes, self._bundled = document, document.notes, bundled
        taken = {f"{use} {kind}" for use in use_names() for kind in (*LOADS, *SET_POINTS)}
        self._source = Schedules(document, taken)
        # By the file's id and the role, with the design temperature where the schedule needs one.
        self._made: dict[tuple[str, str, float | None], Schedule | str] = {}
        self._faults: defaultdict[str, dict[str, None]] = defaultdict(dict)

    def schedules(self) -> tuple[Schedule, ...]:
        """All that the zones name. Raises InputError with each one that is missing or broken."""
        if self._faults:
            raise InputError(
                *(
                    f"{self._document.file}: {fault} It is used by {listed(list(rooms))}."
                    for fault, rooms in self._faults.items()
                )
            )
        own = (schedule for schedule in self._made.values() if isinstance(schedule, Schedule))
        return (*own, *self._bundled.schedules)

    def operated(self, zone: Zone, space: Element, use: Use, clue: str) -> Zone:
        gains = tuple(filter(None, self._gains(zone, space, use, clue)))
        return replace(zone, gains=gains, thermostat=self._thermostat(zone.name, space, use))

    def _gains(
        self, zone: Zone, space: Element, use: Use, clue: str
    ) -> Iterator[InternalGain | None]:
        bundled, own = self._bundled, states_loads(space)
        typical = bundled.main if use.name == UNCONDITIONED else bundled.meant(use)
        if not own:
            what = f'Spaces with no loads: those of the use "{bundled.meant(use).name}", by {clue}'
            self._notes.add("filled in", what, zone.name, code="bundled-loads")
        for kind, (tag, attribute) in LOAD_FIELDS.items():
            if own and not space.findtext(tag, "").strip():
                what = f"Spaces with other loads but no {tag}: no {kind}"
                self._notes.add("assumed", what, zone.name, code="load-left-out")
                continue
            power = self._power(space, kind, zone.area) if own else None
            if power is None:
                power = bundled.meant(use).heat[kind] * zone.area
                if own:
                    what = f'An unusable {tag}: that of the use "{bundled.meant(use).name}"'
                    self._notes.add(
                        "filled in", what, zone.name, code="bundled-loads", warning=True
                    )
            if not power:
                continue
            if identifier := space.get(attribute):
                schedule = self._schedule(identifier, "load", zone.name)
            else:
                schedule = bundled.schedule(typical, kind)
                if own:
                    what = f'Loads with no schedule: the bundled "{schedule}"'
                    self._notes.add("filled in", what, zone.name, code="bundled-schedule")
            radiant = typical.radiant[kind] or bundled.main.radiant[kind]
            yield InternalGain(
                name=kind, kind=kind, power=power, radiant=radiant, schedule=schedule
            )

    def _power(self, space: Element, kind: str, area: float) -> float | None:
        """Sensible [W]."""
        document, child = self._document, space.find(LOAD_FIELDS[kind][0])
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
        each = self._bundled.main.heat_per_person
        self._notes.add(
            "filled in",
            f"People with no heat gain: {each:g} W each",
            label(space),
            code="bundled-heat-per-person",
        )
        return people * each

    def _thermostat(self, room: str, space: Element, use: Use) -> Thermostat | None:
        unserved = use.name == UNCONDITIONED and not condition(space)
        sides = () if unserved else SERVED.get(condition(space), SET_POINTS)
        if not sides:
            self._notes.add(
                "assumed",
                "Plenums and unconditioned spaces: no thermostat",
                room,
                code="no-thermostat",
            )
            return None
        zone = self._document.find("Zone", space.get("zoneIdRef"))
        fields: dict[str, Any] = {}
        for side in sides:
            design = None if zone is None else self._design_temperature(zone, side)
            if zone is not None and (identifier := zone.get(SET_POINT_FIELDS[side][1])):
                fields[f"{side}_schedule"] = self._schedule(identifier, side, room, design)
            elif design is not None:
                what = "Design temperatures with no schedule: the set points at all hours"
                self._notes.add("assumed", what, room, code="constant-set-points")
                fields[f"{side}_setpoint"] = design
            else:
                name = fields[f"{side}_schedule"] = self._bundled.schedule(use, side)
                self._notes.add(
                    "filled in",
                    f'No {side} set point: the bundled "{name}"',
                    room,
                    code="bundled-set-points",
                )
        return Thermostat(room="", **fields)

    def _design_temperature(self, zone: Element, side: str) -> float | None:
        child = zone.find(SET_POINT_FIELDS[side][0])
        value = self._document.number(zone, child)
        if child is None or not value:  # a zero is a placeholder
            return None
        celsius = self._document.celsius(value, child.get("unit"))
        if celsius is None or not -30 < celsius < 60 or not _is_set_point(celsius, side):
            self._document.pass_over(zone, child, "that are no room's set point in their unit")
            return None
        return round(celsius, 4)

    def _schedule(self, identifier: str, role: str, room: str, design: float | None = None) -> str:
        """Its name in the floorplan. The role is "load", "heating" or "cooling"."""
        key, name = (identifier, role, None), f'"{identifier}"'
        key = key if key in self._made else (identifier, role, design)  # type: ignore[assignment]
        if key not in self._made:
            try:
                element = self._source.find(identifier)
                name = (
                    name if label(element) == identifier else f'"{label(element)}" ({identifier})'
                )
                table, switched = self._values(element, role, design)
                key = key if switched else (identifier, role, None)
                own = self._source.name(element, role if switched else "")
                self._made[key] = Schedule.from_table(own, table, role != "load")
            except BrokenSchedule as error:
                self._made[key] = f"the schedule {name} {error}"
        if isinstance(made := self._made[key], str):
            self._faults[made][room] = None
            return ""
        return made.name

    def _values(self, element: Element, role: str, design: float | None) -> tuple[FloatArray, bool]:
        """Fractions or °C, and whether they switch the design temperature on and off."""
        table = self._source.table(element)
        low, high = float(table.min()), float(table.max())
        is_fraction = low >= 0 and high <= HIGHEST_FRACTION
        if role == "load":
            if not is_fraction:
                raise BrokenSchedule(
                    f"runs from {low:g} to {high:g}, and a load's is a fraction. Write 50% as 0.5."
                )
            return table, False
        if is_fraction:
            if design is None:
                raise BrokenSchedule(
                    f"only switches the {role} on and off. Give its Zone a "
                    f"{SET_POINT_FIELDS[role][0]}, or give the schedule temperatures."
                )
            what = f"On-off {role} schedules: the design temperature, or {SWITCHED_OFF[role]:g} °C"
            self._notes.add("assumed", what, label(element), code="on-off-set-points")
            return np.where(table > 0, design, SWITCHED_OFF[role]), True
        zero, one = (self._document.celsius(value) for value in (0, 1))
        celsius = table * math.nan if zero is None or one is None else zero + (one - zero) * table
        if not _is_set_point(celsius, role):
            raise BrokenSchedule(
                f"runs from {low:g} to {high:g}, which are no {role} set points in the file's "
                'unit. Correct them, or the temperatureUnit ("C" or "F") in <gbXML>.'
            )
        return celsius.round(4).clip(-50, 100), False


def _is_set_point(celsius: float | FloatArray, side: str) -> bool:
    return bool(
        np.all(celsius <= HIGHEST_HEATING if side == "heating" else celsius >= LOWEST_COOLING)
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
