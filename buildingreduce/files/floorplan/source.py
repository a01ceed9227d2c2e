"""Finding a floorplan's tables, in a folder or in a workbook."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from difflib import get_close_matches
from pathlib import Path

from buildingreduce.domain.errors import InputError, did_you_mean, listed
from buildingreduce.domain.weather.data import WeatherData
from buildingreduce.files.floorplan.table_names import (
    ALL_TABLES,
    SUFFIXES,
    TABLES,
    WEATHER_FILE,
    WORKBOOK_SUFFIXES,
    table_of_file,
    table_of_sheet,
)
from buildingreduce.files.tables.findings import Findings
from buildingreduce.files.tables.grid import Grid, read_bytes, unreadable
from buildingreduce.files.tables.workbook import Workbook, is_workbook

NEEDED = {
    "rooms": "Every floorplan needs one, with a row for each room.",
    "walls": "Every floorplan needs one, with the columns room_a, room_b, area and u_value, and a "
    "row for each wall between two rooms or to Outdoors or Ground.",
}
REQUIRED_TABLES = tuple(NEEDED)
UNREAD_SUFFIXES = (".xlsb", ".fods", ".numbers")
SHEET_SUFFIXES = (*SUFFIXES, *UNREAD_SUFFIXES, "")

TableSource = Path | tuple[Workbook, str] | Grid


@dataclass(frozen=True)
class Source:
    name: str  # of the building
    tables: dict[str, TableSource]
    weather: "Path | WeatherData | None" = None

    @property
    def files(self) -> list[Path]:
        return [table for table in self.tables.values() if isinstance(table, Path)]


def find_tables(path: Path, findings: Findings) -> Source:
    """The tables at a path: a folder, one of the tables in it, or a workbook."""
    try:
        if path.is_dir():
            return _in_folder(path, findings)
        if not path.exists():
            raise _not_found(path)
        if path.suffix.lower() in WORKBOOK_SUFFIXES and not _is_table_in_text(path):
            book = _open_workbook(path)
            tables = {table_of_sheet(title) for title in book.sheets}.intersection(TABLES)
            if len(tables) > 1 or not table_of_file(path.name):
                return _in_workbook(book, path, findings)
        if table_of_file(path.name):
            return _in_folder(path.parent, findings, chosen=path.name)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise unreadable(path, error) from error
    mend = "Give a folder that holds rooms.csv and walls.csv, or an .xlsx workbook."
    if path.suffix.lower() in (".idf", ".epjson", ".xml", ".gbxml"):
        mend = f'Make one from it with "buildingreduce import {path} --out FOLDER".'
    elif path.suffix.lower() in UNREAD_SUFFIXES:
        mend = "Save it as an .xlsx workbook."
    raise InputError(f"{path} is not a floorplan. {mend}")


def _not_found(path: Path) -> InputError:
    siblings = [entry.name for entry in path.parent.iterdir()] if path.parent.is_dir() else []
    return InputError(
        f"{path} does not exist. Give a folder that holds rooms.csv and walls.csv, or an .xlsx "
        f"workbook.{did_you_mean(path.name, siblings)}"
    )


def _is_table_in_text(path: Path) -> bool:
    """Some programs give delimited text the ending .xls."""
    return bool(table_of_file(path.name)) and not is_workbook(read_bytes(path))


def _open_workbook(path: Path) -> Workbook:
    data = read_bytes(path)
    if not is_workbook(data):
        raise InputError(
            f"{path} is not an {path.suffix.lower()} workbook, whatever its name says. "
            "Open it in a spreadsheet. Save it as an .xlsx workbook."
        )
    return Workbook(data, path.name)


def _in_workbook(book: Workbook, path: Path, findings: Findings) -> Source:
    tables: dict[str, TableSource] = {}
    others = [title for title in book.sheets if not table_of_sheet(title)]
    for table in ALL_TABLES:
        titles = [title for title in book.sheets if table_of_sheet(title) == table]
        if not titles:
            _report_absent(
                table, f'{path} has no sheet named "{table}"', others, findings, in_book=True
            )
            continue
        if len(titles) > 1:
            _report_twins(
                table, f"{path} has the sheets {listed(titles)}. Rename all but one.", findings
            )
        if titles[0] in book.hidden and table in TABLES:
            findings.warn(
                "hidden-sheet",
                f"{path.name}, sheet {titles[0]} is hidden, but is read. Rename or delete it to "
                "leave it out.",
            )
        tables[table] = (book, titles[0])
    return Source(path.stem, tables)


def _in_folder(folder: Path, findings: Findings, chosen: str = "") -> Source:
    names = sorted(
        entry.name for entry in folder.iterdir() if not entry.name.startswith((".", "~"))
    )
    others = [n for n in names if not table_of_file(n) and Path(n).suffix.lower() in SHEET_SUFFIXES]
    present = set(map(table_of_file, names))
    title = Path(os.path.abspath(folder)).name or "building"  # noqa: PTH100
    only = None if present.issuperset(REQUIRED_TABLES) else _only_workbook(folder, names)
    if only and present.intersection(TABLES) <= {table_of_file(only[1].name)}:
        return replace(_in_workbook(*only, findings), name=title)
    if present.isdisjoint(TABLES):
        raise InputError(_no_tables(folder, others))

    def rank(name: str) -> tuple[bool, int]:
        return name != chosen, SUFFIXES.index(Path(name.casefold()).suffix)

    tables: dict[str, TableSource] = {}
    for table in ALL_TABLES:
        files = sorted((name for name in names if table_of_file(name) == table), key=rank)
        if not files:
            _report_absent(table, f"{folder} has no {table}.csv", others, findings)
            continue
        if len(files) > 1 and rank(files[0]) == rank(files[1]):
            _report_twins(
                table, f"{folder} holds {listed(files)}. Keep only one of them.", findings
            )
        elif len(files) > 1 and (table in TABLES or "thermostats" in tables):
            findings.warn(
                "table-passed-over",
                f"{files[0]} is read, and {listed(files[1:])} beside it is not. Keep only one.",
            )
        tables[table] = folder / files[0]
    weather = next((folder / name for name in names if name.casefold() == WEATHER_FILE), None)
    return Source(title, tables, weather)


def _only_workbook(folder: Path, names: Sequence[str]) -> tuple[Workbook, Path] | None:
    """The folder's one workbook, if that is a whole floorplan."""
    paths = [folder / name for name in names if Path(name).suffix.lower() in WORKBOOK_SUFFIXES]
    if len(paths) == 1:
        with suppress(InputError):
            book = _open_workbook(paths[0])
            if set(map(table_of_sheet, book.sheets)).issuperset(REQUIRED_TABLES):
                return book, paths[0]
    return None


def _report_twins(table: str, text: str, findings: Findings) -> None:
    if table in TABLES:
        findings.problems.append(text)
    else:  # they may be the user's own, and no part of the floorplan
        findings.warn("table-passed-over", text)


def _no_tables(folder: Path, others: Sequence[str]) -> str:
    start = f"{folder} has no rooms.csv and no walls.csv."
    if near := _near_miss("rooms", others):
        if Path(near).suffix.lower() in WORKBOOK_SUFFIXES:
            start += f" If {folder / near} has sheets of rooms and walls, give that path."
        return f"{start} {_renaming('rooms', near)}"
    plans = [name for name in others if Path(name).suffix.lower() in WORKBOOK_SUFFIXES]
    plans += [name for name in others if os.path.isfile(folder / name / "rooms.csv")]  # noqa: PTH113
    hint = f" Did you mean {folder / plans[0]}?" if plans else ""
    return f"{start} Give the folder that holds them, or an .xlsx workbook.{hint}"


def _report_absent(
    table: str, lack: str, others: Sequence[str], findings: Findings, *, in_book: bool = False
) -> None:
    near = _near_miss(table, others)
    rename = (
        f'If "{near}" holds the {table}, name it so.' if in_book else _renaming(table, near or "")
    )
    if table in REQUIRED_TABLES:
        findings.problems.append(f"{lack}. {rename if near else NEEDED[table]}")
    elif near and table in TABLES:
        findings.warn("table-passed-over", f"{lack}, so no {table} are read. {rename}")


def _renaming(table: str, file: str) -> str:
    """A new name must keep the ending, and a kind of file that is not read needs saving anew."""
    suffix = Path(file).suffix.lower()
    if suffix in UNREAD_SUFFIXES:
        return f'If "{file}" holds the {table}, open it and save it as {table}.xlsx or {table}.csv.'
    return f'If "{file}" holds the {table}, rename it to {table}{suffix or ".csv"}.'


def _near_miss(table: str, names: Sequence[str]) -> str | None:
    stems = {Path(name).stem.casefold(): name for name in names}
    close = get_close_matches(table, stems, n=1, cutoff=0.78)
    close += [stem for stem in stems if table.removesuffix("s") in stem]
    return stems[close[0]] if close else None
