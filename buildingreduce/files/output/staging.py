"""Moving finished files into place: all of them or none, with a plain message where that fails."""

import errno
import logging
import os
import shutil
import signal
import stat
import tempfile
import threading
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from buildingreduce.domain.errors import InputError

STAGING_PREFIX = ".buildingreduce-"
LOCKED = "it is read-only, or open in another program. Close or unlock it, or choose another --out"


def existing_folder(folder: Path) -> Path:
    """The folder, or its nearest parent that exists."""
    found = next(path for path in (folder, *folder.parents) if os.path.lexists(path))
    if not found.is_dir():
        raise InputError(f"{found} is a file, not a folder. Choose another --out.")
    return found


def check_writable(path: Path) -> None:
    # Renaming ignores a file's own permissions, so they are honoured here.
    marked = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH
    if not path.stat().st_mode & marked or not os.access(path, os.W_OK):
        raise InputError(
            f"Cannot write {path}: it is read-only. Unlock it, or choose another --out."
        )


def check_replaceable(path: Path) -> None:
    if not path.is_file():
        raise InputError(f"Cannot write {path}: it is a folder or a device. Choose another --out.")
    check_writable(path)


@contextmanager
def plain_errors(out: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            cause = "the disk is full. Free some space, or choose another --out"
        elif isinstance(error, PermissionError):
            cause = LOCKED
        else:
            cause = f"{(error.strerror or str(error)).lower()}. Choose another --out"
        raise InputError(f"Cannot write {out}: {cause}. Nothing was changed.") from error


@contextmanager
def staging_folder(folder: Path) -> Iterator[Path]:
    staging = Path(tempfile.mkdtemp(prefix=STAGING_PREFIX, dir=existing_folder(folder)))
    try:
        (staging / "new").mkdir()  # with the usual permissions, which mkdtemp's folder lacks
        yield staging / "new"
    finally:
        with _uninterrupted():
            shutil.rmtree(staging / "new", ignore_errors=True)
            with suppress(OSError):  # anything left is an old file that could not be put back
                staging.rmdir()


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C and requests to terminate until the block is done."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    held: list[int] = []
    handlers = {
        number: signal.signal(number, lambda number, _: held.append(number))
        for number in (signal.SIGINT, signal.SIGTERM)
        if signal.getsignal(number) is not None
    }
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if held:
            signal.raise_signal(held[0])


def flush(folder: Path) -> None:
    """Make a full disk show now: some file systems report it only when data reaches them."""
    for path in folder.iterdir():
        if path.is_file() and os.access(path, os.W_OK):
            with path.open("r+b") as file:
                os.fsync(file.fileno())


def swap(new: Path, folder: Path, replaced: Collection[str], strays: Iterable[str]) -> None:
    """Move the new files in, the replaced ones out and the strays aside; or else do none of it."""
    flush(new)
    aside = {name: _spare_name(folder, name) for name in strays}
    old = [name for name in replaced if os.path.lexists(folder / name)]
    for name in old:
        if (folder / name).exists():
            check_replaceable(folder / name)

    # rooms.csv leaves first and arrives last, so that even a power cut leaves no mixed floorplan.
    def rooms_first(name: str) -> tuple[bool, str]:
        return name != "rooms.csv", name

    moves = [(folder / name, folder / spare) for name, spare in aside.items()]
    removals = [(folder / n, new.parent / f"old-{n}") for n in sorted(old, key=rooms_first)]
    arrivals = sorted((path.name for path in new.iterdir()), key=rooms_first, reverse=True)
    with _uninterrupted():
        # Where letter case is ignored, a stray "Rooms.csv" is also the replaced "rooms.csv".
        removals = [r for r in removals if not any(_one_entry(r[0], m[0]) for m in moves)]
        _move_all(removals + moves + [(new / name, folder / name) for name in arrivals], folder)
        for _, removed in removals:
            removed.unlink()
    for name, spare in aside.items():
        logging.getLogger("buildingreduce").warning(
            "%s would have been read as part of the new floorplan, so it is now %s.", name, spare
        )


def _one_entry(one: Path, other: Path) -> bool:
    same_name = one.name.casefold() == other.name.casefold()
    return same_name and os.path.samestat(one.lstat(), other.lstat())


def _move_all(moves: list[tuple[Path, Path]], folder: Path) -> None:
    done = []
    try:
        for source, target in moves:
            source.rename(target)
            done.append((source, target))
    except BaseException as error:
        for origin, moved in reversed(done):
            moved.rename(origin)
        if isinstance(error, PermissionError):
            raise InputError(
                f"Cannot write {folder / source.name}: {LOCKED}. Nothing was changed."
            ) from error
        raise


def _spare_name(folder: Path, name: str) -> str:
    spares = (f"{name}.bak{number if number > 1 else ''}" for number in count(1))
    return next(spare for spare in spares if not os.path.lexists(folder / spare))
