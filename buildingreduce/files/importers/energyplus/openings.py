"""EnergyPlus's windows and doors, with their frames."""

import math

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.envelope.description import Construction, Opening
from buildingreduce.domain.envelope.fabric import INSIDE_FILM, OUTSIDE_FILM
from buildingreduce.domain.envelope.geometry import polygon_area
from buildingreduce.files.importers.energyplus.objects import Entry

# Each type, and the surface type of the detailed object that it stands for.
OPENINGS = {
    "FenestrationSurface:Detailed": "",
    "Window": "window",
    "Window:Interzone": "window",
    "Door": "door",
    "Door:Interzone": "door",
    "GlazedDoor": "glassdoor",
    "GlazedDoor:Interzone": "glassdoor",
}


def opening_kind(entry: Entry) -> str:
    return OPENINGS[entry.type] or entry.word("surface_type")


def read_opening(
    entry: Entry,
    vertices: FloatArray,
    construction: Construction | None,
    frame: Entry | None,
    starts_across: bool,
) -> Opening:
    """A frame lies round the glass, in the wall, and dividers cover it. A door has neither."""
    area, copies = polygon_area(vertices), entry.count("multiplier")
    is_door = opening_kind(entry) in ("door", "overheaddoor")
    if frame is None or is_door or len(vertices) != 4:
        return Opening(entry.name, is_door, copies * area, construction)
    height, width = math.dist(*vertices[:2]), math.dist(*vertices[1:3])
    if starts_across or not entry.type.endswith(":Detailed"):
        height, width = width, height
    rim, bar = frame.stated("frame_width"), frame.stated("divider_width")
    across = frame.stated("number_of_horizontal_dividers")
    upright = frame.stated("number_of_vertical_dividers")
    around = 2 * rim * (width + height + 2 * rim)
    bars = area - area * _clear(height, across * bar) * _clear(width, upright * bar)
    ua = around * _with_films(frame.stated("frame_conductance"))
    ua += bars * _with_films(frame.stated("divider_conductance"))
    glass = area - bars
    return Opening(
        entry.name, is_door, copies * glass, construction, copies * (around + bars), copies * ua
    )


def _clear(length: float, covered: float) -> float:
    return 1 - covered / length if covered < length else 0.0


def _with_films(conductance: float) -> float:
    return conductance / (1 + conductance * (INSIDE_FILM["wall"] + OUTSIDE_FILM))
