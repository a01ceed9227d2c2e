"""`check`: what was read from a floorplan, or every problem found in it."""

from collections.abc import Sized
from typing import TYPE_CHECKING

from buildingreduce.cli.options import Plan, Units
from buildingreduce.cli.terminal import say, show_table, warn
from buildingreduce.domain.errors import InputError, counted, listed

if TYPE_CHECKING:
    from buildingreduce.domain.building import Building
    from buildingreduce.files.tables.table import Table


def command(plan: Plan, units: Units = "si") -> None:
    """Show what was read from a floorplan, or list every problem in it."""
    from buildingreduce.domain.defaults import with_ports
    from buildingreduce.domain.plausibility import plausibility_warnings
    from buildingreduce.files.floorplan.reader import inspect_floorplan
    from buildingreduce.files.tables.findings import Findings

    findings = Findings()
    try:
        building, tables, *_ = inspect_floorplan(plan, findings)
    except InputError:
        for warning in findings.warnings:
            warn(warning)
        raise
    complete, defaults = with_ports(building)
    _show_contents(building, tables)
    _show_values(building, units)
    for note in defaults:
        say(note)
    warnings = (*building.warnings, *plausibility_warnings(complete))
    for warning in warnings:
        warn(warning)
    say(f"No errors, {counted(len(warnings), 'warning')}." if warnings else "No problems found.")


def _show_contents(building: "Building", tables: "list[Table]") -> None:
    counts: dict[str, Sized] = {
        "room": building.rooms,
        "wall": building.wall_rooms,
        "heater": building.heaters,
        "gain": building.gains,
        "sensor": building.sensors,
    }
    found = ", ".join(counted(len(things), noun) for noun, things in counts.items())
    say(f"{building.name}: {found}; {counted(building.state_count, 'state')}.", "bold")
    for table in tables:
        read = (f"{c} [{unit}]" if unit else c for c, unit in table.units.items())
        ignored = f" Ignored: {listed(table.unknown, most=10)}." if table.unknown else ""
        say(f"  {table.label}: {counted(len(table), 'row')} of {', '.join(read)}.{ignored}")
    for noun, labels in (("level", building.level), ("group", building.group)):
        if names := [name for name in dict.fromkeys(labels) if name]:
            say(f"  {counted(len(names), noun)}: {listed(names)}.")
    if building.keep.any():
        say(f"  Never merged: {listed(building.names_of(building.keep))}.")


def _show_values(building: "Building", units: str) -> None:
    """Each quantity's range, in which a slip of units is easy to see."""
    import numpy as np

    from buildingreduce.files.units.quantities import AREA, CAPACITANCE, RESISTANCE
    from buildingreduce.report.wording import number

    rows = []
    for name, quantity, values in (
        ("air capacitance", CAPACITANCE, building.air_capacitance),
        ("mass capacitance", CAPACITANCE, building.mass_capacitance),
        ("internal resistance", RESISTANCE, building.internal_conductance),
        ("outdoor resistance", RESISTANCE, building.outdoor_conductance),
        ("ground resistance", RESISTANCE, building.ground_conductance),
        ("wall resistance", RESISTANCE, building.wall_conductance),
        ("floor area", AREA, building.area),
    ):
        given = values[values > 0]
        if len(given):
            given = quantity.from_si(1 / given if quantity is RESISTANCE else given, units)
            spread = map(number, np.percentile(given, [0, 50, 100]))
            rows.append([name, quantity.symbol(units), f"{len(given):,}", *spread])
    show_table(["Quantity", "Unit", "Count", "Least", "Median", "Most"], rows, numeric=range(2, 6))
