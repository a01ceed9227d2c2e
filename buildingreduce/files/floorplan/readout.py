"""readout.csv: a row for each weight of a readout. Weights are always in SI."""

from pathlib import Path

import numpy as np
import scipy.sparse as sp

from buildingreduce.domain.building import Building
from buildingreduce.domain.dynamics.readout import Readout
from buildingreduce.domain.dynamics.state_space import state_space
from buildingreduce.domain.errors import InputError, listed
from buildingreduce.files.tables.csv_writer import write_columns
from buildingreduce.files.tables.reader import Column, read_table

COLUMNS = (Column("output"), Column("kind"), Column("signal"), Column("weight"))


def write_readout(readout: Readout, path: Path) -> None:
    """Write the weights that are not zero, output by output."""
    weights = sp.hstack([readout.C, readout.D], format="csr").tocoo()
    signals = np.array(readout.states + readout.inputs, object)
    columns = {
        "output": np.array(readout.outputs, object)[weights.row].tolist(),
        "kind": np.where(weights.col < len(readout.states), "state", "input").tolist(),
        "signal": signals[weights.col].tolist(),
        "weight": weights.data.tolist(),
    }
    write_columns(path, columns)


def read_readout(path: Path, reduced: Building) -> Readout:
    """The readout in `path`, for the states and inputs of `reduced`."""
    model, text = state_space(reduced), read_table(path, COLUMNS).text
    signals = [("state", name) for name in model.states] + [("input", n) for n in model.inputs]
    column = {signal: i for i, signal in enumerate(signals)}
    wanted = list(zip(text["kind"], text["signal"], strict=True))
    mend = "Run reduce again, or delete the file."
    if not wanted:
        raise InputError(f"{path} has no rows. {mend}")
    if unknown := sorted({signal[1] for signal in wanted if signal not in column}):
        raise InputError(f"{path} names {listed(unknown)}, which the floorplan lacks. {mend}")
    try:
        values = np.array(text["weight"], float)
    except ValueError:
        values = np.array([np.nan])
    if not np.isfinite(values).all():
        raise InputError(f'{path} has a "weight" that is not a number. {mend}')
    row = {name: i for i, name in enumerate(dict.fromkeys(text["output"]))}
    places = [row[name] for name in text["output"]], [column[signal] for signal in wanted]
    weights = sp.csr_array((values, places), shape=(len(row), len(signals)))
    states = len(model.states)
    return Readout(tuple(row), model.states, model.inputs, weights[:, :states], weights[:, states:])
