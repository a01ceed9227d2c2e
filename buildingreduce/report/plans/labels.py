"""A room's tag, name and marks, set wholly within its outline so that no two can overlap."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.domain.names import tidy
from buildingreduce.report.drawing.fonts import text_width
from buildingreduce.report.plans.canvas import MARK, TAG_SIZE, write

NAME_SIZE = 6.0
LEADING = 1.15
MARK_PITCH = 2.3 * MARK
SMALL_MARKS = 0.65  # their size, in a room that cannot hold them whole
WORDS = re.compile(r"[^\s_:/-]+[\s_:/-]*|[\s_:/-]+")
LONGEST_NAME = 60  # characters; a longer one is left to the table


@dataclass(frozen=True)
class _Label:
    lines: tuple[tuple[str, float, bool], ...]  # text, size, bold
    marks: int
    form: str = "stacked"  # marks above the text; "inline", before it; or "turned", with none

    @property
    def size(self) -> FloatArray:
        width = max(text_width(*line) for line in self.lines)
        height = sum(LEADING * size for _, size, _ in self.lines)
        marks = np.array([self.marks, self.marks > 0]) * MARK_PITCH
        if self.form == "inline":
            return np.array([width + marks[0] + 2, height])
        size = np.array([max(width, marks[0]), height + marks[1]])
        return size[::-1] if self.form == "turned" else size

    def write(self, figure: Figure, centre: FloatArray) -> FloatArray:
        """Write the text, and return the middle of the place that is kept for the marks."""
        (x, y), (width, height) = centre, self.size
        if self.form == "inline":
            x += self.marks * MARK_PITCH / 2 + 1
        bottom = y - height / 2
        for text, size, bold in reversed(self.lines):
            weight = "bold" if bold else "normal"
            if self.form == "turned":
                write(figure, centre, text, size, weight=weight, rotation=90)
            else:
                write(figure, (x, bottom + LEADING * size / 2 - 0.3), text, size, weight=weight)
                bottom += LEADING * size
        if self.form == "inline":
            return centre - np.array([(width - self.marks * MARK_PITCH) / 2, 0])
        return np.array([x, bottom + 1.1 * MARK])


def write_label(
    figure: Figure, cells: IntArray, tag: str, name: str, marks: int
) -> tuple[FloatArray, float]:
    """Write the fullest label that fits these square points; return the marks' place and size."""
    low = cells.min(axis=0)
    table = np.zeros(np.ptp(cells, axis=0) + 2, int)
    table[tuple((cells - low + 1).T)] = 1
    table = table.cumsum(axis=0).cumsum(axis=1)  # of sums, so that any box is counted at once

    def spot(size: FloatArray) -> FloatArray | None:
        w, h = np.ceil(size).astype(int)
        inside = table[w:, h:] - table[:-w, h:] - table[w:, :-h] + table[:-w, :-h]
        free = np.argwhere(inside == w * h)
        if not len(free):
            return None
        return low + free[((free - free.mean(axis=0)) ** 2).sum(axis=1).argmin()] + [w / 2, h / 2]

    for label in _labels(tag, tidy(name), marks, table.shape[0] - 4):
        centre = spot(label.size + ([1, 2] if label.form == "turned" else [2, 1]))
        if centre is not None:
            return label.write(figure, centre), 1.0
    whole = spot(MARK_PITCH * np.array([max(marks, 1), 1]))
    if whole is not None:
        return whole, 1.0
    return cells[((cells - cells.mean(axis=0)) ** 2).sum(axis=1).argmin()] + 0.5, SMALL_MARKS


def _labels(tag: str, name: str, marks: int, width: float) -> Iterator[_Label]:
    """The labels that a room could have, fullest first."""
    if not tag:
        return
    head = ((tag, TAG_SIZE, True),)
    choices = [head, ((tag, NAME_SIZE, False),)]
    if name != tag and len(name) <= LONGEST_NAME:
        for widest in (width, 0.7 * width, 0.45 * width):
            lines = tuple((line, NAME_SIZE, False) for line in _wrapped(name, widest))
            yield _Label(head + lines, marks)
        choices.insert(0, ((f"{tag}  {name}", NAME_SIZE, False),))
    for line in choices:
        yield _Label(line, marks)
        yield _Label(line, marks, "inline" if marks else "turned")


def _wrapped(name: str, width: float) -> list[str]:
    lines = [""]
    for word in WORDS.findall(name):
        if lines[-1] and text_width((lines[-1] + word).rstrip(), NAME_SIZE) > width:
            lines.append("")
        lines[-1] += word
    return [line.strip() for line in lines]
