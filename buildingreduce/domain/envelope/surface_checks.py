"""Checks of imported geometry for coincident, unpaired, reversed and missing surfaces.

An export from a drawing is mended. A model that an engine runs as it stands only gets notes, since
its floorplan should behave as that engine's building does.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.envelope.description import OPPOSITE, Surface, Zone
from buildingreduce.domain.envelope.geometry import polygons
from buildingreduce.domain.envelope.notes import Notes
from buildingreduce.domain.envelope.surface_overlaps import Overlap, Polygons, contains

Surfaces = Mapping[str, Sequence[Surface]]  # by the name of the zone that sees them

TOUCHING = 0.05  # m
THICKEST = 0.75  # m: of a wall or a floor whose two faces are drawn apart
WHOLE, TRIFLE = 0.9, 0.1  # of a surface's area
# What a zone lacks is worth a note from a share of its area on, but within these bounds [m²].
GAP_BOUNDS = (2.0, 6.0)
# Of two surfaces in one place, the one that says more of what lies behind it counts.
PRECEDENCE = ("zone", "ground", "outdoors", "adiabatic")


def check_surfaces(zones: Sequence[Zone], notes: Notes) -> None:
    """Note what `mended_surfaces` would change, and the zones that lack surfaces."""
    surfaces = {zone.name: zone.surfaces for zone in zones}
    faces = _Faces(surfaces)
    repeated, inward = _repeated(faces, notes), _reversed(faces)
    copies = (faces.surfaces[i].name for i in repeated)
    what = "Surfaces that lie on another of their zone: both count, as written"
    notes.add("assumed", what, *copies, code="coincident-surfaces", warning=True)
    turned = (faces.surfaces[i].name for i in inward)
    what = "Walls that face into their zone: they get the other side's sun, as written"
    notes.add("assumed", what, *turned, code="reversed-surfaces", warning=True)
    what = "Surfaces of two zones that face each other but are not paired: no wall, as written"
    for pair in _unpaired(faces, notes):
        # Modellers make a partition adiabatic on purpose, but seldom put the weather in it.
        doubtful = any(faces.surfaces[i].boundary != "adiabatic" for i in (pair.first, pair.second))
        notes.add("assumed", what, faces.both(pair), code="unpaired-surfaces", warning=doubtful)
    # Neither a copy nor a reversed wall is a gap.
    changes = faces.turned(inward) | {i: [] for i in repeated}
    note_missing_surfaces(faces.changed(changes).by_zone if changes else surfaces, notes)


def mended_surfaces(surfaces: Surfaces, notes: Notes) -> Surfaces:
    """With each surface once and facing out, and with a wall where two zones' surfaces meet."""
    faces = _Faces(surfaces)
    if copies := _repeated(faces, notes):
        what = "Surfaces that lie on another of the same room: counted once"
        notes.add(
            "skipped", what, *(faces.surfaces[i].name for i in copies), code="coincident-surfaces"
        )
        faces = faces.changed({i: [] for i in copies})
    if turned := _reversed(faces):
        names = (faces.surfaces[i].name for i in turned if faces.surfaces[i].boundary == "outdoors")
        notes.add(
            "assumed",
            "Outside walls that face into their room: turned round",
            *names,
            code="reversed-surfaces",
        )
        faces = faces.changed(faces.turned(turned))
    pairs = _unpaired(faces, notes)
    what = "Surfaces of two rooms that face each other: one wall between the rooms"
    notes.add("assumed", what, *map(faces.both, pairs), code="unpaired-surfaces")
    return faces.changed(_joined(faces, pairs)).by_zone if pairs else faces.by_zone


def note_missing_surfaces(surfaces: Surfaces, notes: Notes) -> None:
    """Name the zones that their surfaces do not close.

    A closed zone's floors cover as much plan as its ceilings, and its walls' area vectors cancel.
    """
    faces = _Faces(surfaces)
    vectors = faces.shapes.vectors
    upright = np.hypot(*vectors[:, :2].T)  # of walls, and of sloping roofs
    above, below, walls = map(
        faces.sums, (np.maximum(vectors[:, 2], 0), np.maximum(-vectors[:, 2], 0), upright)
    )
    plan, sideways = np.maximum(above, below), faces.imbalance()
    # Opposite walls cancel when both are missing. So compare with a round room, 2 m high at most.
    low = (walls < np.sqrt(4 * np.pi * plan) * np.minimum(faces.heights(), 2) * WHOLE) & (plan > 0)
    faults = {
        "floor": above - below > np.clip(2 * TRIFLE * plan, *GAP_BOUNDS),
        "ceiling or roof": below - above > np.clip(2 * TRIFLE * plan, *GAP_BOUNDS),
        "walls": low | (sideways > np.clip(TRIFLE * walls, *GAP_BOUNDS)),
        "floor and ceiling": (plan == 0) & (walls > 0),
    }
    # What a surface with no vertices closes is not known.
    unplaced = {
        zone
        for zone, own in surfaces.items()
        if any(s.vertices is None and s.boundary != "adiabatic" for s in own)
    }
    for part, lacking in faults.items():
        zones = (zone for zone, lacks in zip(surfaces, lacking, strict=True) if lacks)
        what = f"Rooms that lack all or part of their {part}: no heat passes there"
        notes.add(
            "assumed",
            what,
            *(zone for zone in zones if zone not in unplaced),
            code="missing-surfaces",
            warning=True,
        )


class _Faces:
    """The surfaces that have vertices, in one list."""

    def __init__(self, by_zone: Surfaces) -> None:
        self.by_zone, self.names = by_zone, list(by_zone)
        numbered = [(k, s) for k, own in enumerate(by_zone.values()) for s in own]
        placed = [(k, s) for k, s in numbered if s.vertices is not None and len(s.vertices) > 2]
        self.surfaces = [surface for _, surface in placed]
        self.zone = np.array([k for k, _ in placed], np.intp)
        self.is_wall = np.array([surface.kind == "wall" for surface in self.surfaces], bool)
        self.shapes = Polygons(polygons(self.surfaces))

    def sums(self, values: FloatArray) -> FloatArray:
        return np.bincount(self.zone, values, len(self.names))

    def imbalance(self) -> FloatArray:
        """The level part of the sum of each zone's area vectors [m²]."""
        return np.hypot(*map(self.sums, self.shapes.vectors[:, :2].T))

    def heights(self) -> FloatArray:
        """From the middle of each zone's lowest surface to that of its highest [m]."""
        top, bottom = np.full((2, len(self.names)), -np.inf)
        np.maximum.at(top, self.zone, self.shapes.centres[:, 2])
        np.maximum.at(bottom, self.zone, -self.shapes.centres[:, 2])
        return np.maximum(top + bottom, 0)

    def both(self, pair: Overlap) -> str:
        return f"{self.surfaces[pair.first].name} and {self.surfaces[pair.second].name}"

    def share(self, pair: Overlap) -> float:
        """Of the smaller of the two."""
        return pair.area / self.shapes.areas[[pair.first, pair.second]].min()

    def turned(self, chosen: Sequence[int]) -> dict[int, list[Surface]]:
        """The changes that make these surfaces face the other way."""
        return {
            i: [replace(self.surfaces[i], vertices=self.shapes.polygons[i][::-1])] for i in chosen
        }

    def changed(self, changes: Mapping[int, list[Surface]]) -> "_Faces":
        """With these surfaces in the place of those of the given numbers."""
        new = {self.surfaces[i]: parts for i, parts in changes.items()}
        zones = self.by_zone.items()
        return _Faces({z: [part for s in own for part in new.get(s, [s])] for z, own in zones})


def _repeated(faces: _Faces, notes: Notes) -> list[int]:
    """The surfaces that others of their zone cover."""

    def rank(i: int) -> tuple[int, float, int, int]:
        surface = faces.surfaces[i]
        size = -round(float(faces.shapes.areas[i]), 2)
        return PRECEDENCE.index(surface.boundary), size, -len(surface.openings), i

    covered: defaultdict[int, list[Overlap]] = defaultdict(list)
    for pair in faces.shapes.overlaps(TOUCHING, faces.zone):
        better, worse = sorted((pair.first, pair.second), key=rank)
        one, other = faces.surfaces[better], faces.surfaces[worse]
        if faces.share(pair) < TRIFLE or _are_two_sides(one, other, faces, pair):
            continue
        if one.boundary == other.boundary == "zone" and one.neighbour != other.neighbour:
            notes.add(
                "assumed",
                "Surfaces that overlap: both count",
                faces.both(pair),
                code="overlapping-surfaces",
            )
        else:
            covered[worse].append(pair)
    copies = []
    for i, pairs in sorted(covered.items()):
        if sum(pair.area for pair in pairs) >= WHOLE * faces.shapes.areas[i]:
            copies.append(i)
        else:
            notes.add(
                "assumed",
                "Surfaces that overlap: both count",
                *map(faces.both, pairs),
                code="overlapping-surfaces",
            )
    return copies


def _are_two_sides(one: Surface, other: Surface, faces: _Faces, pair: Overlap) -> bool:
    """Whether they bound a very thin room, or are the faces of a partition within one room."""
    opposed = faces.shapes.normals[pair.first] @ faces.shapes.normals[pair.second] < 0
    within = one.boundary == other.boundary == "adiabatic"
    return one.kind != other.kind or bool(opposed and (within or pair.gap > TOUCHING / 10))


def _reversed(faces: _Faces) -> list[int]:
    """The walls that have their zone's floor or ceiling in front of them, and not behind."""
    shapes = faces.shapes
    # Walls that all face inwards cancel too, but then the volume that they enclose is negative.
    middles = np.column_stack([faces.sums(axis) for axis in shapes.centres.T])
    middles /= np.maximum(faces.sums(np.ones(len(faces.zone))), 1)[:, None]
    volume = faces.sums(
        ((shapes.centres - middles[faces.zone]) * shapes.vectors)[:, :2].sum(axis=1)
    )
    starts = np.searchsorted(faces.zone, np.arange(len(faces.names) + 1))
    found = []
    for zone in np.flatnonzero((faces.imbalance() > TRIFLE) | (volume < 0)):
        own = np.arange(starts[zone], starts[zone + 1])
        walls = own[faces.is_wall[own] & (abs(shapes.normals[own, 2]) < TRIFLE)]
        steps = 2 * TOUCHING * shapes.normals[walls]
        points = np.concatenate([shapes.centres[walls] + steps, shapes.centres[walls] - steps])
        inside = np.zeros(len(points), bool)
        for level in own[~faces.is_wall[own]]:
            inside |= contains(shapes.polygons[level], points)
        found += walls[inside[: len(walls)] & ~inside[len(walls) :]].tolist()
    return found


def _unpaired(faces: _Faces, notes: Notes) -> list[Overlap]:
    """Where surfaces that name no neighbour face those of another zone. The nearest pair first."""
    groups = np.array([-(surface.boundary == "zone") for surface in faces.surfaces], np.intp)
    normals, left, pairs = faces.shapes.normals, faces.shapes.areas.copy(), []
    for pair in sorted(faces.shapes.overlaps(THICKEST, groups), key=lambda pair: pair.gap):
        i, j = pair.first, pair.second
        one, other = faces.surfaces[i], faces.surfaces[j]
        if faces.zone[i] == faces.zone[j] or faces.share(pair) < TRIFLE:
            continue
        inner = [surface.boundary == "adiabatic" for surface in (one, other)]
        ahead = (faces.shapes.centres[j] - faces.shapes.centres[i]) @ normals[i]
        opposed = one.kind == OPPOSITE[other.kind] and normals[i] @ normals[j] < 0
        if not opposed and pair.gap <= TOUCHING and not all(inner):
            what = "Surfaces of two rooms in one place: check that the rooms do not overlap"
            notes.add("assumed", what, faces.both(pair), code="overlapping-rooms", warning=True)
        # Outside surfaces that stand apart have the weather between them.
        near = pair.gap <= TOUCHING or (any(inner) and ahead > 0)
        if opposed and near and (area := min(pair.area, *left[[i, j]])) > TRIFLE * pair.area:
            left[[i, j]] -= area
            pairs.append(pair._replace(area=float(area)))
    return pairs


def _joined(faces: _Faces, pairs: Sequence[Overlap]) -> dict[int, list[Surface]]:
    """Each paired surface in parts: one for each zone that it faces, and any that is left over."""
    facing: defaultdict[int, defaultdict[str, float]] = defaultdict(lambda: defaultdict(float))
    for i, j, area, _ in pairs:
        facing[i][faces.names[faces.zone[j]]] += area
        facing[j][faces.names[faces.zone[i]]] += area
    changes = {}
    for i, areas in facing.items():
        whole = faces.surfaces[i]
        bare = replace(whole, vertices=None, openings=())
        parts = [replace(bare, boundary="zone", neighbour=z, area=a) for z, a in areas.items()]
        parts.sort(key=lambda part: -part.area)
        rest = replace(bare, area=whole.area - sum(areas.values()))
        # The first part keeps the polygon and the openings. Windows are where the weather is.
        if rest.area > 0.01 * whole.area:
            first = whole.boundary == "outdoors" or rest.area > parts[0].area
            parts.insert(0 if first else len(parts), rest)
        parts[0] = replace(parts[0], vertices=whole.vertices, openings=whole.openings)
        changes[i] = parts
    return changes
