"""Which font draws a character, how wide it is, and what stands in where no font has it.

Reports are set in the DejaVu Sans that comes with matplotlib, so they look the same everywhere.
The machine's own fonts are searched only for characters that it lacks.
"""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import typst
from matplotlib import get_data_path
from matplotlib.ft2font import FT2Font, LoadFlags

FAMILY = "DejaVu Sans"
FOLDER = Path(get_data_path(), "fonts", "ttf")
# Joiners, direction marks and variation selectors shape their neighbours and need no glyph.
INVISIBLE = re.compile("[\n\u200b-\u200f\u2060\ufe00-\ufe0f\U000e0100-\U000e01ef]")
# These would reorder the text around a name, or cannot be drawn at all.
CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


@cache
def _own_font(bold: bool) -> FT2Font:
    return FT2Font(str(FOLDER / f"DejaVuSans{'-Bold' if bold else ''}.ttf"))


@cache
def _system_fonts() -> list[tuple[str, str]]:
    """The family and file of each upright font, with plain sans-serif ones first."""
    found = {
        (font.family, font.path)
        for font in typst.Fonts(include_embedded_fonts=False).fonts()
        # A last-resort font claims every character and draws a box for it.
        if font.path and font.style == "normal" and font.weight <= 500
        if "lastresort" not in font.family.lower().replace(" ", "")
    }
    return sorted(found, key=lambda f: ("Noto Sans" not in f[0], "Sans" not in f[0], f))


@cache
def _characters_of(path: str) -> frozenset[int]:
    try:
        return frozenset(FT2Font(path).get_charmap())
    except (OSError, RuntimeError):  # a damaged font, or one of bitmaps only
        return frozenset()


@cache
def family_for(character: str) -> str | None:
    """The font family that draws this character, if there is one."""
    code = ord(character)
    if CONTROL.match(character):
        return None
    if INVISIBLE.match(character) or all(_own_font(b).get_char_index(code) for b in (False, True)):
        return FAMILY
    return next((name for name, path in _system_fonts() if code in _characters_of(path)), None)


def families_for(characters: Iterable[str]) -> list[str]:
    """Our own family, then those that the other characters need."""
    return [FAMILY, *sorted({family_for(c) or FAMILY for c in characters} - {FAMILY})]


def stand_in(character: str) -> str:
    """What is printed for a character that no font draws. Names stay distinct this way."""
    return f"[U+{ord(character):04X}]"


@cache
def _advance(character: str, bold: bool) -> float:
    family = family_for(character)
    if family is None:
        return text_width(stand_in(character), 1, bold)
    if INVISIBLE.match(character) or unicodedata.category(character) == "Mn":
        return 0
    if family != FAMILY:
        return 1.25 if unicodedata.category(character) == "So" else 1  # the widest in use
    font = _own_font(bold)
    return font.load_char(ord(character), LoadFlags.NO_SCALE).horiAdvance / font.units_per_EM


def text_width(text: str, size: float, bold: bool = False) -> float:
    """The width of a line of text, in the unit of `size`."""
    return size * sum(_advance(character, bold) for character in text)


def shortened(text: str, width: float, size: float, bold: bool = False) -> str:
    """The text, with as much of its middle left out as it takes to fit `width` on one line."""
    text = text.replace("\n", " ")
    if text_width(text, size, bold) <= width:
        return text
    for kept in range(min(len(text) - 1, int(4 * width / size)), 0, -1):
        short = f"{text[: (kept + 1) // 2].rstrip()}…{text[len(text) - kept // 2 :].lstrip()}"
        if text_width(short, size, bold) <= width:
            return short
    return "…"
