"""The columns of the tables that hold a floorplan's operation and its ground temperatures."""

from dataclasses import MISSING, Field
from functools import cache
from typing import Any

from buildingreduce.domain.operation.tables import DIRECTIONS, HOURS, ROW_TYPES, UNITS, row_fields
from buildingreduce.files.tables.columns import Column
from buildingreduce.files.units import quantities
from buildingreduce.files.units.quantities import ANGLE, FRACTION, TEMPERATURE, Quantity

NOT_NEGATIVE = (
    "area",
    "conductance",
    "flow",
    "counted",
    "lag",
    "mass_lag",
    "max_wind",
    "inertia",
    "full_daylight",
)
MAXIMA = {
    "shgc": 1,
    "absorptance": 1,
    "emissivity": 1,
    "tilt": 180,
    "exponent": 2,
    "dimming": 1,
    "exposure": 1,
}
ALIASES = {
    "room": ("zone", "space"),
    "heating_setpoint": ("heating", "heat"),
    "cooling_setpoint": ("cooling", "cool"),
}
# Sun on a surface that faces nowhere in particular would be a guess.
NEEDED = ("azimuth",)


@cache
def quantity_of(unit: str) -> Quantity:
    """The kind of quantity that has this SI unit."""
    known = (value for value in vars(quantities).values() if isinstance(value, Quantity))
    return next(quantity for quantity in known if quantity.si == unit) if unit else FRACTION


def _column(field: Field[Any]) -> Column:
    name = field.name
    needed = field.default is MISSING or name in NEEDED
    return Column(
        name,
        None if field.type is str else quantity_of(UNITS.get(name, "")),
        required=needed,
        blanks=not needed,
        sign="positive"
        if name == "weight"
        else "not negative"
        if name in (*NOT_NEGATIVE, *MAXIMA)
        else "any",
        aliases=ALIASES.get(name, ()),
    )


def _optional(*names: str) -> tuple[Column, ...]:
    return tuple(Column(name, required=False, blanks=True) for name in names)


COLUMNS: dict[str, tuple[Column, ...]] = {
    **{table: tuple(map(_column, row_fields(table))) for table in ROW_TYPES},
    "schedules": (
        Column("schedule", aliases=("name",)),
        *_optional("from", "to", "days", "unit"),
        *(Column(hour, FRACTION, sign="any") for hour in HOURS),
    ),
    "shading": (
        Column("shading", aliases=("name",)),
        Column("altitude", ANGLE),
        *(Column(direction, FRACTION) for direction in DIRECTIONS),
    ),
    "calendar": (
        Column("kind"),
        Column("start"),
        *_optional("name", "end"),
        Column("days", FRACTION, required=False, blanks=True, sign="positive"),
    ),
    "ground": (Column("month"), Column("temperature", TEMPERATURE, sign="any")),
}
