"""The report's plan section: the building level by level, beside its reduced network."""

import math
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.errors import counted
from buildingreduce.domain.lumping import members
from buildingreduce.domain.polygons import signed_area
from buildingreduce.reduction.result import Reduction
from buildingreduce.report.drawing.fonts import shortened
from buildingreduce.report.drawing.style import WIDTH
from buildingreduce.report.plans.canvas import Rooms
from buildingreduce.report.plans.key import MAX_TAGGED_CLUSTERS, UNMERGED, Key, rooms_with
from buildingreduce.report.plans.layout import graph_positions
from buildingreduce.report.plans.networks import mosaic, network, section
from buildingreduce.report.plans.outlines import floor_plan
from buildingreduce.report.plans.scale import Scale

PLAN_WIDTH, NETWORK_WIDTH = 300.0, 179.0  # side by side; templates/rooms.typ sets the same
MAX_BESIDE = 24  # reduced rooms in a network that stands beside the plans
MAX_BOXES = 200  # rooms of one level drawn as tagged boxes
MAX_POLYGONS = 5000  # of one level
MAX_LEVELS, SAMPLED_LEVELS = 30, 5
MAX_ROOMS = 1500  # in a building whose levels are all drawn
TALLEST = 480.0  # points, of one level's plan
TAGGABLE = 13.0  # points: the side of the smallest room that still holds its tag


def plan_section(
    reduction: Reduction, key: Key, units: str
) -> tuple[dict[str, Any], dict[str, Figure]]:
    """The section's data and its figures."""
    full, reduced = reduction.full, reduction.reduced
    rooms, clusters, remarks = _rooms(reduction, key)
    names, level_of = _levels(full)
    levels = members(level_of)
    drawn = _levels_to_draw(levels, rooms)
    outlines = {level: _outlines(full, levels[level]) for level in drawn}
    polygons = [p for level in outlines.values() for room in level for p in room]
    # Levels share a page where they can.
    tallest = float(np.clip(620 / len(drawn) - 45, 150, 330))
    widths = [PLAN_WIDTH, WIDTH] if len(clusters) <= MAX_BESIDE else [WIDTH]
    scale = _scale(polygons, widths, tallest, any(rooms.tags)) if polygons else None
    crowded = any(rooms.tags) and any(90 < len(levels[level]) <= MAX_BOXES for level in drawn)
    width = scale.width if scale else widths[-1 if crowded else 0]
    beside = width == PLAN_WIDTH

    figures: dict[str, Figure] = {}
    panels: list[dict[str, str]] = []

    def add(title: str, remark: str, figure: Figure) -> None:
        panels.append({"figure": f"plan {len(panels)}", "title": title, "remark": remark})
        figures[panels[-1]["figure"]] = figure

    if len(drawn) < len(levels):
        remark = f"rooms in each cluster; {len(drawn)} levels are drawn below"
        add(f"All {len(levels):,} levels", remark, section(rooms, level_of, names, width))
    schematic = _Schematic(full, rooms, width)
    for level in drawn:
        title, chosen = _title(names[level], len(levels)), levels[level]
        if scale and any(outlines[level]):
            figure, shown = floor_plan(rooms[chosen], outlines[level], scale, units)
            add(title, counted(len(chosen), "room"), figure)
            if not shown.all():
                remark = f"{counted(int((~shown).sum()), 'room')} with no outline, or under another"
                add("", remark, schematic.of(chosen[~shown], tallest / 3))
        else:
            add(title, counted(len(chosen), "room"), schematic.of(chosen, tallest))
    if len(clusters) <= MAX_TAGGED_CLUSTERS:
        points = graph_positions(len(clusters), reduced.wall_rooms)
        room = (NETWORK_WIDTH, 250.0) if beside else (WIDTH, 330.0)
        figures["network"] = network(
            clusters, points, reduced.wall_rooms, *room, reduced.wall_conductance
        )
    return {
        "beside": beside,
        "panels": panels,
        "network": "network" in figures,
        "size": counted(len(clusters), "room"),
        "legend": len(clusters) <= MAX_BESIDE,
        "heaters": bool(rooms.heated.any()),
        "sensors": bool(rooms.sensed.any()),
        "caption": " ".join([*_caption(reduction, key, schematic.kinds), *remarks]),
    }, figures


def _rooms(reduction: Reduction, key: Key) -> tuple[Rooms, Rooms, list[str]]:
    """The full and the reduced rooms as drawn, and a sentence on marks that are left out."""
    full, labels, count = reduction.full, reduction.labels, len(key.colours)
    marks, unmarked = [], dict[str, list[str]]()
    for ports, kind in ((full.heaters, "heaters"), (full.sensors, "sensors")):
        has = rooms_with(ports, len(labels))
        # A mark on nearly every room would only hide the rooms.
        if has.sum() > 6 and (has.all() or has.sum() > 300):
            where = "every room" if has.all() else f"{has.sum():,} rooms"
            unmarked.setdefault(where, []).append(kind)
            has[:] = False
        marks.append(has)
    colours = np.array(key.colours, object)
    texts = (full.rooms, key.room_tags, reduction.reduced.rooms, key.cluster_tags)
    names, tags, cluster_names, cluster_tags = (np.array(text, object) for text in texts)
    heated, sensed = (np.bincount(labels, has) > 0 for has in marks)
    return (
        Rooms(names, tags, colours[labels], labels, cluster_tags[labels], *marks),
        Rooms(cluster_names, cluster_tags, colours, np.arange(count), cluster_tags, heated, sensed),
        [
            f"{' and '.join(kinds).capitalize()} reach {where}, so they are not marked."
            for where, kinds in unmarked.items()
        ],
    )


def _levels(building: Building) -> tuple[list[str], IntArray]:
    """The levels, by number or else as the floorplan first gives them, and each room's place."""
    names = [name for name in dict.fromkeys(building.level) if name]
    heights = [_number(name) for name in names]
    if all(map(math.isfinite, heights)):
        names = [name for _, name in sorted(zip(heights, names, strict=True))]
    if not all(building.level):
        names.append("")
    place = {name: i for i, name in enumerate(names)}
    return names, np.array([place[name] for name in building.level])


def _number(name: str) -> float:
    try:
        return float(name.replace(",", "."))
    except ValueError:
        return math.nan


def _title(level: str, level_count: int) -> str:
    if not level:
        return "No level given" if level_count > 1 else "Full building"
    numbered = len(level) <= 3 or math.isfinite(_number(level))
    return shortened(f"Level {level}" if numbered else level, 24, 1, bold=True)


def _levels_to_draw(levels: list[IntArray], rooms: Rooms) -> list[int]:
    """All levels; or of a large building the lowest, the highest and those with most marks."""
    count = len(levels)
    if count <= SAMPLED_LEVELS or (count <= MAX_LEVELS and len(rooms) <= MAX_ROOMS):
        return list(range(count))
    marks = np.array([(rooms.heated[level] | rooms.sensed[level]).sum() for level in levels])
    marked = [int(i) for i in np.argsort(-marks, kind="stable") if marks[i] > marks.min()]
    chosen = list(dict.fromkeys([0, count - 1, *marked]))[:SAMPLED_LEVELS]
    while len(chosen) < SAMPLED_LEVELS:
        chosen.append(int(abs(np.arange(count)[:, None] - chosen).min(axis=1).argmax()))
    return sorted(chosen)


def _outlines(building: Building, rooms: IntArray) -> list[list[FloatArray]]:
    """Each room's polygons; none at all if they would be too many to tell apart."""
    found = [building.outlines.get(building.rooms[room], ()) for room in rooms.tolist()]
    if sum(map(len, found)) > MAX_POLYGONS:
        return []
    areas = [[(p, signed_area(p)) for p in polygons if len(p) > 2] for polygons in found]
    return [[p if area > 0 else p[::-1] for p, area in own if abs(area) > 1e-6] for own in areas]


def _scale(polygons: list[FloatArray], widths: list[float], tallest: float, tagged: bool) -> Scale:
    """The most compact scale at which all but the smallest rooms can hold their tags."""
    areas = np.sort([signed_area(polygon) for polygon in polygons])
    # Slivers of a room's floor do not count.
    small = math.sqrt(np.percentile(areas[areas.cumsum() > 0.005 * areas.sum()], 10))
    spaces = [(width, height) for width in widths for height in (tallest, max(tallest, 260))]
    for width, height in (*spaces, (WIDTH, TALLEST)):
        scale = Scale.fitting(polygons, width, height)
        if not tagged or small * scale.points_per_metre >= TAGGABLE:
            break
    return scale


class _Schematic:
    """Draws sets of rooms without their outlines, each turned to match the ones before."""

    def __init__(self, building: Building, rooms: Rooms, width: float) -> None:
        self.walls, self.rooms, self.width = building.wall_rooms, rooms, width
        self.points = np.zeros((len(rooms), 2))
        self.kinds: set[str] = set()

    def of(self, chosen: IntArray, tallest: float) -> Figure:
        place = np.full(len(self.rooms), -1)
        place[chosen] = np.arange(len(chosen))
        ends = place[self.walls]
        inside = (ends >= 0).all(axis=1)
        points = self._mirrored(graph_positions(len(chosen), ends[inside]), ends)
        self.points[chosen] = points
        rooms = self.rooms[chosen]
        if len(rooms) <= MAX_BOXES and all(rooms.tags):
            self.kinds.add("boxes")
            return network(rooms, points, ends[inside], self.width, tallest)
        self.kinds.add("tiles" if len(rooms) <= 1000 else "shared tiles")
        return mosaic(rooms, points, self.width)

    def _mirrored(self, points: FloatArray, ends: IntArray) -> FloatArray:
        """The mirror image that puts rooms nearest to those that they share a floor with."""
        wall, side = np.nonzero((ends >= 0) & (ends[:, ::-1] < 0))
        match = (points[ends[wall, side]] * self.points[self.walls[wall, 1 - side]]).sum(axis=0)
        return points * np.where(match < 0, -1, 1)


def _caption(reduction: Reduction, key: Key, kinds: set[str]) -> list[str]:
    sentences = ["Rooms of one colour become one reduced room."]
    coloured = [colour for colour in key.colours if colour != UNMERGED]
    if len(set(coloured)) < len(coloured):
        sentences = ["Rooms that become one reduced room share a colour, and colours repeat."]
    if UNMERGED in key.colours:
        sentences.append("White rooms are unmerged.")
    if key.lettered and any(key.room_tags):
        sentences.append("The table of reduced rooms gives the name behind each tag.")
    if "boxes" in kinds:
        sentences.append("Boxes are not to scale; a line is a wall between two rooms of a level.")
    if kinds - {"boxes"}:
        sentences.append("Tiles are not to scale; rooms lie near those they share walls with.")
    if "shared tiles" in kinds:
        sentences.append("Where a tile stands for several rooms, the smallest cluster shows.")
    reduced = reduction.reduced
    if len(reduced.rooms) > MAX_TAGGED_CLUSTERS:
        sentences.append("The reduced network is too large to draw: walls.csv has it.")
    elif np.ptp(reduced.wall_conductance if len(reduced.wall_rooms) else [0]) > 0:
        sentences.append("In the reduced network, a thicker line conducts more heat.")
    return sentences
