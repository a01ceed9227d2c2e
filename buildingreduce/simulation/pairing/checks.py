"""Checking that a reduced building's values follow from a full one's."""

from collections.abc import Mapping
from typing import NoReturn

import numpy as np

from buildingreduce.domain.arrays import BoolArray, FloatArray, IntArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.errors import InputError, argument, listed
from buildingreduce.domain.names import NameIndex
from buildingreduce.domain.notes import Note, warning
from buildingreduce.domain.room import BOUNDARY_PATHS, ROOM_TABLE, ROOM_VALUES

ROUNDING = 1.001  # the ratio that a spreadsheet's rounding may put between equal values
FITTED = 10 * ROUNDING  # that a fit may put between a value and its lumped one


def refuse(
    reason: str, mend: str = "Give the floorplan that it was made from, or run reduce again."
) -> NoReturn:
    """Raise the error for two floorplans that do not belong together."""
    raise InputError(f"The reduced floorplan does not belong to the full one: {reason}. {mend}")


def labels_of(full: Building, reduced: Building, clusters: Mapping[str, str]) -> IntArray | None:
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


def check_rooms(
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
        refuse(f"the values of its rooms {names} do not follow from the full one's rooms")
    return [f"the values of room {names}"] if differing.any() else []


def check_unmapped(full: Building, reduced: Building, clusters: Mapping[str, str]) -> list[Note]:
    """Without a map, as after reducing twice: judge by totals and by the rooms that both name."""
    mismatch = _totals_apart(full, reduced, ROUNDING)
    if not mismatch:
        return []
    source = list(clusters or reduced.rooms)
    strangers = [room for room in source if room not in full.room_index]
    missing = sorted(set(full.rooms).difference(source), key=full.room_index.__getitem__)
    if not strangers and missing:
        refuse(f"it has no place for room {listed(missing)}")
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
        refuse(f"{unknown if clusters and strangers else ''}{mismatch}")
    text = (
        "The reduced floorplan may not belong to the full one: no clusters.csv maps one to the "
        f"other, and {mismatch}. That is to be expected only after an edit, or after reducing "
        f"twice with {argument('fit', 'all')}."
    )
    return [warning("reduction-unmapped", text)]


def _totals_apart(full: Building, reduced: Building, ratio: float) -> str:
    """How the heat stored or lost differs, if it does. A fit may move each between its parts."""
    stores = [value.name for value in ROOM_TABLE if value.kind == "capacitance"]
    for total, parts, unit in (
        ("capacitance", stores, "J/K"),
        ("conductance to outdoors and ground", [path.name for path in BOUNDARY_PATHS], "W/K"),
    ):
        own, original = (np.sum([getattr(b, part) for part in parts]) for b in (reduced, full))
        if _apart(own, original, ratio):
            return f"its total {total} is {own:.4g} {unit} where the full one's is {original:.4g}"
    return ""


def check_links(lumped: Building, reduced: Building, labels: IntArray) -> list[str]:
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
