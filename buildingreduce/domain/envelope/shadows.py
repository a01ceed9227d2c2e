"""Which parts of the sky a surface can see, by casting rays at what stands before it."""

from collections.abc import Sequence
from functools import cache, lru_cache

import numpy as np

from buildingreduce.domain.arrays import BoolArray, FloatArray, IntArray
from buildingreduce.domain.operation.shading import ALTITUDES, AZIMUTHS, direction

POINTS = 34  # on a surface; in a Fibonacci lattice each has a height of its own
# The triangles that fill most of the view are tested from every point, and the rest from one.
MAX_NEAR, MAX_FAR = 40, 1500
CLEARANCE = 0.02  # m: what stands out less from a surface is part of its plane
GRAZING = 0.03  # the sine of the least angle at which a ray leaves a surface


def shading_maps(
    receivers: Sequence[FloatArray], obstacles: Sequence[FloatArray]
) -> list[FloatArray | None]:
    """The lit fraction of each receiver, with the sun in each direction of the sky.

    Parameters
    ----------
    receivers : sequence of arrays of shape (n, 3)
        Plane polygons [m], anticlockwise from outside, with x east, y north and z up.
    obstacles : sequence of arrays of shape (n, 3)
        Opaque plane polygons, convex or not, in either order. They may include the receivers.

    Returns
    -------
    list
        For each receiver, an array of ALTITUDES by AZIMUTHS; or None where nothing shades it.
    """
    polygons = [polygon for polygon in obstacles if len(polygon) > 2]
    if not polygons:
        return [None] * len(receivers)
    scene = _Scene(polygons)
    return [scene.sunlit(np.asarray(polygon, float)) for polygon in receivers]


class _Scene:
    """The obstacles as fans of triangles.

    In a polygon that is not convex, some triangles turn the other way and count as -1. The counts
    of those that a ray meets then add up to 1 within the polygon, and to 0 outside it.
    """

    def __init__(self, polygons: Sequence[FloatArray]) -> None:
        sizes = np.array([len(polygon) for polygon in polygons])
        vertices, starts = np.concatenate(polygons).astype(float), np.cumsum(sizes) - sizes
        self.polygon = np.repeat(np.arange(len(sizes)), sizes - 2)
        first = starts[self.polygon]
        second = np.arange(len(first)) + 2 * self.polygon + 1
        self.corners = vertices[np.column_stack([first, second, second + 1])]
        a, b, c = self.corners.swapaxes(0, 1)
        turns = np.cross(b - a, c - a)
        normals = np.add.reduceat(turns, starts - 2 * np.arange(len(sizes)))
        self.count = np.sign((turns * normals[self.polygon]).sum(axis=1)).astype(np.float32)
        # A polygon's triangles share these, so that they are kept or dropped together.
        self.area = np.linalg.norm(normals, axis=1)[self.polygon] / 2
        self.low = np.minimum.reduceat(vertices, starts)[self.polygon]
        self.high = np.maximum.reduceat(vertices, starts)[self.polygon]
        self.before = lru_cache(maxsize=256)(self._before)

    def _before(self, *plane: float) -> IntArray:
        """The triangles that reach in front of a plane, given by its normal and its offset."""
        reach = (self.corners @ np.array(plane[:3])).max(axis=1) - plane[3]
        return np.flatnonzero((reach > CLEARANCE) & (self.count != 0))

    def sunlit(self, polygon: FloatArray) -> FloatArray | None:
        normal = _normal(polygon)
        if normal is None or normal[2] < -0.99:
            return None
        facing = normal.round(7)
        found = self.before(*facing.tolist(), round(float((polygon @ facing).max()), 3))
        found = found[self.high[found, 2] > polygon[:, 2].min() + CLEARANCE]
        if not len(found):
            return None
        points, rays = _points_on(polygon, normal), _rays(normal)
        middle = points[np.linalg.norm(points - points.mean(axis=0), axis=1).argmin()]
        distance = np.linalg.norm(
            np.clip(middle, self.low[found], self.high[found]) - middle, axis=1
        )
        found = found[np.argsort(-self.area[found] / (distance + 0.1) ** 2, kind="stable")]
        near, far = (self._whole_polygons(found, most) for most in (MAX_NEAR, MAX_FAR))
        rest = found[near:far]
        blocked = self._blocked(points, rays, found[:near])
        partial = blocked.any(axis=0) & ~blocked.all(axis=0)
        blocked[:, ~partial] |= self._blocked(middle[None], rays[~partial], rest)
        # Or light would leak where a near obstacle ends and a far one takes over.
        span = float(np.linalg.norm(np.ptp(points, axis=0)))
        rest = rest[self._passed(middle, span, rays[partial], rest)]
        blocked[:, partial] |= self._blocked(points, rays[partial], rest)
        lit = 1 - blocked.mean(axis=0).reshape(len(ALTITUDES), len(AZIMUTHS))
        return lit.round(2) if blocked.any() else None

    def _whole_polygons(self, ranked: IntArray, most: int) -> int:
        """How many of these triangles to take, so as to pass `most` only to finish a polygon."""
        if len(ranked) <= most:
            return len(ranked)
        return most + int((self.polygon[ranked[most:]] == self.polygon[ranked[most - 1]]).sum())

    def _passed(
        self, start: FloatArray, margin: float, rays: FloatArray, triangles: IntArray
    ) -> BoolArray:
        """Which triangles' polygons any of these rays may come within `margin` [m] of."""
        low, high = self.low[triangles] - start, self.high[triangles] - start
        centres, radii = (low + high) / 2, np.linalg.norm(high - low, axis=1) / 2 + margin
        along = (centres @ rays.T / np.linalg.norm(rays, axis=1)).max(axis=1, initial=0)
        return (centres**2).sum(axis=1) - along**2 < radii**2

    def _blocked(self, points: FloatArray, rays: FloatArray, triangles: IntArray) -> BoolArray:
        """Points by rays. A ray meets a triangle if it is inside the planes through its edges."""
        corners = self.corners[triangles] - points[:, None, None]  # points, triangles, 3, 3
        planes = np.cross(corners, np.roll(corners, -1, axis=2))
        planes *= np.sign((planes[:, :, 0] * corners[:, :, 2]).sum(axis=-1))[..., None, None]
        sides = planes.reshape(-1, 3).astype(np.float32) @ rays.T.astype(np.float32) > 0
        inside = sides.reshape(len(points), len(triangles), 3, len(rays)).all(axis=2)
        return self.count[triangles] @ inside > 0.5


def _normal(polygon: FloatArray) -> FloatArray | None:
    """The unit normal, or None for a polygon with no area."""
    if len(polygon) < 3:
        return None
    spokes = polygon[1:] - polygon[0]
    normal = np.cross(spokes[:-1], spokes[1:]).sum(axis=0)
    size = np.linalg.norm(normal)
    return normal / size if size > 1e-9 else None


def _rays(normal: FloatArray) -> FloatArray:
    """Toward each point of the sky. One behind the surface grazes it, so that maps interpolate."""
    rays = direction(np.maximum(ALTITUDES, 1)[:, None], AZIMUTHS).reshape(-1, 3)
    return rays + np.maximum(GRAZING - rays @ normal, 0)[:, None] * normal


@cache
def _lattice(count: int) -> FloatArray:
    steps = np.arange(count) + 0.5
    return np.column_stack([steps * (5**0.5 - 1) / 2 % 1, steps / count])


def _points_on(polygon: FloatArray, normal: FloatArray) -> FloatArray:
    """Points spread evenly over the polygon."""
    across = np.cross([0, 0, 1], normal) if abs(normal[2]) < 0.99 else np.cross([0, 1, 0], normal)
    across /= np.linalg.norm(across)
    axes = np.array([across, np.cross(normal, across)])
    flat = (polygon - polygon[0]) @ axes.T
    points = flat.min(axis=0) + _lattice(POINTS) * np.ptp(flat, axis=0)
    # A point is inside if the edges to its right cross its height an odd number of times.
    (x, y), (x2, y2), (px, py) = flat.T, np.roll(flat, -1, axis=0).T, points.T[..., None]
    crosses = (y > py) != (y2 > py)
    right = px < x + (py - y) * (x2 - x) / np.where(y2 == y, 1, y2 - y)
    inside = (crosses & right).sum(axis=1) % 2 == 1
    return polygon[0] + (points[inside] if inside.any() else flat.mean(axis=0)[None]) @ axes
