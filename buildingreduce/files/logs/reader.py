"""Reading the files of a log into their points."""

import gzip
import io
import zlib
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from buildingreduce.domain.errors import InputError, listed
from buildingreduce.domain.notes import Note, warning
from buildingreduce.files import limits
from buildingreduce.files.logs.header import time_headings
from buildingreduce.files.logs.layouts import read_pieces
from buildingreduce.files.logs.points import Piece, quantity_of
from buildingreduce.files.tables.csv_reader import read_csv
from buildingreduce.files.tables.decoding import decode
from buildingreduce.files.tables.grid import Grid, read_bytes, too_many
from buildingreduce.files.tables.workbook import Workbook, is_workbook

GZIP_SIGNATURE = b"\x1f\x8b"
SUFFIXES = (".csv", ".tsv", ".txt", ".gz", ".xlsx", ".xls", ".ods")


def log_files(paths: Sequence[Path]) -> list[Path]:
    """The files themselves, and those in any folder among them; each once."""
    files = []
    for path in paths:
        if not path.is_dir():
            files.append(path)
        elif inside := [p for p in sorted(path.iterdir()) if _is_log(p)]:
            files += inside
        else:
            raise InputError(f"The folder {path} holds no CSV file or workbook. Check the path.")
    return list({file.absolute(): file for file in files}.values())


def _is_log(path: Path) -> bool:
    return path.suffix.lower() in SUFFIXES and not path.name.startswith((".", "~"))


def read_points(files: Sequence[Path], year: int | None, notes: list[Note]) -> list[Piece]:
    """The pieces of all files. Faults are raised together. `year` serves dates without one."""
    pieces: list[Piece] = []
    problems: list[str] = []
    names = Counter(file.name for file in files)
    for file in files:
        try:
            pieces += _read_file(
                file, file.name if names[file.name] == 1 else str(file), year, notes
            )
        except InputError as error:
            problems += error.problems
    if not pieces and not problems:
        problems = [f"{files[0].name} has no rows of readings. Export the log again."]
    if problems:
        raise InputError(*problems)
    _part_namesakes(pieces, notes)
    return pieces


def _read_file(path: Path, label: str, year: int | None, notes: list[Note]) -> list[Piece]:
    data = _unpacked(read_bytes(path), label)
    if is_workbook(data):
        book = Workbook(data, label)
        grids = [book.grid(t, limits.MAX_ROWS) for t in book.sheets if t not in book.hidden]
        timed = [grid for grid in grids if any(map(time_headings, grid.rows[:100]))]
        grids = timed or grids[:1] or [Grid(label)]
    else:
        grids = [read_csv(decode(data, label, notes), label, time_headings, limits.MAX_ROWS)]
    del data
    # A point that logged nothing in the days asked for gives a file with just its header.
    filled = [grid for grid in grids if grid.rows and not _ends_at_header(grid)]
    if not filled:
        notes.append(warning("log-empty", f"{label} has no rows of readings."))
    return [piece for grid in filled for piece in read_pieces(grid, path, year, notes)]


def _ends_at_header(grid: Grid) -> bool:
    return [i for i, row in enumerate(grid.rows[:100]) if time_headings(row)] == [
        len(grid.rows) - 1
    ]


def _unpacked(data: bytes, label: str) -> bytes:
    if not data.startswith(GZIP_SIGNATURE):
        return data
    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.MAX_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{label} is damaged or cut short. Pack or copy it again.") from None
    if len(data) > limits.MAX_BYTES:
        raise too_many(label, limits.MAX_BYTES // limits.MEGABYTE, "MB once unpacked")
    return data


def _part_namesakes(pieces: list[Piece], notes: list[Note]) -> None:
    """Files may continue a point. But two thermostats' exports share their headings too."""
    alike: dict[tuple[str, object], list[Piece]] = {}
    for piece in pieces:
        alike.setdefault((piece.name, quantity_of(piece.unit)), []).append(piece)
    rivals = {
        piece.file
        for same in alike.values()
        for i, piece in enumerate(same)
        if any(_disagree(piece, other) for other in same[:i] + same[i + 1 :])
    }
    renamed = []
    for (name, quantity), same in alike.items():
        chosen = [piece for piece in same if piece.file in rivals]
        if len({piece.file for piece in chosen}) < len(chosen) and quantity:
            raise InputError(f'{chosen[0].file} has two columns "{name}". Rename or delete one.')
        for piece in chosen if len(chosen) > 1 else ():
            piece.name, piece.aliases = f"{piece.file}: {name}", ()
            renamed.append(piece.name)
    if renamed:
        text = (
            "Several files have points of the same name with different values at the same times. "
            f"Each is therefore named after its file: {listed(renamed, 3)}."
        )
        notes.append(warning("log-namesakes", text, renamed))


def _disagree(one: Piece, other: Piece) -> bool:
    a, b = one.times.shown, other.times.shown
    if min(len(a), len(b)) < 3 or one.unit != other.unit:
        return False
    low, high = max(a.min(), b.min()), min(a.max(), b.max())
    rows = np.flatnonzero((a >= low) & (a <= high))
    if len(rows) < max(3, len(a) // 10):
        return False
    order = np.argsort(b, kind="stable")
    theirs = other.values[order][np.searchsorted(b[order], a[rows], "right") - 1]
    return bool((abs(one.values[rows] - theirs) > 1e-6 * abs(theirs)).mean() > 0.1)
