"""`check`: what was read from a floorplan, or every problem found in it."""

from collections.abc import Sized
from typing import TYPE_CHECKING

from buildingreduce.cli.options import Plan, Units
from buildingreduce.cli.terminal import say, show_table, warn
from buildingreduce.domain.errors import InputError, counted, listed

if TYPE_CHECKING:
    from buildingreduce.domain.arrays import FloatArray
    from buildingreduce.domain.building import Building
    from buildingreduce.files.floorplan.reader import Reading
    from buildingreduce.files.tables.table import Table

MAX_DERIVED_SHOWN = 40  # rooms


def command(plan: Plan, units: Units = "si") -> None:
    """Show what was read from a floorplan, or list every problem in it."""
    from buildingreduce.domain.defaults import with_ports
    from buildingreduce.domain.plausibility import plausibility_remarks, plausibility_warnings
    from buildingreduce.files.floorplan.reader import inspect_floorplan
    from buildingreduce.files.tables.findings import Findings

    findings = Findings()
    try:
        reading = inspect_floorplan(plan, findings)
    except InputError:
        for warning in findings.warnings:
            warn(warning)
        raise
    building = reading.building
    complete, defaults = with_ports(building)
    _show_contents(building, reading.tables)
    _show_operation(building)
    _show_values(building, units)
    if reading.derived.any():
        _show_derived(reading, units)
    show_sanity(building, units, reading.infiltration if reading.derived.all() else None)
    for note in (*findings.remarks, *plausibility_remarks(building), *defaults):
        say(note)
    warnings = (*building.warnings, *plausibility_warnings(complete))
    for warning in warnings:
        warn(warning)
    say(f"No errors, {counted(len(warnings), 'warning')}." if warnings else "No problems found.")


def show_sanity(
    building: "Building", units: str = "si", infiltration: "FloatArray | None" = None
) -> None:
    """Print the key figures beside their usual ranges. `infiltration` is each room's [W/K]."""
    from buildingreduce.domain.attachments import with_masses_folded
    from buildingreduce.domain.room import leak
    from buildingreduce.files.units.quantities import AREA, CONDUCTANCE
    from buildingreduce.report.sanity import HEADER, sanity_figures, sanity_row
    from buildingreduce.report.wording import plain_number

    building = with_masses_folded(building)
    loss, area = (
        f"{plain_number(quantity.from_si(float(values.sum()), units), 4)} {quantity.symbol(units)}"
        for quantity, values in (
            (CONDUCTANCE, leak(building.room_values)),
            (AREA, building.known_area),
        )
    )
    guessed = "" if (building.area > 0).all() else ", taking a room with no area to be 3 m high"
    say(f"The heat loss is {loss}, from {area} of floor{guessed}.")
    figures = list(sanity_figures(building, infiltration))
    show_table(HEADER, [sanity_row(figure, units) for figure in figures], numeric=(2,))
    if infiltration is None and not (building.operation and building.operation.airflows):
        say("Infiltration cannot be told apart: any that there is counts in the heat loss.")
    if any(figure.verdict for figure in figures):
        say("A low or high figure may be right. Check it against what you know of the building.")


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
        read = (f"{c} [{u}]" if u else c for c, u in table.units.items() if c not in table.waiting)
        unread = [*table.unknown, *(table.headings[name] for name in table.waiting)]
        ignored = f" Ignored: {listed(unread, most=10)}." if unread else ""
        say(f"  {table.label}: {counted(len(table), 'row')} of {', '.join(read)}.{ignored}")
    for noun, labels in (("level", building.level), ("group", building.group)):
        if names := [name for name in dict.fromkeys(labels) if name]:
            say(f"  {counted(len(names), noun)}: {listed(names)}.")
    if building.keep.any():
        say(f"  Never merged: {listed(building.names_of(building.keep))}.")


def _show_operation(building: "Building") -> None:
    from buildingreduce.domain.operation.operation import ROOM_TABLES

    if operation := building.operation:
        tables = {name: getattr(operation, name) for name in (*ROOM_TABLES, "schedules")}
        found = [counted(len(rows), name.removesuffix("s")) for name, rows in tables.items()]
        say(f"  Operation: {', '.join(found)}.")
        controlled = {row.room for row in operation.thermostats}
        if free := [room for room in building.rooms if room not in controlled]:
            say(f"  No thermostat: {listed(free)}.")
        if weather := operation.weather:
            say(f"  Weather: {weather.place}, {counted(len(weather.days), 'day')}.")
        else:
            say("  No weather: the operation counts once a command is given --weather.")


def _show_derived(reading: "Reading", units: str) -> None:
    import numpy as np

    from buildingreduce.domain.room import ROOM_TABLE
    from buildingreduce.files.units.quantities import CAPACITANCE, CONDUCTANCE
    from buildingreduce.report.wording import plain_number

    building, rooms = reading.building, np.flatnonzero(reading.derived)
    columns = {
        value.name.split("_")[0].capitalize(): (
            CAPACITANCE if value.kind == "capacitance" else CONDUCTANCE
        ).from_si(building.room_values[value.name], units)
        for value in ROOM_TABLE
    } | {"Infiltration": CONDUCTANCE.from_si(reading.infiltration, units)}
    say(
        f"Derived for {counted(len(rooms), 'room')}: capacitances [{CAPACITANCE.symbol(units)}] "
        f"and conductances [{CONDUCTANCE.symbol(units)}]. Outdoor includes infiltration."
    )
    rows = [
        [building.rooms[i], *(plain_number(values[i]) for values in columns.values())]
        for i in rooms[:MAX_DERIVED_SHOWN]
    ]
    if len(rooms) > len(rows):
        rows.append([f"and {len(rooms) - len(rows):,} more", *[""] * len(columns)])
    show_table(["Room", *columns], rows, numeric=range(1, len(columns) + 1))


def _show_values(building: "Building", units: str) -> None:
    """Each quantity's range, in which a slip of units is easy to see."""
    import numpy as np

    from buildingreduce.domain.room import APERTURES, ROOM_TABLE
    from buildingreduce.files.units.quantities import AREA, CAPACITANCE, RESISTANCE
    from buildingreduce.report.wording import number

    entries = [
        (
            value.name.replace("conductance", "resistance"),
            CAPACITANCE if value.kind == "capacitance" else RESISTANCE,
            building.room_values[value.name],
        )
        for value in ROOM_TABLE
    ]
    entries += [("wall_resistance", RESISTANCE, building.wall_conductance)]
    entries += [("floor_area", AREA, building.area)]
    entries += [(name, AREA, getattr(building, name)) for name in APERTURES]
    rows = []
    for name, quantity, values in entries:
        given = values[values > 0]
        if len(given):
            given = quantity.from_si(1 / given if quantity is RESISTANCE else given, units)
            spread = map(number, np.percentile(given, [0, 50, 100]))
            rows.append(
                [name.replace("_", " "), quantity.symbol(units), f"{len(given):,}", *spread]
            )
    show_table(["Quantity", "Unit", "Count", "Least", "Median", "Most"], rows, numeric=range(2, 6))
