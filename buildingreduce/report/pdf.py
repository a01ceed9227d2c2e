"""A typst template, its data and its figures, made into a file.

Users' text reaches typst only as JSON, so it is never read as markup. Typst also sets the text of
the figures, on top of matplotlib's vector drawing: it shapes every script and mixes fonts.
"""

import io
import json
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import typst
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties

from buildingreduce.domain.errors import listed
from buildingreduce.domain.notes import warning
from buildingreduce.report.drawing import fonts
from buildingreduce.report.drawing.style import styled

TEMPLATES = Path(__file__).parent / "templates"


def render(
    template: str, data: Mapping[str, Any], figures: Mapping[str, Figure], path: Path
) -> None:
    """Write a PDF from a file in templates/ ("reduction.typ").

    The template imports style.typ, which gives it `data` and `plot(name)` for each of `figures`.
    """
    drawn = _all_drawn(figures)
    drawings = {f"figure:{name}": drawn[name][0] for name in figures}
    layouts = {name: drawn[name][1] for name in figures}
    content = json.dumps({"data": data, "figures": layouts}, ensure_ascii=False, allow_nan=False)
    content, characters = _printable(json.loads(content))
    families = fonts.families_for(characters)
    missing = _missing_font_note(characters)
    if missing:
        # A writer has no result that could carry this note.
        warnings.warn(warning("missing-font", missing), stacklevel=2)
    document = typst.compile(
        str(TEMPLATES / template),
        format="pdf",
        font_paths=typst.Fonts(len(families) > 1, False, [str(fonts.FOLDER)]),
        sys_inputs=drawings
        | {"content": content, "fonts": json.dumps({"families": families, "missing": missing})},
    )
    path.write_bytes(document)


def _printable(content: Any) -> tuple[str, set[str]]:
    """JSON with a stand-in for each character that no font draws, and the characters met."""
    characters: set[str] = set()

    def mended(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: mended(item) for key, item in value.items()}
        if isinstance(value, list):
            return [mended(item) for item in value]
        if not isinstance(value, str) or (value.isascii() and value.isprintable()):
            return value
        characters.update(value)
        return "".join(c if fonts.family_for(c) else fonts.stand_in(c) for c in value)

    return json.dumps(mended(content), ensure_ascii=False), characters


def _missing_font_note(characters: set[str]) -> str:
    lacking = [c for c in sorted(characters) if not (fonts.family_for(c) or fonts.CONTROL.match(c))]
    if not lacking:
        return ""
    return (
        "This computer has no font for some characters in the names, so their Unicode numbers are "
        f"printed instead: {listed([fonts.stand_in(c) for c in lacking], 3)}. The CSV files have "
        "the names in full. Install a font for their script, such as a Noto font, and run again."
    )


def _all_drawn(figures: Mapping[str, Figure]) -> dict[str, tuple[str, dict[str, Any]]]:
    """Each figure as `_drawn` gives it. Not on two cores: a fork shares the open font files."""
    with styled(), warnings.catch_warnings():
        # A layout engine measures with matplotlib's one font; typst finds the others.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        return {name: _drawn(figure) for name, figure in figures.items()}


def _drawn(figure: Figure) -> tuple[str, dict[str, Any]]:
    """The figure as SVG without its text; then its size and its text, in points."""
    width, height = map(float, figure.get_size_inches() * 72)
    svg = io.StringIO()
    figure.set_dpi(72)
    renderer = _TextLifter(width, height, svg)
    figure.draw(renderer)
    renderer.finalize()
    return svg.getvalue(), {"width": width, "height": height, "labels": renderer.labels}


class _TextLifter(RendererSVG):
    """Draws everything but text, which it collects."""

    def __init__(self, width: float, height: float, svg: io.StringIO) -> None:
        super().__init__(width, height, svg, metadata={"Date": None})
        self.labels: list[dict[str, Any]] = []

    def get_text_width_height_descent(
        self, s: str, prop: FontProperties, ismath: Any
    ) -> tuple[float, float, float]:
        size = prop.get_size_in_points()
        return fonts.text_width(s, size, _is_bold(prop)), 0.97 * size, 0.21 * size

    def draw_text(
        self,
        gc: Any,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        self.labels.append(
            {
                "text": s,
                "x": float(x),
                "y": float(y),
                "width": self.get_text_width_height_descent(s, prop, False)[0],
                "align": mtext.get_horizontalalignment() if mtext and not angle else "center",
                "angle": float(angle),
                "size": prop.get_size_in_points(),
                "bold": _is_bold(prop),
                "colour": to_hex(gc.get_rgb()),
            }
        )


def _is_bold(font: FontProperties) -> bool:
    return font.get_weight() in ("bold", 700)
