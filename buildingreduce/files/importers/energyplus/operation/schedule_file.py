"""A Schedule:File: one column of a text file, with a row for each hour or part of an hour."""

import csv
import math
import os
from collections.abc import Sequence
from datetime import date
from pathlib import Path, PureWindowsPath

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.envelope.description import LARGEST
from buildingreduce.domain.errors import InputError
from buildingreduce.domain.operation.dates import LEAP_YEAR, SpecialPeriod, clock
from buildingreduce.domain.operation.schedules import DAYS, Schedule
from buildingreduce.files.importers.energyplus.objects import Entry
from buildingreduce.files.importers.energyplus.operation.years import LEAP_DAY
from buildingreduce.files.tables.decoding import decode
from buildingreduce.files.tables.grid import read_bytes

SEPARATORS = {"": ",", "comma": ",", "tab": "\t", "semicolon": ";", "space": " ", "fixed": " "}


class ScheduleFiles:
    """Reads each file once, however many of its columns are schedules."""

    def __init__(self, folder: Path, calendar: Sequence[SpecialPeriod]) -> None:
        self._folder, self._calendar = folder, calendar
        self._rows: dict[tuple[Path, str], list[list[str]]] = {}

    @property
    def paths(self) -> tuple[Path, ...]:
        return tuple(dict.fromkeys(path for path, _ in self._rows))

    def schedule(self, entry: Entry) -> Schedule:
        days = self._hourly(entry).reshape(-1, 24)
        if len(days) < DAYS:
            days = np.insert(days, LEAP_DAY, days[LEAP_DAY - 1], axis=0)
        if entry.word("adjust_schedule_for_daylight_savings") == "no":
            # Its rows are in standard time, and a schedule is looked up by the clock.
            shown = clock(self._calendar, date(LEAP_YEAR, 1, 1), DAYS)
            days[shown.day, shown.hour] = days.ravel().copy()
        return Schedule.from_table(entry.name, days[:, None])

    def _hourly(self, entry: Entry) -> FloatArray:
        minutes = int(entry.number("minutes_per_item", 60, least=1))
        hours = int(entry.number("number_of_hours_of_data", 8760))
        if 60 % minutes or hours not in (8760, 8784):
            entry.refuse("give it 8760 or 8784 hours of data, and minutes that divide an hour.")
        path = self._find(entry)
        skipped = int(entry.number("rows_to_skip_at_top", 0, least=0))
        column, needed = entry.count("column_number"), hours * 60 // minutes
        rows = self._read(entry, path)[skipped : skipped + needed]
        if (
            entry.word("column_separator") in ("", "comma")
            and rows
            and {";", "\t"} & set("".join(rows[0]))
        ):
            entry.refuse(
                f"{path.name} has semicolons or tabs between its columns. Set the column separator "
                "to Semicolon or Tab."
            )
        if len(rows) < needed:
            entry.refuse(
                f"{path.name} has {len(rows):,} rows of values, and a year needs {needed:,}. Add "
                "the rest, or mend the rows to skip and the minutes per item."
            )
        values = np.array(
            [_number(row[column - 1]) if len(row) >= column else np.nan for row in rows]
        )
        if (bad := ~(abs(values) < LARGEST)).any():
            entry.refuse(
                f"{path.name} has no number in row {skipped + bad.argmax() + 1}, column {column}. "
                "Fill it in, or mend the column, the separator and the rows to skip."
            )
        return values.reshape(hours, -1).mean(axis=1)

    def _find(self, entry: Entry) -> Path:
        """Where it is said to be, or else beside the model: paths are often another machine's."""
        written = PureWindowsPath(str(entry.fields.get("file_name", "")).strip())
        places = (self._folder / written.as_posix(), self._folder / written.name)
        path = next((place for place in places if os.path.isfile(place)), None)  # noqa: PTH113
        if path is None:
            entry.refuse(f'the file "{written.name}" is missing. Put it beside the model.')
        return path

    def _read(self, entry: Entry, path: Path) -> list[list[str]]:
        separator = SEPARATORS.get(entry.word("column_separator"))
        if separator is None:
            entry.refuse("the column separator must be Comma, Tab, Space or Semicolon.")
        if (path, separator) not in self._rows:
            try:
                lines = decode(read_bytes(path), path.name, []).rstrip().splitlines()
                rows = csv.reader(map(str.lstrip, lines) if separator == " " else lines,
                                  delimiter=separator, skipinitialspace=True)  # fmt: skip
                self._rows[path, separator] = list(rows)
            except (InputError, csv.Error):
                entry.refuse(f"{path.name} cannot be read as text. Save it as a CSV file.")
        return self._rows[path, separator]


def _number(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan
