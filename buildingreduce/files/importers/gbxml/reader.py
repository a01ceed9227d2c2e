"""A gbXML file as zones: one for each of its spaces."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate
from xml.etree.ElementTree import Element, tostring

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.envelope import geometry
from buildingreduce.domain.envelope.description import Description, Surface, Zone
from buildingreduce.domain.envelope.notes import Notes
from buildingreduce.domain.errors import InputError, listed
from buildingreduce.domain.names import folded
from buildingreduce.files.importers.gbxml.document import Document, label
from buildingreduce.files.importers.gbxml.infiltration import infiltration
from buildingreduce.files.importers.gbxml.loads import states_loads
from buildingreduce.files.importers.gbxml.operation import with_operation
from buildingreduce.files.importers.gbxml.shapes import shades
from buildingreduce.files.importers.gbxml.surfaces import SurfaceReader

READ = ("Campus", "Construction", "Layer", "Material", "WindowType", "DocumentHistory")
READ_IN_OPERATION = ("Zone", "Schedule", "WeekSchedule", "DaySchedule")


def describe_gbxml(text: str, file: str, notes: Notes, operated: bool) -> Description:
    """Loads, schedules, set points and shades are read only where the building is `operated`."""
    document = Document(text, file, notes)
    buildings = _spaces(document)
    if not buildings:
        raise InputError(
            f"{file} has no Space elements, so there are no rooms to import. Place rooms or "
            "spaces in the model, and export it again."
        )
    rooms = _room_names(list(buildings), notes)
    if not (surfaces := SurfaceReader(document, rooms).surfaces()):
        raise InputError(
            f"{file} has spaces but no surface that bounds one. Export it again, with its geometry."
            + "".join(
                f" {note.what}: {listed(note.names, 2)}."
                for note in notes.gathered()
                if note.action == "skipped"
            )
        )
    leakage = {b: b.findall("InfiltrationFlow") for b in dict.fromkeys(buildings.values())}
    storeys = {space: _storey(document, space) for space in buildings}
    zones = {}
    for space in sorted(buildings, key=lambda space: storeys[space][0]):
        name = rooms[space.get("id", "")]
        if zone := _zone(document, space, name, surfaces.get(name, []), storeys[space][1]):
            flows = leakage[buildings[space]]
            flow = infiltration(document, space, flows, name, zone.volume, zone.surfaces)
            zones[space] = replace(zone, infiltration=flow)
    read = READ + READ_IN_OPERATION * operated
    others = Counter(element.tag for element in document.root if element.tag not in read)
    counted = (f"{tag} ({count:,})" for tag, count in others.items())
    what = "Other types of element, such as those of the HVAC"
    notes.add("skipped", what, *counted, code="other-elements")
    description = Description(zones=tuple(zones.values()), shades=shades(document, operated))
    if operated:
        return with_operation(description, document, [(s, buildings[s]) for s in zones])
    loaded = (zone.name for space, zone in zones.items() if states_loads(space))
    what = "Internal gains of spaces, since no weather is given"
    notes.add("not modelled", what, *loaded, code="gains-left-out")
    return description


def _spaces(document: Document) -> dict[Element, Element]:
    """Each Space once, with its Building."""
    buildings, by_id = {}, dict[str, Element]()
    for building in document.root.iter("Building"):
        for space in building.findall("Space"):
            if not (identifier := space.get("id")):
                what = "Spaces with no id, which no surface can name"
                document.notes.add("skipped", what, label(space), code="space-without-id")
            elif by_id.setdefault(identifier, space) is space:
                buildings[space] = building
            elif tostring(by_id[identifier]).strip() == tostring(space).strip():
                what = "Spaces that are listed twice: counted once"
                document.notes.add("skipped", what, label(space), code="repeated-space")
            else:
                document.refuse(
                    space,
                    f'its id "{identifier}" is another space\'s too. Give it its own, there and in '
                    "the AdjacentSpaceId of each of its surfaces.",
                )
    return buildings


def _room_names(spaces: Sequence[Element], notes: Notes) -> dict[str, str]:
    """The room's name for each space's id."""
    uses = Counter(folded(label(space)) for space in spaces)
    taken, rooms = set(uses), {}
    for space in spaces:
        identifier, name = space.get("id", ""), label(space)
        if uses[folded(name)] > 1:
            while folded(name) in taken:
                name = " ".join(f"{name} ({identifier})".split())
            taken.add(folded(name))
            what = "Spaces that share a name: each has its id added"
            notes.add("assumed", what, name, code="shared-name")
        rooms[identifier] = name
    return rooms


def _zone(
    document: Document, space: Element, name: str, surfaces: Sequence[Surface], storey: str
) -> Zone | None:
    notes = document.notes
    area, volume = document.value(space, "Area", "area"), document.value(space, "Volume", "volume")
    floors, shell = geometry.floor_area(surfaces), document.loops(space, "ShellGeometry")
    footprint = document.loops(space, "PlanarGeometry") or _underside(shell, area, floors)
    if not area and (area := sum(map(geometry.polygon_area, footprint)) or floors):
        notes.add(
            "filled in", "Spaces with no area: that of their floors", name, code="area-from-floors"
        )
    if not (surfaces or area or volume):
        notes.add("skipped", "Spaces with no surfaces, area or volume", name, code="empty-space")
        return None
    if not volume:
        what = "Spaces with no volume: that of their geometry"
        notes.add("filled in", what, name, code="volume-from-geometry")
        volume = geometry.enclosed_volume(shell) or geometry.zone_volume(
            name, surfaces, area, notes
        )
    return Zone(
        name=name,
        area=area,
        volume=volume,
        surfaces=tuple(surfaces),
        footprint=tuple(footprint),
        storey=storey,
    )


def _storey(document: Document, space: Element) -> tuple[float, str]:
    """Its height, by which rooms are listed from the lowest level up, and its name."""
    storey = document.find("BuildingStorey", space.get("buildingStoreyIdRef"))
    if storey is None:
        return 0.0, ""
    return document.number(storey, storey.find("Level")) or 0.0, label(storey)


def _underside(shell: Sequence[FloatArray], area: float, floors: float) -> list[FloatArray]:
    """The shell's lowest flat faces, as many as come nearest to the space's area.

    Exported floors come in pieces, often with some missing, so a shell draws a space better.
    There are none if the floors come nearer.
    """
    plans = [(face, abs(geometry.area_vector(face)[2])) for face in shell]
    flat = [(face, plan) for face, plan in plans if plan > geometry.polygon_area(face) / 2]
    flat.sort(key=lambda pair: pair[0][:, 2].mean())
    totals = list(accumulate(plan for _, plan in flat))
    if not totals:
        return []
    wanted = area or totals[-1] / 2  # a closed shell has as much above as below
    misses = [abs(total - wanted) for total in totals]
    if min(misses) > abs(floors - wanted) + 0.01 * wanted:
        return []
    return [face for face, _ in flat[: misses.index(min(misses)) + 1]]
