"""Ideal heating and cooling, for a model that has no HVAC of its own."""

from collections.abc import Collection

from buildingreduce.domain.errors import InputError, listed
from buildingreduce.domain.names import folded
from buildingreduce.domain.notes import Note
from buildingreduce.simulation.energyplus.document import Document, Item

HEATING, COOLING = 21.0, 24.0  # °C, where the model has no thermostat at all
NO_HEATING, NO_COOLING = -60.0, 100.0  # °C: set points that are never reached
DUAL_SET_POINT = 4  # EnergyPlus's number for this type of control
TEMPLATES = ("HVACTemplate:Thermostat", "HVACTemplate:Zone:IdealLoadsAirSystem")


def complete_hvac(model: Document, conditioned: Collection[str]) -> list[Note]:
    """Expand the templates of ideal loads, and give ideal loads to a model with no HVAC.

    If it has no thermostats either, the zones in `conditioned` get them, or else all zones.
    """
    notes = _expand_templates(model)
    if model.all("ZoneHVAC:EquipmentConnections"):
        return notes
    thermostats = model.all("ZoneControl:Thermostat")
    zones = [z for one in thermostats for z in model.zones_in(one.get(1, "zone_or_zonelist_name"))]
    text = f"{model.path.name} has no HVAC, so EnergyPlus ran it with ideal loads"
    if not zones:
        every, wanted = [zone.name for zone in model.all("Zone")], set(map(folded, conditioned))
        zones = [zone for zone in every if folded(zone) in wanted] or every
        heating, cooling = _constant(model, HEATING), _constant(model, COOLING)
        for zone in zones:
            _add_thermostat(model, zone, heating, cooling)
        text += f", and with thermostats at {HEATING:g} and {COOLING:g} °C"
    for zone in zones:
        _add_ideal_loads(model, zone)
    return [Note("energyplus-ideal-loads", f"{text}.", zones)]


def _expand_templates(model: Document) -> list[Note]:
    thermostats = {folded(one.name): one for one in model.remove(TEMPLATES[0])}
    systems = model.remove(TEMPLATES[1])
    if others := sorted({item.type for item in model.all("HVACTemplate:*")}):
        raise InputError(
            f"{model.path} holds {listed(others, 3)}, which this EnergyPlus cannot expand. Run "
            "ExpandObjects from a full EnergyPlus on it, and give the expanded.idf that it writes."
        )
    zones = [system.get(0, "zone_name") for system in systems]
    for zone, system in zip(zones, systems, strict=True):
        if name := system.get(1, "template_thermostat_name"):
            if folded(name) not in thermostats:
                raise InputError(
                    f'{model.path}: the ideal loads of "{zone}" name the HVACTemplate:Thermostat '
                    f'"{name}", which is not in the file. Mend the name.'
                )
            thermostat = thermostats[folded(name)]
            heating = _template_schedule(model, thermostat, "heating", 1, NO_HEATING)
            cooling = _template_schedule(model, thermostat, "cooling", 3, NO_COOLING)
            _add_thermostat(model, zone, heating, cooling)
        _add_ideal_loads(model, zone)
    text = (
        f"The templates of ideal loads in {model.path.name} ran with their thermostats, but with "
        "no limits, outdoor air or humidity control. Run ExpandObjects on it to keep those."
    )
    return [Note("energyplus-templates", text, zones)] if systems else []


def _template_schedule(model: Document, template: Item, side: str, place: int, none: float) -> str:
    fixed = template.get(place + 1, f"constant_{side}_setpoint")
    schedule = template.get(place, f"{side}_setpoint_schedule_name")
    return schedule or _constant(model, float(fixed) if model.is_json and fixed else fixed or none)


def _constant(model: Document, value: float | str) -> str:
    """The name of a schedule that always has this value."""
    name = f"buildingreduce always {value}"
    if name not in {item.name for item in model.all("Schedule:Constant")}:
        model.add("Schedule:Constant", name, schedule_type_limits_name="", hourly_value=value)
    return name


def _add_thermostat(model: Document, zone: str, heating: str, cooling: str) -> None:
    name, kind = f"{zone} buildingreduce thermostat", "ThermostatSetpoint:DualSetpoint"
    model.add(
        kind,
        name,
        heating_setpoint_temperature_schedule_name=heating,
        cooling_setpoint_temperature_schedule_name=cooling,
    )
    model.add(
        "ZoneControl:Thermostat",
        name,
        zone_or_zonelist_name=zone,
        control_type_schedule_name=_constant(model, DUAL_SET_POINT),
        control_1_object_type=kind,
        control_1_name=name,
    )


def _add_ideal_loads(model: Document, zone: str) -> None:
    name, kind = f"{zone} buildingreduce", "ZoneHVAC:IdealLoadsAirSystem"
    model.add(kind, name, availability_schedule_name="", zone_supply_air_node_name=f"{name} supply")
    equipment = {
        "zone_equipment_object_type": kind,
        "zone_equipment_name": name,
        "zone_equipment_cooling_sequence": 1,
        "zone_equipment_heating_or_no_load_sequence": 1,
    }
    model.add("ZoneHVAC:EquipmentList", name, load_distribution_scheme="", equipment=[equipment])
    model.add(
        "ZoneHVAC:EquipmentConnections",
        None,
        zone_name=zone,
        zone_conditioning_equipment_list_name=name,
        zone_air_inlet_node_or_nodelist_name=f"{name} supply",
        zone_air_exhaust_node_or_nodelist_name="",
        zone_air_node_name=f"{name} air",
        zone_return_air_node_or_nodelist_name=f"{name} return",
    )
