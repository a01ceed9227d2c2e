"""Real floor plans, to scale, from the rooms' outlines."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure
from matplotlib.path import Path

from buildingreduce.domain.arrays import BoolArray, FloatArray, IntArray
from buildingreduce.domain.names import tidy
from buildingreduce.files.units import LENGTH
from buildingreduce.report.fonts import text_width
from buildingreduce.report.plans.canvas import (
    MARK,
    TAG_SIZE,
    Rooms,
    closed,
    draw,
    draw_marks,
    write,
)
from buildingreduce.report.style import INK, MUTED, new_figure

EDGE = 7.0  # kept free round a plan, for marks
SCALE_BAR = 12.0  # the height that it takes
NAME_SIZE = 6.0
LEADING = 1.15
WORDS = re.compile(r"[^\s_:/-]+[\s_:/-]*|[\s_:/-]+")
MOST_LABELS = 300  # on a level whose rooms have no tags of their own
LONGEST_NAME = 60  # characters; a longer one is left to the table


@dataclass(frozen=True)
class Scale:
    """What all levels share, so that they stand above one another as in the building."""

    points_per_metre: float
    middle: float  # the x [m] that falls in the middle of the drawing
    width: float  # of the drawing, in points

    @classmethod
    def fitting(cls, polygons: Sequence[FloatArray], width: float, tallest: float) -> "Scale":
        corners = np.vstack(polygons)
        low, high = corners.min(axis=0), corners.max(axis=0)
        ratio = np.array([width - 2 * EDGE, tallest]) / np.maximum(high - low, 1e-6)
        return cls(float(ratio.min()), float(low[0] + high[0]) / 2, width)


@dataclass(frozen=True)
class _Label:
    lines: tuple[tuple[str, float, bool], ...]  # text, size, bold
    marks: int  # in a row above the text
    upright: bool = True

    @property
    def size(self) -> FloatArray:
        widths = [text_width(*line) for line in self.lines]
        heights = [LEADING * size for _, size, _ in self.lines]
        size = [
            max([*widths, 2.3 * MARK * self.marks]),
            sum(heights) + 2.3 * MARK * (self.marks > 0),
        ]
        return np.array(size if self.upright else size[::-1])


def polygon_area(polygon: FloatArray) -> float:
    x, y = (polygon - polygon[0]).T
    return abs(float(x[:-1] @ y[1:] - x[1:] @ y[:-1])) / 2


def floor_plan(
    rooms: Rooms, outlines: Sequence[Sequence[FloatArray]], scale: Scale, units: str
) -> tuple[Figure, BoolArray]:
    """The plan of one level, and which of its rooms it shows: others may lie over a room."""
    owned = [(room, polygon) for room, polygons in enumerate(outlines) for polygon in polygons]
    owned.sort(key=lambda item: -polygon_area(item[1]))  # small rooms lie on top of large ones
    owners = [room for room, _ in owned]
    corner = np.array([scale.middle, min(polygon[:, 1].min() for _, polygon in owned)])
    offset = np.array([scale.width / 2, EDGE + SCALE_BAR])
    polygons = [(polygon - corner) * scale.points_per_metre + offset for _, polygon in owned]
    height = max(polygon[:, 1].max() for polygon in polygons) + EDGE
    figure = new_figure(height, scale.width)
    line = 0.6 if len(rooms) <= 300 else 0.2
    fills = list(rooms.colours[owners])
    paths = [closed(polygon) for polygon in polygons]
    draw(figure, paths, facecolors=fills, edgecolors=INK, linewidths=line, joinstyle="round")
    _draw_scale_bar(figure, scale, min(polygon[:, 0].min() for polygon in polygons), units)
    shown = _label_rooms(figure, rooms, owners, polygons, height, scale.width)
    return figure, shown


def _draw_scale_bar(figure: Figure, scale: Scale, left: float, units: str) -> None:
    per_unit = scale.points_per_metre / LENGTH.from_si(1.0, units)
    decade = 10.0 ** math.floor(math.log10(60 / per_unit))
    length = max(step * decade for step in (1, 2, 5) if step * decade * per_unit <= 60.001)
    left = min(left, scale.width - 110)
    right, middle = left + length * per_unit, SCALE_BAR / 2 + 2
    bar = Path([(left, middle + 2), (left, middle - 1), (right, middle - 1), (right, middle + 2)])
    draw(figure, [bar], facecolors="none", edgecolors=MUTED, linewidths=0.6)
    text = f"{length:g} {LENGTH.symbol(units)}"
    write(figure, (right + 4, middle), text, TAG_SIZE, ha="left", color=MUTED)


def _label_rooms(
    figure: Figure,
    rooms: Rooms,
    owners: list[int],
    polygons: list[FloatArray],
    height: float,
    width: float,
) -> BoolArray:
    """Put in each room the fullest label that fits, so that no two can overlap."""
    floor = np.full((math.ceil(width), math.ceil(height)), -1)  # the room at each square point
    cells: list[list[IntArray]] = [[] for _ in range(len(rooms))]
    centres = np.zeros((len(rooms), 2))
    for room, polygon in zip(owners, polygons, strict=True):
        low, high = polygon.min(axis=0).astype(int), polygon.max(axis=0).astype(int) + 1
        grid = np.indices(high - low).reshape(2, -1).T + low
        inside = grid[closed(polygon).contains_points(grid + 0.5)]
        floor[tuple(inside.T)] = room
        cells[room].append(inside)
        centres[room] = polygon.mean(axis=0)
    shown = np.zeros(len(rooms), bool)
    heaters, sensors = np.zeros((2, len(rooms), 2))
    for room in sorted(set(owners)):
        covered = np.vstack(cells[room])
        visible = covered[floor[tuple(covered.T)] == room]
        shown[room] = len(visible) > 0.1 * len(covered) or len(covered) < 10
        marks = int(rooms.heated[room]) + int(rooms.sensed[room])
        place = centres[room]
        if shown[room] and len(visible):
            place = _write_label(figure, visible, _labels(rooms, room, marks, visible))
        apart = np.array([1.15 * MARK * (marks - 1), 0])
        heaters[room], sensors[room] = place - apart, place + apart
    draw_marks(figure, heaters[rooms.heated & shown], sensors[rooms.sensed & shown])
    return shown


def _labels(rooms: Rooms, room: int, marks: int, cells: IntArray) -> Iterator[_Label]:
    """The labels that a room could have, fullest first."""
    name, tag = tidy(rooms.names[room]), rooms.tags[room]
    if not tag and len(rooms) > MOST_LABELS:
        return
    tag = tag or rooms.cluster_tags[room]
    head = ((tag, TAG_SIZE, True),)
    if name != tag and len(name) <= LONGEST_NAME:
        widest = float(np.ptp(cells[:, 0])) - 3
        for width in (widest, widest / 2):
            lines = tuple((line, NAME_SIZE, False) for line in _wrapped(name, width))
            yield _Label(head + lines, marks)
        yield _Label(((f"{tag}  {name}", NAME_SIZE, False),), marks)
    for lines in (head, ((tag, 5.5, False),)):
        yield _Label(lines, marks)
        if not marks:
            yield _Label(lines, marks, upright=False)


def _wrapped(name: str, width: float) -> list[str]:
    lines = [""]
    for word in WORDS.findall(name):
        if lines[-1] and text_width((lines[-1] + word).rstrip(), NAME_SIZE) > width:
            lines.append("")
        lines[-1] += word
    return [line.strip() for line in lines]


def _write_label(figure: Figure, cells: IntArray, labels: Iterator[_Label]) -> FloatArray:
    """Write the first label that fits within the cells, and return the place for the marks."""
    low = cells.min(axis=0)
    table = np.zeros(np.ptp(cells, axis=0) + 2, int)
    table[tuple((cells - low + 1).T)] = 1
    table = table.cumsum(axis=0).cumsum(axis=1)  # of sums, so that any box is counted at once

    def spot(size: FloatArray) -> FloatArray | None:
        w, h = np.ceil(size).astype(int)
        if w >= table.shape[0] or h >= table.shape[1]:
            return None
        inside = table[w:, h:] - table[:-w, h:] - table[w:, :-h] + table[:-w, :-h]
        free = np.argwhere(inside == w * h)
        if not len(free):
            return None
        return low + free[((free - free.mean(axis=0)) ** 2).sum(axis=1).argmin()] + [w / 2, h / 2]

    for label in labels:
        size = label.size
        centre = spot(size + ([2, 1] if label.upright else [1, 2]))
        if centre is None:
            continue
        if not label.upright:
            ((text, font, bold),) = label.lines
            write(figure, centre, text, font, rotation=90, weight="bold" if bold else "normal")
            return centre
        y = centre[1] - size[1] / 2
        for text, font, bold in reversed(label.lines):
            place = (centre[0], y + LEADING * font / 2 - 0.3)
            write(figure, place, text, font, weight="bold" if bold else "normal")
            y += LEADING * font
        return np.array([centre[0], y + 1.1 * MARK])
    middle = spot(np.ones(2))
    return low + 0.5 if middle is None else middle
