"""Which of many plane polygons lie on or close behind one another, found in linear time."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.domain.polygons import signed_area

DIRECTIONS = 20  # normals are sorted by each component in steps of 1/20, or about 3 degrees
EDGE = 0.01  # m: polygons that overlap by less only meet along an edge
MAX_CELLS = 16  # of the grid, for the average polygon
MAX_RIVALS = 64  # in one cell: more come only from a heap of copies
MAX_LAYERS = 4  # of earlier polygons that are found on any one
MAX_WORK = 250_000  # the product of two polygons' vertex counts

Point = Sequence[float]


class Overlap(NamedTuple):
    """Two polygons by their places in the list, the earlier first."""

    first: int
    second: int
    area: float  # [m²]
    gap: float  # between their planes [m]


class Polygons:
    """Polygons of vertices by (x, y, z) [m], with one row of each array for each."""

    def __init__(self, polygons: Sequence[FloatArray]) -> None:
        self.polygons = polygons
        self._points = np.concatenate([*polygons, np.zeros((0, 3))])
        self._counts = np.array([len(polygon) for polygon in polygons], np.intp)
        self._starts = np.cumsum(self._counts) - self._counts
        self.centres = np.add.reduceat(self._points, self._starts) / self._counts[:, None]
        spokes = self._points - np.repeat(self.centres, self._counts, axis=0)
        following = np.arange(1, len(spokes) + 1)
        following[self._starts + self._counts - 1] = self._starts
        # By the right-hand rule, and as long as the area.
        self.vectors = np.add.reduceat(np.cross(spokes, spokes[following]), self._starts) / 2
        self.areas = np.linalg.norm(self.vectors, axis=1)
        self.normals = self.vectors / np.maximum(self.areas, 1e-300)[:, None]

    def overlaps(self, reach: float, groups: IntArray) -> Iterator[Overlap]:
        """Parallel polygons of one group that cover each other within `reach` [m].

        A polygon whose group is negative is passed over.
        """
        chosen = np.flatnonzero((groups >= 0) & (self.areas > EDGE**2))
        if len(chosen) < 2:
            return
        direction, frames = self._frames(chosen)
        local = np.einsum("pij,pj->pi", np.repeat(frames, self._counts, axis=0), self._points)
        margin = np.array([-EDGE, -EDGE, reach]) / 2
        low = np.minimum.reduceat(local, self._starts)[chosen] - margin
        high = np.maximum.reduceat(local, self._starts)[chosen] + margin
        kinds = np.column_stack([direction, groups[chosen]])
        room = (MAX_LAYERS * self.areas).tolist()
        for i, j in chosen[touching_boxes(low, np.maximum(high, low), kinds)].tolist():
            if room[j] <= 0:
                continue
            small, large = sorted((i, j), key=self.areas.__getitem__)
            gap = abs(float((self.centres[small] - self.centres[large]) @ self.normals[large]))
            if gap <= reach and self._counts[i] * self._counts[j] <= MAX_WORK:
                flat = [(self.polygons[k] - self.centres[i]) @ frames[i, :2].T for k in (i, j)]
                if (area := common_area(*flat)) > EDGE:
                    room[j] -= area
                    yield Overlap(i, j, area, gap)

    def _frames(self, chosen: IntArray) -> tuple[IntArray, FloatArray]:
        """The chosen polygons' directions, and axes along, up and across each polygon's plane."""
        steps = np.round(DIRECTIONS * self.normals[chosen])
        side = np.sign(steps @ [1e4, 1e2, 1])[:, None]  # a plane is the same from its two sides
        direction = np.unique(steps * side + 0.0, axis=0, return_inverse=True)[1].ravel()
        across = np.zeros((direction.max() + 1, 3))
        np.add.at(across, direction, self.vectors[chosen] * side)
        across /= np.linalg.norm(across, axis=1, keepdims=True)
        along = np.cross(np.where(abs(across[:, 2:]) > 0.9, [0, 1, 0], [0, 0, 1]), across)
        along /= np.linalg.norm(along, axis=1, keepdims=True)
        frames = np.zeros((len(self.areas), 3, 3))
        frames[chosen] = np.stack([along, np.cross(across, along), across], axis=1)[direction]
        return direction, frames


def touching_boxes(low: FloatArray, high: FloatArray, kinds: IntArray) -> IntArray:
    """The pairs of boxes that meet and have the same row of `kinds`: pairs by 2, in order.

    `low` and `high` are boxes by axes. Each box is entered in the cells of a grid that it covers,
    and is compared only with others in those cells.
    """
    size = np.maximum(np.median(high - low, axis=0), 0.5)
    while True:
        first = np.floor(low / size)
        spans = np.floor(high / size) - first + 1
        if spans.prod(axis=1).sum() <= MAX_CELLS * len(low) + 10_000:
            break
        size *= 2
    counts = spans.prod(axis=1).astype(np.intp)
    box = np.repeat(np.arange(len(low)), counts)
    rest, keys = np.arange(len(box)) - np.repeat(np.cumsum(counts) - counts, counts), []
    for axis in range(low.shape[1]):
        rest, step = np.divmod(rest, spans[box, axis])
        keys.append(first[box, axis] + step)
    cells = np.vstack([*keys, kinds[box].T])
    order = np.lexsort(cells)
    box, cell = box[order], np.cumsum(np.diff(cells[:, order], prepend=0).any(axis=0))
    pairs = [np.zeros(0, np.intp)]
    for distance in range(1, MAX_RIVALS + 1):
        together = np.flatnonzero(cell[distance:] == cell[:-distance])
        if not len(together):
            break
        i, j = box[together], box[together + distance]
        meet = ((low[i] <= high[j]) & (low[j] <= high[i])).all(axis=1)
        pairs.append(i[meet] * len(low) + j[meet])
    return np.column_stack(np.divmod(np.unique(np.concatenate(pairs)), len(low)))


def common_area(one: FloatArray, other: FloatArray) -> float:
    """The area that two polygons of (x, y) share. Either may be concave.

    One is clipped to each triangle of a fan of the other, and the triangles count with their signs.
    """
    subject, (apex, *rim) = one.tolist(), other.tolist()
    total = 0.0
    for b, c in pairwise(rim):
        if turn := _side(apex, b, c):
            corners, part = [apex, b, c, apex] if turn > 0 else [apex, c, b, apex], subject
            for start, end in pairwise(corners):
                part = _left_of(part, start, end)
            if len(part) > 2:
                total += signed_area(np.array(part)) * (1 if turn > 0 else -1)
    return abs(total)


def contains(polygon: FloatArray, points: FloatArray) -> np.ndarray:
    """Which points lie in a polygon seen from above: those with an odd number of edges east."""
    start, end = polygon[:, :2], np.roll(polygon[:, :2], -1, axis=0)
    x, y = points[:, :1], points[:, 1:2]
    spanned = (start[:, 1] > y) != (end[:, 1] > y)
    rise = np.where(end[:, 1] == start[:, 1], 1, end[:, 1] - start[:, 1])
    east = start[:, 0] + (y - start[:, 1]) / rise * (end[:, 0] - start[:, 0]) > x
    return (spanned & east).sum(axis=1) % 2 == 1


def _side(start: Point, end: Point, point: Point) -> float:
    """Above zero where the point lies left of the line."""
    return (end[0] - start[0]) * (point[1] - start[1]) - (end[1] - start[1]) * (point[0] - start[0])


def _left_of(polygon: list[Point], start: Point, end: Point) -> list[Point]:
    """One pass of Sutherland and Hodgman's clipping."""
    sided = [(point, _side(start, end, point)) for point in polygon]
    kept: list[Point] = []
    for (p, at_p), (q, at_q) in pairwise(sided + sided[:1]):
        if at_p >= 0:
            kept.append(p)
        if at_p * at_q < 0:
            share = at_p / (at_p - at_q)
            kept.append((p[0] + share * (q[0] - p[0]), p[1] + share * (q[1] - p[1])))
    return kept
