"""The heat of refrigerated cases, hot water and water heaters, by EnergyPlus's own formulas.

Each depends a little on the room's temperature, which is taken as fixed.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

import numpy as np

from buildingreduce.domain.envelope.description import InternalGain
from buildingreduce.domain.envelope.notes import Notes
from buildingreduce.files.importers.energyplus.objects import Entry, Model
from buildingreduce.files.importers.energyplus.operation.gains import ROOM_TEMPERATURE
from buildingreduce.files.importers.energyplus.operation.refrigeration import Refrigeration
from buildingreduce.files.importers.energyplus.operation.schedules import Schedules, Term, mean
from buildingreduce.files.importers.energyplus.zoning import Zoning

WATER_CAPACITANCE = 4.18e6  # J/(m³·K)
USUAL_HOT_WATER = 45.0  # °C


def read_appliances(
    model: Model, zoning: Zoning, schedules: Schedules, notes: Notes
) -> dict[Entry, list[InternalGain]]:
    """By zone."""
    found = defaultdict(list)
    for type_name, field, kind, terms in (
        ("Refrigeration:Case", "zone_name", "refrigeration", Refrigeration(model, schedules).terms),
        ("WaterUse:Equipment", "zone_name", "hot water", partial(_hot_water, schedules)),
        (
            "WaterHeater:Mixed",
            "ambient_temperature_zone_name",
            "hot water",
            partial(_tank, schedules),
        ),
    ):
        for entry in model.all(type_name):
            indoors = entry.word("ambient_temperature_indicator") in ("", "zone")
            if not (indoors and entry.word(field)):
                continue
            zone = entry.refers_to(field, zoning.zones, "zone")
            # A tank is one for the building, where the others stand in each copy of their zone.
            copies = zoning.multipliers[zone] if type_name == "WaterHeater:Mixed" else 1
            with model.tolerating():
                for power, factors in list(terms(entry)):
                    scale, schedule = schedules.product(*factors)
                    power *= scale / copies
                    gain = InternalGain(name=entry.name, kind=kind, power=power, schedule=schedule)
                    found[zone].append(gain)
                what = f"Refrigerated cases and hot water: as in a room at {ROOM_TEMPERATURE:g} °C"
                notes.add("assumed", what, entry.name, code="appliances")
    return found


def _hot_water(schedules: Schedules, tap: Entry) -> Iterator[Term]:
    if not tap.text("sensible_fraction_schedule_name"):
        return
    fields = ("target_temperature_schedule_name", "hot_water_supply_temperature_schedule_name")
    temperatures = [mean(schedules.of(tap, field)) for field in fields if tap.text(field)]
    excess = min(temperatures, default=USUAL_HOT_WATER) - ROOM_TEMPERATURE
    factors = (schedules.of(tap, f"{n}_fraction_schedule_name") for n in ("flow_rate", "sensible"))
    yield tap.number("peak_flow_rate", least=0) * WATER_CAPACITANCE * excess, tuple(factors)


def _tank(schedules: Schedules, tank: Entry) -> Iterator[Term]:
    water = mean(schedules.of(tank, "setpoint_temperature_schedule_name", USUAL_HOT_WATER))
    losses = [
        tank.stated(f"{cycle}_cycle_loss_coefficient_to_ambient_temperature")
        * tank.share(f"{cycle}_cycle_loss_fraction_to_zone", 1.0)
        for cycle in ("off", "on")
    ]
    yield float(np.mean(losses)) * (water - ROOM_TEMPERATURE), ()
