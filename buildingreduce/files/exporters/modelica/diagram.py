"""Modelica text for components, connections and labels, each with its place in the diagram."""

from collections.abc import Sequence
from typing import NamedTuple

from buildingreduce.files.exporters.identifiers import printable

Point = tuple[int, int]
HEAT, SIGNAL = (191, 0, 0), (0, 0, 127)  # the library's own colours for lines
HALF = 10  # of a component's width and height


class Pin(NamedTuple):
    """A connector, and where it is drawn."""

    name: str
    x: int
    y: int


def string(text: str) -> str:
    """A string literal that holds this text, whatever is in it."""
    return '"' + printable(text).replace("\\", "\\\\").replace('"', '\\"') + '"'


def vector(values: Sequence[object]) -> str:
    """Nested tuples in Modelica's braces."""
    return "{" + ",".join(vector(v) if isinstance(v, tuple) else str(v) for v in values) + "}"


def text(words: str, low: Point, high: Point, alignment: str = "Center") -> str:
    """A label. A percent sign is doubled, since a single one starts a macro such as %name."""
    return (
        f"Text(extent={vector((low, high))}, textString={string(words.replace('%', '%%'))}, "
        f"horizontalAlignment=TextAlignment.{alignment})"
    )


def _square(x: int, y: int, half: int = HALF) -> str:
    return vector(((x - half, y - half), (x + half, y + half)))


class Diagram:
    """Gathers a model's declarations and equations."""

    def __init__(self) -> None:
        self.declarations: list[str] = []
        self.equations: list[str] = []
        self.labels: list[str] = []
        self._centres: list[Point] = []

    def add(
        self,
        kind: str,
        name: str,
        settings: str,
        description: str,
        centre: Point,
        *,
        downwards: bool = False,
        on_icon: tuple[int, int, int] | None = None,
    ) -> None:
        """Declare a component. `on_icon` is a connector's x, y and half width on the icon."""
        place = f"transformation(extent={_square(*centre)})"
        if downwards:
            place = f"transformation(origin={vector(centre)}, extent={_square(0, 0)}, rotation=270)"
        if on_icon:
            place += f", iconTransformation(extent={_square(*on_icon)})"
        modifiers = f"({settings})" if settings else ""
        self.declarations.append(
            f"  {kind} {name}{modifiers}\n    {string(description)}\n"
            f"    annotation (Placement({place}));"
        )
        self._centres.append(centre)

    def connect(
        self, one: Pin, other: Pin, colour: tuple[int, ...] = HEAT, *, via: int | None = None
    ) -> None:
        """The line is level but for one upright stretch, at the x of `via` or else of `other`."""
        x = other.x if via is None else via
        points = tuple(dict.fromkeys([one[1:], (x, one.y), (x, other.y), other[1:]]))
        self.equations.append(
            f"  connect({one.name}, {other.name})\n"
            f"    annotation (Line(points={vector(points)}, color={vector(colour)}));"
        )

    def extent(self, margin: int = 40) -> str:
        xs, ys = zip(*self._centres, strict=True)
        return vector(((min(xs) - margin, min(ys) - margin), (max(xs) + margin, max(ys) + margin)))
