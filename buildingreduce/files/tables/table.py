"""A table that has been read, and messages that point into it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from buildingreduce.domain.arrays import BoolArray, FloatArray
from buildingreduce.files.tables.findings import Findings, row_list

MAX_OF_A_KIND = 50  # further rows with the same fault share one message


@dataclass(eq=False)
class Table:
    """Each list and array has one entry for each row of data, and `i` is an index into them.

    `text` and `numbers` are keyed by the names of the columns asked for. A column that the file
    lacks is there too, as "" or NaN throughout; `name in table` says whether the file has it.
    """

    label: str  # how messages name it, such as "rooms.csv"
    findings: Findings
    rows: list[int] = field(default_factory=list)  # row numbers, as a spreadsheet shows them
    header_row: int = 1
    text: dict[str, list[str]] = field(default_factory=dict)  # trimmed cells, of numbers too
    numbers: dict[str, FloatArray] = field(default_factory=dict)  # in SI; NaN for an empty cell
    headings: dict[str, str] = field(default_factory=dict)  # as the file spells them
    units: dict[str, str] = field(default_factory=dict)  # as a heading or the row of units gives
    unknown: list[str] = field(default_factory=list)  # headings of the columns that were not read

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, column: str) -> bool:
        return column in self.headings

    def filled(self, column: str) -> BoolArray:
        """Which of a column's cells are not empty."""
        if column not in self:
            return np.zeros(len(self), bool)
        return np.fromiter(map(bool, self.text[column]), bool, len(self))

    def place(self, rows: Sequence[int], column: str = "") -> str:
        """For example "rooms.csv, row 4, column area". `rows` are row numbers."""
        return f"{self.label}, {row_list(rows)}" + (f", column {column}" if column else "")

    def fault(self, i: int, column: str, message: str) -> None:
        """Record a problem in one cell. The message gives the value and the mend."""
        self.findings.problems.append(f"{self.place([self.rows[i]], column)}: {message}")

    def faults(self, indices: Iterable[int], column: str, message: Callable[[int], str]) -> None:
        """Record the same kind of problem in each of these rows."""
        found = list(indices)
        for i in found[:MAX_OF_A_KIND]:
            self.fault(i, column, message(i))
        if rest := found[MAX_OF_A_KIND:]:
            self.shared_fault(rest, column, f"the same kind of fault as in row {self.rows[i]}.")

    def shared_fault(self, indices: Iterable[int], column: str, message: str) -> None:
        """Record one problem for all of these rows, if there are any."""
        self._note(self.findings.problems, indices, column, message)

    def warn(self, indices: Iterable[int], column: str, message: str) -> None:
        """Record one warning for all of these rows, if there are any."""
        self._note(self.findings.warnings, indices, column, message)

    def _note(self, notes: list[str], indices: Iterable[int], column: str, message: str) -> None:
        if rows := [self.rows[i] for i in indices]:
            notes.append(f"{self.place(rows, column)}: {message}")
