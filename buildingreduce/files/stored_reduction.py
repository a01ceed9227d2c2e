"""A reduced floorplan as `reduce` left it, with what lies beside it about its making."""

import json
from dataclasses import dataclass
from pathlib import Path

from buildingreduce.domain.building import Building
from buildingreduce.files.clusters import COLUMNS
from buildingreduce.files.floorplan import read_floorplan
from buildingreduce.files.table_names import table_of_file
from buildingreduce.files.tables import read_table


@dataclass(frozen=True, eq=False)
class StoredReduction:
    reduced: Building
    clusters: dict[str, str]  # each original room's reduced room; empty without a clusters.csv
    fitted_rooms: bool  # merged rooms' own values may have been calibrated


def read_reduction(path: Path) -> StoredReduction:
    """Any floorplan will do: clusters.csv and summary.json are used where they are there."""
    reduced = read_floorplan(path)
    folder = path.parent if path.is_file() and table_of_file(path.name) else path
    clusters = {}
    if (folder / "clusters.csv").is_file():
        text = read_table(folder / "clusters.csv", COLUMNS).text
        clusters = {room: c or room for room, c in zip(text["room"], text["cluster"], strict=True)}
    try:
        fit = json.loads((folder / "summary.json").read_bytes())["fit"]
    except (OSError, ValueError, KeyError, TypeError):
        fit = "all"  # the most that a reduction may have changed
    return StoredReduction(reduced, clusters, fit not in ("none", "walls"))
