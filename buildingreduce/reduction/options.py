"""Checks on what a reduction is asked for, with messages that say what is possible."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import get_args

import numpy as np

from buildingreduce.domain.arrays import BoolArray, IntArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.errors import (
    SPEAKS_OF_FLAGS,
    InputError,
    argument,
    counted,
    did_you_mean,
    listed,
)
from buildingreduce.domain.lumping import members
from buildingreduce.domain.names import NameIndex, claim, folded, tidy
from buildingreduce.domain.notes import Note
from buildingreduce.domain.operation.conditions import has_thermostat
from buildingreduce.domain.progress import Progress
from buildingreduce.reduction.result import Fit, Merge, Method


@dataclass(frozen=True, eq=False)
class Request:
    """A building as it was given, and the checked options that every method takes."""

    building: Building
    focus: tuple[str, ...]
    method: Method
    fit: Fit
    merge: Merge
    effort: float
    progress: Progress

    @property
    def kept(self) -> BoolArray:
        """The rooms that are never merged."""
        kept = self.building.keep.copy()
        kept[[self.building.room_index[name] for name in self.focus]] = True
        return kept


def check_goal(rooms: object, tolerance: object, clusters: object) -> None:
    if sum(option is not None for option in (rooms, tolerance, clusters)) != 1:
        raise InputError(
            f"Say how far to reduce with exactly one of {argument('rooms')} (such as "
            f"{argument('rooms', 8)}), {argument('tolerance')} (such as "
            f"{argument('tolerance', '2%' if SPEAKS_OF_FLAGS.get() else 0.02)}) and "
            f"{argument('clusters')}."
        )


def check_options(rooms: object, tolerance: object, method: str, fit: str, merge: str) -> None:
    for name, value, kind in (
        ("method", method, Method),
        ("fit", fit, Fit),
        ("merge", merge, Merge),
    ):
        if value not in get_args(kind):
            choices = listed(get_args(kind))
            raise InputError(f"{argument(name)} cannot be {value!r}. Choose from {choices}.")
    if rooms is not None and (isinstance(rooms, bool) or not isinstance(rooms, Integral)):
        raise InputError(f"{argument('rooms')} must be a whole number, not {rooms!r}.")
    if tolerance is not None and not (isinstance(tolerance, Real) and 0 <= float(tolerance) < 1):
        raise InputError(
            f"The tolerance must be a fraction from 0 to below 1, not {tolerance!r}. "
            "For 2%, give 0.02."
        )
    if method == "gramian" and merge == "any":
        raise InputError(
            f"The Gramian method merges across walls only. Leave out {argument('merge', 'any')}, "
            f"or use {argument('method', 'response')}."
        )


def usual_method(building: Building, focus: Sequence[str]) -> tuple[Method, tuple[Note, ...]]:
    """The method for a building whose user names none, and a note if that may surprise."""
    if not has_thermostat(building).any() or building.heaters or building.sensors or len(focus):
        return "response", ()
    if building.is_operated:
        return "operation", ()
    text = (
        "The floorplan has thermostats but no weather, so it is reduced by its frequency response. "
        f'To zone it by its loads, give {argument("weather")} an EPW file, or "example".'
    )
    return "response", (Note("no-weather", text),)


def check_operation(building: Building) -> None:
    """Refuse a building that the operation method cannot run."""
    method = argument("method", "operation")
    if not has_thermostat(building).any():
        raise InputError(
            f"{method} needs thermostats, and {building.name} has none. Import it with "
            f"{argument('weather')}, give its rooms a use, or add a thermostats table."
        )
    if not building.is_operated:
        raise InputError(
            f"{method} needs weather, and {building.name} has none. "
            f'Give {argument("weather")} an EPW file, or "example".'
        )


def check_effort(effort: object) -> None:
    if isinstance(effort, bool) or not (isinstance(effort, Real) and 0.1 <= float(effort) <= 100):
        raise InputError(f"{argument('effort')} must be a number from 0.1 to 100, not {effort!r}.")


def check_size(rooms: int, fewest: int, building: Building, kept: BoolArray, method: str) -> None:
    count = len(building.rooms)
    if rooms > count:
        raise InputError(
            f"{argument('rooms', rooms)} is more than the building's {counted(count, 'room')}. "
            f"Ask for {fewest:,} to {count:,}."
        )
    if rooms >= fewest:
        return
    reasons = []
    if kept.any():
        reasons.append(f"focus and keep leave {listed(building.names_of(kept))} unmerged")
    groups = sorted({building.group[i] for i in np.flatnonzero(~kept)})
    if len(groups) > 1:
        named = [group or "(no group)" for group in groups]
        reasons.append(f"rooms merge only within their group ({listed(named)})")
    if reasons and method == "gramian":
        reasons.append("the Gramian method merges across walls only")
    why = f", because {', and '.join(reasons)}" if reasons else ""
    raise InputError(
        f"{argument('rooms', rooms)} is too few. The smallest size possible is "
        f"{counted(fewest, 'room')}{why}. Ask for {fewest:,} to {count:,}."
    )


@dataclass(frozen=True, eq=False)
class OwnClusters:
    labels: IntArray  # numbered in the order of their first rooms
    names: list[str]
    notes: list[Note]


def own_clusters(building: Building, clusters: Mapping[str, str], kept: BoolArray) -> OwnClusters:
    """The engineer's zoning as labels. A room that it leaves out stays unmerged."""
    index, problems = NameIndex(building.rooms), []
    wanted: dict[int, str] = {}
    for room, cluster in clusters.items():
        found, name = index.find(str(room)), tidy(str(cluster))
        if found is None:
            problems.append(
                f'The clusters name a room "{room}" that is not in the floorplan.'
                + did_you_mean(str(room), building.rooms)
            )
        elif not name or cluster is None or wanted.setdefault(found, name) != name:
            problems.append(f'Give the room "{room}" exactly one cluster, with a name.')
    if problems:
        raise InputError(*problems)
    numbers: dict[str | int, int] = {}
    rooms = range(len(building.rooms))
    labels = np.array([numbers.setdefault(wanted.get(i, i), len(numbers)) for i in rooms])
    names = []
    for key, held in zip(numbers, members(labels), strict=True):
        names.append(building.rooms[held[0]] if len(held) == 1 else str(key))
        if len(held) > 1:
            problems += _broken_rules(building, names[-1], held, kept)
    if problems:
        raise InputError(*problems)
    missing = [building.rooms[i] for i in rooms if i not in wanted]
    text = f"The clusters leave out {listed(missing)}: each stays unmerged."
    notes = [Note("rooms-left-out", text, missing)] if missing else []
    return OwnClusters(labels, _distinct(names, np.bincount(labels), notes), notes)


def _broken_rules(building: Building, name: str, held: IntArray, kept: BoolArray) -> list[str]:
    problems = []
    if kept[held].any():
        rooms = listed([building.rooms[i] for i in held[kept[held]]])
        problems.append(
            f'The cluster "{name}" merges {rooms}, which focus or keep leaves unmerged. '
            "Give each such room a cluster of its own."
        )
    groups = sorted({building.group[i] or "(no group)" for i in held})
    if len(groups) > 1:
        problems.append(
            f'The cluster "{name}" holds rooms of the groups {listed(groups)}, and rooms merge '
            "only within their group. Split the cluster, or change the groups."
        )
    return problems


def _distinct(names: list[str], sizes: IntArray, notes: list[Note]) -> list[str]:
    """Zones numbered 1, 2, 3 can clash with an unmerged room "2", which has the first claim."""
    taken = {folded(name) for name, size in zip(names, sizes, strict=True) if size == 1}
    distinct = list(names)
    for i in np.flatnonzero(sizes > 1):
        distinct[i] = claim(names[i], taken)
        if distinct[i] != names[i]:
            text = f'The cluster "{names[i]}" is called "{distinct[i]}": its name was taken.'
            notes.append(Note("cluster-renamed", text, [distinct[i]]))
    return distinct
