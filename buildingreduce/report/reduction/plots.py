"""The report's drawings as figures that matplotlib can show and save at any resolution."""

from copy import copy
from dataclasses import replace
from typing import Any

from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, IdentityTransform, Transform

from buildingreduce.domain.errors import counted
from buildingreduce.domain.lumping import members
from buildingreduce.domain.ports import Ports
from buildingreduce.reduction.result import Reduction
from buildingreduce.report.drawing.fonts import shortened
from buildingreduce.report.drawing.style import FONT_SIZE, MUTED, styled
from buildingreduce.report.plans.canvas import HEATER, SENSOR
from buildingreduce.report.plans.key import cluster_key
from buildingreduce.report.plans.levels import plan_section

SCREEN_DPI = 144
TITLE, GAP, KEY_ROW, KEY_WIDTH = 16.0, 8.0, 13.0, 255.0  # points
MAX_KEY_ROWS = 30


def as_drawn(reduction: Reduction) -> Reduction:
    """Zones' heaters and sensors reach every room, so a plan marks the best thermostats."""
    if reduction.method != "operation" or reduction.loads is None:
        return reduction
    rooms = reduction.loads.thermostats[reduction.loads.thermostats >= 0]
    marks = Ports.one_each([reduction.full.rooms[room] for room in rooms], rooms)
    return replace(reduction, full=replace(reduction.full, heaters=Ports(), sensors=marks))


def plan_figure(reduction: Reduction, units: str, columns: int = 1, below: float = 0) -> Figure:
    """Every level, coloured by cluster, beside a key. `below` [points] is left free under them."""
    with styled():
        key = cluster_key(reduction)
        plan, drawings = plan_section(as_drawn(reduction), key, units)
        panels = [(panel["title"], drawings[panel["figure"]]) for panel in plan["panels"]]
        width = max(72 * drawing.get_figwidth() for _, drawing in panels) + GAP
        rows = [panels[i : i + columns] for i in range(0, len(panels), columns)]
        heights = [max(72 * d.get_figheight() for _, d in row) + TITLE + GAP for row in rows]
        clusters = members(reduction.labels)[:MAX_KEY_ROWS]
        top = max(sum(heights), KEY_ROW * (len(clusters) + 4)) + GAP + below
        figure = Figure(((columns * width + KEY_WIDTH) / 72, top / 72), SCREEN_DPI)
        for i, (row, height) in enumerate(zip(rows, heights, strict=True)):
            y = top - sum(heights[:i]) - TITLE
            for column, (title, drawing) in enumerate(row):
                x = column * width + GAP
                figure.text(x, y, title, weight="bold", transform=_points(figure))
                paste(drawing, figure, x, y - height + TITLE + GAP / 2)
        for cluster, rooms in enumerate(clusters):
            x, y = columns * width + GAP, top - TITLE - KEY_ROW * (cluster + 1)
            patch = Rectangle((x, y - 2), 16, 10, fc=key.colours[cluster], ec=MUTED, lw=0.4)
            figure.add_artist(patch).set_transform(_points(figure))
            name = shortened(reduction.reduced.rooms[cluster], KEY_WIDTH - 76, FONT_SIZE)
            tag = key.cluster_tags[cluster] * key.lettered
            at: dict[str, Any] = {"transform": _points(figure)}
            figure.text(x + 8, y, tag, ha="center", weight="bold", **at)
            figure.text(x + 20, y, name, **at)
            size = counted(len(rooms), "room")
            figure.text(x + KEY_WIDTH - 2 * GAP, y, size, ha="right", color=MUTED, **at)
        zoned = reduction.method == "operation"
        marks = [("heaters", "▲", HEATER, "Heater")]
        marks.append(
            ("sensors", "●", SENSOR, "Best room for the thermostat" if zoned else "Sensor")
        )
        for kind, sign, colour, meaning in marks:
            if plan[kind]:
                y -= KEY_ROW
                figure.text(
                    x + 8, y - 4, sign, ha="center", color=colour, transform=_points(figure)
                )
                figure.text(x + 20, y - 4, meaning, transform=_points(figure))
    return figure


def paste(drawing: Figure, figure: Figure, x: float, y: float) -> None:
    """Copy what was drawn straight onto `drawing`, with its corner at (x, y) [points]."""
    for artist in (*drawing.artists, *drawing.texts):
        if isinstance(artist, Text):
            twin: Artist = figure.text(*artist.get_position(), artist.get_text())
            twin.update_from(artist)
        else:
            twin = copy(artist)
            for name in {"figure", "_parent_figure"}.intersection(vars(twin)):
                vars(twin)[name] = None  # an artist cannot be given a second figure
            figure.add_artist(twin)
        twin.set_transform(Affine2D().translate(x, y) + _points(figure))


def for_screen(figure: Figure) -> Figure:
    """The figure, with what was placed in points tied to its resolution."""
    for artist in (*figure.artists, *figure.texts):
        if isinstance(Artist.get_transform(artist), IdentityTransform):
            artist.set_transform(_points(figure))
    figure.set_dpi(SCREEN_DPI)
    return figure


def _points(figure: Figure) -> Transform:
    return Affine2D().scale(1 / 72) + figure.dpi_scale_trans
