"""The area and volume of each zone and space, as EnergyPlus works them out."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from buildingreduce.domain.envelope import geometry
from buildingreduce.domain.envelope.notes import Notes
from buildingreduce.files.importers.energyplus.objects import Entry
from buildingreduce.files.importers.energyplus.surfaces import Face
from buildingreduce.files.importers.energyplus.zoning import Zoning


class Size(NamedTuple):
    """Of one copy of a zone or a space, in m² and m³."""

    zone: Entry
    area: float
    volume: float
    exterior: float  # of all that faces outdoors
    outer_walls: float


class Sizes(dict[Entry, Size]):
    """By zone and by space. Every zone has spaces: one is made up for surfaces that name none."""

    def __init__(self, zoning: Zoning, faces: Mapping[Entry, list[Face]], notes: Notes) -> None:
        self._zoning, self._faces = zoning, faces
        self._spaces: dict[Entry, list[Entry]] = defaultdict(list)
        for space in zoning.spaces.values():
            self._spaces[zoning.zone_of(space)].append(space)
        for zone in zoning.zones.values():
            if faces.get(zone) or zone.stated("volume"):
                self._measure(zone, faces.get(zone, []), notes)
            else:
                what = "Zones with no surfaces and no volume"
                notes.add("skipped", what, zone.name, code="empty-zone", warning=True)

    def spread(self, entry: Entry) -> Iterator[tuple[Entry, float]]:
        """The spaces that an object serves, each with its share of a figure for a whole zone."""
        for place in self._zoning.served_by(entry):
            if place in self and place.type == "Space":
                yield place, 1.0
            elif place in self:
                spaces, area = self._spaces[place], self[place].area
                yield from ((s, self[s].area / area if area else 1 / len(spaces)) for s in spaces)

    def zone_named(self, entry: Entry, field: str) -> Entry:
        """The zone that a field names, itself or by one of its spaces."""
        zone = self._zoning.zone_of(entry.refers_to(field, self._zoning.places, "zone"))
        if zone not in self:
            entry.refuse(f'the zone "{zone.name}" has no surfaces. Add them, or name another.')
        return zone

    def space_named(self, entry: Entry, field: str) -> Entry | None:
        """None where the field names a zone."""
        place = self._zoning.places.get(entry.word(field))
        return place if place and place.type == "Space" else None

    def height(self, zone: Entry) -> float:
        """Of its middle, above the ground [m]."""
        faces = geometry.polygons(face.surface for face in self._faces.get(zone, ()))
        heights = [z for vertices in faces for z in vertices[:, 2].tolist()] or [1.5]
        return (min(heights) + max(heights)) / 2

    def _measure(self, zone: Entry, faces: Sequence[Face], notes: Notes) -> None:
        """What the file states comes before geometry."""
        own = self._by_space(zone, faces)
        areas = {
            space: space.stated("floor_area") or geometry.floor_area(f.surface for f in held)
            for space, held in own.items()
        }
        found = sum(areas.values())
        area = zone.stated("floor_area") or found
        volume = zone.stated("volume") or zone.stated("ceiling_height") * area
        volume = volume or _volume(zone, list(own), faces, area, notes)
        self[zone] = _size(zone, area, volume, faces)
        for space, held in own.items():
            share = areas[space] / found if found else 1 / len(own)
            self[space] = _size(zone, share * area, space.stated("volume") or share * volume, held)

    def _by_space(self, zone: Entry, faces: Sequence[Face]) -> dict[Entry, list[Face]]:
        """Surfaces that name no space go to the last one, unless other surfaces name theirs."""
        spaces = self._spaces[zone]
        named = {space.key: space for space in spaces}
        bounding = [face for face in faces if face.surface.vertices is not None]
        if not spaces or len({face.space in named for face in bounding}) > 1:
            spaces.append(Entry("Space", zone.name, zone.where))
        own: dict[Entry, list[Face]] = {space: [] for space in spaces}
        for face in bounding:
            own[named.get(face.space, spaces[-1])].append(face)
        return own


def _volume(
    zone: Entry, spaces: Sequence[Entry], faces: Sequence[Face], area: float, notes: Notes
) -> float:
    surfaces = [face.surface for face in faces]
    bounds, stated = geometry.polygons(surfaces), [space.stated("volume") for space in spaces]
    if all(stated) and not geometry.enclosed_volume(bounds):
        return sum(stated)
    drawn = geometry.floor_area(surfaces)
    if abs(area - drawn) > 1e-3 * drawn and not geometry.is_closed(bounds):
        return geometry.open_volume(zone.name, surfaces, area, notes)
    return geometry.zone_volume(zone.name, surfaces, area, notes)


def _size(zone: Entry, area: float, volume: float, faces: Sequence[Face]) -> Size:
    outside = [face.surface for face in faces if face.is_exterior]
    # EnergyPlus counts an opaque door twice: in its wall's gross area, and by itself.
    doors = sum(opening.area for s in outside for opening in s.openings if opening.is_door)
    walls = sum(surface.area for surface in outside if surface.kind == "wall")
    return Size(zone, area, volume, sum(surface.area for surface in outside) + doors, walls)
