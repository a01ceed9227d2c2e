"""What `validate` and `calibrate` share: a floorplan with its original rooms, and its log."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Union

from buildingreduce.domain.building import Building
from buildingreduce.domain.constants import HOUR
from buildingreduce.domain.defaults import with_ports
from buildingreduce.domain.errors import InputError, argument
from buildingreduce.domain.logs.members import Members
from buildingreduce.domain.logs.record import Kind, Record
from buildingreduce.domain.notes import Note
from buildingreduce.domain.operation.conditions import with_weather
from buildingreduce.domain.weather.data import WeatherData
from buildingreduce.domain.weather.days import Day, parse_day
from buildingreduce.files.floorplan.stored_reduction import result_folder, stored_clusters
from buildingreduce.files.logs import clocks, frames
from buildingreduce.files.logs.assembly import assemble
from buildingreduce.files.logs.draft import write_draft
from buildingreduce.files.logs.members import read_members
from buildingreduce.files.logs.point_map import implied_map, read_map
from buildingreduce.files.logs.points import Piece
from buildingreduce.files.logs.reader import log_files, read_points
from buildingreduce.files.output.destination import staged_file
from buildingreduce.reduction.result import Reduction
from buildingreduce.simulation.pairing import ReductionRecord
from buildingreduce.simulation.validate.binding import bind
from buildingreduce.simulation.validate.history import History
from buildingreduce.simulation.validate.matching import UnmatchedLog, vocabulary
from buildingreduce.workflows.stored import AnyPath, ReducedLike, as_building, paths_among

if TYPE_CHECKING:
    import pandas as pd

LogLike = Union[AnyPath, Iterable[AnyPath], "pd.DataFrame"]
DayLike = str | date


@dataclass(frozen=True, eq=False)
class Subject:
    """The floorplan that a log is about."""

    building: Building  # with its default heater and sensors
    members: Members
    sources: tuple[Path, ...]

    @classmethod
    def of(cls, plan: ReducedLike, weather: WeatherData | None = None) -> "Subject":
        if isinstance(plan, Reduction):
            building, members = plan.reduced, Members.of(plan.full, plan.clusters)
        elif isinstance(plan, ReductionRecord):
            folder = plan.path and result_folder(plan.path)
            building, members = plan.reduced, read_members(folder, plan.clusters)
        elif isinstance(fitted := getattr(plan, "_subject", None), Subject):  # a calibration's
            building, members = fitted.building, fitted.members
        else:
            building, members = as_building(plan), Members()
            if not isinstance(plan, Building):
                folder = result_folder(Path(plan))
                members = read_members(folder, stored_clusters(folder))
        if weather is not None:
            building = with_weather(building, weather)
        return cls(with_ports(building)[0], members, paths_among(plan))

    @property
    def weather(self) -> WeatherData | None:
        return self.building.operation.weather if self.building.operation else None

    @property
    def rooms(self) -> list[str]:
        """The rooms that a log may name: the original ones, if it is reduced."""
        return [row.room for row in self.members.rows] or list(self.building.rooms)


@dataclass(frozen=True, eq=False)
class Log:
    record: Record
    pieces: list[Piece]
    sources: tuple[Path, ...]
    mapped: bool

    @classmethod
    def read(
        cls, log: LogLike, map: AnyPath | None, time_zone: str | None, subject: Subject | None
    ) -> "Log":
        notes: list[Note] = []
        zone = None if time_zone is None else clocks.time_zone(time_zone)
        point_map = None if map is None else read_map(_paths(map, "map")[0], notes)
        weather = subject.weather if subject else None
        if hasattr(log, "columns"):
            files, label = [], frames.LABEL
            pieces = frames.frame_pieces(log, _kinds(subject))  # type: ignore[arg-type]
            notes += [note for note in log.attrs.get("notes", ()) if isinstance(note, Note)]  # type: ignore[union-attr]
        else:
            files = log_files(_paths(log, "log"))
            label = files[0].name if len(files) == 1 else "The log"
            pieces = read_points(files, weather.days[0].year if weather else None, notes)
        site = HOUR * weather.site.utc_offset if weather and weather.site else None
        record = assemble(label, pieces, point_map or implied_map(pieces, notes), zone, site, notes)
        if point_map:  # the map says which points matter
            record = replace(record, unread=())
        return cls(record, pieces, paths_among(*files, map), point_map is not None)

    def history(self, subject: Subject, draft: AnyPath | None = None) -> History:
        """The log as the floorplan sees it. If the names fail, a map is drafted at `draft`."""
        try:
            return bind(self.record, subject.building, subject.members, every=self.mapped)
        except UnmatchedLog as error:
            raise InputError(*error.problems, self._advice(subject, draft)) from None

    def _advice(self, subject: Subject, draft: AnyPath | None) -> str:
        if self.mapped:
            return "Check the roles and rooms in the map."
        if draft is None:
            return (
                f"Rename the points, or give a {argument('map')}. "
                f"{argument('draft_map', 'map.csv')} writes a draft of one."
            )
        use = argument("map", str(draft))
        if Path(draft).exists():  # it may hold the user's corrections
            return (
                f"{draft} is there already. Correct it and add {use}, or delete it for a new draft."
            )
        with staged_file(draft) as path:
            write_draft(path, self.pieces, subject.rooms)
        return f"A draft of a map is written to {draft}. Check every row, and run again with {use}."


def _paths(given: object, name: str) -> list[Path]:
    each = [given] if isinstance(given, str | bytes) or not isinstance(given, Iterable) else given
    paths: list = list(each)
    if not paths or not all(isinstance(path, str | os.PathLike) for path in paths):
        forms = "a path, a list of paths or a DataFrame" if name == "log" else "a path"
        raise InputError(f"{argument(name)} must be {forms}.")
    return [Path(path) for path in paths]


def _kinds(subject: Subject | None) -> dict[str, Kind]:
    """The names that can mean one kind of channel only."""
    known = vocabulary(subject.building, subject.members) if subject else {}
    return {
        name: kind
        for kind, names in known.items()
        for name in names
        if sum(name in others for others in known.values()) == 1
    }


def as_day(day: DayLike | None) -> Day | None:
    if isinstance(day, date):
        return Day(day.month, day.day, day.year)
    return None if day is None else parse_day(re.sub(r"[T ]00:00(:00)?$", "", str(day)))


def draft_beside(out: Path) -> Path:
    """Where a command drafts a map: beside its results, which a later run replaces."""
    folder = out if out.name not in ("", "..") else out.resolve()
    return folder.parent / f"{folder.name}-map.csv"
