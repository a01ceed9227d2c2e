"""The columns that a table should have, and telling which of them a heading means."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import Literal

from buildingreduce.domain.names import NameIndex
from buildingreduce.files import limits
from buildingreduce.files.tables.csv_writer import unescaped
from buildingreduce.files.units.quantities import Quantity
from buildingreduce.files.units.reader import bare_unit, is_unit_of

LONGEST_HEADING = 400
NEAR = 0.78  # difflib's ratio: one slip in five letters

_FILLER = re.compile(r"[\s_\-.:*()\[\]{}\ufeff\u200b]")
_WIDE_BRACKETS = str.maketrans("（）［］【】｛｝", "()[][]{}")
_OPENING = re.compile(r"[\[({]")
_GAP = re.compile(r"\s+in\s+|\s*[,/:]\s*|[\s_]+")


@dataclass(frozen=True)
class Column:
    """A column to look for. With a `quantity` it holds numbers, and otherwise text."""

    name: str
    quantity: Quantity | None = None
    required: bool = True  # the table must have this column
    blanks: bool = False  # its cells may be empty
    sign: Literal["positive", "not negative", "any"] = "not negative"
    aliases: tuple[str, ...] = ()
    lookalikes: tuple[str, ...] = ()  # words for it that are not read, but earn a warning
    blank_means: str = ""  # for messages, such as "no path to outdoors"
    # The name is one that the user gave, such as a heater's. It is then matched as a room's name
    # is, so that 1.01 and 101 stay apart.
    user_named: bool = False


def _key(heading: str) -> str:
    return _FILLER.sub("", unicodedata.normalize("NFKC", heading).casefold())


class Headings:
    """Finds a heading's column and unit, whatever its letter case, spacing and brackets."""

    def __init__(self, columns: Sequence[Column]) -> None:
        self.columns = columns
        self._ours = {
            _key(name): column
            for column in columns
            for name in (column.name, *column.aliases)
            if not column.user_named
        }
        self._theirs = [column for column in columns if column.user_named]
        self._their_names = NameIndex([column.name for column in self._theirs])

    def score(self, row: Sequence[str]) -> int:
        """How many different columns this row names."""
        cells = row[: limits.MAX_COLUMNS]
        words = (self.match(cell) for cell in cells if cell[:1] not in "-0123456789")
        if self._ours and not any(match and not match[0].user_named for match in words):
            return 0  # a row of data is no header, though its numbers may be the names of heaters
        return len({match[0] for cell in cells if (match := self.match(cell))})

    def match(self, heading: str) -> tuple[Column, str] | None:
        """The column, and the unit that the heading gives or ""."""
        heading = unescaped(heading.strip())
        if not heading or len(heading) > LONGEST_HEADING:
            return None
        if column := self._named(heading):
            return column, ""
        for name, unit in bracketed(heading):
            if column := self._named(name):
                return column, unit
        for gap in _GAP.finditer(heading):
            column, unit = self._named(heading[: gap.start()]), bare_unit(heading[gap.end() :])
            if column and column.quantity and is_unit_of(unit, column.quantity):
                return column, unit
        return None

    def _named(self, name: str) -> Column | None:
        theirs = self._their_names.find(name) if self._theirs else None
        ours = self._ours.get(_key(name)) or self._ours.get(_key(name.removeprefix("#")))
        return ours or (None if theirs is None else self._theirs[theirs])

    def near_miss(self, heading: str, absent: Sequence[Column]) -> Column | None:
        """The column that an unknown heading was probably meant to be."""
        heading = heading[:LONGEST_HEADING]
        name, unit = next(iter(bracketed(heading)), (heading, ""))
        likeness = [
            (SequenceMatcher(None, _key(name), key).ratio(), column in absent, key)
            for key, column in self._ours.items()
            if len(key) > 2 or column in absent
        ]
        ratio, _, key = max(likeness, default=(0, False, ""))
        if ratio >= NEAR or (ratio >= 0.75 and self._ours[key] in absent):
            return self._ours[key]
        words = re.findall(r"[^\W\d_]{4,}", name.casefold())
        by_word = (c for c in absent if c.name.split("_")[0] in words or _key(name) in c.lookalikes)
        by_unit = (c for c in absent if c.quantity and is_unit_of(unit, c.quantity))
        return next(by_word, None) or next(by_unit, None)


def bracketed(heading: str) -> list[tuple[str, str]]:
    """Each way to read a heading as a name followed by a unit in brackets, longest name first."""
    plain = heading.translate(_WIDE_BRACKETS).rstrip(" *:")
    splits = [(match.start(), plain[match.start() :]) for match in _OPENING.finditer(plain)]
    return [
        (heading[:start].strip(), bare_unit(rest))
        for start, rest in reversed(splits)
        if start and bare_unit(rest) != rest and rest.count("(") == rest.count(")")
    ]
