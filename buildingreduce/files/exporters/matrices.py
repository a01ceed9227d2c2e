"""A building's state-space matrices and the names of its signals, as files."""

import json
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp

from buildingreduce.domain.building import Building
from buildingreduce.domain.dynamics.discrete import zero_order_hold
from buildingreduce.domain.dynamics.state_space import StateSpace, state_space
from buildingreduce.domain.errors import InputError
from buildingreduce.domain.signals import WEATHER_INPUTS
from buildingreduce.files.output.destination import AnyPath, staged_file
from buildingreduce.files.tables.csv_writer import write_csv

MAX_DENSE_ENTRIES = 10_000_000  # in A, B, C and D together: 80 MB
MAX_CSV_COLUMNS = 16_383  # a spreadsheet's, less the one for the rows' names
# What each matrix's rows and columns are.
AXES = {
    "A": ("states", "states"),
    "B": ("states", "inputs"),
    "C": ("outputs", "states"),
    "D": ("outputs", "inputs"),
    "Ad": ("states", "states"),
    "Bd": ("states", "inputs"),
}
NAME_LISTS = ("states", "inputs", "outputs", "heaters", "disturbances")

Numbers = Mapping[str, Any]  # dense and sparse matrices, and the step


def export_model(
    building: Building, out: AnyPath, *, step: float | None = None, force: bool = False
) -> None:
    """Write a building's state-space matrices as .mat, .npz, .json or .csv, by the ending of `out`.

    A `step` [s] adds the exact discrete model. A building without heaters or sensors gets the
    defaults. The file appears whole or not at all, and one that exists needs `force`.
    """
    check_target(Path(out), step)
    with staged_file(out, force=force) as path:
        write_model(building, path, step)


def write_model(building: Building, path: Path, step: float | None = None) -> None:
    """Write .mat, .npz, .json or .csv, by the ending of `path`; with a `step` [s], Ad and Bd too.

    CSV matrices go beside `path`.
    """
    write_models(building, [Path(path)], step)


def write_models(building: Building, paths: Sequence[Path], step: float | None) -> None:
    """`write_model` to each of `paths`, with the matrix exponential taken once."""
    for path in paths:
        check_target(path, step)
    model = state_space(building)
    if any(path.suffix.lower() == ".csv" for path in paths):
        _check_fits_csv(model)
    sparse = is_large(model)
    numbers: dict[str, Any] = {
        name: getattr(model, name) if sparse else getattr(model, name).toarray() for name in "ABCD"
    }
    if step is not None:
        numbers["Ad"], numbers["Bd"] = zero_order_hold(model, step)
        numbers["dt"] = float(step)
    for path in paths:
        WRITERS[path.suffix.lower()](path, model, numbers)


def check_target(path: Path, step: float | None) -> None:
    """Refuse an unknown format, and CSV matrices that would stand beside stale ones."""
    if path.suffix.lower() not in WRITERS:
        raise InputError(
            f'The ending of "{path.name}" names no format. End it in .mat, .npz, .json or .csv.'
        )
    stale = _csv_path(path, "Ad")
    if path.suffix.lower() == ".csv" and step is None and os.path.lexists(stale):
        raise InputError(
            f"{stale} is from an earlier export, and would not match the new matrices. Add --step, "
            "delete it, or choose another --out."
        )


def is_large(model: StateSpace) -> bool:
    """Whether A, B, C and D are written sparse."""
    states = len(model.states)
    return (states + len(model.outputs)) * (states + len(model.inputs)) > MAX_DENSE_ENTRIES


def _csv_path(path: Path, matrix: str) -> Path:
    """Where one matrix of a CSV export goes: model_A.csv beside model.csv."""
    return path.with_stem(f"{path.stem}_{matrix}")


def _names(model: StateSpace) -> dict[str, tuple[str, ...]]:
    return {kind: getattr(model, kind) for kind in NAME_LISTS}


def _triplets(matrix: sp.sparray) -> dict[str, Any]:
    entries = matrix.tocoo()
    return {
        "values": entries.data,
        "rows": entries.row.astype(np.int64),
        "columns": entries.col.astype(np.int64),
        "shape": np.array(entries.shape, np.int64),
    }


def _write_mat(path: Path, model: StateSpace, numbers: Numbers) -> None:
    from buildingreduce.files.exporters.mat import write_mat

    write_mat(path, numbers, _names(model))


def _write_npz(path: Path, model: StateSpace, numbers: Numbers) -> None:
    arrays: dict[str, Any] = {}
    for name, value in numbers.items():
        if sp.issparse(value):
            arrays |= {f"{name}_{part}": array for part, array in _triplets(value).items()}
        else:
            arrays[name] = value
    arrays |= {kind: np.array(names, str) for kind, names in _names(model).items()}
    with path.open("wb") as file:
        np.savez_compressed(file, **arrays)


def _write_json(path: Path, model: StateSpace, numbers: Numbers) -> None:
    content = {"format": 1, **_names(model), **numbers}
    with path.open("w", encoding="ascii", newline="\n") as file:
        for i, (key, value) in enumerate(content.items()):
            plain = _triplets(value) if sp.issparse(value) else value
            text = json.dumps(plain, default=np.ndarray.tolist, allow_nan=False)
            file.write(f'{"," if i else "{"}\n "{key}": {text}')
        file.write("\n}\n")


def _check_fits_csv(model: StateSpace) -> None:
    if is_large(model) or len(model.inputs) > MAX_CSV_COLUMNS:
        raise InputError(
            f"A model of {len(model.states):,} states, {len(model.inputs):,} inputs and "
            f"{len(model.outputs):,} outputs is too large for CSV tables. Export it as .mat, .npz "
            "or .json, which hold sparse matrices, or reduce it first."
        )


def _write_csv(path: Path, model: StateSpace, numbers: Numbers) -> None:
    signals: list[tuple[str, str, str, float | None]] = [
        (name, kind, unit, None)
        for names, kind, unit in (
            (model.states, "state", "°C"),
            (model.heaters, "heater", "W"),
            (model.gains, "disturbance", "W"),
            (WEATHER_INPUTS, "disturbance", "°C"),
            (model.outputs, "output", "°C"),
        )
        for name in names
    ]
    if "dt" in numbers:
        signals.append(("dt", "step", "s", numbers["dt"]))
    write_csv(path, ("name", "kind", "unit", "value"), signals)
    for matrix, (down, across) in AXES.items():
        if matrix in numbers:
            rows = zip(getattr(model, down), numbers[matrix], strict=True)
            header = (matrix, *getattr(model, across))
            write_csv(_csv_path(path, matrix), header, ((n, *row.tolist()) for n, row in rows))


WRITERS: dict[str, Callable[[Path, StateSpace, Numbers], None]] = {
    ".mat": _write_mat,
    ".npz": _write_npz,
    ".json": _write_json,
    ".csv": _write_csv,
}
