"""The colour and the short tag by which drawings and tables refer to a cluster or a room."""

from dataclasses import dataclass

import numpy as np

from buildingreduce.domain.arrays import BoolArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.lumping import members
from buildingreduce.domain.ports import Ports
from buildingreduce.files.tables.findings import column_letter
from buildingreduce.reduction.result import Reduction
from buildingreduce.report.drawing.fonts import text_width

# Light enough for dark text. The first seven are from Paul Tol's scheme for colour blindness.
PALETTE = (
    *("#77aadd", "#ee8866", "#eedd88", "#44bb99", "#ffaabb", "#99ddff", "#bbcc33", "#b49bdb"),
    *("#d9a050", "#c3c8ce", "#b5e3ae", "#e27fb8", "#45c1d3", "#ffd0a8", "#8c92ea", "#bf9f8f"),
    *("#f5c211", "#7fa86b", "#e3d0f5", "#d47c7c", "#d2f2ea", "#8699aa", "#faf6cc", "#a5a050"),
)
UNMERGED = "#ffffff"
# Beyond these sizes a report does not list rooms one by one, so a tag could not be looked up.
MAX_TAGGED_ROOMS = 600
MAX_TAGGED_CLUSTERS = 200
WIDEST_ROOM_TAG, WIDEST_CLUSTER_TAG = 3.4, 5.0  # in units of the font size


@dataclass(frozen=True, eq=False)
class Key:
    """Short names are their own tags. Otherwise clusters are A, B, C and their rooms A1, A2, B1."""

    colours: list[str]  # of each cluster
    cluster_tags: list[str]
    room_tags: list[str]  # empty strings where rooms are too many to look up
    lettered: bool


def cluster_key(reduction: Reduction) -> Key:
    full, reduced = reduction.full, reduction.reduced
    colours = _colours(reduced, np.bincount(reduction.labels) > 1)
    tagged = len(full.rooms) <= MAX_TAGGED_ROOMS and len(reduced.rooms) <= MAX_TAGGED_CLUSTERS
    short = tagged and _all_within(full.rooms, WIDEST_ROOM_TAG)
    if short and _all_within(reduced.rooms, WIDEST_CLUSTER_TAG):
        return Key(colours, list(reduced.rooms), list(full.rooms), lettered=False)
    letters = [column_letter(i) for i in range(len(reduced.rooms))]
    tags = list(full.rooms) if short else [""] * len(full.rooms)
    if tagged and not short:
        for letter, rooms in zip(letters, members(reduction.labels), strict=True):
            for place, room in enumerate(rooms, start=1):
                tags[room] = f"{letter}{place}" if len(rooms) > 1 else letter
    return Key(colours, letters, tags, lettered=True)


def rooms_with(ports: Ports, room_count: int) -> BoolArray:
    """The rooms that hold any of these heaters or sensors."""
    return np.bincount(ports.room, ports.weight, room_count) > 0


def _all_within(names: tuple[str, ...], width: float) -> bool:
    return all(name.isprintable() and text_width(name, 1) <= width for name in names)


def _colours(reduced: Building, merged: BoolArray) -> list[str]:
    """A colour each. Where those run out, only merged rooms get one, unlike their neighbours'."""
    if len(merged) <= len(PALETTE):
        return list(PALETTE[: len(merged)])
    colours = [UNMERGED] * len(merged)
    walls = reduced.laplacian
    for turn, cluster in enumerate(np.flatnonzero(merged).tolist()):
        neighbours = walls.indices[walls.indptr[cluster] : walls.indptr[cluster + 1]]
        taken = {colours[other] for other in neighbours.tolist()}
        first = turn % len(PALETTE)
        choices = PALETTE[first:] + PALETTE[:first]
        colours[cluster] = next((c for c in choices if c not in taken), choices[0])
    return colours
