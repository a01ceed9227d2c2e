"""Safe output: a result appears whole or not at all, and never at the cost of other files.

Files are written to a hidden staging folder on the same disk and then moved into place. A result
that a later run may replace lists its files in a hidden record, and only those are ever deleted.
"""

import json
import os
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from buildingreduce.domain.errors import InputError, listed
from buildingreduce.files.floorplan.table_names import table_of_file
from buildingreduce.files.output.staging import (
    STAGING_PREFIX,
    check_replaceable,
    check_writable,
    existing_folder,
    flush,
    plain_errors,
    staging_folder,
    swap,
)

AnyPath = str | os.PathLike[str]

RECORD = ".buildingreduce.json"
# Other kinds of output are floorplans that their owner goes on to edit.
REPLACEABLE_KINDS = ("reduce", "simulate", "trial")
SYSTEM_FILES = (".DS_Store", "Thumbs.db", "desktop.ini")


def check_destination(
    out: AnyPath, *, kind: str, inputs: Iterable[AnyPath] = (), force: bool = False
) -> None:
    """Refuse, before any long work, a folder that `staged_folder` would refuse after it."""
    out = Path(out)
    with plain_errors(out):
        folder = _real(out)
        check_writable(existing_folder(folder))
        if not folder.exists():
            return
        earlier = _earlier_files(folder, kind)
        tables = {name for name in _names(folder) if table_of_file(name)}
        _check_inputs(out, folder, earlier | tables, inputs)
        for name in sorted(earlier):
            check_writable(folder / name)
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
    with plain_errors(out), staging_folder(folder) as new:
        yield new
        names = _names(new)
        if kind in REPLACEABLE_KINDS:
            record = {"format": 1, "kind": kind, "files": sorted(names)}
            (new / RECORD).write_text(json.dumps(record, indent=1) + "\n", encoding="utf-8")
        # The folder may have changed while the work ran.
        check_destination(out, kind=kind, inputs=inputs, force=force)
        if not folder.exists():
            flush(new)
            folder.parent.mkdir(parents=True, exist_ok=True)
            new.rename(folder)
            return
        replaced = names | _earlier_files(folder, kind) | {RECORD}
        _check_inputs(out, folder, replaced, inputs)
        strays = [name for name in sorted(_names(folder) - replaced) if table_of_file(name)]
        swap(new, folder, replaced, strays if "rooms.csv" in names else [])


def check_file_destination(
    out: AnyPath, *, inputs: Iterable[AnyPath] = (), force: bool = False
) -> None:
    """Refuse, before any long work, a file that `staged_file` would refuse after it."""
    out = Path(out)
    with plain_errors(out):
        file = _real(out)
        for source in map(Path, inputs):
            is_table = table_of_file(file.name) and _same(file.parent, _floorplan_folder(source))
            if is_table or any(_same(file, read) for read in _files_read(source)):
                raise InputError(f"{out} would write over the input. Choose another --out.")
        check_writable(existing_folder(file.parent))
        if file.exists():
            check_replaceable(file)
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
    with plain_errors(out), staging_folder(file.parent) as new:
        yield new / out.name
        if (new / out.name).exists():
            (new / out.name).rename(new / file.name)
        names = {path.name for path in new.iterdir()}
        for name in sorted(names):
            check_file_destination(file.parent / name, inputs=inputs, force=force)
        file.parent.mkdir(parents=True, exist_ok=True)
        swap(new, file.parent, names, [])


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
