"""Real floor plans, to scale, from the rooms' outlines."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.path import Path

from buildingreduce.domain.arrays import BoolArray, FloatArray, IntArray
from buildingreduce.domain.polygons import signed_area
from buildingreduce.report.drawing.style import INK, new_figure
from buildingreduce.report.plans.canvas import Rooms, closed, draw, draw_marks
from buildingreduce.report.plans.labels import MARK_PITCH, SMALL_MARKS, write_label
from buildingreduce.report.plans.scale import EDGE, Scale

MAX_LABELS = 300  # on a level whose rooms have no tags of their own
SEAMS = (0.2, 0.8, 1.5)  # points: polygons of one room that come this close count as meeting
LEAST_VISIBLE = 0.1  # of a room's area; with less, it counts as hidden


def floor_plan(
    rooms: Rooms, outlines: Sequence[Sequence[FloatArray]], scale: Scale, units: str
) -> tuple[Figure, BoolArray]:
    """The plan of one level, and which of its rooms it shows: others may lie over a room.

    `outlines` has each room's polygons, with their vertices anticlockwise.
    """
    polygons = scale.placed([polygon for own in outlines for polygon in own])
    corners, remaining = np.vstack(polygons), iter(polygons)
    placed = [[next(remaining) for _ in own] for own in outlines]
    # Small rooms lie on top of large ones.
    order = [room for room, own in enumerate(placed) if own]
    order.sort(key=lambda room: -round(sum(map(signed_area, placed[room])), 3))
    shapes = {room: Path.make_compound_path(*map(closed, placed[room])) for room in order}

    height = corners[:, 1].max() + EDGE
    figure = new_figure(height, scale.width)
    # A hairline of a room's own colour closes the seams between its polygons.
    draw(
        figure,
        [path for room in order for path in (shapes[room], _walls(placed[room], shapes[room]))],
        facecolors=[colour for room in order for colour in (rooms.colours[room], "none")],
        edgecolors=[colour for room in order for colour in (rooms.colours[room], INK)],
        linewidths=[0.2, 0.6 if len(rooms) <= MAX_LABELS else 0.25],
        joinstyle="round",
        capstyle="round",
    )
    scale.draw_bar(figure, corners[:, 0].min(), units)

    floor = np.full((math.ceil(scale.width), math.ceil(height)), -1)  # the room at each point
    cells = {room: _cells(shape) for room, shape in shapes.items()}
    for room, covered in cells.items():
        floor[tuple(covered.T)] = room
    shown, sizes = np.zeros(len(rooms), bool), np.full(len(rooms), SMALL_MARKS)
    places = np.zeros((len(rooms), 2))
    for room, covered in cells.items():
        visible = covered[floor[tuple(covered.T)] == room]
        shown[room] = len(visible) > LEAST_VISIBLE * len(covered) or len(covered) < 10
        tag = rooms.tags[room] or rooms.cluster_tags[room] * (len(rooms) <= MAX_LABELS)
        marks = int(rooms.heated[room]) + int(rooms.sensed[room])
        places[room] = placed[room][0].mean(axis=0)
        if shown[room] and len(visible) and (tag or marks):
            places[room], sizes[room] = write_label(figure, visible, tag, rooms.names[room], marks)
    apart = np.outer(sizes * (rooms.heated & rooms.sensed), [MARK_PITCH / 2, 0])
    for size in (SMALL_MARKS, 1.0):
        these = shown & (sizes == size)
        heaters, sensors = these & rooms.heated, these & rooms.sensed
        draw_marks(figure, (places - apart)[heaters], (places + apart)[sensors], size)
    return figure, shown


def _walls(polygons: list[FloatArray], shape: Path) -> Path:
    """The sides of a room's polygons, less the stretches where two of them meet."""
    if len(polygons) == 1:
        return shape
    stretches = []
    for polygon in polygons:
        for start, side in zip(polygon, np.roll(polygon, -1, axis=0) - polygon, strict=True):
            length = math.hypot(*side)
            if length:
                steps = math.ceil(2 * length)
                along = start + np.outer(np.arange(steps + 1) / steps, side)
                middles, outward = (along[1:] + along[:-1]) / 2, side[::-1] * [1, -1] / length
                inner = [shape.contains_points(middles + gap * outward) for gap in SEAMS]
                outer = np.pad(~np.any(inner, axis=0), 1)
                stretches += list(along[np.flatnonzero(outer[1:] != outer[:-1]).reshape(-1, 2)])
    return Path.make_compound_path(*map(Path, stretches))


def _cells(shape: Path) -> IntArray:
    """The square points that a shape covers, as (x, y)."""
    corners = np.asarray(shape.vertices)
    low, high = corners.min(axis=0).astype(int), corners.max(axis=0).astype(int) + 1
    grid = np.indices(high - low).reshape(2, -1).T + low
    return grid[shape.contains_points(grid + 0.5)]
