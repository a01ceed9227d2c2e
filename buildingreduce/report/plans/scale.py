"""How outlines in metres are set on the page: their scale and their turn."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure
from matplotlib.path import Path

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.files.units.quantities import LENGTH
from buildingreduce.report.drawing.style import MUTED
from buildingreduce.report.plans.canvas import TAG_SIZE, draw, write

EDGE = 7.0  # kept free round a plan, for marks
FOOTER_HEIGHT = 14.0  # the height that the scale bar takes
LONGEST_BAR = 60.0
WORTH_TURNING = 1.3  # how much larger a turned plan must be


@dataclass(frozen=True)
class Scale:
    """What all levels share, so that they stand above one another as in the building."""

    points_per_metre: float
    angle: float  # by which the plan is turned anticlockwise [rad]
    middle: float  # the turned x [m] that falls in the middle of the drawing
    width: float  # of the drawing, in points

    @classmethod
    def fitting(cls, polygons: Sequence[FloatArray], width: float, tallest: float) -> "Scale":
        """The largest plan within this space. One that is long or askew is turned to lie flat."""
        corners = np.vstack(polygons)

        def turned_by(angle: float) -> Scale:
            turned = _turned(corners, angle)
            low, high = turned.min(axis=0), turned.max(axis=0)
            ratio = np.array([width - 2 * EDGE, tallest]) / np.maximum(high - low, 1e-6)
            return cls(float(ratio.min()), angle, float(low[0] + high[0]) / 2, width)

        square = -_wall_direction(polygons)
        upright, *others = map(turned_by, (0, square, square - math.copysign(np.pi / 2, square)))
        best = max(others, key=lambda scale: scale.points_per_metre)
        return best if best.points_per_metre > WORTH_TURNING * upright.points_per_metre else upright

    def placed(self, polygons: Sequence[FloatArray]) -> list[FloatArray]:
        """One level's polygons in points, standing just above the scale bar."""
        turned = [_turned(polygon, self.angle) for polygon in polygons]
        corner = np.array([self.middle, min(polygon[:, 1].min() for polygon in turned)])
        offset = np.array([self.width / 2, EDGE + FOOTER_HEIGHT])
        return [(polygon - corner) * self.points_per_metre + offset for polygon in turned]

    def draw_bar(self, figure: Figure, left: float, units: str) -> None:
        """A bar of a round length, and on a turned plan an arrow along the floorplan's y axis."""
        per_unit = self.points_per_metre / LENGTH.from_si(1.0, units)
        decade = 10.0 ** math.floor(math.log10(LONGEST_BAR / per_unit))
        lengths = [step * decade for step in (2, 5) if step * decade * per_unit <= LONGEST_BAR]
        length = max([decade, *lengths])
        left = min(left, self.width - 150)
        right, y = left + length * per_unit, FOOTER_HEIGHT / 2 + 2
        lines = [Path([(left, y + 2), (left, y - 1), (right, y - 1), (right, y + 2)])]
        text = f"{length:,g} {LENGTH.symbol(units)}"
        write(figure, (right + 4, y), text, TAG_SIZE, ha="left", color=MUTED)
        if self.angle:
            arrow = np.array([(0, -6), (0, 6), (-2, 2.5), (0, 6), (2, 2.5)])
            lines.append(Path(_turned(arrow, self.angle) + np.array([right + 48, y])))
            write(figure, (right + 57, y), "y axis", TAG_SIZE, ha="left", color=MUTED)
        draw(figure, lines, facecolors="none", edgecolors=MUTED, linewidths=0.6)


def _turned(points: FloatArray, angle: float) -> FloatArray:
    cos, sin = math.cos(angle), math.sin(angle)
    return points @ np.array([[cos, sin], [-sin, cos]])


def _wall_direction(polygons: Sequence[FloatArray]) -> float:
    """The angle, within 45° of the x axis, along or across which most of the walls run."""
    sides = np.vstack([np.diff(polygon, axis=0) for polygon in polygons]) @ np.array([1, 1j])
    tenths = np.rint(np.angle(sides, deg=True) * 10 + 450).astype(int) % 900
    return math.radians(np.bincount(tenths, abs(sides)).argmax() / 10 - 45)
