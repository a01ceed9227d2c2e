"""A zone's outline in plan: its floor polygons, joined where they share edges."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.envelope.description import Zone
from buildingreduce.domain.envelope.geometry import polygons
from buildingreduce.domain.polygons import signed_area

SNAP = 0.002  # m: points this close are one point
SMALLEST_PIECE = 1e-3  # m²
MAX_VERTICES = 2000  # joining compares every edge with every vertex


def outline(zone: Zone) -> tuple[FloatArray, ...]:
    """Anticlockwise polygons of (x, y) [m]. A zone with no floor is drawn by its ceiling."""
    faces = zone.footprint or polygons(zone.surfaces, "floor") or polygons(zone.surfaces, "ceiling")
    flat = [(face[:, :2], signed_area(face[:, :2])) for face in faces]
    pieces = [p if area > 0 else p[::-1] for p, area in flat if abs(area) > SMALLEST_PIECE]
    if len(pieces) > 1 and sum(map(len, pieces)) <= MAX_VERTICES:
        pieces = _joined(pieces) or pieces
    return tuple(sorted(map(_tidied, pieces), key=lambda piece: piece[0].tolist()))


def _joined(pieces: Sequence[FloatArray]) -> list[FloatArray]:
    """The rings left when shared edges cancel; or none, if there are holes or overlaps."""
    points = np.concatenate(pieces)
    same = (np.abs(points[:, None] - points).max(axis=2) < SNAP).argmax(axis=1)
    distinct = np.unique(same)
    edges: Counter[tuple[int, int]] = Counter()
    for ring in np.split(same, np.cumsum([len(piece) for piece in pieces[:-1]])):
        for start, end in pairwise([*ring, ring[0]]):
            if start != end:
                between = distinct[_on_edge(points[distinct], points[start], points[end])]
                edges.update(pairwise([start, *between, end]))
    edges -= Counter({(end, start): count for (start, end), count in edges.items()})
    following = dict(edges.keys())
    if len(following) != edges.total():
        return []
    rings = []
    while following:
        path = [next(iter(following))]
        while path[-1] in following:
            path.append(following.pop(path[-1]))
        rings.append(points[path[:-1]])
    areas = [signed_area(ring) for ring in rings]
    if min(areas, default=0) < -SMALLEST_PIECE:
        return []
    return [ring for ring, area in zip(rings, areas, strict=True) if area > SMALLEST_PIECE]


def _on_edge(points: FloatArray, start: FloatArray, end: FloatArray) -> np.ndarray:
    """The indices of the points that lie between an edge's ends, in order along it."""
    length = np.hypot(*(end - start))
    dx, dy = (end - start) / max(length, SNAP)
    along, across = ((points - start) @ np.array([[dx, -dy], [dy, dx]])).T
    found = np.flatnonzero((abs(across) < SNAP) & (along > SNAP / 2) & (along < length - SNAP / 2))
    return found[np.argsort(along[found])]


def _tidied(polygon: FloatArray) -> FloatArray:
    """The corners alone, from the south-west one, so that one shape is always written one way."""
    polygon = polygon.round(4) + 0.0
    polygon = polygon[(polygon != np.roll(polygon, 1, axis=0)).any(axis=1)]
    before, after = polygon - np.roll(polygon, 1, axis=0), np.roll(polygon, -1, axis=0) - polygon
    bend = before[:, 0] * after[:, 1] - before[:, 1] * after[:, 0]
    corners = polygon[abs(bend) > 1e-4 * np.hypot(*before.T) * np.hypot(*after.T)]
    polygon = corners if len(corners) >= 3 else polygon
    return np.roll(polygon, -np.lexsort(polygon.T[::-1])[0], axis=0)
