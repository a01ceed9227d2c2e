"""A table of heater powers, gains and temperatures at even steps of time."""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

import numpy as np

from buildingreduce.domain.building import Building
from buildingreduce.domain.errors import InputError, did_you_mean, listed
from buildingreduce.domain.names import folded
from buildingreduce.domain.series import InputSeries
from buildingreduce.domain.signals import WEATHER_INPUTS, WEATHER_SIGNALS, Inputs, Signal
from buildingreduce.files.series.input_checks import (
    check_values,
    kelvin_per_watt,
    warn_of_absurd_power,
)
from buildingreduce.files.series.time_column import (
    COUNT_COLUMNS,
    TIME_COLUMNS,
    TIME_NAMES,
    read_times,
    time_column,
)
from buildingreduce.files.tables.columns import Headings, bracketed
from buildingreduce.files.tables.findings import quoted
from buildingreduce.files.tables.grid import Grid
from buildingreduce.files.tables.reader import Column, Findings, Table, read_table
from buildingreduce.files.units.quantities import POWER, TEMPERATURE
from buildingreduce.files.units.reader import is_unit_of

Source = str | os.PathLike[str] | Grid
QUANTITIES = {"W": POWER, "°C": TEMPERATURE}  # by a signal's unit
OWN_COLUMNS = (
    *TIME_COLUMNS,
    *(
        Column(
            name,
            TEMPERATURE,
            required=False,
            blanks=True,
            sign="any",
            aliases=(f"{name} temperature",),
        )
        for name in WEATHER_INPUTS
    ),
)


def input_headings(inputs: Inputs) -> dict[str, Signal]:
    """The column of each input, in order: its name, or "gain 3" where "3" is taken."""
    uses, ours = Counter(inputs.heaters + inputs.gains), Headings(OWN_COLUMNS)

    def heading(signal: Signal) -> str:
        taken = signal.group != "weather" and (uses[signal.name] > 1 or ours.match(signal.name))
        return f"{signal.group.removesuffix('s')} {signal.name}" if taken else signal.name

    return {heading(signal): signal for signal in inputs.signals}


def read_inputs(source: Source, building: Building) -> InputSeries:
    """Read the columns that name this building's heaters, gains and weather inputs."""
    signals = input_headings(Inputs.of(building))
    series, table = _read(source, signals)
    powers = [name for name, signal in signals.items() if signal.group != "weather"]
    for name, per_watt in zip(powers, kelvin_per_watt(building, series.step), strict=True):
        if name in table:
            warn_of_absurd_power(table, name, per_watt)
    return replace(series, warnings=tuple(table.findings.warnings))


def read_any_inputs(source: Source) -> InputSeries:
    """With no building to ask: each column but the times and the weather counts as a heater."""
    names = []
    for heading in _table(source, [*OWN_COLUMNS, *COUNT_COLUMNS], Findings()).unknown:
        name, unit = next(iter(bracketed(heading)), (heading, ""))
        if not unit or is_unit_of(unit, POWER):
            names.append(name)
    return _read(
        source,
        {name: Signal(name, "heaters", "W") for name in names}
        | {s.name: s for s in WEATHER_SIGNALS},
    )[0]


def _table(source: Source, columns: Sequence[Column], findings: Findings) -> Table:
    try:
        return read_table(source, columns, findings)
    except InputError:
        # No one column is required above. With one, the reader can say what header it wants.
        read_table(source, [Column("time", aliases=(*TIME_NAMES, "date", "hour"))])
        raise


def _read(source: Source, signals: dict[str, Signal]) -> tuple[InputSeries, Table]:
    powers = [name for name, signal in signals.items() if signal.group != "weather"]
    counts = [c for c in COUNT_COLUMNS if not any(map(Headings([c]).match, powers))]
    named = [
        Column(name, POWER, required=False, blanks=True, sign="any", user_named=True)
        for name in powers
    ]
    findings = Findings()
    table = _table(source, [*OWN_COLUMNS, *counts, *named], findings)
    if time_column(table) is None:
        record = any(folded(heading) == "period ending" for heading in table.unknown)
        raise InputError(
            f'{table.label} has no column "time". Head the times with that word'
            + (
                ", and move each back by one step: a power holds from its row on."
                if record
                else "."
            )
        )
    _check_columns(table, signals, powers)
    findings.raise_problems()
    if len(table) < 2:
        raise InputError(f"{table.label} needs at least two rows: the run goes from first to last.")
    start, offset, step, newest_first = read_times(table, lambda *given: _table(source, *given))
    values = {
        signal.key: np.flip(table.numbers[name]) if newest_first else table.numbers[name]
        for name, signal in signals.items()
        if name in table
    }
    zone = start.utcoffset() if start else None
    series = InputSeries(
        table.label,
        start and start.replace(tzinfo=None),
        offset,
        step,
        values,
        tuple(findings.warnings),
        None if zone is None else zone / timedelta(hours=1),
    )
    return series, table


def _check_columns(table: Table, signals: dict[str, Signal], powers: list[str]) -> None:
    header, absent = table.place([table.header_row]), [n for n in powers if n not in table]
    for heading in table.unknown[:50]:
        name = next((name for name, _ in bracketed(heading)), heading)
        meant = did_you_mean(name, absent) or next(
            (f' Did you mean "{n}"?' for n in absent if _holds(name, n) or _holds(n, name)), ""
        )
        unknown = f"{header}: the column {quoted(heading)} is no heater or gain of this floorplan"
        if meant:
            table.findings.problems.append(f"{unknown}.{meant} Rename the column, or delete it.")
        else:
            table.findings.warn("series-unknown-column", f"{unknown}, so it is ignored.", [heading])
    if not any(name in table for name in signals):
        choices = ", ".join(filter(None, (listed(powers), listed(WEATHER_INPUTS))))
        example = POWER.header(powers[0] if powers else "boiler")
        table.findings.problems.append(
            f"{header}: no column names an input. Head them with any of {choices}, each with its "
            f'unit, such as "{example}".'
        )
    for name, signal in signals.items():
        if name in table:
            check_values(table, name, signal.unit)


def _holds(heading: str, word: str) -> bool:
    return folded(word) in folded(heading).split()
