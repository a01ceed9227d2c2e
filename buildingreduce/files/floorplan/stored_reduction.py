"""What `reduce` left beside a reduced floorplan about its making."""

import json
import zlib
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from buildingreduce.domain.building import Building
from buildingreduce.domain.dynamics.state_space import state_space
from buildingreduce.domain.errors import InputError
from buildingreduce.domain.notes import warning
from buildingreduce.files.exporters.matrices import is_large
from buildingreduce.files.floorplan.clusters import COLUMNS
from buildingreduce.files.floorplan.readout import read_readout
from buildingreduce.files.floorplan.table_names import table_of_file
from buildingreduce.files.tables.reader import read_table


def result_folder(path: Path) -> Path:
    """The folder of a floorplan that may have been named by one of its tables."""
    return path.parent if path.is_file() and table_of_file(path.name) else path


def stored_clusters(folder: Path) -> dict[str, str]:
    """Each original room's reduced room; empty without a clusters.csv."""
    if not (folder / "clusters.csv").is_file():
        return {}
    text = read_table(folder / "clusters.csv", COLUMNS).text
    return {room: c or room for room, c in zip(text["room"], text["cluster"], strict=True)}


def stored_making(folder: Path, reduced: Building) -> dict[str, Any]:
    """The method, fit, focus and error in summary.json; or that `calibrate` wrote it.

    The error counts only while the tables still give the model that was written beside them.
    """
    try:
        summary = json.loads((folder / "summary.json").read_bytes())
        if "trusted" in summary:
            return {"calibrated": True}
        making = {
            "method": str(summary["method"]),
            "fit": str(summary["fit"]),
            "focus": tuple(map(str, summary["focus"])) if "focus" in summary else None,
        }
        error = float(summary["error"])
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        return {}
    return making | {"error": error if _has_model(reduced, folder / "model.npz") else None}


def stored_readout(folder: Path, reduced: Building) -> dict[str, Any]:
    """The readout, if there is one; or a warning, where an edit has left it unusable."""
    path = folder / "readout.csv"
    try:
        return {"readout": read_readout(path, reduced)} if path.is_file() else {}
    except InputError as error:
        text = f"The readout is left out. {error.problems[0]}"
        return {"warnings": (warning("readout-unusable", text),)}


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
