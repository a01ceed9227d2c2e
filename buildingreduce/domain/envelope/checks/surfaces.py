"""Checks of imported geometry for coincident, unpaired, reversed and missing surfaces.

An export from a drawing is mended. A model that an engine runs as it stands only gets notes, since
its floorplan should behave as that engine's building does.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from buildingreduce.domain.envelope.checks.faces import Faces, Surfaces
from buildingreduce.domain.envelope.checks.overlaps import Overlap, contains
from buildingreduce.domain.envelope.description import OPPOSITE, Opening, Surface, Zone
from buildingreduce.domain.envelope.notes import Notes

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
    faces = Faces(surfaces)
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
    doubled: list[str] = []
    for surface in faces.surfaces:
        _openings_once(surface, doubled)
    what = "Openings in the place of another: both count, as written"
    notes.add("assumed", what, *doubled, code="coincident-surfaces", warning=True)
    # Neither a copy nor a reversed wall is a gap.
    changes: dict[int, list[Surface]] = faces.turned(inward) | {i: [] for i in repeated}
    note_missing_surfaces(faces.changed(changes).by_zone if changes else surfaces, notes)


def mended_surfaces(surfaces: Surfaces, notes: Notes) -> Surfaces:
    """With each surface once and facing out, and with a wall where two zones' surfaces meet."""
    faces = Faces(surfaces)
    if copies := _repeated(faces, notes):
        what = "Surfaces that lie on another of the same room: counted once"
        notes.add(
            "skipped", what, *(faces.surfaces[i].name for i in copies), code="coincident-surfaces"
        )
        faces = faces.changed(_without(faces, copies))
    if turned := _reversed(faces):
        names = (faces.surfaces[i].name for i in turned if faces.surfaces[i].boundary == "outdoors")
        what = "Outside walls that face into their room: turned round"
        notes.add("assumed", what, *names, code="reversed-surfaces")
        faces = faces.changed(faces.turned(turned))
    pairs = _unpaired(faces, notes)
    what = "Surfaces of two rooms that face each other: one wall between the rooms"
    notes.add("assumed", what, *map(faces.both, pairs), code="unpaired-surfaces")
    joined = faces.changed(_joined(faces, pairs)).by_zone if pairs else faces.by_zone
    repeated: list[str] = []
    mended = {zone: [_openings_once(s, repeated) for s in own] for zone, own in joined.items()}
    what = "Openings in the place of another: counted once"
    notes.add("skipped", what, *repeated, code="coincident-surfaces")
    return mended


def note_missing_surfaces(surfaces: Surfaces, notes: Notes) -> None:
    """Name the zones that their surfaces do not close.

    A closed zone's floors cover as much plan as its ceilings, and its walls' area vectors cancel.
    """
    faces = Faces(surfaces)
    vectors = faces.shapes.vectors
    upright = np.hypot(*vectors[:, :2].T)  # of walls, and of sloping roofs
    above, below, walls = map(
        faces.sums, (np.maximum(vectors[:, 2], 0), np.maximum(-vectors[:, 2], 0), upright)
    )
    # A floor between the two storeys of one zone may have only one of its faces.
    loose = np.array([surface.boundary == "adiabatic" for surface in faces.surfaces], bool)
    heights, (bottom, top) = faces.shapes.centres[:, 2], faces.spans()
    within = (heights > bottom[faces.zone] + TRIFLE) & (heights < top[faces.zone] - TRIFLE)
    excess = np.array([above - below, faces.sums(vectors[:, 2] * ~(loose & within))])
    plan, sideways = np.maximum(above, below), faces.imbalance()
    # Opposite walls cancel when both are missing. So compare with a round room, 2 m high at most.
    low = (
        walls < np.sqrt(4 * np.pi * plan) * np.minimum(np.maximum(top - bottom, 0), 2) * WHOLE
    ) & (plan > 0)
    faults = {
        "floor": excess.min(axis=0) > np.clip(2 * TRIFLE * plan, *GAP_BOUNDS),
        "ceiling or roof": -excess.max(axis=0) > np.clip(2 * TRIFLE * plan, *GAP_BOUNDS),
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


def _repeated(faces: Faces, notes: Notes) -> dict[int, int]:
    """The surfaces that others of their zone cover, each with the one that covers most of it."""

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
            what = "Surfaces that overlap: both count"
            notes.add("assumed", what, faces.both(pair), code="overlapping-surfaces")
        else:
            covered[worse].append(pair)
    copies = {}
    for i, pairs in sorted(covered.items()):
        if sum(pair.area for pair in pairs) >= WHOLE * faces.shapes.areas[i]:
            most = max(pairs, key=lambda pair: pair.area)
            copies[i] = most.first + most.second - i
        else:
            what = "Surfaces that overlap: both count"
            notes.add("assumed", what, *map(faces.both, pairs), code="overlapping-surfaces")
    return copies


def _without(faces: Faces, copies: Mapping[int, int]) -> dict[int, list[Surface]]:
    """The changes that drop the copies. Their windows go to the surfaces that stay."""
    changes: dict[int, list[Surface]] = {i: [] for i in copies}
    for copy, kept in copies.items():
        extra = tuple(o for o in faces.surfaces[copy].openings if o.vertices is not None)
        if extra and kept not in copies:
            (surface,) = changes.get(kept, [faces.surfaces[kept]])
            placed = all(opening.vertices is not None for opening in surface.openings)
            if placed and surface.boundary == faces.surfaces[copy].boundary:
                changes[kept] = [replace(surface, openings=surface.openings + extra)]
    return changes


def _openings_once(surface: Surface, repeated: list[str]) -> Surface:
    """Without the openings that have an earlier one's corners. Their names join `repeated`."""
    if len(surface.openings) < 2:
        return surface
    distinct: dict[object, Opening] = {}
    for opening in surface.openings:
        corners = () if opening.vertices is None else opening.vertices.round(2).tolist()
        if distinct.setdefault(frozenset(map(tuple, corners)) or opening, opening) is not opening:
            repeated.append(opening.name)
    if len(distinct) == len(surface.openings):
        return surface
    return replace(surface, openings=tuple(distinct.values()))


def _are_two_sides(one: Surface, other: Surface, faces: Faces, pair: Overlap) -> bool:
    """Whether they bound a very thin room, or are the faces of a partition within one room."""
    opposed = faces.shapes.normals[pair.first] @ faces.shapes.normals[pair.second] < 0
    within = one.boundary == other.boundary == "adiabatic"
    return one.kind != other.kind or bool(opposed and (within or pair.gap > TOUCHING / 10))


def _reversed(faces: Faces) -> list[int]:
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


def _unpaired(faces: Faces, notes: Notes) -> list[Overlap]:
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
        # Two inner faces in one place are a wall, whichever way they were drawn.
        opposed |= all(inner) and pair.gap <= TOUCHING and one.kind == other.kind == "wall"
        if not opposed and pair.gap <= TOUCHING and not all(inner):
            what = "Surfaces of two rooms in one place: check that the rooms do not overlap"
            notes.add("assumed", what, faces.both(pair), code="overlapping-rooms", warning=True)
        # Outside surfaces that stand apart have the weather between them.
        near = pair.gap <= TOUCHING or (any(inner) and ahead > 0)
        if opposed and near and (area := min(pair.area, *left[[i, j]])) > TRIFLE * pair.area:
            left[[i, j]] -= area
            pairs.append(pair._replace(area=float(area)))
    return pairs


def _joined(faces: Faces, pairs: Sequence[Overlap]) -> dict[int, list[Surface]]:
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
