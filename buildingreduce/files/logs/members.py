"""members.csv: what weights the logs of original rooms on a reduced floorplan."""

from collections.abc import Mapping
from math import nan
from pathlib import Path

from buildingreduce.domain.logs.members import Member, Members
from buildingreduce.files.tables.csv_writer import write_csv
from buildingreduce.files.tables.reader import Column, read_table
from buildingreduce.files.units.quantities import AREA

FILE = "members.csv"
COLUMNS = (Column("room"), Column("area", AREA, blanks=True), Column("thermostat", blanks=True))
NO = ("", "no", "n", "false", "0")


def write_members(members: Members, folder: Path, units: str = "si") -> None:
    rows = (
        (row.room, AREA.from_si(row.area, units), "yes" if row.thermostat else "no")
        for row in members.rows
    )
    write_csv(folder / FILE, ("room", AREA.header("area", units), "thermostat"), rows)


def read_members(folder: Path | None, clusters: Mapping[str, str]) -> Members:
    """The rooms of `clusters`. One that the folder does not describe has no known area."""
    known = {}
    if clusters and folder and (folder / FILE).is_file():
        table = read_table(folder / FILE, COLUMNS)
        held = (cell.casefold() not in NO for cell in table.text["thermostat"])
        values = zip(table.numbers["area"].tolist(), held, strict=True)
        known = dict(zip(table.text["room"], values, strict=True))
    return Members(
        tuple(Member(room, to, *known.get(room, (nan, False))) for room, to in clusters.items())
    )
