"""An IDF or epJSON file as a described building."""

from collections import defaultdict
from pathlib import Path

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.envelope.description import (
    NATURAL_CONVECTION,
    SIMPLE_CONVECTION,
    Description,
    InternalGain,
    Zone,
)
from buildingreduce.domain.envelope.notes import Notes
from buildingreduce.domain.errors import InputError, listed
from buildingreduce.domain.weather.data import WeatherData
from buildingreduce.files.importers.energyplus import omissions, syntax
from buildingreduce.files.importers.energyplus.constructions import Constructions
from buildingreduce.files.importers.energyplus.objects import Entry, Model
from buildingreduce.files.importers.energyplus.operation.airflows import Airflows
from buildingreduce.files.importers.energyplus.operation.appliances import read_appliances
from buildingreduce.files.importers.energyplus.operation.calendar import read_calendar
from buildingreduce.files.importers.energyplus.operation.daylight import dim_lights
from buildingreduce.files.importers.energyplus.operation.gains import Gains
from buildingreduce.files.importers.energyplus.operation.schedules import Schedules
from buildingreduce.files.importers.energyplus.operation.thermostats import read_thermostats
from buildingreduce.files.importers.energyplus.shades import read_shades
from buildingreduce.files.importers.energyplus.sizes import Sizes
from buildingreduce.files.importers.energyplus.surfaces import Face, SurfaceReader
from buildingreduce.files.importers.energyplus.zoning import Zoning
from buildingreduce.files.limits import MAX_ROOMS


def read_idf(text: str, file: str, notes: Notes, weather: WeatherData | None) -> Description:
    """With `weather`, its operation is read too."""
    statements = syntax.split_idf(text, file)
    _check_size(sum(statement.type.casefold() == "zone" for statement in statements), file)
    if version := syntax.stated_version(statements, file):
        return _read(syntax.idf_model(statements, version, file, notes), file, notes, weather)
    faults, readings = [], []
    for version in syntax.LAYOUTS:
        trial = Notes()
        try:
            model = syntax.idf_model(statements, version, file, trial)
            readings.append((_read(model, file, trial, weather), trial, len(model.faults)))
        except InputError as fault:
            faults.append(fault)
        else:
            if not model.faults:
                break
    if not readings:
        raise faults[0]
    description, trial, _ = min(readings, key=lambda reading: reading[2])
    notes.extend(trial)
    what = "No Version: the newest order of fields that fits"
    notes.add("assumed", what, file, code="no-version")
    return description


def read_epjson(text: str, file: str, notes: Notes, weather: WeatherData | None) -> Description:
    model = syntax.epjson_model(text, file)
    _check_size(len(model.all("Zone")), file)
    return _read(model, file, notes, weather)


def _check_size(zones: int, file: str) -> None:
    if not zones:
        raise InputError(
            f"{file} has no Zone objects, so there are no rooms to import. Give the whole model, "
            "and see whether the file is cut short."
        )
    if zones > MAX_ROOMS:
        raise InputError(
            f"{file} has {zones:,} zones, over the limit of {MAX_ROOMS:,}. Import the building in "
            "parts."
        )


def _read(model: Model, file: str, notes: Notes, weather: WeatherData | None) -> Description:
    operated, zoning = weather is not None, Zoning(model)
    calendar = read_calendar(model, weather, notes)
    schedules = Schedules(model, Path(file).parent, calendar, notes)
    constructions = Constructions(model, notes, sunlit=operated)
    surfaces = SurfaceReader(model, zoning, constructions, schedules, notes)
    faces = _faces_by_zone(surfaces, zoning, file)
    sizes = Sizes(zoning, faces, notes)
    loads = Gains(model, sizes, schedules, notes)
    gains: dict[Entry, list[InternalGain]] = defaultdict(list)
    thermostats = {}
    shades: tuple[FloatArray, ...] = ()
    if operated:
        for found in (loads.by_zone(), read_appliances(model, zoning, schedules, notes)):
            for zone, own in found.items():
                gains[zone] += own
        dim_lights(model, sizes, faces, gains, notes)
        thermostats = read_thermostats(model, zoning, schedules)
        shades = read_shades(model, surfaces, schedules, notes)
    air = Airflows(model, sizes, schedules, loads.people, notes)
    zones = tuple(
        Zone(
            name=zone.name,
            area=size.area,
            volume=size.volume,
            surfaces=tuple(face.surface for face in faces.get(zone, ())),
            multiplier=zoning.multipliers[zone],
            infiltration=air.design.get(zone, 0.0),
            gains=tuple(gains[zone]),
            airflows=tuple(air.outdoor[zone]),
            mixing=tuple(air.mixing[zone]),
            thermostat=thermostats.get(zone),
            convection=_convection(model, zone),
        )
        for zone, size in sizes.items()
        if zone is size.zone
    )
    notes.add(
        "assumed",
        "Zones with an outside surface and no infiltration given: none",
        *(z.name for z in faces if z not in air.design and sizes[z].exterior),
        code="no-infiltration",
    )
    omissions.settle_faults(model, schedules, notes, operated=operated)
    omissions.note_unread(model, schedules, notes, operated=operated)
    omissions.note_signs_of_a_cut(model, notes)
    return Description(
        zones=zones,
        schedules=tuple(schedules.used.values()),
        calendar=calendar,
        shades=shades,
        casts_shadows=operated and _casts_shadows(model, notes),
        sources=schedules.files.paths,
    )


def _faces_by_zone(surfaces: SurfaceReader, zoning: Zoning, file: str) -> dict[Entry, list[Face]]:
    faces: dict[Entry, list[Face]] = {}
    for face in surfaces.faces():
        faces.setdefault(face.zone, []).append(face)
    bare = [zone.name for zone in zoning.zones.values() if zone not in faces]
    if not faces or len(bare) > max(2, len(faces)):
        raise InputError(
            f"{file} has no walls, floors or roofs for {listed(bare)}. Give the whole model, and "
            "see whether the file is cut short."
        )
    return faces


def _convection(model: Model, zone: Entry) -> float:
    usual = model.one("SurfaceConvectionAlgorithm:Inside").word("algorithm")
    algorithm = zone.word("zone_inside_convection_algorithm") or usual
    return SIMPLE_CONVECTION if algorithm == "simple" else NATURAL_CONVECTION


def _casts_shadows(model: Model, notes: Notes) -> bool:
    building = model.one("Building")
    if building.word("solar_distribution") != "minimalshadowing":
        return True
    what = "Shadows, since the solar distribution is MinimalShadowing"
    notes.add("not modelled", what, building.name or building.type, code="no-shadows")
    return False
