"""What reading turned up, gathered so that every problem is reported in one go."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from buildingreduce.domain.errors import InputError
from buildingreduce.domain.notes import Note, warning

LONGEST_QUOTE = 80


@dataclass
class Findings:
    """Shared by the tables that are read together."""

    problems: list[str] = field(default_factory=list)
    warnings: list[Note] = field(default_factory=list)  # where something may be wrong
    remarks: list[Note] = field(default_factory=list)  # how things were read, for `check` to show
    decimal_marks: set[str] = field(default_factory=set)  # those that the tables have shown

    def warn(self, code: str, text: str, names: Iterable[str] = ()) -> None:
        self.warnings.append(warning(code, text, names))

    def remark(self, code: str, text: str, names: Iterable[str] = ()) -> None:
        self.remarks.append(Note(code, text, names))

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """End the block at an InputError, and keep its problems for later."""
        try:
            yield
        except InputError as error:
            self.problems.extend(error.problems)

    def raise_problems(self) -> None:
        if self.problems:
            raise InputError(*dict.fromkeys(self.problems))


def quoted(text: str) -> str:
    """A cell as a message shows it: on one line, and cut short if it is very long."""
    shown = text if len(text) <= LONGEST_QUOTE else text[:LONGEST_QUOTE] + "…"
    return '"' + " ".join(shown.splitlines()) + '"'


def row_list(rows: Sequence[int], most: int = 12) -> str:
    """For example "row 4", "rows 4, 7, 9", or of many, "rows 2 to 40, 44, 46 and 20 more"."""
    runs: list[list[int]] = []
    shown = 0
    for row in rows:
        if runs and row == runs[-1][1] + 1 and len(rows) > most:
            runs[-1][1] = row
        elif len(runs) < most:
            runs.append([row, row])
        else:
            break
        shown += 1
    texts = (str(a) if a == b else f"{a}{', ' if b == a + 1 else ' to '}{b}" for a, b in runs)
    more = f" and {len(rows) - shown:,} more" if len(rows) > shown else ""
    return f"row{'s' if len(rows) > 1 else ''} {', '.join(texts)}{more}"


def column_letter(index: int) -> str:
    """The letters over a spreadsheet's column, from its index: 0 is A, and 26 is AA."""
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
