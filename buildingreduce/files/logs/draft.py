"""A draft of a map, from the words in the points' names, for the user to correct."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from buildingreduce.files.logs.point_map import VARIABLES
from buildingreduce.files.logs.points import Piece, quantity_of
from buildingreduce.files.tables.csv_writer import write_csv
from buildingreduce.files.units import quantities as units

HEADER = ("point", "role", "room", "unit", "capacity", "supply", "return", "logged", "remark")
WORDS = {
    "other": "sp stpt setpoint set humidity rh co2 pressure supply discharge dat sat da return rat",
    "outdoor": "outdoor outside oat oa ambient external exterior aussen außen",
    "ground": "ground soil",
    "sun": "sun solar ghi irradiance radiation",
    "cooling": "cool cooling clg chw",
    "heat": "heat heating heater htg reheat radiator valve vlv boiler",
    "gain": "gain gains plug lights lighting equipment people",
    "temperature": "temp temperature znt zat rmt t temperatur",
}
ROLES = {
    units.TEMPERATURE: ("outdoor", "ground", "temperature"),
    units.IRRADIANCE: ("sun",),
    units.POWER: ("cooling", "gain", "heat"),
    units.ENERGY: ("cooling", "gain", "heat"),
    units.FLOW: ("heat",),
}
NEEDS = {
    units.FRACTION: "Give the capacity.",
    units.DURATION: "Give the capacity.",
    units.FLOW: "Name the supply temperature's point.",
}


def write_draft(path: Path, pieces: Sequence[Piece], rooms: Sequence[str]) -> None:
    """One row for each point. Every role and room in it is a guess, and its remark says so."""
    points = {(piece.name, piece.unit): piece for piece in pieces}
    known = {room: _words(room) for room in rooms}
    write_csv(path, HEADER, (_row(piece, known) for piece in points.values()))


def _words(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


def _row(piece: Piece, rooms: dict[str, list[str]]) -> tuple[str, ...]:
    words, quantity = _words(" ".join(piece.names)), quantity_of(piece.unit)
    named = [role for role, signs in WORDS.items() if set(signs.split()).intersection(words)]
    possible = ROLES.get(quantity)  # type: ignore[arg-type]
    if quantity in (units.FRACTION, units.DURATION):
        named = [role for role in named if role in ("other", "cooling", "heat")]
    role = next(
        (r for r in named if not possible or r in possible), possible[-1] if possible else ""
    )
    if "other" in named and quantity is not units.FLOW:
        role = ""
    role = VARIABLES.get(piece.name.rpartition(":")[2].casefold(), role)
    of_room = role in ("temperature", "heat", "cooling", "gain")
    room = _room(words, rooms) if of_room else ""
    values = piece.values[~np.isnan(piece.values)]
    if not len(values):
        return (piece.name, "", "", piece.unit, "", "", "", "", "It has no values.")
    remarks = [f"From {values.min():g} to {values.max():g}."]
    if role:
        remarks += [f"The role{' and room are' if room else ' is'} guessed: check."]
        remarks += ["Name the room, or empty the role."] * (of_room and not room)
        remarks += [NEEDS.get(quantity, "") if quantity else "Give the unit."]
    return (piece.name, role, room, piece.unit, "", "", "", "", " ".join(remarks).strip())


def _room(words: list[str], rooms: dict[str, list[str]]) -> str:
    """The room whose words stand in the point's name; of several, the only longest."""
    if len(rooms) == 1:
        return next(iter(rooms))
    text = f" {' '.join(words)} "
    found = sorted((len(w), room) for room, w in rooms.items() if w and f" {' '.join(w)} " in text)
    if not found:  # "RM101" for "Office 101"
        numbers = {word for word in words if word.isdigit() and len(word) > 1}
        found = [(0, room) for room, own in rooms.items() if numbers.intersection(own)]
    return found[-1][1] if found and (len(found) == 1 or found[-1][0] > found[-2][0]) else ""
