"""Checking that a reduced floorplan belongs to a full one, and giving both the same ports."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NoReturn

import numpy as np

from buildingreduce.domain.arrays import BoolArray, FloatArray, IntArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.defaults import DEFAULT_HEATER, with_ports
from buildingreduce.domain.errors import InputError, counted, listed
from buildingreduce.domain.lumping import lump
from buildingreduce.domain.names import NameIndex
from buildingreduce.domain.ports import Ports
from buildingreduce.domain.room import ROOM_VALUES
from buildingreduce.simulation.pairing_error import least_error

ROUNDING = 1.001  # the ratio that a spreadsheet's rounding may put between equal values
FITTED = 10 * ROUNDING  # that a fit may put between a value and its lumped one


@dataclass(frozen=True, eq=False)
class Pair:
    """Two buildings with the same heaters, gains and sensors, in the same order."""

    full: Building
    reduced: Building
    notes: tuple[str, ...]  # defaults taken
    warnings: tuple[str, ...]


def pair(
    full: Building,
    reduced: Building,
    clusters: Mapping[str, str],
    fitted_rooms: bool,
    recorded_error: float | None,
) -> Pair:
    """The two buildings, ready to compare; or the reason why they do not belong together.

    `clusters` maps the rooms that the reduction started from to its own, and may be empty.
    `fitted_rooms` says whether merged rooms may differ from the sums of their members.
    `recorded_error` is None unless the reduced building is as `reduce` left it. Where it may have
    been edited, a few differing values only warn, since a comparison is how an edit is judged.
    """
    if len(reduced.rooms) > len(full.rooms):
        _refuse(
            f"it has {len(reduced.rooms):,} rooms and the full one has only {len(full.rooms):,}",
            "Give the full floorplan first and the reduced one second.",
        )
    labels = _labels(full, reduced, clusters or {room: room for room in reduced.rooms})
    warnings = _check_unmapped(full, reduced, clusters) if labels is None else []
    differing = [] if labels is None else _check_rooms(full, reduced, labels, fitted_rooms)
    full, notes = _with_ports_of(full, reduced)
    if labels is not None and not reduced.sensors:  # a plain floorplan: it takes the defaults too
        reduced = replace(reduced, sensors=full.sensors.moved(labels))
    reduced = with_ports(reduced)[0]
    for kind in ("heaters", "gains", "sensors"):
        ports = _in_order(getattr(reduced, kind), getattr(full, kind), kind)
        reduced = replace(reduced, **{kind: ports})  # type: ignore[arg-type]
    if labels is not None:
        differing += _check_links(lump(full, labels, reduced.rooms), reduced, labels)
    if labels is not None and recorded_error is not None:
        stale = "Give the floorplan that it was made from; if that has changed, run reduce again."
        if differing:
            _refuse(f"{differing[0]} do not follow from the full one", stale)
        # A change within a cluster, or behind a fit, shows only in the response.
        if (least := least_error(full, reduced)) > 1.1 * recorded_error + (ROUNDING - 1):
            errors = f"at least {least:.2%}, where reduce measured {recorded_error:.2%}"
            _refuse(f"its error against this one is {errors}", stale)
    warnings += [
        f"In the reduced floorplan, {what} do not follow from the full one. One of the two was "
        "edited after reducing; they are compared as they stand."
        for what in differing
    ]
    return Pair(full, reduced, notes, tuple(warnings))


def _refuse(
    reason: str, mend: str = "Give the floorplan that it was made from, or run reduce again."
) -> NoReturn:
    raise InputError(f"The reduced floorplan does not belong to the full one: {reason}. {mend}")


def _labels(full: Building, reduced: Building, clusters: Mapping[str, str]) -> IntArray | None:
    """For each full room, its reduced room; or None if the map is not of these two buildings."""
    labels = np.full(len(full.rooms), -1)
    rooms, merged = NameIndex(full.rooms), NameIndex(reduced.rooms)
    for room, cluster in clusters.items():
        source, target = rooms.find(room), merged.find(cluster)
        if source is None or target is None:
            return None
        labels[source] = target
    return labels if np.array_equal(np.unique(labels), np.arange(len(reduced.rooms))) else None


def _values(building: Building) -> FloatArray:
    return np.array([getattr(building, name) for name in ROOM_VALUES])


def _apart(one: FloatArray, other: FloatArray, ratio: float | FloatArray) -> BoolArray:
    return np.maximum(one, other) > ratio * np.minimum(one, other)


def _check_rooms(
    full: Building, reduced: Building, labels: IntArray, fitted_rooms: bool
) -> list[str]:
    """The rooms that are not what lumping and fitting would make. Most of them must be."""
    sums = np.array([np.bincount(labels, values) for values in _values(full)], float)
    ratio = np.where(fitted_rooms & (np.bincount(labels) > 1), FITTED, ROUNDING)
    differing = np.any(_apart(sums, _values(reduced), ratio), axis=0)
    # Fitted rooms prove little, so the verdict rests on the others where there are several.
    telling = ratio == ROUNDING if (ratio == ROUNDING).sum() > 1 else ratio > 0
    names = listed(reduced.names_of(differing))
    if max(differing.mean(), differing[telling].mean()) > 0.5:
        _refuse(f"the values of its rooms {names} do not follow from the full one's rooms")
    return [f"the values of room {names}"] if differing.any() else []


def _check_unmapped(full: Building, reduced: Building, clusters: Mapping[str, str]) -> list[str]:
    """Without a map, as after reducing twice: judge by totals and by the rooms that both name."""
    mismatch = _totals_apart(full, reduced, ROUNDING)
    if not mismatch:
        return []
    source = list(clusters or reduced.rooms)
    strangers = [room for room in source if room not in full.room_index]
    missing = sorted(set(full.rooms).difference(source), key=full.room_index.__getitem__)
    if not strangers and missing:
        _refuse(f"it has no place for room {listed(missing)}")
    shared = [room for room in reduced.rooms if room in full.room_index]
    own = _values(reduced)[:, [reduced.room_index[room] for room in shared]]
    original = _values(full)[:, [full.room_index[room] for room in shared]]
    if (
        (len(source) >= len(full.rooms) and strangers)
        or _totals_apart(full, reduced, FITTED)
        or not any("+" in room or room in shared for room in source)
        or _apart(own, original, ROUNDING).any(axis=0).sum() > len(shared) / 2
    ):
        unknown = f"it was made from rooms that the full one lacks ({listed(strangers, 3)}), and "
        _refuse(f"{unknown if clusters and strangers else ''}{mismatch}")
    return [
        "The reduced floorplan may not belong to the full one: no clusters.csv maps one to the "
        f"other, and {mismatch}. That is to be expected only after an edit, or after reducing "
        "twice with --fit all."
    ]


def _totals_apart(full: Building, reduced: Building, ratio: float) -> str:
    """How the heat stored or lost differs, if it does. A fit may move each between its parts."""
    for total, parts, unit in (
        ("capacitance", ("air_capacitance", "mass_capacitance"), "J/K"),
        (
            "conductance to outdoors and ground",
            ("outdoor_conductance", "ground_conductance"),
            "W/K",
        ),
    ):
        own, original = (np.sum([getattr(b, part) for part in parts]) for b in (reduced, full))
        if _apart(own, original, ratio):
            return f"its total {total} is {own:.4g} {unit} where the full one's is {original:.4g}"
    return ""


def _with_ports_of(full: Building, reduced: Building) -> tuple[Building, tuple[str, ...]]:
    """The full building with the ports that focus rooms and defaults gave the reduced one."""
    heaters, sensors = reduced.heaters.names, reduced.sensors.names
    notes: list[str] = []
    if not sensors or (not full.sensors and set(sensors) >= set(full.rooms)):
        full, notes = _defaulted(full, "sensors")
    in_one_room = len(reduced.heaters.room) == 1 and DEFAULT_HEATER in reduced.room_index
    if not heaters or (DEFAULT_HEATER in heaters and not in_one_room):
        full, heater_notes = _defaulted(full, "heaters")
        notes = heater_notes + notes
    for kind, names in (("heaters", heaters), ("sensors", sensors)):
        ports: Ports = getattr(full, kind)
        known = set(ports.names)
        focus = [name for name in names if name not in known and name in full.room_index]
        added = Ports.one_each(focus, [full.room_index[name] for name in focus])
        full = replace(full, **{kind: ports.joined(added)})  # type: ignore[arg-type]
    return full, tuple(notes)


def _defaulted(building: Building, kind: str) -> tuple[Building, list[str]]:
    """The building with the default for just one kind of port, if it has none of that kind."""
    complete, notes = with_ports(building)
    taken = [note for note in notes if f"no {kind[:-1]}" in note]
    return replace(building, **{kind: getattr(complete, kind)}), taken


def _in_order(ports: Ports, wanted: Ports, kind: str) -> Ports:
    """The reduced building's ports in the order of the full one's."""
    index = NameIndex(wanted.names)
    places = [index.find(name) for name in ports.names]
    extra = [name for name, place in zip(ports.names, places, strict=True) if place is None]
    if extra:
        _refuse(f"it has {counted(len(extra), kind[:-1])} that the full one lacks: {listed(extra)}")
    lacking = [wanted.names[i] for i in sorted(set(range(len(wanted))).difference(places))]
    if lacking:
        _refuse(f"it lacks {counted(len(lacking), kind[:-1])} of the full one: {listed(lacking)}")
    return Ports(wanted.names, np.array(places, np.intp)[ports.port], ports.room, ports.weight)


def _check_links(lumped: Building, reduced: Building, labels: IntArray) -> list[str]:
    """The ports and walls that lumping and fitting would not have made."""
    count, differing = len(reduced.rooms), []
    for kind in ("heaters", "gains", "sensors"):
        expected, found = (getattr(b, kind).matrix(count) for b in (lumped, reduced))
        moved = abs(expected - found).sum(axis=0) > (ROUNDING - 1) * expected.sum(axis=0)
        names = [getattr(reduced, kind).names[i] for i in np.flatnonzero(moved)]
        if names:
            differing.append(f"the rooms or weights of {kind[:-1]} {listed(names)}")
    merged = np.bincount(labels) > 1
    before, after = (
        dict(zip(map(tuple, np.sort(b.wall_rooms).tolist()), b.wall_conductance, strict=True))
        for b in (lumped, reduced)
    )
    walls = [
        " | ".join(reduced.rooms[room] for room in ends)
        for ends in sorted(before.keys() | after.keys())
        if _apart(
            before.get(ends, 0),
            after.get(ends, 0),
            FITTED if merged[list(ends)].any() else ROUNDING,
        )
    ]
    return differing + ([f"the resistances of wall {listed(walls)}"] if walls else [])
