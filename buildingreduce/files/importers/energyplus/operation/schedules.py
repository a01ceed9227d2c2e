"""A model's schedules, each read when an object first asks for it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.envelope.notes import Notes
from buildingreduce.domain.errors import InputError, did_you_mean, listed
from buildingreduce.domain.operation.dates import SpecialPeriod
from buildingreduce.domain.operation.schedules import SHAPE, Schedule
from buildingreduce.files.importers.energyplus.objects import Entry, Model
from buildingreduce.files.importers.energyplus.operation.schedule_file import ScheduleFiles
from buildingreduce.files.importers.energyplus.operation.years import Weeks, compact_schedule

TYPES = tuple(f"Schedule:{kind}" for kind in ("Compact", "Constant", "Year", "Year:Rules", "File"))
# EnergyPlus defines these itself.
BUILT_IN = {"constant-0.0": 0.0, "constant-1.0": 1.0}
MAX_SUGGESTIONS = 20  # each compares a name with every other

Term = tuple[float, tuple[Schedule, ...]]  # a power [W], and the schedules that multiply it


def constant(value: float, name: str = "") -> Schedule:
    return Schedule(name, np.full((1, 24), value), np.zeros(SHAPE[:2], np.intp))


def mean(schedule: Schedule) -> float:
    """Over the year, without holidays."""
    return float(schedule.profiles.mean(axis=1)[schedule.choice[:, :7]].mean())


def is_constant(schedule: Schedule) -> bool:
    return not np.ptp(schedule.profiles)


class Schedules:
    """A missing or broken schedule reads as its default, and is listed in `problems`."""

    def __init__(
        self, model: Model, folder: Path, calendar: Sequence[SpecialPeriod], notes: Notes
    ) -> None:
        self._entries: dict[str, list[Entry]] = {}
        for entry in model.all(*TYPES):
            self._entries.setdefault(entry.key, []).append(entry)
        self._limits = model.first_named("ScheduleTypeLimits")
        self._weeks, self._notes = Weeks(model, notes), notes
        self.files = ScheduleFiles(folder, calendar)
        self._read = {key: constant(v) for key, v in BUILT_IN.items() if key not in self._entries}
        self._broken: dict[str, str] = {}
        self._missing: dict[str, tuple[str, list[Entry]]] = {}
        self._combined: dict[str, Schedule] = {}
        self.used: dict[str, Schedule] = {}

    def of(self, entry: Entry, field: str, default: float = 1.0) -> Schedule:
        """The schedule that a field names; a constant if it is blank."""
        key = entry.word(field)
        if key and key not in self._read and key not in self._broken:
            if key not in self._entries:
                self._missing.setdefault(key, (entry.text(field), []))[1].append(entry)
            else:
                self._load(key)
        return self._read.get(key) or constant(default)

    def combined(self, name: str, work: Callable[..., FloatArray], *parts: Schedule) -> Schedule:
        """A function of several schedules, hour by hour. The name must tell it from all others."""
        while name.casefold() in self._entries:
            name += "'"
        if name not in self._combined:
            choices = np.stack([part.choice.ravel() for part in parts])
            # One number for each set of profiles that occurs.
            keys = np.ravel_multi_index(tuple(choices), tuple(choices.max(axis=1) + 1))
            _, first, choice = np.unique(keys, return_index=True, return_inverse=True)
            profiles = work(*(p.profiles[c[first]] for p, c in zip(parts, choices, strict=True)))
            self._combined[name] = Schedule(name, profiles.round(9), choice.reshape(SHAPE[:2]))
        return self._combined[name]

    def product(self, *factors: Schedule) -> tuple[float, str]:
        """A number and the name of a schedule, or "", that multiply as these do."""
        varying = [factor for factor in factors if not is_constant(factor)]
        scale = float(np.prod([f.profiles[0, 0] for f in factors if is_constant(f)]))
        if len(varying) > 1:
            name = " × ".join(factor.name for factor in varying)
            varying = [self.combined(name, lambda *values: np.prod(values, axis=0), *varying)]
        return scale, self.use(varying[0]) if varying else ""

    def use(self, schedule: Schedule, *, is_temperature: bool = False) -> str:
        """Make it one of the floorplan's schedules, and give the name that it has there."""
        name = schedule.name
        if name in self.used and self.used[name].is_temperature != is_temperature:
            name += " as a temperature" if is_temperature else " as a number"
        if name not in self.used:
            self.used[name] = replace(schedule, name=name, is_temperature=is_temperature)
        return name

    def was_read(self, key: str) -> bool:
        return key in self._read

    @property
    def problems(self) -> list[str]:
        """One message for each schedule that is missing or broken."""
        known = [entries[0].name for entries in self._entries.values()]
        found = list(self._broken.values())
        for name, users in self._missing.values():
            first, others = users[0], [e.name for e in dict.fromkeys(users) if e is not users[0]]
            near = did_you_mean(name, known) if len(found) < MAX_SUGGESTIONS else ""
            also = f" It is also needed by {listed(others, 3)}." if others else ""
            found.append(
                f'{first.where}: {first.type} "{first.name}": the schedule "{name}" is not in the '
                f"file. Add it, or mend the name.{near}{also}"
            )
        return found

    def _load(self, key: str) -> None:
        entry, *repeats = self._entries[key]
        try:
            for other in repeats:
                entry.check_repeat(other)
            schedule = self._parse(entry)
            self._check_limits(entry, schedule)
        except InputError as error:
            named = f'"{entry.name}"' in str(error)
            part = "" if named else f' It is part of the schedule "{entry.name}".'
            self._broken[key] = f"{error}{part}"
        else:
            self._read[key] = schedule

    def _parse(self, entry: Entry) -> Schedule:
        if entry.type == "Schedule:Constant":
            return constant(entry.number("hourly_value", 0.0), entry.name)
        if entry.type == "Schedule:Compact":
            return compact_schedule(entry, self._notes)
        if entry.type == "Schedule:File":
            return self.files.schedule(entry)
        return (self._weeks.year if entry.type == "Schedule:Year" else self._weeks.ruled_year)(
            entry
        )

    def _check_limits(self, entry: Entry, schedule: Schedule) -> None:
        limits = self._limits.get(entry.word("schedule_type_limits_name"))
        if limits is None:
            return
        try:
            low, high = (limits.number(f"{side}_limit_value") for side in ("lower", "upper"))
        except InputError:  # EnergyPlus needs both. Old files write them in one field
            return
        outside = (schedule.profiles < low - 1e-6) | (schedule.profiles > high + 1e-6)
        if outside.any():
            entry.refuse(
                f"it has the value {schedule.profiles[outside][0]:g}, and its limits "
                f'"{limits.name}" are {low:g} to {high:g}. Mend the value or the limits.'
            )
