"""EnergyPlus's schedules of a whole year, each as daily profiles and a choice among them."""

import re
from collections.abc import Iterator

import numpy as np

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.domain.envelope.notes import Notes
from buildingreduce.domain.operation.dates import DAY_KINDS, HOLIDAY, day_name, day_number
from buildingreduce.domain.operation.schedules import DAYS, Schedule
from buildingreduce.domain.weather.days import WEEKDAYS
from buildingreduce.files.importers.energyplus.objects import Entry, Model
from buildingreduce.files.importers.energyplus.operation.days import (
    DAY_TYPES,
    date_rule,
    day_of_year,
    day_profile,
    hourly_means,
    kinds_of_day,
)

UNSET, LEAP_DAY = -1, day_number(2, 29)
KEYWORD = re.compile(r"(through|for|interpolate|until)\s*:?\s*(.*)", re.IGNORECASE)


class _Year:
    """A schedule in the making. Each day keeps the first profile that it is given."""

    def __init__(self) -> None:
        self.choice = np.full((DAYS, len(DAY_KINDS)), UNSET)
        self.covered = np.zeros(DAYS, bool)
        self._profiles: dict[bytes, int] = {}

    def give(self, days: IntArray, kinds: list[int], profile: FloatArray) -> None:
        self.covered[days] = True
        cells = np.ix_(days, np.array(kinds, np.intp))
        if (unset := self.choice[cells] == UNSET).any():
            number = self._profiles.setdefault(profile.tobytes(), len(self._profiles))
            self.choice[cells] = np.where(unset, number, self.choice[cells])

    def finished(self, entry: Entry, notes: Notes) -> Schedule:
        if not self.covered[LEAP_DAY]:
            self.choice[LEAP_DAY], self.covered[LEAP_DAY] = self.choice[LEAP_DAY - 1], True
        if not self.covered.all():
            first = day_name(int(self.covered.argmin()))
            entry.refuse(f"it has no values for {first}. Make it cover the year, through 12/31.")
        if (self.choice == UNSET).any():
            what = "Schedules that leave out a kind of day: 0 on those days, as in EnergyPlus"
            notes.add("filled in", what, entry.name, code="schedule-days-missing", warning=True)
            self.give(np.arange(DAYS), list(range(len(DAY_KINDS))), np.zeros(24))
        return Schedule(entry.name, np.array(list(map(np.frombuffer, self._profiles))), self.choice)


def compact_schedule(entry: Entry, notes: Notes) -> Schedule:
    year, days = _Year(), np.arange(0)
    for word, text, body in _blocks(entry):
        if word == "through":
            rule = date_rule(entry, text)
            days = np.arange(days[-1] + 1 if len(days) else 0, day_number(rule.month, rule.day) + 1)
            if not len(days):
                entry.refuse(f'"Through: {text}" follows a later date. Put the dates in order.')
        elif not len(days):
            entry.refuse('it does not begin with a date. Add "Through: 12/31".')
        else:
            year.give(days, kinds_of_day(entry, text), _compact_day(entry, body))
    return year.finished(entry, notes)


def _blocks(entry: Entry) -> list[tuple[str, str, list[str]]]:
    """Each "Through" and "For", with its own text and the fields that follow it."""
    blocks: list[tuple[str, str, list[str]]] = []
    for field in (row.text("field") for row in entry.each()):
        match = KEYWORD.fullmatch(field)
        if match and match[1].casefold() in ("through", "for"):
            blocks.append((match[1].casefold(), match[2], []))
        elif blocks and blocks[-1][0] == "for":
            blocks[-1][2].append(field)
        elif field:
            entry.refuse(f'"{field}" is out of place. Write "Through:", "For:", then "Until:".')
    return blocks


def _compact_day(entry: Entry, fields: list[str]) -> FloatArray:
    linear = False
    if fields and fields[0].casefold().startswith("interpolate"):
        linear, fields = "linear" in fields[0].casefold(), fields[1:]
    steps = []
    for until, value in zip(fields[::2], [*fields[1::2], ""], strict=False):
        label = f'the value after "{until}"'
        steps.append((until, Entry(entry.type, entry.name, entry.where, {label: value})))
    numbers = [(until, row.number(next(iter(row.fields)))) for until, row in steps]
    return hourly_means(entry, numbers, linear)


class Weeks:
    """Reads the schedules that are put together from weeks and days."""

    def __init__(self, model: Model, notes: Notes) -> None:
        self._days = model.first_named(*DAY_TYPES)
        self._weeks = model.first_named("Schedule:Week:Daily", "Schedule:Week:Compact")
        self._rules = model.all("Schedule:Week:Rule")
        self._profiles: dict[Entry, FloatArray] = {}
        self._notes = notes

    def year(self, entry: Entry) -> Schedule:
        year = _Year()
        # Version 8.9 numbers its first periods, where later ones repeat a group of fields.
        numbered = [f"_{i}" for i in range(1, 54) if entry.text(f"schedule_week_name_{i}")]
        for period, suffix in [*((entry, s) for s in numbered), *((p, "") for p in entry.each())]:
            week = period.refers_to(f"schedule_week_name{suffix}", self._weeks, "week schedule")
            for kinds, profile in self._week(week):
                year.give(_span(period, suffix), kinds, profile)
        return year.finished(entry, self._notes)

    def ruled_year(self, entry: Entry) -> Schedule:
        year, always = _Year(), np.arange(DAYS)
        rules = [rule for rule in self._rules if rule.word("schedule_year_rules_name") == entry.key]
        for rule in sorted(rules, key=lambda rule: rule.number("rule_priority_order", 0.0)):
            kinds = [i for i, day in enumerate(WEEKDAYS) if rule.word(f"apply_{day}") == "yes"]
            for days in [_span(period) for period in rule.each()] or [always]:
                year.give(days, kinds, self._day(rule, "day_schedule_name"))
        holiday = "holiday" if entry.text("holiday_schedule_name") else "default_day"
        year.give(always, [HOLIDAY], self._day(entry, f"{holiday}_schedule_name"))
        year.give(always, list(range(HOLIDAY)), self._day(entry, "default_day_schedule_name"))
        return year.finished(entry, self._notes)

    def _week(self, week: Entry) -> Iterator[tuple[list[int], FloatArray]]:
        if week.type == "Schedule:Week:Daily":
            for kind, name in enumerate(DAY_KINDS):
                yield [kind], self._day(week, f"{name}_schedule_day_name")
        for row in week.each():
            yield kinds_of_day(week, row.text("daytype_list")), self._day(row, "schedule_day_name")

    def _day(self, owner: Entry, field: str) -> FloatArray:
        day = owner.refers_to(field, self._days, "day schedule")
        if day not in self._profiles:
            self._profiles[day] = day_profile(day)
        return self._profiles[day]


def _span(period: Entry, suffix: str = "") -> IntArray:
    """Its days. It may run over the new year."""
    first, last = (day_of_year(period, end, suffix) for end in ("start", "end"))
    return np.arange(first, last + 1 + (DAYS if last < first else 0)) % DAYS
