"""The polygons of EnergyPlus's overhangs, fins, trees and neighbours."""

from collections.abc import Iterator, Mapping

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.envelope.geometry import SMALLEST_AREA, plane_axes, polygon_area
from buildingreduce.domain.envelope.notes import Notes
from buildingreduce.files.importers.energyplus.objects import Entry, Model
from buildingreduce.files.importers.energyplus.operation.schedules import Schedules, mean
from buildingreduce.files.importers.energyplus.surfaces import SurfaceReader

DETACHED = (
    "Shading:Site",
    "Shading:Site:Detailed",
    "Shading:Building",
    "Shading:Building:Detailed",
)
ATTACHED = (
    "Shading:Overhang",
    "Shading:Overhang:Projection",
    "Shading:Fin",
    "Shading:Fin:Projection",
)


def read_shades(
    model: Model, surfaces: SurfaceReader, schedules: Schedules, notes: Notes
) -> tuple[FloatArray, ...]:
    found = []
    for entry in model.all(*DETACHED, "Shading:Zone:Detailed"):
        with model.tolerating():
            clear = mean(schedules.of(entry, "transmittance_schedule_name", 0.0))
            if 0 < clear < 1:
                what = "Shades that let some sun through: clear if over half, and else opaque"
                notes.add("assumed", what, entry.name, code="shade-transmittance")
            zone = surfaces.zone_behind(entry) if "Zone" in entry.type else None
            if clear <= 0.5:
                found.append(surfaces.placement.shade(entry, zone))
    for entry in model.all(*ATTACHED):
        with model.tolerating():
            found.extend(list(_around_opening(entry, surfaces.opening_polygons)))
    return tuple(polygon for polygon in found if polygon_area(polygon) > SMALLEST_AREA)


def _around_opening(entry: Entry, openings: Mapping[str, FloatArray]) -> Iterator[FloatArray]:
    """Each is hinged on the wall, and turned out of it by its tilt."""
    window = openings.get(entry.word("window_or_door_name"))
    if window is None:
        entry.refuse(f'the window "{entry.text("window_or_door_name")}" is not in the file.')
    axes = plane_axes(window)
    (left, bottom, wall), (right, top, _) = (f(window @ axes.T, axis=0) for f in (np.min, np.max))

    def size(name: str, default: float = 0.0) -> float:
        return entry.number(name, default)

    def flap(start: list[float], end: list[float], out: list[float], depth: float) -> FloatArray:
        hinge = np.array([[*start, wall], [*end, wall]])
        return np.concatenate([hinge, hinge[::-1] + depth * np.array(out)]) @ axes

    if "Overhang" in entry.type:
        tilt, height = (
            np.radians(size("tilt_angle_from_window_door", 90)),
            top + size("height_above_window_or_door"),
        )
        depth = size("depth") + size("depth_as_fraction_of_window_door_height") * (top - bottom)
        start = [left - size("left_extension_from_window_door_width"), height]
        end = [right + size("right_extension_from_window_door_width"), height]
        yield flap(start, end, [0, -np.cos(tilt), np.sin(tilt)], depth)
        return
    for side, edge, sign in (("left", left, -1), ("right", right, 1)):
        tilt = np.radians(size(f"{side}_tilt_angle_from_window_door", 90))
        depth = size(f"{side}_depth_as_fraction_of_window_door_width") * (right - left)
        across = edge + sign * size(f"{side}_extension_from_window_door")
        start = [across, bottom - size(f"{side}_distance_below_bottom_of_window")]
        end = [across, top + size(f"{side}_distance_above_top_of_window")]
        yield flap(
            start, end, [-sign * np.cos(tilt), 0, np.sin(tilt)], depth + size(f"{side}_depth")
        )
