"""Schematic drawings: rooms as boxes and walls as lines, or a mosaic where rooms are too many."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import BoxStyle
from matplotlib.path import Path

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.report.drawing.fonts import shortened, text_width
from buildingreduce.report.drawing.style import INK, MUTED, RULE, new_figure
from buildingreduce.report.plans.canvas import (
    MARK,
    TAG_SIZE,
    Rooms,
    draw,
    draw_boxes,
    draw_marks,
    write,
)
from buildingreduce.report.plans.layout import spaced, tiled, wall_curves

EDGE = MARK + 2  # kept free round a drawing, for marks and bent walls
CURVE = [Path.MOVETO, Path.CURVE3, Path.CURVE3]
MAX_TILES = (150, 36)  # across and down; beyond that a tile stands for several rooms
MAX_TAGS = 200  # on one mosaic
MAX_BENT = 600  # walls
WALL, FAINT_WALL = "#97a1ad", "#c4cad2"
THINNEST, THICKEST = 0.4, 2.8


def network(
    rooms: Rooms,
    points: FloatArray,
    ends: IntArray,
    width: float,
    tallest: float,
    conductance: FloatArray | None = None,
) -> Figure:
    """Tagged boxes at about `points`. With `conductance`, larger and with weighted lines."""
    weighted = conductance is not None
    size = 8.0 if len(rooms) <= (30 if weighted else 8) else TAG_SIZE
    widest = max(text_width(tag, size, weighted) for tag in rooms.tags)
    half = np.array([max(widest / 2 + 2.5, size), 0.55 * size + 2])
    # Many walls need wider gaps to be followed, as far as the space allows.
    share = math.sqrt(width * tallest / (2.5 * len(rooms)))
    pitch = 2 * half + np.clip(share - 2 * half, 5, 18 if len(ends) > len(rooms) else 5)
    places = spaced(points, width - EDGE, pitch, tallest) + np.array([EDGE / 2, half[1] + EDGE])
    figure = new_figure(places[:, 1].max() + half[1] + EDGE, width)
    if len(ends) <= MAX_BENT:
        lines = [Path(curve, CURVE) for curve in wall_curves(places, ends, half)]
    else:
        lines = [Path(line) for line in places[ends]]
    thickness = 0.5 if conductance is None else _thickness(conductance)
    grey = WALL if len(ends) <= 150 else FAINT_WALL
    draw(figure, lines, facecolors="none", edgecolors=grey, linewidths=thickness)
    box = BoxStyle.Round(pad=0, rounding_size=2.5)
    boxes = [box(x, y, 2 * half[0], 2 * half[1], 1) for x, y in places - half]
    draw(figure, boxes, facecolors=list(rooms.colours), edgecolors=MUTED, linewidths=0.4)
    for place, tag in zip(places, rooms.tags, strict=True):
        write(figure, place - [0, 0.2], tag, size, weight="bold" if weighted else "normal")
    draw_marks(figure, places[rooms.heated] + half * [-1, 1], places[rooms.sensed] + half)
    return figure


def _thickness(conductance: FloatArray) -> FloatArray:
    """Line widths that grow with the conductance's logarithm, and are finer in a dense network."""
    if not len(conductance):
        return conductance
    thickest = THICKEST if 5 < len(conductance) <= 80 else THICKEST / 2
    below = np.log10(conductance.max() / conductance)
    return THINNEST + (thickest - THINNEST) * (1 - below / max(below.max(), 1.5)) ** 2


def mosaic(rooms: Rooms, points: FloatArray, width: float) -> Figure:
    """A tile for each room, near the rooms that it shares walls with."""
    cells = tiled(points, rooms.clusters, math.isqrt(len(rooms)))
    cells = cells // -(-(cells.max(axis=0) + 1) // MAX_TILES)
    counts = cells.max(axis=0) + 1
    across = min((width - 2 * EDGE) / counts[0], 11)
    tile = np.array([across, np.clip(across, min(60 / counts[1], 11), 220 / counts[1])])
    places = (cells + 0.5) * tile + [(width - counts[0] * tile[0]) / 2, EDGE]
    figure = new_figure(counts[1] * tile[1] + 2 * EDGE, width)
    # Where rooms share a tile, that of the smallest cluster shows, or it might not show at all.
    order = np.argsort(np.bincount(rooms.clusters)[rooms.clusters], kind="stable")
    shown = order[np.unique(cells[order] @ [counts[1], 1], return_index=True)[1]]
    joint = {"edgecolors": RULE, "linewidths": 0.3 if tile.min() > 4 else 0}
    for colour in sorted(set(rooms.colours[shown])):
        chosen = shown[rooms.colours[shown] == colour]
        draw_boxes(figure, places[chosen], tile / 2, facecolors=colour, **joint)
    free = shown[~(rooms.heated | rooms.sensed)[shown]]
    _tag_clusters(figure, rooms[free], places[free], tile)
    apart = np.outer(rooms.heated & rooms.sensed, [0.8 * MARK, 0])
    heaters, sensors = (places - apart)[rooms.heated], (places + apart)[rooms.sensed]
    draw_marks(figure, np.unique(heaters, axis=0), np.unique(sensors, axis=0))
    return figure


def _tag_clusters(figure: Figure, rooms: Rooms, places: FloatArray, tile: FloatArray) -> None:
    """Write each cluster's tag once, on the tile nearest to its middle, if a tile can hold it."""
    for cluster in np.unique(rooms.clusters)[:MAX_TAGS]:
        own = np.flatnonzero(rooms.clusters == cluster)
        room = own[((places[own] - places[own].mean(axis=0)) ** 2).sum(axis=1).argmin()]
        tag = rooms.cluster_tags[room]
        if text_width(tag, TAG_SIZE, bold=True) <= tile[0] and tile[1] >= TAG_SIZE:
            write(figure, places[room] - [0, 0.2], tag, TAG_SIZE, weight="bold")


def section(rooms: Rooms, levels: IntArray, names: Sequence[str], width: float) -> Figure:
    """A bar for each level, lowest at the bottom, split by how many rooms each cluster has."""
    storey = min(9.0, 130 / len(names))
    named = range(0, len(names), math.ceil(9 / storey))
    titles = {level: shortened(names[level], 70, TAG_SIZE) for level in named}
    left = max(text_width(title, TAG_SIZE) for title in titles.values()) + 6
    figure = new_figure(storey * len(names) + 2 * EDGE, width)
    palette = {colour: i for i, colour in enumerate(dict.fromkeys(rooms.colours))}
    cells = levels * len(palette) + np.array([palette[colour] for colour in rooms.colours])
    counts = np.bincount(cells, minlength=len(names) * len(palette)).reshape(len(names), -1)
    lengths = counts * (width - left - EDGE) / counts.sum(axis=1).max()
    middles = left + lengths.cumsum(axis=1) - lengths / 2
    joint = 0.3 if storey > 6 else 0
    heights = EDGE + storey * (np.arange(len(names)) + 0.5)
    for c, fill in enumerate(palette):
        has = counts[:, c] > 0
        half = np.column_stack([lengths[has, c] / 2, np.full(has.sum(), storey / 2)])
        centres = np.column_stack([middles[has, c], heights[has]])
        draw_boxes(figure, centres, half, facecolors=fill, edgecolors=RULE, linewidths=joint)
    for level, title in titles.items():
        write(figure, (left - 4, heights[level]), title, TAG_SIZE, ha="right", color=INK)
    return figure
