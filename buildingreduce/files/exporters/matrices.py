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
from buildingreduce.domain.dynamics.readout import Readout
from buildingreduce.domain.dynamics.state_space import StateSpace, state_space
from buildingreduce.domain.errors import InputError, argument
from buildingreduce.domain.signals import Inputs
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
    "C_readout": ("readout_outputs", "states"),
    "D_readout": ("readout_outputs", "inputs"),
}
NAME_LISTS = ("states", "inputs", "outputs", "heaters", "disturbances")

Numbers = Mapping[str, Any]  # dense and sparse matrices, and the step
Names = Mapping[str, Sequence[str]]


def write_model(building: Building, path: Path, step: float | None = None) -> None:
    """Write .mat, .npz, .json or .csv, by the ending of `path`; with a `step` [s], Ad and Bd too.

    CSV matrices go beside `path`.
    """
    write_models(building, [Path(path)], step)


def write_models(
    building: Building, paths: Sequence[Path], step: float | None, readout: Readout | None = None
) -> None:
    """`write_model` to each of `paths`, with the matrix exponential taken once.

    A `readout` adds C_readout and D_readout, and the names of their rows as readout_outputs.
    """
    for path in paths:
        check_target(path, step)
    model = state_space(building)
    if any(path.suffix.lower() == ".csv" for path in paths):
        _check_fits_csv(model, readout)
    names: dict[str, Sequence[str]] = {kind: getattr(model, kind) for kind in NAME_LISTS}
    numbers = _as_written({name: getattr(model, name) for name in "ABCD"}, is_large(model))
    if step is not None:
        numbers["Ad"], numbers["Bd"] = zero_order_hold(model, step)
        numbers["dt"] = float(step)
    if readout is not None:
        names["readout_outputs"] = readout.outputs
        matrices = {"C_readout": readout.C, "D_readout": readout.D}
        numbers |= _as_written(matrices, is_large(model) or _is_large_readout(readout))
    for path in paths:
        WRITERS[path.suffix.lower()](path, model, numbers, names)


def check_target(path: Path, step: float | None) -> None:
    """Refuse an unknown format, and CSV matrices that would stand beside stale ones."""
    if path.suffix.lower() not in WRITERS:
        raise InputError(
            f'The ending of "{path.name}" names no format. End it in .mat, .npz, .json or .csv.'
        )
    if step is None:
        check_none_stale(path, "Ad", f"Add {argument('step')}, delete it")


def check_none_stale(path: Path, matrix: str, mend: str) -> None:
    """Refuse a CSV export that has no such `matrix`, beside an earlier one that had."""
    stale = _csv_path(path, matrix)
    if path.suffix.lower() == ".csv" and os.path.lexists(stale):
        raise InputError(
            f"{stale} is from an earlier export, and would not match the new matrices. {mend}, or "
            f"choose another {argument('out')}."
        )


def _as_written(matrices: Mapping[str, sp.sparray], sparse: bool) -> dict[str, Any]:
    return {name: matrix if sparse else matrix.toarray() for name, matrix in matrices.items()}


def _is_large_readout(readout: Readout) -> bool:
    return len(readout.outputs) * (len(readout.states) + len(readout.inputs)) > MAX_DENSE_ENTRIES


def is_large(model: StateSpace) -> bool:
    """Whether A, B, C and D are written sparse."""
    states = len(model.states)
    return (states + len(model.outputs)) * (states + len(model.inputs)) > MAX_DENSE_ENTRIES


def _csv_path(path: Path, matrix: str) -> Path:
    """Where one matrix of a CSV export goes: model_A.csv beside model.csv."""
    return path.with_stem(f"{path.stem}_{matrix}")


def _triplets(matrix: sp.sparray) -> dict[str, Any]:
    entries = matrix.tocoo()
    return {
        "values": entries.data,
        "rows": entries.row.astype(np.int64),
        "columns": entries.col.astype(np.int64),
        "shape": np.array(entries.shape, np.int64),
    }


def _write_mat(path: Path, model: StateSpace, numbers: Numbers, names: Names) -> None:
    from buildingreduce.files.exporters.mat import write_mat

    write_mat(path, numbers, names)


def _write_npz(path: Path, model: StateSpace, numbers: Numbers, names: Names) -> None:
    arrays: dict[str, Any] = {}
    for name, value in numbers.items():
        if sp.issparse(value):
            arrays |= {f"{name}_{part}": array for part, array in _triplets(value).items()}
        else:
            arrays[name] = value
    arrays |= {kind: np.array(texts, str) for kind, texts in names.items()}
    with path.open("wb") as file:
        np.savez_compressed(file, **arrays)


def _write_json(path: Path, model: StateSpace, numbers: Numbers, names: Names) -> None:
    content = {"format": 1, **names, **numbers}
    with path.open("w", encoding="ascii", newline="\n") as file:
        for i, (key, value) in enumerate(content.items()):
            plain = _triplets(value) if sp.issparse(value) else value
            text = json.dumps(plain, default=np.ndarray.tolist, allow_nan=False)
            file.write(f'{"," if i else "{"}\n "{key}": {text}')
        file.write("\n}\n")


def _check_fits_csv(model: StateSpace, readout: Readout | None) -> None:
    large = is_large(model) or (readout is not None and _is_large_readout(readout))
    if large or len(model.inputs) > MAX_CSV_COLUMNS:
        raise InputError(
            f"A model of {len(model.states):,} states, {len(model.inputs):,} inputs and "
            f"{len(model.outputs):,} outputs is too large for CSV tables. Export it as .mat, .npz "
            "or .json, which hold sparse matrices, or reduce it first."
        )


def _write_csv(path: Path, model: StateSpace, numbers: Numbers, names: Names) -> None:
    signals: list[tuple[str, str, str, float | None]] = [
        *((name, "state", "°C", None) for name in model.states),
        *(
            (signal.name, "heater" if signal.controlled else "disturbance", signal.unit, None)
            for signal in Inputs(model.heaters, model.gains).signals
        ),
        *((name, "output", "°C", None) for name in model.outputs),
        *((name, "readout", "°C", None) for name in names.get("readout_outputs", ())),
    ]
    if "dt" in numbers:
        signals.append(("dt", "step", "s", numbers["dt"]))
    write_csv(path, ("name", "kind", "unit", "value"), signals)
    for matrix, (down, across) in AXES.items():
        if matrix in numbers:
            rows = zip(names[down], numbers[matrix], strict=True)
            header = (matrix, *names[across])
            write_csv(_csv_path(path, matrix), header, ((n, *row.tolist()) for n, row in rows))


WRITERS: dict[str, Callable[[Path, StateSpace, Numbers, Names], None]] = {
    ".mat": _write_mat,
    ".npz": _write_npz,
    ".json": _write_json,
    ".csv": _write_csv,
}
