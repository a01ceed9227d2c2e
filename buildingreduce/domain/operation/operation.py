"""All of a building's operation, and how it follows its rooms into clusters."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

from buildingreduce.domain.errors import InputError, listed
from buildingreduce.domain.operation.dates import SpecialPeriod
from buildingreduce.domain.operation.schedules import Schedule
from buildingreduce.domain.operation.shading import Shading
from buildingreduce.domain.operation.sources import (
    Airflow,
    Exterior,
    Load,
    Row,
    Thermostat,
    Window,
)
from buildingreduce.domain.weather.data import WeatherData

ROOM_TABLES = ("thermostats", "loads", "windows", "exteriors", "airflows")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Operation:
    """How a building is run. Without `weather` it is carried along, and changes nothing."""

    thermostats: tuple[Thermostat, ...] = ()
    loads: tuple[Load, ...] = ()
    windows: tuple[Window, ...] = ()
    exteriors: tuple[Exterior, ...] = ()
    airflows: tuple[Airflow, ...] = ()
    schedules: tuple[Schedule, ...] = ()
    shading: tuple[Shading, ...] = ()
    calendar: tuple[SpecialPeriod, ...] = ()
    weather: WeatherData | None = None

    def __post_init__(self) -> None:
        for entry in fields(self):
            if entry.name != "weather":
                object.__setattr__(self, entry.name, tuple(getattr(self, entry.name)))
        for kind, things in (("schedule", self.schedules), ("shading", self.shading)):
            if missing := sorted(self.named(kind).difference(thing.name for thing in things)):
                raise InputError(f"The operation lacks the {kind} {listed(missing)}. Add it.")
        if self.weather is not None:
            self.weather.check_complete()

    def __repr__(self) -> str:
        counts = ", ".join(f"{len(getattr(self, table))} {table}" for table in ROOM_TABLES)
        return f"<Operation: {counts}; weather {self.weather!r}>"

    @property
    def rows(self) -> list[Row]:
        """The rows of every table that names rooms."""
        return [row for table in ROOM_TABLES for row in getattr(self, table)]

    @cached_property
    def rooms(self) -> frozenset[str]:
        """The rooms that it names."""
        return frozenset(row.room for row in self.rows)

    def named(self, kind: str) -> set[str]:
        """The names of the schedules, or of the shading, that its rows use."""
        names: set[str] = set()
        for rows in (getattr(self, table) for table in ROOM_TABLES):
            for column in (f.name for row in rows[:1] for f in fields(row)):
                if column.endswith(kind):
                    names.update(getattr(row, column) for row in rows)
        return names - {""}

    def lumped(self, clusters: Mapping[str, str], area: Mapping[str, float]) -> "Operation":
        """The operation once each room has moved into its cluster.

        A merged room's set points are the means of its rooms', weighted by their `area` [m²].
        """
        sizes, totals = Counter(clusters.values()), Counter[str]()
        for row in self.thermostats:
            totals[row.room] += row.weight  # type: ignore[assignment]
        weighted = [
            replace(row, weight=area[row.room] * row.weight / totals[row.room])
            if sizes[clusters[row.room]] > 1
            else row
            for row in self.thermostats
        ]
        tables: dict[str, Any] = {table: getattr(self, table) for table in ROOM_TABLES}
        for table, rows in (tables | {"thermostats": weighted}).items():
            tables[table] = [
                row
                if clusters[row.room] == row.room
                else replace(row, room=clusters[row.room], name=row.name or row.room)
                for row in rows
            ]
        tables["thermostats"] = _joined(tables["thermostats"])
        return replace(self, **tables)


def _joined(rows: list[Thermostat]) -> list[Thermostat]:
    """One row for those of a room that have the same set points, so that it is easy to edit."""
    alike: dict[str, list[Thermostat]] = {}
    for row in rows:
        alike.setdefault(repr(replace(row, name="", weight=1)), []).append(row)
    return [
        replace(same[0], name="", weight=sum(row.weight for row in same)) if same[1:] else same[0]
        for same in alike.values()
    ]
