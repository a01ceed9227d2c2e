"""The heat of people, lights and equipment."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.envelope.description import InternalGain
from buildingreduce.domain.envelope.notes import Notes
from buildingreduce.files.importers.energyplus.objects import Entry, Model
from buildingreduce.files.importers.energyplus.operation.curves import CURVES, curve_value
from buildingreduce.files.importers.energyplus.operation.schedules import Schedules
from buildingreduce.files.importers.energyplus.sizes import Sizes

ROOM_TEMPERATURE = 23.0  # °C, where a gain depends on it
USUAL_ACTIVITY = 120.0  # W a person, at office work
EQUIPMENT = tuple(f"{kind}Equipment" for kind in ("Electric", "Gas", "HotWater", "Steam", "Other"))
COMPUTERS = "ElectricEquipment:ITE:AirCooled"
# A person's sensible heat [W] as a polynomial in the room's temperature (rows) and the activity
# (columns), from EnergyPlus's Engineering Reference.
SENSIBLE = (
    (6.461927, 0.946892, 2.55737e-5),
    (7.139322, -0.0627909, 5.89172e-5),
    (-0.198550, 9.40018e-4, -1.49532e-6),
)
DUCTED = re.compile(
    r"zonehvac:airdistributionunit|airterminal:.*"
    r"|hvactemplate:zone:(vav.*|unitary|constantvolume|dualduct)"
)

Placed = Iterator[tuple[Entry, InternalGain]]  # each with its space


class Gains:
    def __init__(self, model: Model, sizes: Sizes, schedules: Schedules, notes: Notes) -> None:
        self._model, self._sizes, self._schedules, self._notes = model, sizes, schedules, notes
        self._ducted = _zones_with_return_air(model)
        self._curves = model.first_named(*CURVES)
        self.people: dict[Entry, float] = defaultdict(float)  # the design number, by space

    def by_zone(self) -> dict[Entry, list[InternalGain]]:
        """People come first, since the others may be given for each person."""
        found: dict[Entry, dict[InternalGain, float]] = defaultdict(lambda: defaultdict(float))
        readers = {"People": self._people, "Lights": self._lights, COMPUTERS: self._computers}
        for type_name, read in (readers | dict.fromkeys(EQUIPMENT, self._equipment)).items():
            for entry in self._objects(type_name):
                with self._model.tolerating():
                    for space, gain in list(read(entry)):
                        power = gain.power * entry.number("multiplier", 1.0, least=0)
                        found[self._sizes[space].zone][replace(gain, power=0)] += power
        return {
            zone: [replace(gain, power=power) for gain, power in own.items()]
            for zone, own in found.items()
        }

    def _objects(self, type_name: str) -> Iterator[Entry]:
        """An instance and its definition read as one object."""
        yield from self._model.all(type_name)
        definitions = self._model.first_named(f"{type_name}:Definition")
        for instance in self._model.all(f"{type_name}:Instance"):
            field = next((f for f in instance.fields if f.endswith("_definition_name")), "")
            shared = instance.refers_to(field, definitions, "definition").fields
            yield replace(instance, type=type_name, fields={**shared, **instance.fields})

    def _people(self, entry: Entry) -> Placed:
        activity = self._schedules.of(entry, "activity_level_schedule_name", USUAL_ACTIVITY)
        sensible = entry.share("sensible_heat_fraction", -1.0)
        if sensible < 0:
            what = f"People's sensible heat: as in a room at {ROOM_TEMPERATURE:g} °C"
            self._notes.add("assumed", what, entry.name, code="sensible-heat")
            name = f"sensible heat at {activity.name or USUAL_ACTIVITY}"
            activity, sensible = self._schedules.combined(name, _sensible_heat, activity), 1.0
        present = self._schedules.of(entry, "number_of_people_schedule_name")
        each, schedule = self._schedules.product(present, activity)
        radiant = entry.share("fraction_radiant", 0.3)
        method = entry.choice(
            "number_of_people_calculation_method", ("People", "People/Area", "Area/Person")
        )
        for space, share in self._sizes.spread(entry):
            if method == "People":
                count = share * entry.number("number_of_people", 0.0, least=0)
            elif method == "People/Area":
                count = self._sizes[space].area * entry.number("people_per_floor_area", 0, least=0)
            else:
                count = self._sizes[space].area / (entry.stated("floor_area_per_person") or np.inf)
            self.people[space] += count * entry.number("multiplier", 1.0, least=0)
            yield space, _gain(entry, "people", count * each * sensible, radiant, schedule)

    def _lights(self, entry: Entry) -> Placed:
        returned = entry.share("return_air_fraction", 0.0)
        radiant = entry.share("fraction_radiant", 0.0) + entry.share("fraction_visible", 0.0)
        _check_sum(entry, returned + radiant)
        scale, schedule = self._schedules.product(self._schedules.of(entry, "schedule_name"))
        for space, power in self._levels(entry, "lighting_level"):
            kept = 1 - returned if self._sizes[space].zone.key in self._ducted else 1.0
            if kept < 1:
                what = "Heat of lights that the return air carries away"
                self._notes.add("not modelled", what, entry.name, code="return-air")
            if kept:
                yield space, _gain(entry, "lights", scale * power * kept, radiant / kept, schedule)

    def _equipment(self, entry: Entry) -> Placed:
        kept = 1 - entry.share("fraction_latent", 0.0) - entry.share("fraction_lost", 0.0)
        radiant = entry.share("fraction_radiant", 0.0)
        _check_sum(entry, 1 - kept + radiant)
        scale, schedule = self._schedules.product(self._schedules.of(entry, "schedule_name"))
        for space, power in self._levels(entry, "design_level") if kept > 1e-9 else ():
            yield space, _gain(entry, "equipment", scale * power * kept, radiant / kept, schedule)

    def _levels(self, entry: Entry, whole: str) -> Iterator[tuple[Entry, float]]:
        """The design power in each space [W]."""
        method = entry.choice(
            "design_level_calculation_method",
            (
                "LightingLevel",
                "EquipmentLevel",
                "Watts/Area",
                "Watts/Person",
                "Power/Area",
                "Power/Person",
            ),
        )
        least = -np.inf if entry.type == "OtherEquipment" else 0.0
        for space, share in self._sizes.spread(entry):
            field, amount = {
                "Area": ("watts_per_floor_area", self._sizes[space].area),
                "Person": ("watts_per_person", self.people[space]),
            }.get(method.rpartition("/")[2], (whole, share))
            yield space, amount * entry.number(field, 0.0, least=least)

    def _computers(self, entry: Entry) -> Placed:
        """The processors at their loading, the fans at design flow, and the supply's losses."""
        what = "IT equipment: its power with air at the design temperature"
        self._notes.add("assumed", what, entry.name, code="it-equipment")
        curve = self._curves.get(
            entry.word("cpu_power_input_function_of_loading_and_air_temperature_curve_name")
        )
        fans = entry.share("design_fan_power_input_fraction", 0.0)
        inlet = entry.number("design_entering_air_temperature", 15.0)
        loading = self._schedules.of(entry, "cpu_loading_schedule_name")
        used = self._schedules.combined(
            f"use of {entry.name}",
            lambda x: fans + (1 - fans) * (curve_value(curve, x, inlet) if curve else x),
            loading,
        )
        running = self._schedules.of(entry, "design_power_input_schedule_name")
        scale, schedule = self._schedules.product(running, used)
        lost = 1 - entry.share("design_electric_power_supply_efficiency", 1.0)
        scale *= 1 + lost * entry.share("fraction_of_electric_power_supply_losses_to_zone", 1.0)
        per_area = entry.word("design_power_input_calculation_method") == "watts/area"
        for space, share in self._sizes.spread(entry):
            if per_area:
                power = entry.stated("watts_per_floor_area") * self._sizes[space].area
            else:
                power = share * entry.stated("watts_per_unit") * entry.number("number_of_units", 1)
            yield space, _gain(entry, "equipment", scale * power, 0.0, schedule)


def _gain(entry: Entry, kind: str, power: float, radiant: float, schedule: str) -> InternalGain:
    share = min(radiant, 1.0)
    return InternalGain(name=entry.name, kind=kind, power=power, radiant=share, schedule=schedule)


def _check_sum(entry: Entry, total: float) -> None:
    if total > 1.001:
        entry.refuse(f"its fractions add up to {total:g}. Make that 1 or less.")


def _sensible_heat(activity: FloatArray) -> FloatArray:
    by_activity = np.polynomial.polynomial.polyval(ROOM_TEMPERATURE, SENSIBLE)
    return np.clip(np.polynomial.polynomial.polyval(activity, by_activity), 0, activity)


def _zones_with_return_air(model: Model) -> set[str]:
    """The folded names of those on an air loop. In any other, all the lights' heat stays."""
    lists = model.first_named("ZoneHVAC:EquipmentList")
    zones = {
        e.word("zone_name")
        for e in model.peek("HVACTemplate:.*")
        if DUCTED.fullmatch(e.type.lower())
    }
    for link in model.all("ZoneHVAC:EquipmentConnections"):
        held = lists.get(link.word("zone_conditioning_equipment_list_name"))
        values = (v for row in (held.fields, *held.groups) for v in row.values()) if held else ()
        if any(DUCTED.fullmatch(str(value).casefold()) for value in values):
            zones.add(link.word("zone_name"))
    return zones
