"""The report's tables, as text. A long one is cut to its main rows and left to its CSV file."""

from dataclasses import replace
from typing import Any

import numpy as np

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.domain.errors import counted
from buildingreduce.domain.lumping import members
from buildingreduce.domain.tables import resistances
from buildingreduce.files.units.quantities import AREA, CAPACITANCE, RESISTANCE, Quantity
from buildingreduce.reduction.result import Reduction, WallRanking
from buildingreduce.report.drawing.fonts import shortened
from buildingreduce.report.plans.key import MAX_TAGGED_CLUSTERS, Key
from buildingreduce.report.reduction.walls import wall_changes
from buildingreduce.report.wording import number

MAX_WALLS = 150  # in a table that is printed whole
MAIN_ROWS = 40  # of a table that is cut
# Widths in units of the font size: a name where it is defined, and where it is referred to.
FULL_NAME, SHORT_NAME = 160, 30
MEMBERS_NAMED = 6  # of each cluster, where rooms have no tags

Table = dict[str, Any]


def room_table(reduction: Reduction, key: Key, units: str) -> Table:
    """Each reduced room's values, and the rooms that it stands for."""
    reduced, clusters = reduction.reduced, members(reduction.labels)
    sizes = np.bincount(reduction.labels)
    shown = main_rows(sizes.astype(float), MAX_TAGGED_CLUSTERS)
    mass = np.where(reduced.has_mass, reduced.mass_capacitance, np.nan)
    columns = [
        ("Area", AREA, reduced.area),
        ("Air capacitance", *_in_thousands(reduced.air_capacitance, units)),
        ("Mass capacitance", *_in_thousands(mass, units)),
        ("Internal resistance", RESISTANCE, resistances(reduced.internal_conductance)),
        ("Outdoor resistance", RESISTANCE, resistances(reduced.outdoor_conductance)),
        ("Ground resistance", RESISTANCE, resistances(reduced.ground_conductance)),
    ]
    columns = [column for column in columns if not np.isnan(column[2]).all()]
    cells = [_cells(values[shown], quantity, units) for _, quantity, values in columns]
    rows = [
        {
            "room": tagged_room(reduction, key, cluster),
            "count": counted(int(sizes[cluster]), "room"),
            "values": [f"{sizes[cluster]:,}", *values],
            **_members(reduction, key, clusters[cluster], reduced.rooms[cluster]),
        }
        for cluster, *values in zip(shown.tolist(), *cells, strict=True)
    ]
    remark = "A dash means that there is no such path, or no value. " * any("–" in c for c in cells)
    if reduction.fit == "all":
        remark += "The capacitances and resistances of merged rooms are fitted, not sums. "
    if len(shown) < len(sizes):
        remark += f"These are the {len(shown)} largest of {len(sizes):,}; rooms.csv has them all. "
    if any(row["more"] for row in rows):
        remark += "clusters.csv gives the cluster of every room."
    header = [["Rooms", ""], *([title, q.symbol(units)] for title, q, _ in columns)]
    return {"header": header, "rows": rows, "remark": remark.strip()}


def wall_table(reduction: Reduction, key: Key, units: str) -> Table:
    """Each reduced wall's resistance, before and after the fit."""
    reduced, changes = reduction.reduced, wall_changes(reduction)
    shown = main_rows(reduced.wall_conductance, MAX_WALLS)
    ends = np.sort(reduced.wall_rooms, axis=1)
    shown = shown[np.lexsort(ends[shown].T[::-1])]
    unit, remark = RESISTANCE.symbol(units), ""
    columns = {("Walls replaced", ""): [f"{len(changes.replaced[wall]):,}" for wall in shown]}
    final = _cells(changes.final[shown], RESISTANCE, units)
    if reduction.fit == "none":
        columns["Resistance", unit] = final
    else:
        columns["Lumped resistance", unit] = _cells(changes.lumped[shown], RESISTANCE, units)
        columns["Fitted resistance", unit] = final
        ratios = (changes.final / changes.lumped)[shown]
        columns["Change", ""] = ["–" if np.isclose(r, 1) else f"×{number(r)}" for r in ratios]
        if np.isclose(abs(np.log10(ratios)), 1, atol=2e-3).any():
            remark = "A fit may change a wall by a factor of ten at most. "
    if changes.directed is not None:
        directed = np.take_along_axis(changes.directed, reduced.wall_rooms.argsort(axis=1), axis=1)
        for side, values in zip(("first", "second"), directed[shown].T, strict=True):
            columns[f"1/w from {side}", unit] = _cells(values, RESISTANCE, units)
        remark += (
            "1/w is the lumped wall as the Gramian method states it: seen from a cluster that is "
            "drawn as one standard room, and so multiplied by that cluster's size. "
        )
    if len(shown) < len(changes.final):
        remark += (
            f"These {len(shown)} of {len(changes.final):,} walls conduct the most; "
            "wall_changes.csv has them all."
        )
    rows = [
        {"rooms": [tagged_room(reduction, key, room) for room in pair], "values": values}
        for pair, *values in zip(ends[shown].tolist(), *columns.values(), strict=True)
    ]
    return {"header": list(columns), "rows": rows, "remark": remark.strip()}


def merged_walls(reduction: Reduction, ranking: WallRanking) -> list[bool]:
    """For each wall in the order of the ranking, whether it lies inside a cluster."""
    a, b = reduction.labels[reduction.full.wall_rooms[ranking.walls].T]
    return (a == b).tolist()


def ranking_table(reduction: Reduction, ranking: WallRanking) -> Table:
    """The full building's walls, least important first."""
    full, count = reduction.full, len(ranking.walls)
    merged, ends = merged_walls(reduction, ranking), full.wall_rooms[ranking.walls]
    shown = range(0 if count <= MAX_WALLS else count - MAIN_ROWS, count)
    values = (ranking.controllability, ranking.observability, ranking.importance)
    rows = [
        [
            f"{rank + 1:,}",
            *(shortened(full.rooms[room], SHORT_NAME, 1) for room in ends[rank]),
            *(number(column[rank], 4) for column in values),
            "merged" if merged[rank] else "kept",
        ]
        for rank in shown
    ]
    remark = f"These are the {len(rows)} most important of {count:,}; wall_ranking.csv has all."
    return {"rows": rows, "remark": remark if len(rows) < count else ""}


def main_rows(weight: FloatArray, most: int) -> IntArray:
    """All rows if there are at most so many, and else the weightiest."""
    if len(weight) <= most:
        return np.arange(len(weight))
    return np.sort(np.argsort(-weight, kind="stable")[:MAIN_ROWS])


def _in_thousands(capacitance: FloatArray, units: str) -> tuple[Quantity, FloatArray]:
    """Capacitances in the unit that keeps a column of them free of exponents."""
    largest = CAPACITANCE.from_si(np.nan_to_num(capacitance).max(), units)
    if largest < 1e6:
        return CAPACITANCE, capacitance
    # MBtu can mean a thousand or a million, so inch-pound units stop at kBtu.
    prefix, size = ("M", 1e6) if units == "si" and largest >= 1e8 else ("k", 1e3)
    unit = replace(CAPACITANCE, si=prefix + CAPACITANCE.si, ip=prefix + CAPACITANCE.ip)
    return unit, capacitance / size


def _cells(values: FloatArray, quantity: Quantity, units: str) -> list[str]:
    return [number(value, 4) for value in quantity.from_si(values, units).tolist()]


def tagged_room(reduction: Reduction, key: Key, cluster: int) -> dict[str, str]:
    name = reduction.reduced.rooms[cluster]
    return {
        "name": shortened(name, FULL_NAME, 1),
        "short": shortened(name, SHORT_NAME, 1),
        "tag": key.cluster_tags[cluster] if key.lettered else "",
        "colour": key.colours[cluster],
    }


def _members(reduction: Reduction, key: Key, rooms: IntArray, name: str) -> dict[str, Any]:
    """The (tag, name) of a cluster's rooms, and how many are left out."""
    names = reduction.full.rooms
    if len(rooms) == 1 and names[rooms[0]] == name:
        return {"members": [], "more": ""}
    named = rooms if key.room_tags[rooms[0]] else rooms[:MEMBERS_NAMED]
    tags = ["" if key.room_tags[room] == names[room] else key.room_tags[room] for room in named]
    texts = [shortened(names[room], FULL_NAME, 1) for room in named]
    return {
        "members": list(zip(tags, texts, strict=True)),
        "more": f"and {len(rooms) - len(named):,} more" if len(named) < len(rooms) else "",
    }
