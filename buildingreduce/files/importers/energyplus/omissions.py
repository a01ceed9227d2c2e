"""Naming all that a model holds and its floorplan does not."""

import re

from buildingreduce.domain.envelope.notes import Notes
from buildingreduce.domain.errors import InputError, argument
from buildingreduce.domain.names import folded
from buildingreduce.files.importers.energyplus.objects import Model
from buildingreduce.files.importers.energyplus.openings import OPENINGS
from buildingreduce.files.importers.energyplus.operation.schedules import BUILT_IN, Schedules

# More bad values than this many, and this share of what was read, are no slip of the pen.
MAX_FAULTS, MAX_FAULTY_SHARE = 5, 0.25

# Types that bear on a room's heat balance, with the code and the words of their note.
OPERATION = {
    r"(People|Lights|(Electric|Gas|HotWater|Steam|Other)Equipment|Refrigeration:Case)\b.*": (
        "gains", "Internal gains",
    ),
    "ZoneControl:Thermostat(:Staged.*)?|HVACTemplate:Thermostat": ("thermostats", "Thermostats"),
    "Shading:.*": ("shades", "Shading surfaces"),
}  # fmt: skip
NOT_MODELLED = {
    "ZoneEarthtube|ZoneCoolTower.*|ZoneThermalChimney|ZoneAirBalance.*|.*:HybridVentilation": (
        "other-ventilation", "Earth tubes, cool towers, chimneys and controls of ventilation",
    ),
    "ZoneRefrigerationDoorMixing": ("door-mixing", "Air moved through the doors of cold rooms"),
    "ZoneBaseboard:.*|SwimmingPool:.*|IndoorLivingWall|WaterHeater:(Strat|HeatPump).*|Pipe:Indoor"
    "|Refrigeration:(WalkIn|AirChiller)|ElectricLoadCenter:(Transformer|Storage.*)": (
        "other-gains", "Heat of walk-in coolers, pools, pipes, transformers and other plant",
    ),
    "ZoneControl:Thermostat:(Operative|TemperatureAnd|ThermalComfort).*": (
        "comfort-control", "Control of operative temperature, comfort or humidity",
    ),
    "AirflowNetwork:(MultiZone:Surface|SimulationControl)": (
        "airflow-network", "Airflow networks, and their leakage",
    ),
    "RoomAirModelType": ("room-air", "Air that is not fully mixed"),
    "ZoneCapacitanceMultiplier.*": ("air-multiplier", "Multipliers of the air's capacitance"),
    "MaterialProperty:(Phase|Variable|HeatAndMoisture|Moisture).*": (
        "changing-materials", "Phase change, moisture and changing properties of materials",
    ),
    "ConstructionProperty:InternalHeatSource": (
        "internal-source", "Heat sources inside constructions",
    ),
    "SurfaceControl:.*|WindowProperty:(Storm|Airflow|Shading).*|WindowShadingControl": (
        "shading-controls", "Movable insulation, storm windows and shading controls",
    ),
    "SurfaceProperty:ConvectionCoefficients.*": ("own-films", "Surfaces' own film coefficients"),
    "ShadingProperty:Reflectance|Site:GroundReflectance.*|Schedule:File:Shading": (
        "reflections", "Reflections from shades, the ground's own reflectance and stored shadows",
    ),
    "Construction:WindowDataFile": ("window-files", "Windows from data files"),
    "GeometryTransform": ("aspect-ratio", "Changes of the building's aspect ratio"),
}  # fmt: skip
# The endings of the fields that name another object of the file.
REFERENCES = (
    "schedule_name", "curve_name", "equipment_name", "equipment_list_name", "branch_name",
    "branch_list_name", "coil_name", "fan_name", "program_name", "outdoor_air_object_name",
)  # fmt: skip
# What a program can set that the floorplan takes from the file.
ACTUATED_AIR = r"zone (infiltration|ventilation|(cross )?mixing)|surface|material|weather data"
ACTUATED_OPERATION = r"people|lights|\w+equipment|zone temperature control"


def settle_faults(model: Model, schedules: Schedules, notes: Notes, *, operated: bool) -> None:
    """Refuse the model for its faults, or note each one."""
    if operated and schedules.problems:
        raise InputError(*schedules.problems)
    if len(model.faults) > max(MAX_FAULTS, MAX_FAULTY_SHARE * model.attempts):
        raise InputError(*model.faults)
    what = "Values that cannot be used, with what depends on them"
    notes.add("skipped", what, *model.faults, code="bad-value", warning=True)
    what = "Schedules that cannot be read: their airflows run throughout"
    notes.add("assumed", what, *schedules.problems, code="bad-schedule", warning=True)


def note_unread(model: Model, schedules: Schedules, notes: Notes, *, operated: bool) -> None:
    _note_programs(model, schedules, notes, operated)
    needs_weather = {
        types: (code, f"{what}, which need {argument('weather')}")
        for types, (code, what) in OPERATION.items()
    }
    topics = NOT_MODELLED if operated else NOT_MODELLED | needs_weather
    for entries in model.unread():
        type_name = entries[0].type
        matches = (topic for types, topic in topics.items() if re.fullmatch(types, type_name))
        if topic := next(matches, None):
            names = (entry.name or type_name for entry in entries)
            notes.add("not modelled", topic[1], *names, code=topic[0])
        else:
            what = "Other types of object, such as HVAC and output"
            notes.add("skipped", what, f"{type_name} ({len(entries):,})", code="other-objects")


def note_signs_of_a_cut(model: Model, notes: Notes) -> None:
    """A file that ends between two objects reads as whole, but what is left may point past it."""
    entries = model.peek(".*")
    known = {entry.key for entry in entries} | set(BUILT_IN)
    wanted = (
        str(value)
        for entry in entries
        if not entry.type.startswith(("BuildingSurface", "Fenestration", "Output", "Schedule:"))
        for row in (entry.fields, *entry.groups)
        for field, value in row.items()
        if field.endswith(REFERENCES) and re.search("[A-Za-z]", str(value))
    )
    missing = [name for name in dict.fromkeys(wanted) if folded(name) not in known]
    what = "Names that the file uses and does not define: see whether it is cut short"
    notes.add("skipped", what, *missing, code="undefined-names", warning=True)
    if not model.peek("|".join(OPENINGS)):
        glazing = (entry.name for entry in model.peek("WindowMaterial:.*Glazing.*"))
        what = "Glazing in a file with no windows: see whether it is cut short"
        notes.add("skipped", what, *glazing, code="no-windows")
    absent = (name for name in ("Building", "GlobalGeometryRules") if not model.peek(name))
    what = "Objects that EnergyPlus requires: their defaults. See whether the file is cut short"
    notes.add("filled in", what, *absent, code="required-objects", warning=True)


def _note_programs(model: Model, schedules: Schedules, notes: Notes, operated: bool) -> None:
    actuators = "EnergyManagementSystem:Actuator|ExternalInterface:.*Actuator"
    read = f"{ACTUATED_AIR}|{ACTUATED_OPERATION}" if operated else ACTUATED_AIR
    for actuator in model.peek(actuators):
        kind, target = actuator.word("actuated_component_type"), "actuated_component_unique_name"
        is_schedule = kind.startswith("schedule:") and schedules.was_read(actuator.word(target))
        if is_schedule or re.fullmatch(read, kind):
            subject = "Schedules" if is_schedule else actuator.text("actuated_component_type")
            what = f"{subject} that an EMS program sets: the file's own value stands in"
            notes.add("not modelled", what, actuator.text(target), code="ems", warning=True)
