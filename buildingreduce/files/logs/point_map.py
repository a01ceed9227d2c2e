"""The map: what each point of a log is to the floorplan."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from math import isnan, nan
from pathlib import Path
from zoneinfo import ZoneInfo

from buildingreduce.domain.errors import InputError, did_you_mean
from buildingreduce.domain.logs.record import SUN, Kind
from buildingreduce.domain.names import folded
from buildingreduce.domain.notes import Note
from buildingreduce.domain.signals import WEATHER_INPUTS
from buildingreduce.files.logs.clocks import time_zone
from buildingreduce.files.logs.points import Piece, quantity_of
from buildingreduce.files.tables.findings import quoted
from buildingreduce.files.tables.numerals import read_numeral
from buildingreduce.files.tables.reader import Column, Findings, Table, read_table
from buildingreduce.files.units import quantities as units

IGNORE = "ignore"
KINDS: dict[str, Kind] = {
    "temperature": "temperature",
    "heat": "power",
    "cooling": "power",
    "gain": "power",
    **dict.fromkeys(WEATHER_INPUTS, "temperature"),
    SUN: "irradiance",
}
CHOICES = {
    "role": (*KINDS, IGNORE),
    "logged": ("interval", "change", "ending", "cumulative"),
    "fluid": ("air", "water"),
}
TEXTS = ("room", "unit", "supply", "return", "fluid", "logged", "missing", "time_zone", "remark")
COLUMNS = (
    Column("point"),
    Column("role", blanks=True, blank_means="a point that is not used"),
    Column("capacity", units.POWER, required=False, blanks=True, sign="positive"),
    *(Column(name, required=False, blanks=True) for name in TEXTS),
)
# EnergyPlus's output variables, whose meaning their names fix. Of a role, the first found is used.
VARIABLES = {
    "zone mean air temperature": "temperature",
    "zone air temperature": "temperature",
    "site outdoor air drybulb temperature": "outdoor",
    "site ground temperature": "ground",
    "zone air system sensible heating rate": "heat",
    "zone air system sensible heating energy": "heat",
    "zone air system sensible cooling rate": "cooling",
    "zone air system sensible cooling energy": "cooling",
    "zone air heat balance system air transfer rate": "heat",
}


@dataclass(frozen=True, kw_only=True)
class Rule:
    """How one point gives a channel of the record, or a part of one."""

    point: str
    channel: str
    kind: Kind
    place: str  # where the rule comes from, for messages
    aliases: tuple[str, ...] = ()  # of the channel
    sign: float = 1.0
    unit: str = ""  # in place of the log's own
    capacity: float = nan  # W, at a fully open valve or while running
    supply: str = ""  # the points of a flow's two temperatures
    back: str = ""
    room: str = ""
    fluid: str = ""
    logged: str = ""
    missing: tuple[float, ...] = ()
    zone: ZoneInfo | None = None


@dataclass(frozen=True)
class PointMap:
    rules: tuple[Rule, ...]
    ignored: tuple[Rule, ...] = ()  # they may still give the unit of a supply temperature


def channel_name(role: str, room: str) -> str:
    """For example "Office heat". A sensor or heater may have that name already."""
    if role in (*WEATHER_INPUTS, SUN):
        return role
    suffix = " heat" if role == "cooling" else f" {role}"
    return room if folded(room).endswith(suffix) else room + suffix


def read_map(path: Path, notes: list[Note]) -> PointMap:
    findings = Findings()
    table = read_table(path, COLUMNS, findings)
    findings.raise_problems()
    rules: list[Rule] = []
    ignored: list[Rule] = []
    for i in range(len(table)):
        words = {name: _choice(table, i, name) for name in CHOICES}
        (ignored if words["role"] in ("", IGNORE) else rules).append(_rule(table, i, **words))
    if not rules and not findings.problems:
        findings.problems.append(f"{table.label} gives no point a role. Fill in the column role.")
    findings.raise_problems()
    notes += findings.warnings
    return PointMap(tuple(rules), tuple(ignored))


def _choice(table: Table, i: int, column: str) -> str:
    word = folded(table.text[column][i])
    if word and word not in CHOICES[column]:
        known = CHOICES[column]
        mend = f"Write one of {', '.join(known)}.{did_you_mean(word, known)}"
        table.fault(i, column, f"{quoted(table.text[column][i])} is not known. {mend}")
        return ""
    return word


def _rule(table: Table, i: int, role: str, logged: str, fluid: str) -> Rule:
    cell = {name: cells[i] for name, cells in table.text.items()}
    used, capacity = role in KINDS, float(table.numbers["capacity"][i])
    if used and role not in (*WEATHER_INPUTS, SUN) and not cell["room"]:
        table.fault(i, "room", f"name the room of {quoted(cell['point'])}, or empty its role.")
    if used and cell["unit"] and not quantity_of(cell["unit"]):
        mend = "Use one such as °C, °F, kW, kWh, W/m^2, %, fraction, s or cfm."
        table.fault(i, "unit", f"{quoted(cell['unit'])} is not a known unit. {mend}")
    if used and KINDS[role] != "power" and not isnan(capacity):
        table.fault(i, "capacity", "only heat, cooling and gains have one. Empty the cell.")
    codes = [read_numeral(code) for code in re.split(r"[;\s]+", cell["missing"]) if code]
    if not all(codes):
        table.fault(i, "missing", 'give numbers with spaces between them, such as "-999 0".')
    zone = None
    try:
        zone = time_zone(cell["time_zone"]) if cell["time_zone"] else None
    except InputError as error:
        table.fault(i, "time_zone", str(error))
    return Rule(
        point=cell["point"],
        channel=channel_name(role, cell["room"]),
        kind=KINDS.get(role, "temperature"),
        place=table.place([table.rows[i]]),
        sign=-1 if role == "cooling" else 1,
        unit=cell["unit"],
        capacity=capacity,
        supply=cell["supply"],
        back=cell["return"],
        room=cell["room"],
        fluid=fluid,
        logged=logged,
        missing=tuple(code.value for code in codes if code),
        zone=zone,
    )


def implied_map(pieces: Sequence[Piece], notes: list[Note]) -> PointMap:
    """Without a map, a point is a channel of its own name, where its unit says of which kind."""
    kinds: dict[object, Kind] = {
        units.TEMPERATURE: "temperature",
        units.POWER: "power",
        units.ENERGY: "power",
        units.IRRADIANCE: "irradiance",
    }
    points = {(piece.name, kinds.get(quantity_of(piece.unit))): piece for piece in pieces}
    variables = _energyplus_rules([piece for (_, kind), piece in points.items() if kind], notes)
    rules = [
        Rule(point=name, channel=name, kind=kind, place=piece.file, aliases=piece.aliases)
        for (name, kind), piece in points.items()
        if kind and name not in variables
    ]
    return PointMap((*variables.values(), *rules))


def _energyplus_rules(pieces: list[Piece], notes: list[Note]) -> dict[str, Rule]:
    found: dict[tuple[str, str], Rule] = {}
    for variable, role in VARIABLES.items():
        for piece in pieces:
            zone, _, name = piece.name.rpartition(":")
            # The heat balance's transfer rate has the cooling in it already.
            doubles = "transfer" in variable and (zone, "cooling") in found
            if name.casefold() == variable and not doubles:
                rule = Rule(
                    point=piece.name,
                    channel=channel_name(role, zone),
                    kind=KINDS[role],
                    place=piece.file,
                    sign=-1 if role == "cooling" else 1,
                )
                found.setdefault((zone, role), rule)
    if any(rule.kind == "power" for rule in found.values()):
        text = (
            "EnergyPlus's variables are read by their names. A zone's heat must be that of all its "
            "copies: check this where the model has multipliers."
        )
        notes.append(Note("log-energyplus", text))
    return {rule.point: rule for rule in found.values()}
