"""Safe output: a result appears whole or not at all, and never at the cost of other files.

Files are written to a hidden staging folder on the same disk and then moved into place. A result
that a later run may replace lists its files in a hidden record, and only those are ever deleted.
"""

import errno
import json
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

from buildingreduce.domain.faults import InputError, listed
from buildingreduce.files.table_names import table_of_file

AnyPath = str | os.PathLike[str]

RECORD = ".buildingreduce.json"
STAGING_PREFIX = ".buildingreduce-"
# Other kinds of output are floorplans that their owner goes on to edit.
REPLACEABLE_KINDS = ("reduce", "simulate", "trial")
SYSTEM_FILES = (".DS_Store", "Thumbs.db", "desktop.ini")
LOCKED = "it is read-only, or open in another program. Close or unlock it, or choose another --out"


def check_destination(
    out: AnyPath, *, kind: str, inputs: Iterable[AnyPath] = (), force: bool = False
) -> None:
    """Refuse, before any long work, a folder that `staged_folder` would refuse after it."""
    out = Path(out)
    with _plain_errors(out):
        folder = _real(out)
        _check_writable(_existing_folder(folder))
        if not folder.exists():
            return
        earlier = _earlier_files(folder, kind)
        tables = {name for name in _names(folder) if table_of_file(name)}
        _check_inputs(out, folder, earlier | tables, inputs)
        for name in sorted(earlier):
            _check_writable(folder / name)
        others = sorted(_names(folder) - earlier)
        if others and not force:
            besides = " besides an earlier result" if earlier else ""
            raise InputError(
                f"{out} already holds {listed(others)}{besides}. Choose another --out, or add "
                "--force to write there: files of the same names are replaced, and others kept."
            )


@contextmanager
def staged_folder(
    out: AnyPath, *, kind: str, inputs: Iterable[AnyPath] = (), force: bool = False
) -> Iterator[Path]:
    """Yield an empty folder whose files (no subfolders) move to `out` if the block succeeds."""
    out, inputs = Path(out), tuple(inputs)
    check_destination(out, kind=kind, inputs=inputs, force=force)
    folder = _real(out)
    with _plain_errors(out), _staging(folder) as new:
        yield new
        names = _names(new)
        if kind in REPLACEABLE_KINDS:
            record = {"format": 1, "kind": kind, "files": sorted(names)}
            (new / RECORD).write_text(json.dumps(record, indent=1) + "\n", encoding="utf-8")
        # The folder may have changed while the work ran.
        check_destination(out, kind=kind, inputs=inputs, force=force)
        if not folder.exists():
            _flush(new)
            folder.parent.mkdir(parents=True, exist_ok=True)
            new.rename(folder)
            return
        replaced = names | _earlier_files(folder, kind) | {RECORD}
        _check_inputs(out, folder, replaced, inputs)
        strays = [name for name in sorted(_names(folder) - replaced) if table_of_file(name)]
        _swap(new, folder, replaced, strays if "rooms.csv" in names else [])


def check_file_destination(
    out: AnyPath, *, inputs: Iterable[AnyPath] = (), force: bool = False
) -> None:
    """Refuse, before any long work, a file that `staged_file` would refuse after it."""
    out = Path(out)
    with _plain_errors(out):
        file = _real(out)
        for source in map(Path, inputs):
            is_table = table_of_file(file.name) and _same(file.parent, _floorplan_folder(source))
            if is_table or any(_same(file, read) for read in _files_read(source)):
                raise InputError(f"{out} would write over the input. Choose another --out.")
        _check_writable(_existing_folder(file.parent))
        if file.exists():
            _check_replaceable(file)
            if not force:
                raise InputError(f"{out} exists. Choose another --out, or add --force.")


@contextmanager
def staged_file(
    out: AnyPath, *, inputs: Iterable[AnyPath] = (), force: bool = False
) -> Iterator[Path]:
    """Yield a path that becomes `out` if the block succeeds, with any files written beside it."""
    out, inputs = Path(out), tuple(inputs)
    check_file_destination(out, inputs=inputs, force=force)
    file = _real(out)
    with _plain_errors(out), _staging(file.parent) as new:
        yield new / out.name
        if (new / out.name).exists():
            (new / out.name).rename(new / file.name)
        names = {path.name for path in new.iterdir()}
        for name in sorted(names):
            check_file_destination(file.parent / name, inputs=inputs, force=force)
        file.parent.mkdir(parents=True, exist_ok=True)
        _swap(new, file.parent, names, [])


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _same(one: Path, other: Path | None) -> bool:
    return other is not None and one.exists() and other.exists() and one.samefile(other)


def _names(folder: Path) -> set[str]:
    """What a folder holds, less the files that we and the operating system leave about."""
    names = {path.name for path in folder.iterdir()} - {RECORD, *SYSTEM_FILES}
    return {name for name in names if not name.startswith(STAGING_PREFIX)}


def _earlier_files(folder: Path, kind: str) -> set[str]:
    """The files still there of an earlier result of this kind."""
    try:
        record = json.loads((folder / RECORD).read_bytes())
        files = set(record["files"]) if record["kind"] == kind else set()
    except (OSError, ValueError, KeyError, TypeError):
        return set()
    return {name for name in _names(folder) & files if (folder / name).is_file()}


def _floorplan_folder(source: Path) -> Path | None:
    if source.is_dir():
        return source
    return source.parent if table_of_file(source.name) else None


def _files_read(source: Path) -> list[Path]:
    folder = _floorplan_folder(source)
    if folder is None or not folder.is_dir():
        return [source]
    return [path for path in folder.iterdir() if table_of_file(path.name)]


def _check_inputs(
    out: Path, folder: Path, replaced: Collection[str], inputs: Iterable[AnyPath]
) -> None:
    for source in map(Path, inputs):
        files = [_real(file) for file in _files_read(source)]
        if _same(folder, _floorplan_folder(source)) or any(
            file.name in replaced and _same(folder, file.parent) for file in files
        ):
            raise InputError(
                f"Writing to {out} would write over the input {source}. Choose another --out."
            )


def _existing_folder(folder: Path) -> Path:
    """The folder, or its nearest parent that exists."""
    found = next(path for path in (folder, *folder.parents) if os.path.lexists(path))
    if not found.is_dir():
        raise InputError(f"{found} is a file, not a folder. Choose another --out.")
    return found


def _check_writable(path: Path) -> None:
    # Renaming ignores a file's own permissions, so they are honoured here.
    marked = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH
    if not path.stat().st_mode & marked or not os.access(path, os.W_OK):
        raise InputError(
            f"Cannot write {path}: it is read-only. Unlock it, or choose another --out."
        )


def _check_replaceable(path: Path) -> None:
    if not path.is_file():
        raise InputError(f"Cannot write {path}: it is a folder or a device. Choose another --out.")
    _check_writable(path)


@contextmanager
def _plain_errors(out: Path) -> Iterator[None]:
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
def _staging(folder: Path) -> Iterator[Path]:
    staging = Path(tempfile.mkdtemp(prefix=STAGING_PREFIX, dir=_existing_folder(folder)))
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


def _flush(folder: Path) -> None:
    """Make a full disk show now: some file systems report it only when data reaches them."""
    for path in folder.iterdir():
        if path.is_file() and os.access(path, os.W_OK):
            with path.open("r+b") as file:
                os.fsync(file.fileno())


def _swap(new: Path, folder: Path, replaced: Collection[str], strays: Iterable[str]) -> None:
    """Move the new files in, the replaced ones out and the strays aside; or else do none of it."""
    _flush(new)
    aside = {name: _spare_name(folder, name) for name in strays}
    old = [name for name in replaced if os.path.lexists(folder / name)]
    for name in old:
        if (folder / name).exists():
            _check_replaceable(folder / name)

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
