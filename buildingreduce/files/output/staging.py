"""The hidden work folder of a destination: locking it, and mending what a killed run left there."""

import hashlib
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from buildingreduce.domain.errors import InputError, listed
from buildingreduce.domain.notes import Note
from buildingreduce.files.output.interrupts import uninterrupted, unwinding_on_termination
from buildingreduce.files.output.lock import BusyError, holding
from buildingreduce.files.output.notes import output_notes, tell
from buildingreduce.files.output.refusals import another_out, existing_folder
from buildingreduce.files.output.swap import JOURNAL, NEW, OLD, finish, half_written

STAGING_PREFIX = ".buildingreduce-"


@contextmanager
def work_folder(target: Path, folder: Path) -> Iterator[Path]:
    """Yield the locked work folder for `target`, whose files go into `folder`.

    It lies in `folder`, or else in the nearest parent that exists, and so on the same disk.
    """
    with _claimed(_work_path(target, existing_folder(folder)), target, folder) as work:
        (work / NEW).mkdir()
        yield work


def mend(target: Path, folder: Path) -> None:
    """Finish or clear away whatever killed runs left. Refuse a target that a run is writing."""
    for host in (folder, *folder.parents):
        work = _work_path(target, host)
        if os.path.lexists(work):
            with _claimed(work, target, folder):
                pass


@contextmanager
def whole_folder(path: Path) -> Iterator[list[Note]]:
    """For reading a folder that a run may have written: no mixture of two results gets through.

    A swap that was cut short is finished first. Yields the notes on that.
    """
    folder = Path(os.path.realpath(path))
    work = _work_path(folder, folder)
    with output_notes() as notes:
        if os.path.lexists(work / JOURNAL):
            try:
                with _claimed(work, path, folder, reading=True):
                    pass
            except OSError as error:
                raise half_written(work, folder, error) from error
    before = _identity(folder)
    if before is None:
        _check_unjournalled(folder)
    try:
        yield notes
    finally:
        if _identity(folder) != before or os.path.lexists(work / JOURNAL):
            raise InputError(f"{path} was written anew while it was being read. Run again.")


def _identity(folder: Path) -> tuple[int, int] | None:
    """Changes with every swap, since rooms.csv is the first to leave and the last to arrive."""
    try:
        status = (folder / "rooms.csv").stat()
    except OSError:
        return None
    return status.st_ino, status.st_mtime_ns


def _check_unjournalled(folder: Path) -> None:
    """The first release kept no journal, but its killed runs left the old rooms.csv to be found."""
    for old in folder.glob(f"{STAGING_PREFIX}*/old-rooms.csv"):
        raise InputError(
            f"{folder} holds only part of a result, because a run was killed while writing it. "
            f"Copy the files in {old.parent / NEW} into it, or make the result again."
        )


def _work_path(target: Path, host: Path) -> Path:
    """The same for every run, and after the host is moved or copied."""
    relative = os.fsencode(os.path.normcase(target.relative_to(host)))
    return host / (STAGING_PREFIX + hashlib.sha256(relative).hexdigest()[:12])


@contextmanager
def _claimed(work: Path, target: Path, folder: Path, *, reading: bool = False) -> Iterator[Path]:
    try:
        with unwinding_on_termination(), holding(work):
            try:
                _finish(work, folder)
                _clear(work)
                yield work
            finally:
                _clear(work)
    except BusyError:
        instead = "" if reading else f", or choose {another_out()}"
        raise InputError(
            f"Another run is writing {target}. Run again once it has ended{instead}."
        ) from None


def _finish(work: Path, folder: Path) -> None:
    try:
        aside = finish(work, folder)
    except OSError as error:
        raise half_written(work, folder, error) from error
    if aside is not None:
        spares = sorted(aside.values())
        kept = f" Earlier files are kept as {listed(spares)}." if spares else ""
        text = f"A run was cut short while writing {folder}. Its result is now complete.{kept}"
        tell(Note("output-finished", text, spares))


def _clear(work: Path) -> None:
    with uninterrupted():
        if not (work / JOURNAL).exists():  # or else they are needed to finish the swap
            for part in (NEW, OLD):
                shutil.rmtree(work / part, ignore_errors=True)
