"""Reading a log's values: numbers, words for on and off, and the ways of saying "no value"."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from buildingreduce.domain.arrays import BoolArray, FloatArray
from buildingreduce.domain.errors import InputError
from buildingreduce.files.logs.points import ON_OFF
from buildingreduce.files.tables.findings import quoted
from buildingreduce.files.tables.numerals import OTHER_MARK, NumberColumn, read_numbers

STATES = dict.fromkeys(["on", "true", "active", "open", "yes", "running", "heating", "start"], 1.0)
STATES |= dict.fromkeys(
    ["off", "false", "inactive", "closed", "no", "stopped", "idle", "stop"], 0.0
)
# An alarm or an override still has a true reading, so neither is among these.
_BAD_STATUS = re.compile(
    r"(?i)(?<!no )(?<!no_)(?<!no-)\b(?:null|fault|faulted|fail\w*|down|stale|disabled|bad|invalid"
    r"|error|offline|unreliable|uncertain|unavailable|out.of.service|no.sensor|comm\w*.loss)\b"
)


@dataclass(eq=False)
class Cells:
    """One column, or the rows of one point."""

    text: Sequence[str]
    numbers: NumberColumn
    present: BoolArray  # an empty cell is no row at all
    unit: str = ""  # where the cells themselves give one
    dropped: Counter[str] = field(default_factory=Counter)

    @classmethod
    def read(cls, text: Sequence[str], place: str, *, typed: bool) -> "Cells":
        numbers = read_numbers(text, typed=typed)
        cells = cls(text, numbers, np.fromiter(map(bool, text), bool, len(text)))
        if len(found := set(numbers.units.values())) > 1:
            one, other = sorted(found)[:2]
            raise InputError(
                f"{place} has values in both {quoted(one)} and {quoted(other)}. Use one unit for "
                "a point in each file."
            )
        cells.unit = found.pop() if found else ""
        for i in numbers.unreadable:
            if (state := STATES.get(text[i].casefold())) is None:
                cells.dropped[f"marked {quoted(text[i])}"] += 1
            else:
                numbers.values[i], cells.unit = state, cells.unit or ON_OFF
        if len(cells.dropped) > 3:
            cells.dropped = Counter({"not numbers": cells.dropped.total()})
        numbers.values[np.isinf(numbers.values)] = np.nan
        return cells

    def flag(self, status: Sequence[str]) -> None:
        """Drop the values whose status says that they are no true readings."""
        bad = {word for word in set(status) if _BAD_STATUS.search(word)}
        for i in (i for i, word in enumerate(status) if word in bad) if bad else ():
            if not self.present[i] or not np.isnan(self.numbers.values[i]):
                self.dropped[f"with the status {quoted(status[i])}"] += 1
            self.numbers.values[i], self.present[i] = np.nan, True

    def values(self, marks: set[str], separator: str, place: str) -> FloatArray:
        """The numbers, with each 1,500 read as the decimal `marks` of the file's others show."""
        values, marks = self.numbers.values, self.numbers.marks or marks
        for i, mark in self.numbers.unsure.items():
            if marks == {OTHER_MARK[mark]}:
                values[i] = np.round(values[i] * 1000)
            elif marks != {mark} and not (mark == "." and separator != ";"):
                raise InputError(
                    f"{place}: {quoted(self.text[i])} is ambiguous, since its mark may stand for "
                    "thousands or decimals. Export the log without marks of thousands, or with "
                    "another number of decimals."
                )
        return values
