"""The columns that a table should have, and telling which of them a heading means."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import Any, Literal, NamedTuple

from buildingreduce.domain.names import NameIndex
from buildingreduce.files import limits
from buildingreduce.files.tables.csv_writer import unescaped
from buildingreduce.files.tables.findings import quoted
from buildingreduce.files.units.quantities import Quantity
from buildingreduce.files.units.reader import bare_unit, is_unit_of

LONGEST_HEADING = 400
PLAIN_FORM = 100_000  # added to the score of a header that has it
NEAR, NEAR_IF_ABSENT = 0.78, 0.75  # difflib's ratio: one slip in five letters, and in four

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
    # Headings that count only where the column's own are absent, the likeliest first.
    synonyms: tuple[str, ...] = ()
    other_quantities: tuple[Quantity, ...] = ()  # that its unit may show it to hold
    # Other columns of the table, to be offered where the unit is that of one of them.
    mistaken_for: tuple[tuple[str, Quantity], ...] = ()
    # Not required, since others can stand in for it, but a mark of the table's plainest form.
    usual: bool = False
    # Tables have been free to hold such a column for their own ends. So it is left as text, and
    # nothing in it is a fault, until `read_on_demand` asks for it.
    on_demand: bool = False
    instead_of: str = ""  # a column that is not missed where this one is there

    @property
    def quantities(self) -> tuple[Quantity, ...]:
        return (self.quantity, *self.other_quantities) if self.quantity else ()

    def takes(self, unit: str) -> bool:
        return any(is_unit_of(unit, quantity) for quantity in self.quantities)

    def __hash__(self) -> int:
        return hash(self.name)


def on_demand(name: str, *quantities: Quantity, aliases: str = "", **options: Any) -> Column:
    """A column that is read on demand. Commas part its `aliases`."""
    return Column(
        name,
        quantities[0] if quantities else None,
        other_quantities=quantities[1:],
        required=False,
        blanks=True,
        aliases=tuple(filter(None, aliases.split(", "))),
        on_demand=True,
        **options,
    )


class Match(NamedTuple):
    column: Column
    unit: str  # as the heading gives it, or ""
    rank: int  # 0 for one of the column's own names, and from 1 for its synonyms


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
        self._synonyms = {
            _key(name): (column, rank)
            for column in columns
            for rank, name in enumerate(column.synonyms, start=1)
        }
        self._plain = {column for column in columns if column.required or column.usual}
        self._matches: dict[str, Match | None] = {}
        self._theirs = [column for column in columns if column.user_named]
        self._their_names = NameIndex([column.name for column in self._theirs])

    def score(self, row: Sequence[str]) -> int:
        """How well this row would do as the header: 0 if it names no column.

        A row that has the table's plainest form beats any other, whatever else that one names.
        """
        own = self.own_columns(row)
        if own and self._plain <= own:
            return PLAIN_FORM + len(own)
        return len({match.column for match in self.found_in(row)})

    def own_columns(self, row: Sequence[str]) -> set[Column]:
        """The columns that this row calls by their own names, but for those read on demand."""
        return {m.column for m in self.found_in(row) if not m.rank and not m.column.on_demand}

    def found_in(self, row: Sequence[str]) -> list[Match]:
        cells = row[: limits.MAX_COLUMNS]
        words = (self.match(cell) for cell in cells if cell[:1] not in "-0123456789")
        if self._ours and not any(match and not match.column.user_named for match in words):
            return []  # a row of data is no header, though its numbers may be the names of heaters
        return [match for cell in cells if (match := self.match(cell))]

    def match(self, heading: str) -> Match | None:
        if heading not in self._matches:
            self._matches[heading] = self._match(unescaped(heading.strip()))
        return self._matches[heading]

    def _match(self, heading: str) -> Match | None:
        if not heading or len(heading) > LONGEST_HEADING:
            return None
        for name, unit in [(heading, ""), *bracketed(heading)]:
            if named := self._named(name):
                return Match(named[0], unit, named[1])
        for gap in _GAP.finditer(heading):
            named, unit = self._named(heading[: gap.start()]), bare_unit(heading[gap.end() :])
            if named and named[0].takes(unit):
                return Match(named[0], unit, named[1])
        return None

    def _named(self, name: str) -> tuple[Column, int] | None:
        key = _key(name)
        if ours := self._ours.get(key) or self._ours.get(key.removeprefix("#")):
            return ours, 0
        theirs = self._their_names.find(name) if self._theirs else None
        return self._synonyms.get(key) if theirs is None else (self._theirs[theirs], 0)

    def near_miss(self, heading: str, absent: Sequence[Column]) -> Column | None:
        """The column that an unknown heading was probably meant to be."""
        heading = heading[:LONGEST_HEADING]
        name, unit = next(iter(bracketed(heading)), (heading, ""))
        key = _key(name)
        for late in (False, True):
            keys = [
                ours
                for ours, column in self._ours.items()
                if column.on_demand == late and (len(ours) > 2 or column in absent)
            ]
            likeness = [(_likeness(key, ours), self._ours[ours] in absent, ours) for ours in keys]
            ratio, is_absent, ours = max(likeness, default=(0, False, ""))
            if ratio >= NEAR or (ratio >= NEAR_IF_ABSENT and is_absent):
                return self._ours[ours]
        # Whoever renames a column on our advice must not be renaming another quantity.
        fitting = [c for c in absent if not unit or not c.quantity or c.takes(unit)]
        fitting.sort(key=lambda column: column.on_demand)
        words = re.findall(r"[^\W\d_]{4,}", name.casefold())
        by_word = (
            c
            for c in fitting
            if (c.name if c.on_demand else c.name.split("_")[0]) in words or key in c.lookalikes
        )
        by_unit = (
            c for c in fitting if c.quantity and is_unit_of(unit, c.quantity) and not c.on_demand
        )
        return next(by_word, None) or next(by_unit, None)


def _likeness(one: str, other: str) -> float:
    matcher = SequenceMatcher(None, one, other)
    return matcher.ratio() if matcher.real_quick_ratio() >= NEAR_IF_ABSENT else 0.0


def missing(column: Column, near: str = "") -> str:
    """What to say of a column that the header lacks, given the heading that is `near` to it."""
    heading = column.quantity.header(column.name) if column.quantity else column.name
    start = f'there is no column "{column.name}".'
    if near:
        return f"{start} Did you mean it by {quoted(near)}? Then rename that column."
    unit = ", with the unit of your numbers" if column.quantity and column.quantity.si else ""
    blank = f" Its cells may be empty, for {column.blank_means}." if column.blank_means else ""
    return f'{start} Add one headed "{heading}"{unit}.{blank}'


def bracketed(heading: str) -> list[tuple[str, str]]:
    """Each way to read a heading as a name followed by a unit in brackets, longest name first."""
    plain = heading.translate(_WIDE_BRACKETS).rstrip(" *:")
    splits = [(match.start(), plain[match.start() :]) for match in _OPENING.finditer(plain)]
    return [
        (heading[:start].strip(), bare_unit(rest))
        for start, rest in reversed(splits)
        if start and bare_unit(rest) != rest and rest.count("(") == rest.count(")")
    ]
