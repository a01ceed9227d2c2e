"""The set points of EnergyPlus's thermostats."""

import math
from functools import partial
from typing import Any

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.operation.schedules import Schedule
from buildingreduce.domain.operation.sources import Thermostat
from buildingreduce.files.importers.energyplus.objects import Entry, Model
from buildingreduce.files.importers.energyplus.operation.schedules import (
    Schedules,
    constant,
    is_constant,
)
from buildingreduce.files.importers.energyplus.zoning import Zoning

SINGLE = "setpoint_temperature_schedule_name"
# By the value of the control type schedule: the object, and its field for each side.
CONTROLS = {
    1: ("ThermostatSetpoint:SingleHeating", {"heating": SINGLE}),
    2: ("ThermostatSetpoint:SingleCooling", {"cooling": SINGLE}),
    3: ("ThermostatSetpoint:SingleHeatingOrCooling", {"heating": SINGLE, "cooling": SINGLE}),
    4: ("ThermostatSetpoint:DualSetpoint", {s: f"{s}_{SINGLE}" for s in ("heating", "cooling")}),
}
OFF = {"heating": -60.0, "cooling": 100.0}  # °C: set points that no room reaches
STAGED = {
    "heating": "heating_temperature_setpoint_schedule_name",
    "cooling": "cooling_temperature_setpoint_base_schedule_name",
}

SetPoints = dict[str, Schedule]  # for "heating", "cooling" or both


def read_thermostats(model: Model, zoning: Zoning, schedules: Schedules) -> dict[Entry, Thermostat]:
    """By zone."""
    controls = {kind: model.first_named(name) for kind, (name, _) in CONTROLS.items()}
    templates = model.first_named("HVACTemplate:Thermostat")
    found: dict[Entry, Thermostat] = {}
    for entry in model.all("ZoneControl:Thermostat", "ZoneControl:Thermostat:StagedDualSetpoint"):
        if entry.type == "ZoneControl:Thermostat":
            sides = _by_control_type(entry, controls, schedules)
        else:
            sides = {side: schedules.of(entry, field, OFF[side]) for side, field in STAGED.items()}
        if sides:
            found |= dict.fromkeys(zoning.served_by(entry), _thermostat(sides, schedules))
    for entry in model.peek("HVACTemplate:Zone:.*"):
        if entry.word("template_thermostat_name"):
            template = entry.refers_to("template_thermostat_name", templates, "thermostat")
            found[zoning.zone_of(entry)] = _thermostat(_of_template(template, schedules), schedules)
    return found


def _by_control_type(
    entry: Entry, controls: dict[int, dict[str, Entry]], schedules: Schedules
) -> SetPoints:
    listed = {entry.word(f"control_{i}_object_type"): f"control_{i}_name" for i in range(1, 5)}
    given = {kind: listed.get(name.casefold()) for kind, (name, _) in CONTROLS.items()}
    only = max((kind for kind, field in given.items() if field), default=0)
    control = schedules.of(entry, "control_type_schedule_name", only)
    kinds = sorted({round(value) for value in control.profiles.ravel()})
    sides: dict[str, dict[int, Schedule]] = {}
    for kind in filter(None, kinds):
        field = given.get(kind)
        if field is None:
            entry.refuse(
                f'its schedule "{control.name}" asks for control type {kind}, which it lacks. '
                "Add that control, or mend the schedule."
            )
        points = entry.refers_to(field, controls[kind], "set point")
        for side, name in CONTROLS[kind][1].items():
            if points.text(name):
                sides.setdefault(side, {})[kind] = schedules.of(points, name)
    if len(kinds) == 1:
        return {side: by_kind[kinds[0]] for side, by_kind in sides.items()}
    return {
        side: schedules.combined(
            f"{' or '.join(s.name for s in by_kind.values())} for {side}, by {control.name}",
            partial(_chosen, list(by_kind), OFF[side]),
            control,
            *by_kind.values(),
        )
        for side, by_kind in sides.items()
    }


def _chosen(kinds: list[int], off: float, control: FloatArray, *points: FloatArray) -> FloatArray:
    return np.select([control.round() == kind for kind in kinds], points, off)


def _of_template(template: Entry, schedules: Schedules) -> SetPoints:
    sides = {}
    for side in OFF:
        if template.text(f"{side}_setpoint_schedule_name"):
            sides[side] = schedules.of(template, f"{side}_setpoint_schedule_name")
        elif template.text(f"constant_{side}_setpoint"):
            sides[side] = constant(template.number(f"constant_{side}_setpoint"))
    return sides


def _thermostat(sides: SetPoints, schedules: Schedules) -> Thermostat:
    values: dict[str, Any] = {f"{side}_setpoint": math.nan for side in OFF}
    for side, schedule in sides.items():
        if is_constant(schedule):
            values[f"{side}_setpoint"] = float(schedule.profiles[0, 0])
        else:
            values[f"{side}_schedule"] = schedules.use(schedule, is_temperature=True)
    return Thermostat(room="", **values)
