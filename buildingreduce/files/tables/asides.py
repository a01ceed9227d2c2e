"""Rows of a table that are no data: footnotes, headings of floors, and totals."""

import re
from collections.abc import Callable, Mapping, Sequence
from itertools import chain, takewhile

from buildingreduce.domain.errors import listed
from buildingreduce.files.tables.columns import Column
from buildingreduce.files.tables.csv_writer import unescaped
from buildingreduce.files.tables.numerals import read_numeral
from buildingreduce.files.tables.table import Table
from buildingreduce.files.tables.totals import SUMMARY, Figures

IsName = Callable[[str], bool]

MANY, HUGE = 100, 20_000  # rows
_DIGITS_ALIKE = str.maketrans("123456789", "0" * 9)
_NOTE = re.compile(
    r"(?:notes?|n\.?b\.?|remarks?|comments?|sources?|key|legend|anmerkung|hinweis|nota)\s*\d*\s*:.*"
    r"|(?:[*†‡¹²³]+|\(?\d\))\s*\S+ .*|page \d+(?: of \d+)?|[^:]*[^\W\d]:",
    re.I | re.S,
)
_FLOOR = re.compile(
    r"(?:\S+ ){0,2}(?:floor|level|store?y|basement|mezzanine|\w*geschoss|étage|planta|[eou]g)"
    r"(?::? ?\S{1,6})?:?",
    re.I,
)
_COUNTED = re.compile(r".*: ?\d+")  # as Revit labels a subtotal


def find_asides(
    table: Table,
    rows: Sequence[list[str]],
    cells: Sequence[Sequence[str]],
    places: Mapping[Column, int],
    is_name: IsName | None,
) -> tuple[list[int], list[str]]:
    """The rows to leave out, each reported; and each row's floor, if headings give floors.

    `cells` are the rows again, by columns.
    """
    keys = [place for column, place in places.items() if column.required and not column.quantity]
    if not keys or not rows:
        return [], []
    sorter = _Sorter(rows, cells, places, keys, is_name)
    kinds = {i: kind for i in sorter.suspects() if (kind := sorter.kind(i))}
    sorter.settle_totals(kinds)
    _report(table, kinds, sorter.label)
    sections: list[str] = []
    if "floor" in kinds.values():
        floor = ""
        for i in range(len(rows)):
            floor = sorter.label(i).removesuffix(":") if kinds.get(i) == "floor" else floor
            sections.append(floor)
    return sorted(i for i, kind in kinds.items() if kind != "false total"), sections


class _Sorter:
    def __init__(
        self,
        rows: Sequence[list[str]],
        cells: Sequence[Sequence[str]],
        places: Mapping[Column, int],
        keys: list[int],  # the places of the columns that name what a row is about
        is_name: IsName | None,
    ) -> None:
        self.rows, self.cells, self.keys, self.is_name = rows, cells, keys, is_name
        self.numeric = [cells[place] for column, place in places.items() if column.quantity]
        # A lone cell in one of these is a row that someone began, and no heading.
        self.begun = [p for c, p in places.items() if p in keys and not c.name.startswith("room")]
        self.figures = Figures(self.numeric)

    def suspects(self) -> list[int]:
        """Every aside is among these. Tables can be huge, so whole columns are tested first."""
        count = len(self.rows)
        found = {0, count - 1}
        for end in (range(count)[:5], range(count)[::-1][:50]):  # where notes of any shape stand
            found.update(takewhile(lambda i: not self._has_number(i), end))
        for place in self.keys:
            column = self.cells[place]
            if "" in column:
                found.update(i for i, cell in enumerate(column) if not cell)
        # In a huge table of two names a row, it is enough that an aside lacks one of them.
        for place in self.keys if len(self.keys) == 1 or count < HUGE else ():
            found.update(_labelled(self.cells[place]))
        if all("" in column for column in self.numeric):
            found.update(i for i, row in enumerate(self.rows) if len(row) - row.count("") < 3)
        return sorted(found)

    def label(self, i: int) -> str:
        names = [self.cells[place][i].strip() for place in self.keys]
        cells = chain(filter(SUMMARY.fullmatch, names), names, map(str.strip, self.rows[i]))
        return next(filter(None, cells))

    def kind(self, i: int) -> str:
        """What a row seems to be, or "" for data. A "maybe" still needs its figures tested."""
        label, filled = self.label(i), set(filter(None, map(str.strip, self.rows[i])))
        names = [self.cells[place][i].strip() for place in self.keys]
        has_number = self._has_number(i)
        lone = len(filled) == 1 and not has_number
        if SUMMARY.fullmatch(label) or (self.is_name and SUMMARY.search(label)):
            kind = "maybe total" if has_number and all(names) else "total"
            kind = kind if self.numeric or not all(names) else ""
        elif has_number:
            unlabelled = not any(names) or _COUNTED.fullmatch(label) or _FLOOR.fullmatch(label)
            kind = "maybe sum" if unlabelled or self._may_sum_all(i) else ""
        elif lone and _FLOOR.fullmatch(label):
            kind = "floor"
        elif _NOTE.fullmatch(label) and (self.numeric or not all(names)):
            kind = "note"
        elif lone and self.is_name and not any(self.cells[place][i] for place in self.begun):
            kind = "text"
        else:
            kind = ""
        real = names if self.begun else [label] if label in names else []
        if kind and self.is_name and any(self.is_name(unescaped(name)) for name in real if name):
            return ""
        return kind

    def _has_number(self, i: int) -> bool:
        return any(read_numeral(column[i].strip()) for column in self.numeric)

    def _may_sum_all(self, i: int) -> bool:
        """Under whatever name, in whatever language."""
        at_an_end = i in (0, len(self.rows) - 1) and len(self.rows) > 3
        return bool(self.is_name) and at_an_end and self.figures.outweighs_neighbours(i)

    def settle_totals(self, kinds: dict[int, str]) -> None:
        doubtful = [i for i, kind in kinds.items() if kind.startswith("maybe")]
        if not doubtful:
            return
        self.figures.leave_out(sorted(kinds))
        # A floor with one room has a subtotal too, but a copy of one row is no proof by itself.
        for least in (2, 1):
            for i in doubtful:
                if kinds[i] != "total" and self._is_total(i, kinds[i], least):
                    kinds[i] = "total"
            if "total" not in kinds.values():
                break
        for i in doubtful:
            if kinds[i] == "maybe total" and self.is_name and len(self.rows) > 2:
                kinds[i] = "false total"
            elif kinds[i] != "total":
                del kinds[i]

    def _is_total(self, i: int, kind: str, least: int) -> bool:
        label = self.label(i)
        if kind == "maybe total":
            return self.figures.is_summary(i, label, least)
        has_name = any(self.cells[place][i].strip() for place in self.keys)
        if has_name and not (_COUNTED.fullmatch(label) or _FLOOR.fullmatch(label)):
            return self.figures.is_sum_of_all(i)
        return self.figures.is_sum(i, least, share=0.5 if has_name else 0)


def _labelled(names: Sequence[str]) -> list[int]:
    """The names that may label a total or a floor. Names that differ in digits are tested once."""
    shapes = "\0".join(names).translate(_DIGITS_ALIKE).split("\0")
    labels = set(filter(_is_label, set(shapes)))
    found = [i for i, shape in enumerate(shapes[: len(names)]) if shape in labels] if labels else []
    is_habit = len(found) > MANY and 3 * len(found) > 2 * len(names)  # such as rooms "EG 101"
    return [] if is_habit else found


def _is_label(name: str) -> bool:
    name = name.strip()
    return bool(SUMMARY.search(name) or ":" in name or _FLOOR.fullmatch(name))


def _report(table: Table, kinds: Mapping[int, str], label: Callable[[int], str]) -> None:
    for kind in dict.fromkeys(kinds.values()):
        rows = sorted(i for i in kinds if kinds[i] == kind)
        labels = listed([label(i)[:60] for i in rows])
        several = len(rows) > 1
        be, it = ("are", "they are") if several else ("is", "it is")
        if kind == "total":
            what = "rows" if several else "a row"
            table.warn(rows, "", f"{labels} {be} {what} of totals, so {it} left out.", "totals")
        elif kind == "false total":
            text = (
                f"{labels} {be} read as data, since the figures do not sum up the other rows. "
                "Delete any that is a total."
            )
            table.warn(rows, "", text, "doubtful-totals")
        elif kind == "text":
            text = (
                f"{labels} {be} taken for a heading or a note, and left out. If {it} data, fill in "
                "the other cells."
            )
            table.warn(rows, "", text, "text-row")
        else:
            what = "the heading of a floor" if kind == "floor" else "a note"
            table.remark(
                rows, "", f"{labels} {be} {'each ' * several}taken for {what}.", "text-row"
            )
