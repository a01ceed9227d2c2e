"""A gbXML space's set points: its zone's, or else the bundled ones of its use."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.envelope.description import Zone
from buildingreduce.domain.envelope.notes import Notes
from buildingreduce.domain.operation.schedules import Schedule
from buildingreduce.domain.operation.sources import Thermostat
from buildingreduce.files.importers.gbxml.document import Document
from buildingreduce.files.importers.gbxml.schedules import BrokenSchedule, Schedules, is_fraction
from buildingreduce.files.importers.gbxml.space_uses import NOT_CONDITIONED, condition
from buildingreduce.files.uses import SET_POINTS, UNCONDITIONED, Occupancy, Use

SET_POINT_FIELDS = {
    "heating": ("DesignHeatT", "heatSchedIdRef"),
    "cooling": ("DesignCoolT", "coolSchedIdRef"),
}
SERVED = {"heated": ("heating",), "cooled": ("cooling",)} | dict.fromkeys(NOT_CONDITIONED, ())
# A set point beyond these [°C] is in another unit. One beyond on the other side means "off".
HIGHEST_HEATING, LOWEST_COOLING = 40.0, 5.0
SWITCHED_OFF = {"heating": 5.0, "cooling": 40.0}  # °C


def thermostat(
    document: Document,
    schedules: Schedules,
    bundled: Occupancy,
    space: Element,
    room: str,
    use: Use,
) -> Thermostat | None:
    notes, unserved = document.notes, use.name == UNCONDITIONED and not condition(space)
    sides = () if unserved else SERVED.get(condition(space), SET_POINTS)
    if not sides:
        what = "Plenums and unconditioned spaces: no thermostat"
        notes.add("assumed", what, room, code="no-thermostat")
        return None
    zone = document.find("Zone", space.get("zoneIdRef"))
    fields: dict[str, Any] = {}
    for side in sides:
        design = None if zone is None else _design_temperature(document, zone, side)
        if zone is not None and (identifier := zone.get(SET_POINT_FIELDS[side][1])):
            reading = _SetPoints(document, side, design)
            fields[f"{side}_schedule"] = schedules.named(identifier, room, reading)
        elif design is not None:
            what = "Design temperatures with no schedule: the set points at all hours"
            notes.add("assumed", what, room, code="constant-set-points")
            fields[f"{side}_setpoint"] = design
        else:
            name = fields[f"{side}_schedule"] = bundled.schedule(use, side)
            what = f'No {side} set point: the bundled "{name}"'
            notes.add("filled in", what, room, code="bundled-set-points")
    return Thermostat(room="", **fields)


def uncrossed(zones: Sequence[Zone], schedules: Sequence[Schedule], notes: Notes) -> list[Zone]:
    """Where heating always lies above cooling, both set points become their mean."""
    tables = {schedule.name: schedule for schedule in schedules}

    @cache
    def middle(row: Thermostat) -> float | None:
        heating, cooling = (
            tables[name].table if name else np.array(fixed)
            for name, fixed in (
                (row.heating_schedule, row.heating_setpoint),
                (row.cooling_schedule, row.cooling_setpoint),
            )
        )
        return (
            round(float((heating + cooling).mean()) / 2, 4) if (heating > cooling).all() else None
        )

    mended = []
    for zone in zones:
        if zone.thermostat and (both := middle(zone.thermostat)) is not None:
            what = "Set points with heating always above cooling: both are their mean"
            notes.add("assumed", what, zone.name, code="crossed-set-points", warning=True)
            row = Thermostat(room="", heating_setpoint=both, cooling_setpoint=both)
            zone = replace(zone, thermostat=row)
        mended.append(zone)
    return mended


def _design_temperature(document: Document, zone: Element, side: str) -> float | None:
    child = zone.find(SET_POINT_FIELDS[side][0])
    value = document.number(zone, child)
    if child is None or not value:  # a zero is a placeholder
        return None
    celsius = document.celsius(value, child.get("unit"))
    if celsius is None or not -30 < celsius < 60 or not _is_set_point(celsius, side):
        document.pass_over(zone, child, "that are no room's set point in their unit")
        return None
    return round(celsius, 4)


@dataclass(frozen=True)
class _SetPoints:
    """Reads a schedule as temperatures, or as a switch for the design temperature."""

    document: Document
    side: str
    design: float | None

    def __call__(self, name: str, table: FloatArray) -> Schedule:
        side = self.side
        if is_fraction(table):
            if self.design is None:
                raise BrokenSchedule(
                    f"only switches the {side} on and off. Give its Zone a "
                    f"{SET_POINT_FIELDS[side][0]}, or give the schedule temperatures."
                )
            what = f"On-off {side} schedules: the design temperature, or {SWITCHED_OFF[side]:g} °C"
            self.document.notes.add("assumed", what, name, code="on-off-set-points")
            celsius = np.where(table > 0, self.design, SWITCHED_OFF[side])
            return Schedule.from_table(f"{name} {side}", celsius, is_temperature=True)
        zero, one = map(self.document.celsius, (0, 1))
        if zero is None or one is None or not _is_set_point(zero + (one - zero) * table, side):
            raise BrokenSchedule(
                f"runs from {table.min():g} to {table.max():g}, which are no {side} set points in "
                """the file's unit. Correct them, or the temperatureUnit ("C" or "F") in <gbXML>."""
            )
        celsius = (zero + (one - zero) * table).round(4).clip(-50, 100)
        return Schedule.from_table(name, celsius, is_temperature=True)


def _is_set_point(celsius: float | FloatArray, side: str) -> bool:
    return bool(
        np.all(celsius <= HIGHEST_HEATING if side == "heating" else celsius >= LOWEST_COOLING)
    )
