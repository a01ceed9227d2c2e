"""The heat of refrigerated cases, hot water and water heaters, by EnergyPlus's own formulas.

Each depends a little on the room's temperature, which is taken as fixed.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from buildingreduce.domain.envelope.description import InternalGain
from buildingreduce.domain.envelope.notes import Notes
from buildingreduce.domain.operation.schedules import Schedule
from buildingreduce.files.importers.energyplus.objects import Entry, Model
from buildingreduce.files.importers.energyplus.operation.gains import ROOM_TEMPERATURE
from buildingreduce.files.importers.energyplus.operation.schedules import Schedules, mean
from buildingreduce.files.importers.energyplus.zoning import Zoning

WATER_CAPACITANCE = 4.18e6  # J/(m³·K)
USUAL_HOT_WATER = 45.0  # °C

Term = tuple[float, tuple[Schedule, ...]]  # a power [W], and the schedules that multiply it


def read_appliances(
    model: Model, zoning: Zoning, schedules: Schedules, notes: Notes
) -> dict[Entry, list[InternalGain]]:
    """By zone."""
    found = defaultdict(list)
    for type_name, field, kind, terms in (
        ("Refrigeration:Case", "zone_name", "refrigeration", _case),
        ("WaterUse:Equipment", "zone_name", "hot water", _hot_water),
        ("WaterHeater:Mixed", "ambient_temperature_zone_name", "hot water", _tank),
    ):
        for entry in model.all(type_name):
            if not entry.word(field) or entry.word("ambient_temperature_indicator") not in (
                "",
                "zone",
            ):
                continue
            zone = entry.refers_to(field, zoning.zones, "zone")
            # A tank is one for the building, where the others stand in each copy of their zone.
            copies = zoning.multipliers[zone] if terms is _tank else 1
            with model.tolerating():
                for power, factors in list(terms(entry, schedules)):
                    scale, schedule = schedules.product(*factors)
                    power *= scale / copies
                    gain = InternalGain(name=entry.name, kind=kind, power=power, schedule=schedule)
                    found[zone].append(gain)
                what = f"Refrigerated cases and hot water: as in a room at {ROOM_TEMPERATURE:g} °C"
                notes.add("assumed", what, entry.name, code="appliances")
    for rack in model.all("Refrigeration:CompressorRack"):
        if rack.word("heat_rejection_location") == "zone":
            what = "Heat that compressor racks reject into a zone"
            notes.add("not modelled", what, rack.name, code="rack-heat")
    return found


def _case(case: Entry, schedules: Schedules) -> Iterator[Term]:
    """What it draws from the room is its rated load less that of its own fans, lights and heaters."""

    def per_length(name: str, default: float) -> float:
        return case.number(f"{name}_per_unit_length", default, least=0)

    rated = per_length("rated_total_cooling_capacity", 1900)
    rated *= case.share("rated_runtime_fraction", 0.85)
    rated *= 1 - case.share("rated_latent_heat_ratio", 0.3)
    lights = per_length("standard_case_lighting_power", 90)
    heaters = per_length("case_anti_sweat_heater_power", 0)
    lights_inside = case.share("fraction_of_lighting_energy_to_case", 1.0)
    heaters_inside = case.share("fraction_of_anti_sweat_heater_energy_to_case", 1.0)
    rated -= lights * lights_inside + heaters * heaters_inside
    rated -= per_length("standard_case_fan_power", 75)
    cold = case.number("case_operating_temperature", 1.1)
    ambient = case.number("rated_ambient_temperature", 23.9, least=cold + 0.01)
    length = case.positive("case_length", 3.0)
    length *= 1 - case.share("under_case_hvac_return_air_fraction", 0.0)
    running = schedules.of(case, "availability_schedule_name")
    opened = schedules.of(case, "case_credit_fraction_schedule_name")
    yield -length * rated * (ROOM_TEMPERATURE - cold) / (ambient - cold), (running, opened)
    if lights_inside < 1:
        installed = per_length("installed_case_lighting_power", lights)
        lit = schedules.of(case, "case_lighting_schedule_name")
        yield length * installed * (1 - lights_inside), (running, lit)
    if case.word("anti_sweat_heater_control_type") not in ("", "none"):
        yield length * heaters * (1 - heaters_inside), (running,)


def _hot_water(tap: Entry, schedules: Schedules) -> Iterator[Term]:
    if not tap.text("sensible_fraction_schedule_name"):
        return
    fields = ("target_temperature_schedule_name", "hot_water_supply_temperature_schedule_name")
    temperatures = [mean(schedules.of(tap, field)) for field in fields if tap.text(field)]
    excess = min(temperatures, default=USUAL_HOT_WATER) - ROOM_TEMPERATURE
    factors = (schedules.of(tap, f"{n}_fraction_schedule_name") for n in ("flow_rate", "sensible"))
    yield tap.number("peak_flow_rate", least=0) * WATER_CAPACITANCE * excess, tuple(factors)


def _tank(tank: Entry, schedules: Schedules) -> Iterator[Term]:
    water = mean(schedules.of(tank, "setpoint_temperature_schedule_name", USUAL_HOT_WATER))
    losses = [
        tank.stated(f"{cycle}_cycle_loss_coefficient_to_ambient_temperature")
        * tank.share(f"{cycle}_cycle_loss_fraction_to_zone", 1.0)
        for cycle in ("off", "on")
    ]
    yield float(np.mean(losses)) * (water - ROOM_TEMPERATURE), ()
