"""Areas and volumes of plane polygons and of the zones that they bound."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.envelope.description import Kind, Surface
from buildingreduce.domain.envelope.notes import Notes

SMALLEST_AREA = 1e-8  # m²
USUAL_HEIGHT = 3.0  # m
LAST_RESORT_VOLUME = 10.0  # m³, which EnergyPlus takes too


def _triangles(vertices: FloatArray) -> FloatArray:
    """The area vectors of a fan of triangles from the first vertex."""
    spokes = vertices[1:] - vertices[0]
    a, b = spokes[:-1], spokes[1:]
    return (a[:, [1, 2, 0]] * b[:, [2, 0, 1]] - a[:, [2, 0, 1]] * b[:, [1, 2, 0]]) / 2


def area_vector(vertices: FloatArray) -> FloatArray:
    """The normal by the right-hand rule, as long as the polygon's area."""
    return _triangles(vertices).sum(axis=0)


def polygon_area(vertices: FloatArray) -> float:
    return math.hypot(*area_vector(vertices))


def facing_out(vertices: FloatArray, kind: Kind) -> FloatArray:
    """The polygon, turned over if it is a floor that faces up or a ceiling that faces down."""
    if kind == "wall" or (area_vector(vertices)[2] > 0) == (kind == "ceiling"):
        return vertices
    return vertices[::-1]


def orientation(surface: Surface) -> tuple[float, float] | None:
    """The tilt and azimuth of its outer face [degrees]; None for a wall that faces no known way."""
    if surface.vertices is None:
        return surface.facing or {"ceiling": (0.0, 0.0), "floor": (180.0, 0.0)}.get(surface.kind)
    east, north, up = area_vector(surface.vertices).tolist()
    tilt = float(round(math.degrees(math.atan2(math.hypot(east, north), up))))
    return tilt, float(round(math.degrees(math.atan2(east, north))) % 360) if tilt % 180 else 0.0


def plane_axes(vertices: FloatArray) -> FloatArray:
    """Unit vectors, as rows: to the right and upwards as seen from outside, and outwards."""
    out = area_vector(vertices) / polygon_area(vertices)
    level = math.hypot(*out[:2])
    right = np.array([-out[1], out[0], 0]) / level if level > 1e-6 else np.array([1.0, 0, 0])
    return np.array([right, np.cross(out, right), out])


def turned(vertices: FloatArray, degrees: float) -> FloatArray:
    """The points turned clockwise about the z axis."""
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return vertices @ np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])


def rectangle(width: float, height: float) -> FloatArray:
    return np.array([[0, 0], [width, 0], [width, height], [0, height]], float)


def placed(flat: FloatArray, corner: Sequence[float], azimuth: float, tilt: float) -> FloatArray:
    """A polygon drawn from the lower left corner as seen from outside, put into space."""
    cos, sin = math.cos(math.radians(tilt)), math.sin(math.radians(tilt))
    facing_north = flat @ np.array([[-1, 0, 0], [0, -cos, sin]])
    return turned(facing_north, azimuth) + np.asarray(corner)


def polygons(surfaces: Iterable[Surface], *kinds: Kind) -> list[FloatArray]:
    """The polygons that bound a zone: those of these kinds, or all."""
    chosen = (surface for surface in surfaces if not kinds or surface.kind in kinds)
    return [surface.vertices for surface in chosen if surface.vertices is not None]


def floor_area(surfaces: Iterable[Surface]) -> float:
    """A floor that is an air boundary adds nothing, as in EnergyPlus."""
    floors = (surface for surface in surfaces if surface.kind == "floor")
    return sum(s.area for s in floors if not (s.construction and s.construction.is_air))


def _columns(faces: Iterable[FloatArray]) -> tuple[float, float]:
    """The signed plan area of the faces, and the signed volume between them and z = 0."""
    area = volume = 0.0
    for vertices in faces:
        plan, z = _triangles(vertices)[:, 2], vertices[:, 2]
        area += plan.sum()
        volume += plan @ (z[0] + z[1:-1] + z[2:]) / 3
    return float(area), float(volume)


def _volume_along(faces: Sequence[FloatArray], axis: int) -> float:
    """By the divergence theorem along one axis; 0 unless the faces on its two sides match."""
    if not faces:
        return 0.0
    lowest = np.concatenate(faces).min(axis=0)
    upright = [(vertices - lowest)[:, [axis - 2, axis - 1, axis]] for vertices in faces]
    each = np.array([_columns([vertices]) for vertices in upright])
    (unmatched, volume), plan = abs(each.sum(axis=0)), abs(each[:, 0]).sum()
    return float(volume) if unmatched < 1e-3 * plan and volume > 1e-4 * plan else 0.0


def _agree(first: float, second: float) -> bool:
    return abs(first - second) < 0.01 * first


def enclosed_volume(faces: Sequence[FloatArray]) -> float:
    """The volume within the faces, or 0 if they close in no direction.

    The floors and ceilings tell it even where walls are missing or turned over. Failing that the
    walls do, as in a zone of two storeys whose middle floor has only its upper face.
    """
    if volume := _volume_along(faces, 2):
        return volume
    volume = _volume_along(faces, 0)
    return volume if _agree(volume, _volume_along(faces, 1)) else 0.0


def is_closed(faces: Sequence[FloatArray]) -> bool:
    """Whether they bound one volume along all three axes."""
    x, y, z = (_volume_along(faces, axis) for axis in range(3))
    return _agree(z, x) and _agree(z, y)


def _shell(surfaces: Sequence[Surface]) -> list[FloatArray]:
    """The polygons, without the floors and ceilings that lie within the zone."""
    z = [z for vertices in polygons(surfaces) for z in vertices[:, 2].tolist()]
    return [
        s.vertices
        for s in surfaces
        if s.vertices is not None
        and not (
            s.kind != "wall"
            and s.boundary == "adiabatic"
            and min(z) + 0.1 < s.vertices[:, 2].mean() < max(z) - 0.1
        )
    ]


def _mean_elevation(faces: Sequence[FloatArray]) -> float | None:
    area, volume = _columns(faces)
    return volume / area if abs(area) > SMALLEST_AREA else None


def mean_height(surfaces: Sequence[Surface]) -> float:
    """From the mean floor to the mean ceiling. The walls' ends stand in for one that is missing."""
    z = [z for vertices in polygons(surfaces) for z in vertices[:, 2].tolist()]
    bottom = _mean_elevation(polygons(surfaces, "floor"))
    top = _mean_elevation(polygons(surfaces, "ceiling"))
    return (max(z, default=0) if top is None else top) - (
        min(z, default=0) if bottom is None else bottom
    )


def zone_volume(name: str, surfaces: Sequence[Surface], area: float, notes: Notes) -> float:
    """The volume of a zone whose file states none."""
    volume = enclosed_volume(polygons(surfaces)) or enclosed_volume(_shell(surfaces))
    return volume or open_volume(name, surfaces, area, notes)


def open_volume(name: str, surfaces: Sequence[Surface], area: float, notes: Notes) -> float:
    """The volume of a zone that its surfaces do not close."""
    plan = area or _columns(polygons(surfaces, "ceiling"))[0]
    height = mean_height(surfaces)
    if plan <= SMALLEST_AREA:
        what = f"Zones with no floor: a volume of {LAST_RESORT_VOLUME:g} m³"
        notes.add("filled in", what, name, code="no-floor", warning=True)
        return LAST_RESORT_VOLUME
    if height < 0.01:
        what = f"Zones with no volume or height: {USUAL_HEIGHT:g} m high"
        notes.add("filled in", what, name, code="no-height")
        return plan * USUAL_HEIGHT
    what = "Zones that are not closed: volume is area times mean height"
    notes.add("assumed", what, name, code="open-zone-volume")
    return plan * height
