"""MATLAB's version 5 files, with names that MATLAB, Octave and scipy all read whole.

scipy writes the numbers. It would write text as UTF-8, which Octave cuts short after as many bytes
as the text has characters, so the cell arrays of names are written here.
"""

import struct
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from scipy.io import savemat

# Data types and array classes of the MAT-file format.
INT8, INT32, UINT32, MATRIX, UTF16, UTF32 = 1, 5, 6, 14, 17, 18
CELL, CHAR = 1, 4
ORDER = "le" if sys.byteorder == "little" else "be"  # scipy writes in the machine's own
# With no date, so that every run gives the same bytes.
HEADER = (
    b"MATLAB 5.0 MAT-file, written by buildingreduce".ljust(116)
    + bytes(8)
    + struct.pack("=HH", 0x0100, 0x4D49)
)


def write_mat(path: Path, numbers: Mapping[str, Any], names: Mapping[str, Sequence[str]]) -> None:
    """Write dense or sparse `numbers`, and each list of `names` as a column of cells."""
    with path.open("wb") as file:
        file.write(HEADER)
        savemat(file, numbers)  # adds no header of its own past the start of a file
        for variable, texts in names.items():
            file.write(_array(CELL, (len(texts), 1), variable, b"".join(map(_text, texts))))


def _element(kind: int, content: bytes) -> bytes:
    return struct.pack("=II", kind, len(content)) + content + bytes(-len(content) % 8)


def _array(kind: int, shape: tuple[int, int], variable: str, content: bytes) -> bytes:
    flags = _element(UINT32, struct.pack("=II", kind, 0))
    size = _element(INT32, struct.pack("=ii", *shape))
    return _element(MATRIX, flags + size + _element(INT8, variable.encode()) + content)


def _text(text: str) -> bytes:
    # Readers disagree on the length of a surrogate pair, so such text gets four bytes a character.
    kind, bits = (UTF32, 32) if max(text, default="") > "\uffff" else (UTF16, 16)
    encoded = text.encode(f"utf-{bits}-{ORDER}", "replace")
    return _array(CHAR, (1, len(text)), "", _element(kind, encoded))
