"""Safe output: a result appears whole or not at all, and never at the cost of other files.

Files are written to a hidden work folder on the same disk and then moved into place. A result
that a later run may replace lists its files in a hidden record. Only those are ever deleted, and
only while they are as they were written.
"""

import os
from collections.abc import Collection, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from buildingreduce.domain.errors import InputError, argument, listed
from buildingreduce.domain.notes import Note, warning
from buildingreduce.files.floorplan.table_names import (
    OPERATION_TABLES,
    TABLES,
    WEATHER_FILE,
    table_of_file,
)
from buildingreduce.files.output.notes import tell
from buildingreduce.files.output.record import RECORD, Record, checksum, read_record, write_record
from buildingreduce.files.output.refusals import (
    another_out,
    check_replaceable,
    check_writable,
    existing_folder,
    plain_errors,
)
from buildingreduce.files.output.staging import STAGING_PREFIX, mend, work_folder
from buildingreduce.files.output.swap import NEW, flush, spare_name, swap

AnyPath = str | os.PathLike[str]

# Other kinds of output are floorplans that their owner goes on to edit.
REPLACEABLE_KINDS = ("reduce", "simulate", "trial", "validate", "calibrate")
SYSTEM_FILES = (".DS_Store", "Thumbs.db", "desktop.ini")
# Why a file is renamed in place of being deleted, by the code of the note that says so.
_KEPT = {
    "output-edited": "Changed since the earlier result was written, and so kept: {}.",
    "output-unverified": "The earlier result has no checksums to show whether it was edited, so "
    "its files are kept: {}. Delete those that you do not need.",
    "output-stray": "Renamed so as not to be read as part of the new floorplan: {}.",
}


def check_destination(
    out: AnyPath, *, kind: str, inputs: Iterable[AnyPath] = (), force: bool = False
) -> None:
    """Refuse, before any long work, a folder that `staged_folder` would refuse after it."""
    out = Path(out)
    # Without the lock, another run's swap would look like a folder of other people's files.
    with plain_errors(out), _locked(_real(out)):
        _check_folder(out, kind, inputs, force)


@contextmanager
def staged_folder(
    out: AnyPath, *, kind: str, inputs: Iterable[AnyPath] = (), force: bool = False
) -> Iterator[Path]:
    """Yield an empty folder whose files (no subfolders) move to `out` if the block succeeds."""
    out, inputs = Path(out), tuple(inputs)
    with plain_errors(out), ExitStack() as locks:
        folder = _real(out)
        work = locks.enter_context(_locked(folder))
        _check_folder(out, kind, inputs, force)
        yield work / NEW
        if not folder.exists():
            _record(work / NEW, kind, ())
            flush(work / NEW)
            folder.parent.mkdir(parents=True, exist_ok=True)
            (work / NEW).rename(folder)
            return
        if work.parent != folder:  # it was made meanwhile, and has a lock of its own
            made, work = work / NEW, locks.enter_context(work_folder(folder, folder))
            (work / NEW).rmdir()
            made.rename(work / NEW)
        _check_folder(out, kind, inputs, force)  # it may have changed while the work ran
        _replace(out, work, kind, inputs)


def check_file_destination(
    out: AnyPath, *, inputs: Iterable[AnyPath] = (), force: bool = False
) -> None:
    """Refuse, before any long work, a file that `staged_file` would refuse after it."""
    out = Path(out)
    with plain_errors(out):
        file = _real(out)
        mend(file, file.parent)
        _check_file(out, inputs, force)


@contextmanager
def staged_file(
    out: AnyPath, *, inputs: Iterable[AnyPath] = (), force: bool = False
) -> Iterator[Path]:
    """Yield a path that becomes `out` if the block succeeds, with any files written beside it."""
    out, inputs = Path(out), tuple(inputs)
    check_file_destination(out, inputs=inputs, force=force)
    file = _real(out)
    with plain_errors(out), work_folder(file, file.parent) as work:
        new = work / NEW
        yield new / out.name
        if (new / out.name).exists():
            (new / out.name).rename(new / file.name)
        names = {path.name for path in new.iterdir()}
        for name in sorted(names):
            _check_file(file.parent / name, inputs, force)
        file.parent.mkdir(parents=True, exist_ok=True)
        swap(work, file.parent, names, {})


@contextmanager
def _locked(folder: Path) -> Iterator[Path]:
    check_writable(existing_folder(folder))
    mend(folder, folder)
    with work_folder(folder, folder) as work:
        yield work


def _check_folder(out: Path, kind: str, inputs: Iterable[AnyPath], force: bool) -> None:
    folder = _real(out)
    if not folder.exists():
        return
    record = read_record(folder)
    earlier = _earlier_files(folder, record, kind)
    tables = {name for name in _names(folder) if table_of_file(name)}
    _check_inputs(out, folder, earlier | tables, inputs)
    for name in sorted(earlier):
        check_writable(folder / name)
    others = sorted(_names(folder) - earlier - record.backups)
    if others and not force:
        besides = " besides an earlier result" if earlier else ""
        raise InputError(
            f"{out} already holds {listed(others)}{besides}. Choose {another_out()}, or add "
            f"{argument('force', True)} to write there: files of the same names are replaced, and "
            "others kept."
        )


def _check_file(out: Path, inputs: Iterable[AnyPath], force: bool) -> None:
    file = _real(out)
    for source in map(Path, inputs):
        is_table = table_of_file(file.name) and _same(file.parent, _floorplan_folder(source))
        if is_table or any(_same(file, read) for read in _files_read(source)):
            raise InputError(f"{out} would write over the input. Choose {another_out()}.")
    check_writable(existing_folder(file.parent))
    if file.exists():
        check_replaceable(file)
        if not force:
            raise InputError(
                f"{out} exists. Choose {another_out()}, or add {argument('force', True)}."
            )


def _replace(out: Path, work: Path, kind: str, inputs: Iterable[AnyPath]) -> None:
    folder, new = work.parent, work / NEW
    record, names, present = read_record(folder), _names(new), _names(folder)
    replaced = names | _earlier_files(folder, record, kind)
    _check_inputs(out, folder, replaced, inputs)
    reasons = {}
    for name in sorted(present):
        if name in replaced and name in record.checksums:
            if checksum(folder / name) not in (record.checksums[name], checksum(new / name)):
                reasons[name] = "output-edited" if record.checksums[name] else "output-unverified"
        elif name not in replaced and _would_join(name, names):
            reasons[name] = "output-stray"
    aside = {name: spare_name(folder, name) for name in reasons}
    _record(new, kind, {*aside.values(), *record.backups & present})
    swap(work, folder, replaced | {RECORD}, aside)
    for note in _kept_notes(out, reasons, aside):
        tell(note)


def _would_join(name: str, new: Collection[str]) -> bool:
    """Whether a file that stays would be read as part of a floorplan of these new files."""
    table = table_of_file(name)
    if name.casefold() == WEATHER_FILE or (table in OPERATION_TABLES and table != "thermostats"):
        return "rooms.csv" in new and "thermostats.csv" in new  # or else it is never read
    return "rooms.csv" in new and table is not None


def _kept_notes(out: Path, reasons: dict[str, str], aside: dict[str, str]) -> Iterator[Note]:
    for code, text in _KEPT.items():
        if names := [name for name in reasons if reasons[name] == code]:
            first = f"{out / names[0]} is now {aside[names[0]]}"
            rest = f", and likewise {listed(names[1:], most=20)}" if names[1:] else ""
            yield warning(code, text.format(first + rest), [aside[name] for name in names])


def _record(new: Path, kind: str, backups: Iterable[str]) -> None:
    if kind in REPLACEABLE_KINDS:
        write_record(new, kind, _names(new), backups)


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _same(one: Path, other: Path | None) -> bool:
    return other is not None and one.exists() and other.exists() and one.samefile(other)


def _names(folder: Path) -> set[str]:
    """What a folder holds, less the files that we and the operating system leave about."""
    names = {path.name for path in folder.iterdir()} - {RECORD, *SYSTEM_FILES}
    return {name for name in names if not name.startswith(STAGING_PREFIX)}


def _earlier_files(folder: Path, record: Record, kind: str) -> set[str]:
    """The files still there of an earlier result of this kind."""
    names = _names(folder) & set(record.checksums) if record.kind == kind else ()
    return {name for name in names if (folder / name).is_file()}


def _floorplan_folder(source: Path) -> Path | None:
    if source.is_dir():
        return source
    return source.parent if table_of_file(source.name) in TABLES else None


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
                f"Writing to {out} would write over the input {source}. Choose {another_out()}."
            )
