"""What reading turned up, gathered so that every problem is reported in one go."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from buildingreduce.domain.errors import InputError

LONGEST_QUOTE = 80


@dataclass
class Findings:
    """Shared by the tables that are read together."""

    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    decimal_marks: set[str] = field(default_factory=set)  # those that the tables have shown

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """End the block at an InputError, and keep its problems for later."""
        try:
            yield
        except InputError as error:
            self.problems.extend(error.problems)

    def raise_problems(self) -> None:
        if self.problems:
            raise InputError(*self.problems)


def quoted(text: str) -> str:
    """A cell as a message shows it: on one line, and cut short if it is very long."""
    shown = text if len(text) <= LONGEST_QUOTE else text[:LONGEST_QUOTE] + "…"
    return '"' + " ".join(shown.splitlines()) + '"'


def row_list(rows: Sequence[int], most: int = 5) -> str:
    """For example "row 4", or "rows 4, 7, 9, 12, 13 and 20 more"."""
    shown = ", ".join(map(str, rows[:most]))
    more = f" and {len(rows) - most:,} more" if len(rows) > most else ""
    return f"row{'s' if len(rows) > 1 else ''} {shown}{more}"


def column_letter(index: int) -> str:
    """The letters over a spreadsheet's column, from its index: 0 is A, and 26 is AA."""
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
