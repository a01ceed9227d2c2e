"""A reduced floorplan as `reduce` left it, with what lies beside it about its making."""

import json
import zlib
from dataclasses import dataclass
from pathlib import Path
from zipfile import BadZipFile

import numpy as np

from buildingreduce.domain.building import Building
from buildingreduce.domain.dynamics.state_space import state_space
from buildingreduce.files.exporters.matrices import is_large
from buildingreduce.files.floorplan.clusters import COLUMNS
from buildingreduce.files.floorplan.reader import read_floorplan
from buildingreduce.files.floorplan.table_names import table_of_file
from buildingreduce.files.tables.reader import read_table


@dataclass(frozen=True, eq=False)
class StoredReduction:
    reduced: Building
    clusters: dict[str, str]  # each original room's reduced room; empty without a clusters.csv
    fitted_rooms: bool  # merged rooms' own values may have been calibrated
    error: float | None  # as measured, if the tables still give the model written beside them


def read_reduction(path: Path) -> StoredReduction:
    """Any floorplan will do: clusters.csv, summary.json and model.npz are used if there."""
    reduced = read_floorplan(path)
    folder = path.parent if path.is_file() and table_of_file(path.name) else path
    clusters = {}
    if (folder / "clusters.csv").is_file():
        text = read_table(folder / "clusters.csv", COLUMNS).text
        clusters = {room: c or room for room, c in zip(text["room"], text["cluster"], strict=True)}
    try:
        summary = json.loads((folder / "summary.json").read_bytes())
        fit, error = summary["fit"], float(summary["error"])
    except (OSError, ValueError, KeyError, TypeError):
        fit, error = "all", None  # the most that a reduction may have changed
    untouched = _has_model(reduced, folder / "model.npz")
    return StoredReduction(
        reduced, clusters, fit not in ("none", "walls"), error if untouched else None
    )


def _has_model(building: Building, path: Path) -> bool:
    model = state_space(building)
    if is_large(model):
        return False
    try:
        with np.load(path, allow_pickle=False) as file:
            pairs = [(file[name], getattr(model, name).toarray()) for name in "ABC"]
        return all(a.shape == b.shape and np.allclose(a, b, 1e-9, 0) for a, b in pairs)
    except (OSError, EOFError, ValueError, KeyError, TypeError, BadZipFile, zlib.error):
        return False
