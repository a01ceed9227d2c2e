"""Names in a table's cells: the rooms that they refer to, and the labels that they share."""

from bisect import bisect
from collections.abc import Callable, Sequence
from functools import cache, cached_property
from itertools import repeat

import numpy as np

from buildingreduce.domain.arrays import IntArray
from buildingreduce.domain.errors import did_you_mean, listed
from buildingreduce.domain.names import NameIndex, folded, tidy
from buildingreduce.files.floorplan.outside import is_outside
from buildingreduce.files.tables.columns import Column
from buildingreduce.files.tables.findings import quoted
from buildingreduce.files.tables.grid import SheetNumber
from buildingreduce.files.tables.numerals import read_numeral
from buildingreduce.files.tables.table import Table

ROOM = Column("room", synonyms=("room name", "space", "zone"))
UNKNOWN = -1
MAX_NAMED = 20  # unknown names that each get a message with a hint
NEIGHBOURS = 150  # names on each side, in sorted order, among which to look for a misspelt one


class RoomNames:
    """The rooms that other tables may name. With none, because they are unread, any name passes."""

    def __init__(self, rooms: Sequence[str], source: str) -> None:
        self.rooms, self.source = rooms, source
        self._index = NameIndex(rooms)

    def __contains__(self, name: str) -> bool:
        return not self.rooms or bool(self._matches(name))

    def find(
        self,
        table: Table,
        column: str,
        otherwise: Callable[[str], int] = lambda _: UNKNOWN,
        advice: str = "",
    ) -> IntArray:
        """Each row's room as an index. Where there is none, UNKNOWN and a recorded fault.

        `otherwise` may give an index of its own to a name that is no room's.
        """
        cells, exact = table.text[column], self._index.exact
        found = np.fromiter(map(exact.get, cells, repeat(UNKNOWN)), np.intp, len(cells))
        missed = [i for i in np.flatnonzero(found == UNKNOWN).tolist() if cells[i] and self.rooms]
        settled = {}
        for cell in {cells[i] for i in missed}:
            matches = self._matches(cell)
            settled[cell] = UNKNOWN if matches[1:] else matches[0] if matches else otherwise(cell)
        found[missed] = [settled[cells[i]] for i in missed]
        unknown = (i for i in missed if settled[cells[i]] == UNKNOWN)
        message = cache(lambda cell: self._message(cell, advice))
        table.faults(unknown, column, lambda i: message(cells[i]), most=MAX_NAMED)
        return found

    def _matches(self, cell: str) -> list[int]:
        matches = self._index.matches(cell)
        if not matches and isinstance(cell, SheetNumber):
            # One number in two number formats, such as 7 and 007.
            same = self._by_value.get(cell.value, [])
            return [i for i in same if isinstance(self.rooms[i], SheetNumber)]
        return matches

    @cached_property
    def _by_value(self) -> dict[float, list[int]]:
        found: dict[float, list[int]] = {}
        for i, room in enumerate(self.rooms):
            if (numeral := read_numeral(room)) and not numeral.unit:
                found.setdefault(numeral.value, []).append(i)
        return found

    def _message(self, cell: str, advice: str) -> str:
        if matches := self._matches(cell):
            return (
                f"{quoted(cell)} could be any of {listed([self.rooms[i] for i in matches])}. "
                f"Spell it exactly as in {self.source}."
            )
        numeral = read_numeral(cell)
        same = self._by_value.get(numeral.value, []) if numeral and not numeral.unit else []
        hint = did_you_mean(cell[:200], self._near(cell))
        if same:
            hint = f" Did you mean {quoted(self.rooms[same[0]])}? Names are text, not numbers."
        mend = advice or "Correct the name, or add the room there."
        if is_outside(cell):
            mend = "Only a wall can face what lies outside. Name a room here, or delete the row."
        return f"{quoted(cell)} is not a room in {self.source}. {mend}{hint}"

    def _near(self, name: str) -> list[str]:
        """Rooms that begin or end like this name: comparing it with every room would be slow."""
        near = []
        for step, pairs in self._sorted.items():
            middle = bisect(pairs, (name.casefold()[::step], ""))
            near += [room for _, room in pairs[max(middle - NEIGHBOURS, 0) : middle + NEIGHBOURS]]
        return near

    @cached_property
    def _sorted(self) -> dict[int, list[tuple[str, str]]]:
        return {
            step: sorted((room.casefold()[::step], room) for room in self.rooms) for step in (1, -1)
        }


def labels(table: Table, column: str, rooms: Sequence[str] = ()) -> list[str]:
    """A column of labels that rows share, such as heaters or groups, each in its first spelling.

    Letter case tells labels apart. That earns a warning, unless `rooms` differ in the same way.
    """
    cells = table.text[column]
    if column not in table:
        return list(cells)
    first: dict[str, str] = {}
    spelling = {cell: first.setdefault(tidy(cell), str(cell)) for cell in dict.fromkeys(cells)}
    by_case: dict[str, str] = {}
    twins = [(by_case.setdefault(folded(label), label), label) for label in first.values()]
    twins = [pair for pair in twins if pair[0] != pair[1]]
    room_names = set(rooms) if twins else set()
    for one, other in [pair for pair in twins if not room_names.issuperset(pair)][:5]:
        table.warn(
            [cells.index(other)],
            column,
            f"{quoted(other)} and {quoted(one)} differ only in letter case, and are read as two. "
            "Spell them alike if they are one.",
            "letter-case",
        )
    return [spelling[cell] for cell in cells]
