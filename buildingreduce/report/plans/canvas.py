"""Drawing straight onto a figure, in points from its bottom left corner."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.transforms import IdentityTransform
from numpy.typing import ArrayLike, NDArray

from buildingreduce.domain.arrays import BoolArray, FloatArray, IntArray

# templates/rooms.typ draws the same two marks in the legend.
HEATER, SENSOR = "#c8230f", "#10304f"
MARK = 3.4  # half the width of a mark
TAG_SIZE = 6.5
TRIANGLE = MARK * np.array([(-1.15, -0.85), (1.15, -0.85), (0, 1.15)])
SQUARE = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])


@dataclass(frozen=True, eq=False)
class Rooms:
    """What a drawing shows of each room."""

    names: NDArray[np.object_]
    tags: NDArray[np.object_]
    colours: NDArray[np.object_]
    clusters: IntArray
    cluster_tags: NDArray[np.object_]
    heated: BoolArray
    sensed: BoolArray

    def __len__(self) -> int:
        return len(self.names)

    def __getitem__(self, chosen: IntArray | BoolArray) -> "Rooms":
        return Rooms(*(getattr(self, field.name)[chosen] for field in fields(self)))


def closed(vertices: FloatArray) -> Path:
    return Path(np.vstack([vertices, vertices[:1]]), closed=True)


def draw(figure: Figure, paths: Sequence[Path], **style: Any) -> None:
    """Each call draws over what is there, except text."""
    if paths:
        figure.add_artist(PathCollection(paths, transform=IdentityTransform(), **style))


def draw_boxes(figure: Figure, centres: FloatArray, half: ArrayLike, **style: Any) -> None:
    """Rectangles of one colour as a single path, which keeps thousands of them small and quick."""
    corners = centres[:, None] + SQUARE * np.asarray(half).reshape(-1, 1, 2)
    draw(figure, [Path.make_compound_path_from_polys(corners)], **style)


def write(figure: Figure, place: ArrayLike, text: str, size: float, **style: Any) -> None:
    """One line of text, centred on `place` unless `style` says otherwise."""
    x, y = np.asarray(place, float)
    style = {"ha": "center", "va": "center"} | style
    figure.text(x, y, text, fontsize=size, transform=IdentityTransform(), **style)


def draw_marks(figure: Figure, heaters: FloatArray, sensors: FloatArray, size: float = 1) -> None:
    """A triangle at each heater's place and a dot at each sensor's."""
    edge = {"edgecolors": "white", "linewidths": 0.5 * size}
    triangles = [closed(size * TRIANGLE + place) for place in heaters]
    dots = [Path.circle(place, 0.9 * size * MARK) for place in sensors]
    draw(figure, triangles, facecolors=HEATER, **edge)
    draw(figure, dots, facecolors=SENSOR, **edge)
