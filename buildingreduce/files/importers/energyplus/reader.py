"""An IDF or epJSON file as zones."""

import re
from collections import defaultdict
from collections.abc import Sequence

from buildingreduce.domain.envelope.description import Zone
from buildingreduce.domain.envelope.geometry import floor_area, zone_volume
from buildingreduce.domain.envelope.notes import Notes
from buildingreduce.domain.errors import InputError, listed
from buildingreduce.files.importers.energyplus import syntax
from buildingreduce.files.importers.energyplus.infiltration import Size, infiltration
from buildingreduce.files.importers.energyplus.objects import Entry, Model
from buildingreduce.files.importers.energyplus.surfaces import Face, SurfaceReader
from buildingreduce.files.importers.energyplus.zoning import Zoning

# Types that bear on a room's heat balance, and that a floorplan has no place for.
NOT_MODELLED = {
    "People|Lights|(Electric|Gas|HotWater|Steam|Other)Equipment.*": "Internal gains",
    "ZoneVentilation:.*|ZoneEarthtube|ZoneCoolTower.*|ZoneThermalChimney|ZoneAirBalance.*": (
        "Ventilation"
    ),
    "Zone(Cross|RefrigerationDoor)?Mixing": "Air moved between zones",
    "AirflowNetwork:(MultiZone:Surface|SimulationControl)": "Airflow networks, and their leakage",
    "ZoneCapacitanceMultiplier.*": "Multipliers of the air's capacitance",
    "MaterialProperty:(Phase|Variable|HeatAndMoisture|Moisture).*": (
        "Phase change, moisture and changing properties of materials"
    ),
    "ConstructionProperty:InternalHeatSource": "Heat sources inside constructions",
    "SurfaceControl:.*|WindowProperty:(Storm|Airflow|Shading).*|WindowShadingControl": (
        "Movable insulation, storm windows and shading controls"
    ),
    "SurfaceProperty:ConvectionCoefficients.*": "Surfaces' own film coefficients",
    "Construction:WindowDataFile": "Windows from data files",
    "Shading:.*": "Shading surfaces",
    "GeometryTransform": "Changes of the building's aspect ratio",
}


def read_idf(text: str, file: str, notes: Notes) -> list[Zone]:
    statements = syntax.split_idf(text, file)
    if version := syntax.stated_version(statements, file):
        return _read(syntax.idf_model(statements, version, file, notes), file, notes)
    faults = []
    for version in syntax.LAYOUTS:
        trial = Notes()
        try:
            zones = _read(syntax.idf_model(statements, version, file, trial), file, trial)
        except InputError as fault:
            faults.append(fault)
        else:
            notes.extend(trial)
            notes.add("assumed", "No Version: the newest order of fields that fits", file)
            return zones
    raise faults[0]


def read_epjson(text: str, file: str, notes: Notes) -> list[Zone]:
    return _read(syntax.epjson_model(text, file), file, notes)


def _read(model: Model, file: str, notes: Notes) -> list[Zone]:
    if not model.all("Zone"):
        raise InputError(
            f"{file} has no Zone objects, so there are no rooms to import. Give the whole model, "
            "and see whether the file is cut short."
        )
    zoning = Zoning(model)
    faces = defaultdict(list)
    for face in SurfaceReader(model, zoning, notes).faces():
        faces[face.zone].append(face)
    bare = [zone.name for zone in zoning.zones.values() if zone not in faces]
    if not faces or len(bare) > max(2, len(faces)):
        raise InputError(
            f"{file} has no walls, floors or roofs for {listed(bare)}. Give the whole model, and "
            "see whether the file is cut short."
        )
    spaces = defaultdict(list)
    for space in zoning.spaces.values():
        spaces[zoning.zone_of(space)].append(space)
    sizes: dict[Entry, Size] = {}
    for zone in zoning.zones.values():
        if faces[zone] or zone.stated("volume"):
            sizes |= _sizes(zone, spaces[zone], faces[zone], notes)
        else:
            notes.add("skipped", "Zones with no surfaces and no volume", zone.name)
    flows = infiltration(model, zoning, sizes, notes)
    notes.add(
        "assumed",
        "Zones with an outside surface and no infiltration given: none",
        *(
            zone.name
            for zone, own in faces.items()
            if zone not in flows and any(face.surface.boundary == "outdoors" for face in own)
        ),
    )
    _note_unread(model, notes)
    return [
        Zone(
            name=zone.name,
            area=size.area,
            volume=size.volume,
            surfaces=tuple(size.surfaces),
            multiplier=zoning.multipliers[zone],
            infiltration=flows.get(zone, 0.0),
        )
        for zone, size in sizes.items()
        if zone.type == "Zone"
    ]


def _sizes(
    zone: Entry, spaces: Sequence[Entry], faces: Sequence[Face], notes: Notes
) -> dict[Entry, Size]:
    """The size of a zone and of each space in it. What the file states comes before geometry."""
    surfaces = [face.surface for face in faces]
    own = {space: [face.surface for face in faces if face.space == space.key] for space in spaces}
    areas = {space: space.stated("floor_area") or floor_area(own[space]) for space in spaces}
    keys = {space.key for space in spaces}
    found = sum(areas.values()) + floor_area(f.surface for f in faces if f.space not in keys)
    area = zone.stated("floor_area") or found
    volumes = [space.stated("volume") for space in spaces]
    volume = (
        zone.stated("volume")
        or zone.stated("ceiling_height") * area
        or (sum(volumes) if all(volumes) and all(f.space in keys for f in faces) else 0)
        or zone_volume(zone.name, surfaces, area, notes)
    )
    sizes = {zone: Size(area, volume, surfaces)}
    for space, stated in zip(spaces, volumes, strict=True):
        share = areas[space] / found if found else 1 / len(spaces)
        sizes[space] = Size(share * area, stated or share * volume, own[space])
    return sizes


def _note_unread(model: Model, notes: Notes) -> None:
    for entries in model.unread():
        type_name = entries[0].type
        topics = (what for types, what in NOT_MODELLED.items() if re.fullmatch(types, type_name))
        if what := next(topics, None):
            notes.add("not modelled", what, *(entry.name or type_name for entry in entries))
        else:
            what = "Other types of object, such as HVAC, schedules and output"
            notes.add("skipped", what, f"{type_name} ({len(entries):,})")
