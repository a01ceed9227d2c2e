"""A table that has been read, and messages that point into it."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from buildingreduce.domain.arrays import BoolArray, FloatArray, IntArray
from buildingreduce.files.tables.findings import Findings, quoted, row_list

MAX_APART = 3  # faults of one kind with different values; more of them share one message
MAX_WORDED = 200  # rows whose message is worked out, since a hint can be slow to find
_PARTICULARS = re.compile(r'"[^"]*"|[0-9][0-9.,]*')


@dataclass
class Spelling:
    """What is known of how a table's numbers are written."""

    separator: str = ""  # empty for a workbook's sheet
    marks: set[str] = field(default_factory=set)  # the decimal marks that its numbers prove
    evidence: list[Sequence[str]] = field(default_factory=list)  # other columns of quantities
    merged: dict[str, list[int]] = field(default_factory=dict)  # rows filled by a merged cell
    formats_known: bool = True  # whether a cell's percent format can be seen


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
    kinds: dict[str, IntArray] = field(default_factory=dict)  # indices into Column.quantities
    near: dict[str, str] = field(default_factory=dict)  # for a column, a heading that is nearly it
    # The columns that are read on demand and have not been, each with the faults of its heading.
    waiting: dict[str, list[str]] = field(default_factory=dict)
    sections: list[str] = field(default_factory=list)  # the floor's heading above each row, if any
    spelling: Spelling = field(default_factory=Spelling)

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, column: str) -> bool:
        return column in self.headings

    def filled(self, column: str) -> BoolArray:
        """Which of a column's cells are not empty."""
        if column not in self:
            return np.zeros(len(self), bool)
        numbers = self.numbers.get(column)
        if numbers is not None and not np.isnan(numbers).any():
            return np.ones(len(self), bool)
        return np.fromiter(map(bool, self.text[column]), bool, len(self))

    def place(self, rows: Sequence[int], column: str = "") -> str:
        """For example "rooms.csv, row 4, column area". `rows` are row numbers."""
        return f"{self.label}, {row_list(rows)}" + (f", column {column}" if column else "")

    def fault(self, i: int, column: str, message: str) -> None:
        """Record a problem in one cell. The message gives the value and the mend."""
        self.findings.problems.append(f"{self.place([self.rows[i]], column)}: {message}")

    def faults(
        self,
        indices: Iterable[int],
        column: str,
        message: Callable[[int], str],
        *,
        most: int = MAX_APART,
    ) -> None:
        """Record the same kind of problem in these rows, saying each thing once.

        Rows whose messages are the same share one. So do those that differ only in their values,
        once there are more than `most` such messages.
        """
        found = list(indices)
        cells = self.text.get(column)
        by_text: dict[str, list[int]] = {}
        by_cell: dict[str, list[int]] = {}
        unworded: list[int] = []
        for count, i in enumerate(found):
            if count < MAX_WORDED:
                rows = by_text.setdefault(message(i), [])
                by_cell[cells[i] if cells else ""] = rows
                rows.append(i)
            else:
                by_cell.get(cells[i] if cells else "", unworded).append(i)
        by_kind: dict[str, list[str]] = {}
        for text in by_text:
            by_kind.setdefault(_PARTICULARS.sub("", text), []).append(text)
        for texts in by_kind.values():
            if len(texts) <= most:
                for text in texts:
                    self.shared_fault(by_text[text], column, text)
            else:
                rows = sorted([*(i for text in texts for i in by_text[text]), *unworded])
                self.shared_fault(rows, column, texts[0] + self._likewise(rows, column))
                unworded = []
        if unworded:
            like = f"the same kind of fault as in row {self.rows[found[0]]}."
            self.shared_fault(unworded, column, like)

    def _likewise(self, indices: list[int], column: str) -> str:
        cells = self.text.get(column)
        values = list(dict.fromkeys(cells[i] for i in indices))[1:] if cells else []
        shown = ", ".join(map(quoted, values[:8])) + (" and others" if values[8:] else "")
        return f" That is row {self.rows[indices[0]]}; likewise {shown or 'the others'}."

    def shared_fault(self, indices: Iterable[int], column: str, message: str) -> None:
        """Record one problem for all of these rows, if there are any."""
        if text := self._about(indices, column, message):
            self.findings.problems.append(text)

    def header_fault(self, message: str) -> None:
        self.findings.problems.append(f"{self.place([self.header_row])}: {message}")

    def warn(
        self, indices: Iterable[int], column: str, message: str, code: str = "doubtful-cell"
    ) -> None:
        """Record one warning for all of these rows, if there are any."""
        if text := self._about(indices, column, message):
            self.findings.warn(code, text)

    def remark(self, indices: Iterable[int], column: str, message: str, code: str) -> None:
        """Record how these rows were read, if there are any."""
        if text := self._about(indices, column, message):
            self.findings.remark(code, text)

    def warn_of_heading(self, heading: str, meant: str) -> None:
        self.findings.warn(
            "unknown-column",
            f"{self.place([self.header_row])}: the column {quoted(heading)} is not known, so it is "
            f'ignored. Did you mean "{meant}"?',
            [heading],
        )

    def _about(self, indices: Iterable[int], column: str, message: str) -> str:
        rows = [self.rows[i] for i in indices]
        return f"{self.place(rows, column)}: {message}" if rows else ""
