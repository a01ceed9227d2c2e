"""Exchanging a folder's old files for new ones, so that a later run can finish the exchange.

A work folder holds the files that arrive in `new`, those that have left in `old`, and a journal.
The journal is on the disk before the first move and is deleted after the last. While it exists,
the destination may be mixed, and the work folder has all that is needed to make it whole.
"""

import json
import os
from collections.abc import Collection, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path

from buildingreduce.domain.errors import InputError
from buildingreduce.files.output.interrupts import uninterrupted
from buildingreduce.files.output.record import checksum
from buildingreduce.files.output.refusals import check_replaceable, locked

NEW, OLD, JOURNAL = "new", "old", "journal.json"
Move = tuple[Path, Path]


def swap(work: Path, folder: Path, replaced: Collection[str], aside: Mapping[str, str]) -> None:
    """Move the new files in, the replaced ones out and others `aside`; or else do none of it."""
    flush(work / NEW)
    old = [name for name in replaced if os.path.lexists(folder / name)]
    for name in old:
        if (folder / name).exists():
            check_replaceable(folder / name)
    # Where letter case is ignored, a stray "Rooms.csv" is also the replaced "rooms.csv".
    old = [name for name in old if not any(_one_entry(folder, name, other) for other in aside)]
    leaving = {name: checksum(folder / name) for name in old}
    moves = _departures(work, folder, leaving, aside) + _arrivals(work, folder)
    (work / OLD).mkdir()
    with uninterrupted():
        done: list[Move] = []
        try:
            (work / JOURNAL).write_text(json.dumps({"leaving": leaving, "aside": dict(aside)}))
            _flush_file(work / JOURNAL)
            _flush_names(work)
            for source, target in moves:
                _move(source, target, folder)
                done.append((source, target))
        except BaseException:
            _undo(done, work, folder)
            raise
        _flush_names(folder)
        (work / JOURNAL).unlink()


def finish(work: Path, folder: Path) -> dict[str, str] | None:
    """Finish a swap that was cut short, and return the files set aside. None if there was none."""
    journal = _read_journal(work, folder)
    if journal is None:
        return None
    leaving, aside = journal
    with uninterrupted():
        for source, target in _departures(work, folder, leaving, aside):
            if os.path.lexists(source) and not os.path.lexists(target):
                if source.name in leaving and checksum(source) != leaving[source.name]:
                    continue  # edited since, so it stays, or is set aside below
                source.rename(target)
        for source, target in _arrivals(work, folder):
            if os.path.lexists(target):  # put there since
                aside[target.name] = spare_name(folder, target.name)
                target.rename(folder / aside[target.name])
            source.rename(target)
        _flush_names(folder)
        (work / JOURNAL).unlink()
    return aside


def spare_name(folder: Path, name: str) -> str:
    spares = (f"{name}.bak{number if number > 1 else ''}" for number in count(1))
    return next(spare for spare in spares if not os.path.lexists(folder / spare))


def flush(folder: Path) -> None:
    """Make a full disk show now: some file systems report it only when data reaches them."""
    for path in folder.iterdir():
        if path.is_file() and os.access(path, os.W_OK):
            _flush_file(path)
    _flush_names(folder)


def _flush_file(path: Path) -> None:
    with path.open("r+b") as file:
        os.fsync(file.fileno())


def _flush_names(folder: Path) -> None:
    with suppress(OSError):  # Windows and some network drives cannot open a folder
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _rooms_first(move: Move) -> tuple[bool, str]:
    """rooms.csv leaves first and arrives last, so that no program reads a mixed floorplan."""
    return move[0].name != "rooms.csv", move[0].name


def _departures(
    work: Path, folder: Path, leaving: Collection[str], aside: Mapping[str, str]
) -> list[Move]:
    moves = [(folder / name, work / OLD / name) for name in leaving]
    moves += [(folder / name, folder / spare) for name, spare in aside.items()]
    return sorted(moves, key=_rooms_first)


def _arrivals(work: Path, folder: Path) -> list[Move]:
    moves = [(path, folder / path.name) for path in (work / NEW).iterdir()]
    return sorted(moves, key=_rooms_first, reverse=True)


def _one_entry(folder: Path, one: str, other: str) -> bool:
    same_name = one.casefold() == other.casefold()
    return same_name and os.path.samestat((folder / one).lstat(), (folder / other).lstat())


def _move(source: Path, target: Path, folder: Path) -> None:
    try:
        source.rename(target)
    except PermissionError as error:
        raise InputError(
            f"Cannot write {folder / source.name}: {locked()}. Nothing was changed."
        ) from error


def _undo(done: list[Move], work: Path, folder: Path) -> None:
    try:
        for source, target in reversed(done):
            target.rename(source)
    except OSError as error:
        raise half_written(work, folder, error) from error
    (work / JOURNAL).unlink(missing_ok=True)


def half_written(work: Path, folder: Path, error: OSError) -> InputError:
    return InputError(
        f"{folder} holds only part of a result, and the rest cannot be moved in: "
        f"{(error.strerror or str(error)).lower()}. Close any program that has its files open, see "
        f"that the folder may be written, and run again. Or copy the files in {work / NEW} into it."
    )


def _read_journal(work: Path, folder: Path) -> tuple[dict[str, str], dict[str, str]] | None:
    path = work / JOURNAL
    if not path.exists():
        return None
    with suppress(ValueError, LookupError, TypeError, RecursionError):
        stored = json.loads(path.read_bytes())
        leaving, aside = dict(stored["leaving"]), dict(stored["aside"])
        names = [*leaving, *aside, *aside.values()]
        # A folder that came from elsewhere must not move any file outside itself.
        inside = all(name not in ("", "..") and Path(name).name == name for name in names)
        if inside and not any((work / part).is_symlink() for part in (NEW, OLD)):
            for part in (NEW, OLD):  # a copy of the folder may lack the empty one
                (work / part).mkdir(exist_ok=True)
            return leaving, aside
    if any((work / OLD).glob("*")):
        raise InputError(
            f"{folder} holds only part of a result, and {path} is damaged. Copy the files in "
            f"{work / NEW} into it, and then delete {work}."
        )
    path.unlink()  # the run ended while writing it, before any move
    return None
