"""A room schedule's operation: loads and set points by use, and sun by orientation."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from buildingreduce.domain.building import Building
from buildingreduce.domain.constants import AIR_CAPACITANCE
from buildingreduce.domain.envelope.description import (
    Construction,
    Description,
    Layer,
    Surface,
    Zone,
)
from buildingreduce.domain.envelope.notes import Notes
from buildingreduce.domain.envelope.rooms import make_building
from buildingreduce.domain.envelope.two_mass import SURFACE_PER_FLOOR
from buildingreduce.domain.errors import InputError, listed
from buildingreduce.domain.operation.operation import ROOM_TABLES, Operation
from buildingreduce.files.schedule.facades import Facade
from buildingreduce.files.tables.findings import Findings
from buildingreduce.files.tables.table import Table
from buildingreduce.files.uses import Use, find_use, unknown_use, with_uses

LINING_RESISTANCE = 0.1  # m²·K/W: of the masonry or boards on the inside of an outside wall


def read_uses(table: Table) -> dict[str, Use]:
    """The use of each room that has one."""
    cells = table.text["use"]
    known = {cell: find_use(cell) for cell in set(cells) if cell}
    table.faults(
        (i for i, cell in enumerate(cells) if cell and not known[cell]),
        "use",
        lambda i: f"{unknown_use(cells[i][:200])} An empty cell means no loads and no thermostat.",
    )
    rooms = zip(table.text["room"], cells, strict=True)
    return {str(room): use for room, cell in rooms if (use := known.get(cell))}


def schedule_operation(
    building: Building, uses: dict[str, Use], facades: Sequence[Facade]
) -> Operation:
    """As an import of the same rooms would make it, but with their conductances as they are."""
    own: list[list[Facade]] = [[] for _ in building.rooms]
    for facade in facades:
        own[facade.room].append(facade)
    zones = tuple(
        Zone(
            name,
            area,
            air / AIR_CAPACITANCE,
            tuple(_surface(facade, mass / area) for facade in outside),
            mass=(mass, internal),
        )
        for name, outside, area, air, mass, internal in zip(
            building.rooms,
            own,
            building.known_area.tolist(),
            building.air_capacitance.tolist(),
            building.mass_capacitance.tolist(),
            building.internal_conductance.tolist(),
            strict=True,
        )
    )
    description = with_uses(Description(zones=zones, exact_u_values=True), uses)
    operation = make_building(building.name, description, Notes(), operated=True)[0].operation
    assert operation is not None
    return operation


def _surface(facade: Facade, mass_per_floor: float) -> Surface:
    area = float(facade.area if facade.area > 0 else facade.conductance)
    u_value = float(facade.conductance) / area
    if facade.shgc:
        construction = Construction(u_value=u_value, glazed=True, shgc=float(facade.shgc))
    else:  # its share of the room's mass delays the sun's heat
        lining = Layer(LINING_RESISTANCE, round(mass_per_floor / SURFACE_PER_FLOOR))
        construction = Construction((lining,), u_value=u_value)
    return Surface(facade.name, "wall", "outdoors", area, construction, facing=facade.facing)


def combined(stated: Operation, derived: Operation, findings: Findings) -> Operation:
    """A room's rows in a table of the floorplan take the place of those derived for that table."""
    tables: dict[str, Any] = {}
    for name in ROOM_TABLES:
        rooms = {row.room for row in getattr(stated, name)}
        rows = getattr(derived, name)
        tables[name] = (*getattr(stated, name), *(row for row in rows if row.room not in rooms))
        if overruled := list(dict.fromkeys(row.room for row in rows if row.room in rooms)):
            text = f"The {name} table takes the place of the derived {name} of {listed(overruled)}."
            findings.remark("operation-overruled", text, overruled)
    schedules = {schedule.name: schedule for schedule in derived.schedules}
    for schedule in stated.schedules:
        if schedules.get(schedule.name, schedule).is_temperature != schedule.is_temperature:
            raise InputError(
                f'The schedule "{schedule.name}" has the name of one that a use brings, but is of '
                "another kind. Rename it, or correct its unit."
            )
        schedules[schedule.name] = schedule
    return replace(stated, **tables, schedules=tuple(schedules.values()))
