"""Values in a table of inputs that no building could have had, such as codes for missing data."""

import re
from functools import partial

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.room import admittance
from buildingreduce.files.tables.findings import quoted
from buildingreduce.files.tables.reader import Table

MOST = {"°C": 100.0, "W": 1e12}
FAR_TEMPERATURE = 20.0  # K beyond all other values of its column
ABSURD_RISE = 100.0  # K within one step
# Runs of nines, and the ends of the ranges of 16-bit and 32-bit numbers.
_CODE = re.compile(
    r"[-−]?(?:9{2,}(?:[.,]9+0*)?|999[.,]25|[68]999|3276[78]|3276[.,][78]|65535|214748364[78])"
    r"(?:[.,]0*)?(?![\d.,e])"
)


def check_values(table: Table, name: str, unit: str) -> None:
    """Refuse gaps, what is beyond any building, and a usual code far from the other values.

    A positive power such as 9999 may be a true one, so it only gets a warning.
    """
    values, cells = table.numbers[name], table.text[name]
    table.shared_fault(
        np.flatnonzero(~table.filled(name)),
        name,
        "the cell is empty. Every step needs a value: fill it in, or delete the whole column.",
    )
    absurd = abs(values) > MOST[unit]
    table.shared_fault(
        np.flatnonzero(absurd),
        name,
        "the value is beyond any building's. Check the unit, and replace any code for "
        "missing data.",
    )
    coded = np.array([bool(_CODE.match(cell)) for cell in cells], bool)
    others = values[~coded & ~absurd & np.isfinite(values)]
    if not len(others):
        return
    margin = FAR_TEMPERATURE if unit == "°C" else abs(others).max() / 2
    far = coded & ~absurd & ((values < others.min() - margin) | (values > others.max() + margin))
    sure = far & ((values < 0) | (unit == "°C"))
    warn = partial(table.warn, code="series-missing-code")
    for rows, report in ((sure, table.shared_fault), (far & ~sure, warn)):
        if rows.any():
            report(
                np.flatnonzero(rows),
                name,
                f"{quoted(cells[rows.argmax()])} is a usual code for missing data, and far from "
                "the column's other values. Put an estimate in its place; or, if it is a true "
                "value, round it.",
            )


def kelvin_per_watt(building: Building, step: float) -> FloatArray:
    """For each heater, then each gain: about the least that a watt warms its rooms in one step."""
    count = len(building.rooms)
    uptake = admittance(building.room_values, 1 / step) + building.laplacian.diagonal()
    ports = (building.heaters.matrix(count), building.gains.matrix(count))
    return np.concatenate(
        [
            (shares / uptake[:, None]).max(axis=0).toarray().ravel()
            for shares in ports
            if shares.shape[1]
        ]
    )


def warn_of_absurd_power(table: Table, name: str, per_watt: float) -> None:
    """Name the rows whose power is far too much for the rooms that it goes into."""
    table.warn(
        np.flatnonzero(abs(table.numbers[name]) * per_watt > ABSURD_RISE),
        name,
        f"this power would move its rooms by over {ABSURD_RISE:g} K within one step. Check the "
        "unit, and replace any code for missing data.",
        "series-absurd-power",
    )
